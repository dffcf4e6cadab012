//! Finds a column's model: the sources that look best on a sample, each with the features that pay.

use std::ops::Range;

use bigc_format::raw::values::{ColumnModel, Group, Scale, Source, Token, estimate_bits};
use rayon::prelude::*;

use super::column_data::ColumnData;
use super::features::{self, Feature};
use super::{factors, sets};
use crate::Level;

/// A source that is slower to decode than the plain one must save this share.
const LEAST_SOURCE_GAIN: f64 = 0.01;

/// A source, without the tables that depend on the order and the numbering of the vertices.
#[derive(Clone, Copy, PartialEq)]
enum Proposal {
    Plain,
    AfterPair,
    AfterRecord,
    AfterColumn(usize),
    RowSet,
    Set(Group, usize),
    Multiple(Scale),
}

/// What is left to try once a search has been made in another order.
pub struct Shortlist {
    proposal: Proposal,
    features: Vec<Feature>,
}

pub struct Choice {
    pub model: ColumnModel,
    bits: f64,
    shortlist: Shortlist,
}

impl Choice {
    pub fn without_tables(self) -> (f64, Shortlist) {
        (self.bits, self.shortlist)
    }
}

impl ColumnData<'_> {
    pub fn choose(&self, shortlist: Option<&Shortlist>) -> Choice {
        let step = self.block_step();
        let blocks: Vec<_> = self.blocks().skip(step / 2).step_by(step).collect();
        let priced = |proposal, plain_bits| self.priced(proposal, &blocks, plain_bits);
        let plain = priced(Proposal::Plain, f64::INFINITY).expect("any codes can be plain");
        let proposals = shortlist.map_or_else(|| self.proposals(), |known| vec![known.proposal]);
        let others = proposals.into_par_iter().filter(|&proposal| proposal != Proposal::Plain);
        let mut finalists: Vec<Choice> =
            others.filter_map(|proposal| priced(proposal, plain.bits)).collect();
        finalists.retain(|other| other.bits < plain.bits);
        finalists.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        finalists.truncate(if self.level == Level::Max { 3 } else { 2 });
        // Features help the plain source most, since the others have used some of what they know.
        if finalists.first().is_none_or(|best| shortlist.is_none() && plain.bits < 2.0 * best.bits)
        {
            finalists.push(plain);
        }
        finalists.par_iter_mut().for_each(|choice| {
            let allowed = shortlist.map(|known| &known.features[..]);
            let (saved, features) = features::add_best(&mut choice.model, self, allowed);
            (choice.bits, choice.shortlist.features) = (choice.bits - saved, features);
        });
        let cost = |choice: &Choice| {
            choice.bits
                * (1.0
                    + LEAST_SOURCE_GAIN * f64::from(choice.shortlist.proposal != Proposal::Plain))
        };
        finalists
            .into_iter()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .expect("there is a finalist")
    }

    fn proposals(&self) -> Vec<Proposal> {
        let sets = self.groups.iter().filter(|(group, _)| *group != Group::Row);
        let mut proposals = vec![Proposal::AfterRecord, Proposal::RowSet];
        proposals.extend(self.has_repeats.then_some(Proposal::AfterPair));
        proposals.extend(self.earlier.iter().map(|&column| Proposal::AfterColumn(column)));
        proposals.extend(sets.map(|&(group, count)| Proposal::Set(group, count)));
        proposals.extend(self.scale.map(Proposal::Multiple));
        proposals
    }

    /// `None` if a quick look shows that the proposal cannot beat `plain_bits`.
    fn priced(
        &self,
        proposal: Proposal,
        blocks: &[Range<usize>],
        plain_bits: f64,
    ) -> Option<Choice> {
        let (source, table_bits) = match proposal {
            Proposal::Plain => (Source::Plain, 0.0),
            Proposal::AfterPair => (Source::AfterPair, 0.0),
            Proposal::AfterRecord => (Source::AfterRecord, 0.0),
            Proposal::AfterColumn(column) => (Source::AfterColumn(column), 0.0),
            Proposal::RowSet => (Source::RowSet { is_sorted: self.is_sorted }, 0.0),
            Proposal::Set(group, count) => {
                let sets = sets::find(self, group, count, plain_bits)?;
                let bits = sets.estimate_bits();
                (Source::Set(group, sets), bits)
            }
            Proposal::Multiple(scale) => {
                let factors = factors::find(self, scale)?;
                let bits = factors[0].estimate_bits() + factors[1].estimate_bits();
                (Source::Multiple(scale, Box::new(factors)), bits)
            }
        };
        let (model, mut sample) = (ColumnModel::new(source), Vec::<Token>::new());
        blocks
            .iter()
            .for_each(|rows| model.tokens(self.record_rows, self.codes, rows, &mut sample));
        let sampled: usize = blocks.iter().map(|rows| self.record_rows.records(rows).len()).sum();
        let bits = estimate_bits(
            &sample,
            &model.source.contexts(),
            self.codes.len() as f64 / sampled.max(1) as f64,
        );
        Some(Choice {
            model,
            bits: bits + table_bits,
            shortlist: Shortlist { proposal, features: Vec::new() },
        })
    }
}
