//! Decides where a batch's blocks start.
//!
//! Each block costs bits, and a query pays for all that precedes its row in the block. The cuts make
//! the sum of both least, for queries that ask for every row alike. Times are counted in tokens.

use std::ops::Range;

use rayon::prelude::*;

use super::{BATCH_WEIGHT, Cuts, Difference, Forest, MOST_DEPTH, MOST_SKIPPED, NO_PARENT};
use crate::lists::Lists;

/// The time for an entry's head, and that for finding a block.
const HEAD_TIME: u64 = 3;
const BLOCK_TIME: u64 = 10;
/// Columns that come in runs take no tokens but some time: this many count as one token.
const VALUES_PER_TOKEN: usize = 8;
/// No block that a query would wait so many prices for is the best, so none is tried.
const MOST_PRICES: u64 = 3;
/// Rows with fewer edges in the mean have so few bits that the index weighs twice as much as usual.
const SHORT_ROW: usize = 6;

/// What the blocks are cut for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Blocks {
    /// The index takes a few hundredths of the file.
    #[default]
    Usual,
    /// A query skips very little.
    Short,
}

impl Blocks {
    /// The time that one more block must save, over as many queries as there are entries.
    fn price(self, lists: &Lists) -> u64 {
        match self {
            Self::Usual if lists.edges() / SHORT_ROW < lists.rows() as usize => 600,
            Self::Usual => 520,
            Self::Short => 20,
        }
    }
}

/// An entry, as the cuts see it.
struct Load {
    row: u32,
    time: u64,
    values: usize,
    /// The queries that need the entry and do not pass it on their way to a child.
    visits: u64,
}

impl Forest<'_> {
    pub(crate) fn cuts(&self, blocks: Blocks) -> Vec<Cuts> {
        let (mut descendants, mut entries) = (vec![0u32; self.parents.len()], 0u64);
        for run in self.equal_rows(0..self.lists.rows()) {
            let parent =
                |&row: &u32| Some(self.parents[row as usize]).filter(|&row| row != NO_PARENT);
            for above in std::iter::successors(parent(&run.start), parent).take(MOST_DEPTH.into()) {
                let count = &mut descendants[above as usize];
                *count = count.saturating_add(run.len() as u32);
            }
            entries += 1;
        }
        let price = blocks.price(self.lists) * u64::from(self.lists.rows()) / entries.max(1);
        let cut = |rows: Range<u32>| Cuts {
            starts: self.block_starts(rows.clone(), &descendants, price),
            rows,
        };
        self.batches(BATCH_WEIGHT).into_par_iter().map(cut).collect()
    }

    /// Finds the cheapest cuts for ever more entries, by trying each start for the last block.
    fn block_starts(&self, rows: Range<u32>, descendants: &[u32], price: u64) -> Vec<u32> {
        let (mut loads, mut difference) = (Vec::<Load>::new(), Difference::default());
        // For each number of entries, the least cost and the entry that starts the last block.
        let mut best = vec![(0, 0)];
        for run in self.equal_rows(rows.clone()) {
            let parent = self.set_difference(run.start, &mut difference);
            let values = difference.positions.len() + difference.residuals.len();
            let tokens = token_count(&difference.positions) + token_count(&difference.residuals);
            let heads = 1 + u64::from(parent != NO_PARENT) + u64::from(run.len() > 1);
            let time = HEAD_TIME * heads + (tokens + values / VALUES_PER_TOKEN) as u64;
            let visits = run.len() as u64 + u64::from(descendants[run.start as usize]);
            if (rows.start..run.start).contains(&parent) {
                // This matters only to blocks that hold both.
                let parent = loads.partition_point(|load| load.row <= parent) - 1;
                loads[parent].visits = loads[parent].visits.saturating_sub(visits);
            }
            loads.push(Load { row: run.start, time, values, visits });

            let (mut later_visits, mut own, mut waits, mut skipped) = (0, 0, 0, 0);
            let mut least = (u64::MAX, 0);
            for (start, load) in loads.iter().enumerate().rev() {
                if start + 1 < loads.len() {
                    skipped += 1 + load.values;
                }
                if skipped > MOST_SKIPPED || waits > MOST_PRICES * price + own {
                    break;
                }
                waits += later_visits * load.time;
                own += load.visits * (BLOCK_TIME + load.time);
                later_visits += load.visits;
                least = least.min((best[start].0 + price + waits + own, start));
            }
            best.push(least);
        }
        let last_start = |&end: &usize| (end > 0).then(|| best[end].1);
        let starts = std::iter::successors(last_start(&loads.len()), last_start);
        let mut starts: Vec<u32> = starts.map(|start| loads[start].row).collect();
        starts.reverse();
        starts
    }
}

/// About the gaps and runs of `list`: from its third value on, a run takes no token.
fn token_count(list: &[u32]) -> usize {
    list.len() - list.array_windows().filter(|&&[a, _, c]| c - a == 2).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The block starts of roots with these degrees, each repeated some times.
    fn starts(entries: &[(u32, u32)], blocks: Blocks) -> Vec<u32> {
        let (mut lists, mut parents) = (Lists::new(1 << 20), Vec::new());
        for (first, &(degree, rows)) in (0..).zip(entries) {
            for repeat in 0..rows {
                parents.push(if repeat == 0 { NO_PARENT } else { lists.rows() - 1 });
                lists.push(&Vec::from_iter((0..degree).map(|index| first + 5 * index)));
            }
        }
        let cuts = Forest { lists: &lists, parents: &parents }.cuts(blocks);
        cuts.into_iter().flat_map(|cuts| cuts.starts).collect()
    }

    #[test]
    fn no_query_skips_a_long_row() {
        assert_eq!(starts(&[(2, 1), (2, 1), (900, 1), (2, 1), (2, 1)], Blocks::Usual), [0, 3]);
    }

    #[test]
    fn a_row_with_many_repeats_starts_a_block() {
        let mut entries = [(3, 1); 300];
        entries[7].1 = 5000;
        assert!(starts(&entries, Blocks::Usual).contains(&7));
    }

    #[test]
    fn a_block_of_short_rows_has_a_higher_price() {
        let price = |list: &[u32]| {
            let mut lists = Lists::new(10);
            lists.push(list);
            Blocks::Usual.price(&lists)
        };
        assert!(price(&[1, 2, 3]) > price(&[1, 2, 3, 4, 5, 6]));
    }

    #[test]
    fn short_blocks_are_several_times_as_many() {
        let count = |blocks| starts(&[(3, 1); 300], blocks).len();
        assert!(count(Blocks::Short) > 3 * count(Blocks::Usual));
    }
}
