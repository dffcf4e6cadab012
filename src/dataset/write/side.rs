//! Estimates which side gives the smaller dataset.
//!
//! Every part repeats the names of the other side, and finds parents only among its own rows, so the
//! answer for one file does not carry over. Each side gets a trial part instead: many short ranges of
//! its names, spread evenly over the edges.

use bigc_format::raw::NameTable;
use bigc_format::{Name, Side};

use super::parts::{Chunks, SIDE_INDEXES};
use crate::graph::{NameKind, names_before, number_of};
use crate::spill::{Budget, Cutter, Footprint, Sorter};
use crate::{Graph, Level, Options, Result};

/// The ranges of names in a trial part.
const RANGES: u64 = 128;
/// A trial part has no more than this share of the records, unless they are few.
const LEAST_SHARES: u64 = 8;
const RECORDS: std::ops::RangeInclusive<u64> = 1 << 18..=1 << 23;

/// `size` compresses a graph.
pub fn smaller_side(
    input: &dyn Chunks,
    options: &Options,
    budget: &Budget,
    size: impl Fn(&Graph, &Options) -> Result<usize>,
) -> Result<Side> {
    let level = if options.level == Level::Fast { Level::Fast } else { Level::Default };
    let trial = |side: Side| Options { level, index: SIDE_INDEXES[side], ..options.clone() };
    let footprint = Footprint::of_compressing(&trial(Side::Left), budget.threads(level));
    let records = input.size().records.max(1);
    let wanted = (records / LEAST_SHARES).clamp(*RECORDS.start(), *RECORDS.end());
    let shares = records.div_ceil(wanted).max(footprint.of(&input.size()).div_ceil(budget.room()));
    let shares = shares.min(records.div_ceil(*RECORDS.start() / 8));
    let bounds = bounds(input, records.div_ceil(RANGES * shares))?;
    let rate = |side: Side| -> Result<f64> {
        let mut sorter = Sorter::new(budget, input.schema(), side);
        input.for_each(&mut |chunk| {
            let wanted = sampled(&chunk.names[side], &bounds[side], shares as usize);
            sorter.add(chunk.retained(|ends, _| wanted[ends[side] as usize], |_, _| false))
        })?;
        let Some(part) = Cutter::new(sorter, footprint)?.next_piece()? else { return Ok(f64::MAX) };
        Ok(size(&part, &trial(side))? as f64 / part.record_count().max(1) as f64)
    };
    Ok(if rate(Side::Right)? < rate(Side::Left)? { Side::Right } else { Side::Left })
}

/// Which of `names` are in every so many of the ranges that start at `bounds`.
fn sampled(names: &NameTable, bounds: &NameTable, every: usize) -> Vec<bool> {
    let start = |range: u32| match range < bounds.count() {
        true => names_before(names, bounds.get(range)).unwrap_or(0) as usize,
        false => names.count() as usize,
    };
    let mut wanted = vec![false; names.count() as usize];
    for range in (0..bounds.count()).step_by(every) {
        wanted[start(range)..start(range + 1)].fill(true);
    }
    wanted
}

/// For each side, the sorted names of about one in `step` of all records.
fn bounds(input: &dyn Chunks, step: u64) -> Result<[NameTable; 2]> {
    let (mut bounds, mut passed) = ([Vec::new(), Vec::new()], [0; 2]);
    input.for_each(&mut |chunk| {
        let lefts = chunk.lists.iter().map(|row| row.len() as u32).collect();
        for (side, degrees) in Side::BOTH.into_iter().zip([lefts, chunk.lists.column_degrees()]) {
            for (vertex, degree) in (0..).zip(degrees) {
                passed[side] += u64::from(degree);
                while passed[side] >= step {
                    passed[side] -= step;
                    bounds[side].push(chunk.names[side].get(vertex).to_string());
                }
            }
        }
        Ok(())
    })?;
    Ok(Side::BOTH.map(|side| {
        let (kind, names) = (input.schema().name_kinds[side], &mut bounds[side]);
        match kind {
            NameKind::Text => names.sort_unstable(),
            _ => names.sort_by_cached_key(|name| number_of(name.into())),
        }
        names.dedup();
        kind.table(names.iter().map(|name| Name::Text(name)))
    }))
}
