//! A column's numbers under a model, in the small form that features are judged on.

use std::ops::Range;

use bigc_format::raw::values::{Binning, ColumnModel, NUMBER};
use rayon::prelude::*;

use super::column_data::ColumnData;

/// The blocks that one thread turns into symbols at a time.
const BLOCKS_PER_TASK: usize = 256;

/// Each record's number as its range in a binning, and its context.
pub struct Symbols {
    pub binning: Binning,
    pub ranges: Vec<u8>,
    pub contexts: Vec<u16>,
    pub context_count: usize,
}

impl Symbols {
    pub fn new(model: &ColumnModel, data: &ColumnData) -> Self {
        let numbers = |blocks: &mut dyn Iterator<Item = Range<usize>>| {
            let mut tokens = Vec::new();
            blocks.for_each(|rows| model.tokens(data.record_rows, data.codes, &rows, &mut tokens));
            tokens.retain(|token| usize::from(token.model) == NUMBER);
            tokens
        };
        let step = data.block_step();
        let binning = Binning::fit(
            numbers(&mut data.blocks().step_by(step)).iter().map(|token| token.number),
        );
        let (mut ranges, mut contexts) = (vec![0; data.codes.len()], vec![0; data.codes.len()]);
        let (mut rest, mut tasks) = ((&mut ranges[..], &mut contexts[..]), Vec::new());
        for first in (0..data.blocks().len()).step_by(BLOCKS_PER_TASK) {
            let bounds = &data.bounds[first..data.bounds.len().min(first + BLOCKS_PER_TASK + 1)];
            let own = ..data.record_rows.records(&(bounds[0]..bounds[bounds.len() - 1])).len();
            tasks.extend(
                rest.0
                    .split_off_mut(own)
                    .zip(rest.1.split_off_mut(own))
                    .map(|slots| (bounds, slots)),
            );
        }
        tasks.into_par_iter().for_each(|(bounds, (ranges, contexts))| {
            let tokens =
                bounds.windows(2).flat_map(|ends| numbers(&mut std::iter::once(ends[0]..ends[1])));
            for (token, (range, context)) in tokens.zip(ranges.iter_mut().zip(contexts)) {
                (*range, *context) = (binning.of(token.number), token.context);
            }
        });
        Self { ranges, contexts, context_count: model.number_contexts(), binning }
    }

    /// For each range, the share of the records below its middle, less one half.
    pub fn quantiles(&self) -> Vec<f32> {
        let mut counts = vec![0usize; self.binning.count()];
        self.ranges.iter().for_each(|&range| counts[usize::from(range)] += 1);
        let middles = counts.into_iter().scan(0, |below, count| {
            *below += count;
            Some((*below as f32 - count as f32 / 2.0) / self.ranges.len() as f32 - 0.5)
        });
        middles.collect()
    }
}
