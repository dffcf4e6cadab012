//! Cuts rows into batches, blocks and entries for a codec.

use std::ops::Range;

use super::{Difference, NO_PARENT};
use crate::lists::Lists;

/// A batch this long still decodes within the second cache level.
pub const BATCH_WEIGHT: usize = 1 << 16;

/// Lists in stored order, each with its parent or [`NO_PARENT`].
///
/// A row that equals the row before it and names it as its parent is a *repeat*: it shares that
/// row's entry and depth. The parents have no cycle, and no chain is longer than `MOST_DEPTH`.
#[derive(Clone, Copy)]
pub struct Forest<'a> {
    pub lists: &'a Lists,
    pub parents: &'a [u32],
}

/// The rows of a batch, and the first row of each of its blocks.
pub struct Cuts {
    pub rows: Range<u32>,
    pub starts: Vec<u32>,
}

/// The part of a block codec that takes rows in.
pub trait EntryWriter {
    fn start_block(&mut self, row: u32);
    /// Takes a run of equal rows.
    fn write_entry(&mut self, rows: Range<u32>, parent: u32, difference: &Difference);
}

impl Forest<'_> {
    #[inline]
    fn is_repeat(&self, row: u32) -> bool {
        row > 0
            && self.parents[row as usize] == row - 1
            && self.lists.row(row) == self.lists.row(row - 1)
    }

    /// Consecutive rows with about `batch_weight` edges and rows each.
    pub(crate) fn batches(&self, batch_weight: usize) -> Vec<Range<u32>> {
        let mut batches = Vec::new();
        let (mut start, mut weight) = (0, 0);
        for row in 0..self.lists.rows() {
            if weight >= batch_weight && !self.is_repeat(row) {
                batches.push(start..row);
                (start, weight) = (row, 0);
            }
            weight += self.lists.degree(row) + 1;
        }
        batches.extend((weight > 0).then_some(start..self.lists.rows()));
        batches
    }

    /// Each row of `rows` that is no repeat, with its repeats.
    #[inline]
    pub(crate) fn equal_rows(self, mut rows: Range<u32>) -> impl Iterator<Item = Range<u32>> {
        std::iter::from_fn(move || {
            let first = rows.next()?;
            rows.start = rows.clone().find(|&row| !self.is_repeat(row)).unwrap_or(rows.end);
            Some(first..rows.start)
        })
    }

    /// Sets `difference` to what `row` changes in its parent, and returns the parent.
    #[inline]
    pub(super) fn set_difference(&self, row: u32, difference: &mut Difference) -> u32 {
        let (list, parent) = (self.lists.row(row), self.parents[row as usize]);
        match parent {
            NO_PARENT => difference.set_root(list),
            _ => difference.set(list, self.lists.row(parent)),
        }
        parent
    }

    /// Feeds one batch to `writer`.
    pub(crate) fn write_batch(&self, cuts: &Cuts, writer: &mut impl EntryWriter) {
        let (mut difference, mut starts) = (Difference::default(), cuts.starts.iter().peekable());
        for run in self.equal_rows(cuts.rows.clone()) {
            if starts.next_if_eq(&&run.start).is_some() {
                writer.start_block(run.start);
            }
            let parent = self.set_difference(run.start, &mut difference);
            writer.write_entry(run, parent, &difference);
        }
    }
}

/// Some hundred rows of every kind, each but the first with a parent shortly before it.
#[cfg(test)]
pub fn sample_forest() -> (Lists, Vec<u32>) {
    let mut lists = Lists::new(3000);
    for row in 0..400u32 {
        let has = |column: &u32| {
            (column / (1 + row % 3) + row / 8 * 3001).wrapping_mul(0x9E37_79B1).rotate_left(row % 2)
                % 97
                < row % 5
        };
        lists.push(&(0..3000).filter(has).collect::<Vec<_>>());
    }
    (
        lists,
        (0..400).map(|row| if row % 8 == 0 { NO_PARENT } else { row - 1 - row % 8 / 3 }).collect(),
    )
}
