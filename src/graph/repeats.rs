//! Keeps the memory of an input that repeats its pairs in proportion to the distinct ones.

use rayon::prelude::*;

use super::block::{BLOCK_EDGES, Block};
use super::distinct::DistinctCount;

/// Fewer edges are not worth a look.
const LEAST_EDGES: u64 = 1 << 22;

/// Sorting costs time and memory, so a sample first tells whether it would pay.
#[derive(Default)]
pub struct Repeats {
    dropped: u64,
    /// The number of blocks that are in `distinct` already.
    counted: usize,
    distinct: DistinctCount<10>,
    /// The edges that the last sorting left.
    kept: u64,
}

impl Repeats {
    /// Leaves each pair once if at least half of them are repeats. Returns whether it did.
    /// `pairs` is the number of edges that `blocks` were ever given.
    pub fn thin_out(&mut self, blocks: &mut Vec<(u64, Block)>, pairs: u64) -> bool {
        let held = pairs - self.dropped;
        if held < LEAST_EDGES {
            return false;
        }
        for (_, block) in &blocks[self.counted..] {
            block.pairs().for_each(|pair| self.distinct.add(pair));
        }
        self.counted = blocks.len();
        if held < 2 * self.distinct.estimate().max(self.kept) {
            return false;
        }
        let mut pairs = Vec::with_capacity(held as usize);
        blocks.drain(..).for_each(|(_, block)| pairs.extend(block.pairs()));
        pairs.par_sort_unstable();
        pairs.dedup();
        pairs.shrink_to_fit();
        blocks.extend(pairs.chunks(BLOCK_EDGES).map(|pairs| {
            let ends = pairs.iter().map(|&pair| ((pair >> 32) as u32, pair as u32));
            let (lefts, rights): (Vec<u32>, Vec<u32>) = ends.unzip();
            (0, Block::new(&lefts, &rights))
        }));
        (self.counted, self.kept) = (blocks.len(), pairs.len() as u64);
        self.dropped += held - self.kept;
        true
    }
}
