//! Estimates what spelling out costs, from a small model that knows no copies.

use super::fit::Fit;
use super::spell::SpelledBlock;
use super::split::SYMBOL_BITS;
use crate::names::text::context::{Context, byte_at};
use crate::names::text::edits::{Edit, Edits};
use crate::names::text::trees::Trees;

/// The model is fitted to about this many symbols, in runs of names from all over the side.
const SAMPLE_SYMBOLS: usize = 30_000;
const RUN_NAMES: u32 = 32;
const UNSEEN_BITS: f32 = 10.0;
/// A symbol also takes time to read, so even one that is certain is worth avoiding.
const TIME_BITS: f32 = 0.1;
/// A longer stretch is priced by its start.
const MOST_PRICED: usize = 32;

pub struct Prices {
    trees: Trees,
    bits: Vec<[f32; 256]>,
    /// The bits of an average symbol.
    pub mean: f32,
}

impl Prices {
    /// `symbols` is the number that would spell out all names.
    pub fn fit(edits: Edits, symbols: usize) -> Self {
        let count = edits.names.count();
        let run = |first: u32| {
            let names = first..count.min(first.saturating_add(RUN_NAMES));
            let symbols = names.clone().map(|index| edits.get(index, first).symbols()).sum();
            SpelledBlock { names, copies: Vec::new(), symbols }
        };
        let step = (symbols / SAMPLE_SYMBOLS + 1) * RUN_NAMES as usize;
        let runs: Vec<SpelledBlock> = (0..count).step_by(step).map(run).collect();
        let Fit { trees, counts } = Fit::new(edits, &runs);

        let leaf_bits = |counts: &[u32; 256]| {
            let total = counts.iter().map(|&count| count as f32).sum::<f32>() + 1.0;
            // A rare symbol also bears its part of being listed in the leaf.
            let seen = |count: f32| (total / count).log2() + SYMBOL_BITS / count;
            counts
                .map(|count| TIME_BITS + if count == 0 { UNSEEN_BITS } else { seen(count as f32) })
        };
        let bits: Vec<_> = counts.iter().map(leaf_bits).collect();
        let pairs = counts.as_flattened().iter().zip(bits.as_flattened());
        let total: f32 = pairs.map(|(&count, bits)| count as f32 * bits).sum();
        let mean = total / runs.iter().map(|run| run.symbols).sum::<usize>().max(1) as f32;
        Self { trees, bits, mean }
    }
}

/// The prices of a stretch of one name, worked out as far as they are asked for.
#[derive(Default)]
pub struct Spelling {
    start: usize,
    /// The bits from `start` up to each position, and the context at the last of them.
    sums: Vec<f32>,
    context: Context,
}

impl Spelling {
    /// Call this before asking about another name.
    pub fn forget(&mut self) {
        self.sums.clear();
    }

    /// The bits of `steps` steps from `position` on.
    pub fn bits(&mut self, prices: &Prices, edit: Edit, position: usize, steps: usize) -> f32 {
        if !(self.start..self.start + self.sums.len()).contains(&position) {
            (self.start, self.context) = (position, edit.context(position));
            self.sums.clear();
            self.sums.push(0.0);
        }
        let (from, priced) = (position - self.start, steps.min(MOST_PRICED));
        for done in self.sums.len() - 1..from + priced {
            let position = self.start + done;
            let (role, symbol) = edit.step(position, &self.context);
            let leaf = prices.trees.leaf(role, &self.context);
            self.sums.push(self.sums[done] + prices.bits[leaf][usize::from(symbol)]);
            self.context.push(byte_at(edit.name, position), position, edit.previous);
        }
        (self.sums[from + priced] - self.sums[from]) * steps as f32 / priced as f32
    }
}
