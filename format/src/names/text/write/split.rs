//! Finds the fork that saves most on the symbols of one leaf.

use std::sync::LazyLock;

use crate::names::text::context::{Context, FACTS};
use crate::names::text::weights::Counts;

/// About what the stored model spends on a fork, on a leaf, and on each symbol of a leaf.
const FORK_BITS: f32 = 40.0;
const LEAF_BITS: f32 = 12.0;
pub const SYMBOL_BITS: f32 = 9.0;
/// A fork slows down every symbol that passes it, so it must save this much on each.
const PASSING_BITS: f32 = 0.02;

#[derive(Clone, Copy)]
pub struct Example {
    pub context: Context,
    pub symbol: u8,
}

pub struct Split {
    pub fact: u8,
    /// For each value of the fact. The other values share one child.
    pub has_own_child: [bool; 256],
    pub saved_bits: f32,
    /// How many more leaves and symbols of leaves the model has with the fork.
    pub added_items: usize,
}

#[derive(Default)]
pub struct Splitter {
    /// For each value of a fact and each symbol, how often they met. All zero between uses.
    counts: Vec<u32>,
    /// The indexes of the counts that are not zero.
    cells: Vec<u16>,
}

/// What some examples would take in one leaf.
#[derive(Clone, Copy, Default)]
struct Tally {
    examples: u32,
    symbols: u32,
    /// The sum of `count · log(count)` over the symbols.
    certainty: f32,
}

impl Tally {
    fn of(counts: &Counts) -> Self {
        let mut tally = Self::default();
        counts.iter().filter(|&&count| count > 0).for_each(|&count| tally.add(count));
        tally
    }

    fn add(&mut self, count: u32) {
        self.examples += count;
        self.symbols += 1;
        self.certainty += count as f32 * log(count);
    }

    fn bits(&self) -> f32 {
        let coded = self.examples as f32 * log(self.examples) - self.certainty;
        LEAF_BITS + SYMBOL_BITS * self.symbols as f32 + coded
    }
}

impl Splitter {
    pub fn best(&mut self, examples: &[Example]) -> Option<Split> {
        let mut totals = [0; 256];
        examples.iter().for_each(|example| totals[usize::from(example.symbol)] += 1);
        let whole = Tally::of(&totals);
        let to_beat = whole.bits() - FORK_BITS - PASSING_BITS * examples.len() as f32;
        if whole.symbols < 2 || to_beat < 2.0 * LEAF_BITS + SYMBOL_BITS * whole.symbols as f32 {
            return None;
        }
        let fork = |fact| {
            let (has_own_child, children) = self.children(examples, &totals, fact);
            let saved_bits = to_beat - children.iter().map(Tally::bits).sum::<f32>();
            let items: usize = children.iter().map(|child| 1 + child.symbols as usize).sum();
            Split { fact, has_own_child, saved_bits, added_items: items - whole.symbols as usize }
        };
        // A small fork that parts two kinds of names should come before a large, blurred one.
        let merit = |split: &Split| split.saved_bits / (split.added_items as f32).sqrt().sqrt();
        let splits = (0..FACTS).map(fork).filter(|split| split.saved_bits > 0.0);
        splits.max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// A value gets its own child if that is cheaper than staying in the leaf.
    fn children(
        &mut self,
        examples: &[Example],
        totals: &Counts,
        fact: u8,
    ) -> ([bool; 256], Vec<Tally>) {
        self.count(examples, fact);
        let (mut own, mut staying) = ([Tally::default(); 256], [0.0; 256]);
        let all = log(examples.len() as u32);
        for &cell in &self.cells {
            let [value, symbol] = cell.to_be_bytes().map(usize::from);
            let count = self.counts[usize::from(cell)];
            own[value].add(count);
            staying[value] += count as f32 * (all - log(totals[symbol]));
            staying[value] += if count == totals[symbol] { SYMBOL_BITS } else { 0.0 };
        }
        let has_own_child: [bool; 256] = std::array::from_fn(|value| {
            own[value].examples > 0 && own[value].bits() < staying[value]
        });
        let mut others = [0; 256];
        for &cell in &self.cells {
            let [value, symbol] = cell.to_be_bytes().map(usize::from);
            let count = std::mem::take(&mut self.counts[usize::from(cell)]);
            others[symbol] += if has_own_child[value] { 0 } else { count };
        }
        let own =
            own.into_iter().zip(has_own_child).filter_map(|(tally, own)| own.then_some(tally));
        (has_own_child, own.chain([Tally::of(&others)]).collect())
    }

    fn count(&mut self, examples: &[Example], fact: u8) {
        self.counts.resize(1 << 16, 0);
        self.cells.resize(examples.len().min(1 << 16) + 1, 0);
        let mut cells = 0;
        for example in examples {
            let cell = u16::from_be_bytes([example.context.fact(fact), example.symbol]);
            self.cells[cells] = cell;
            cells += usize::from(self.counts[usize::from(cell)] == 0);
            self.counts[usize::from(cell)] += 1;
        }
        self.cells.truncate(cells);
    }
}

/// The logarithm to base 2, and 0 for 0.
#[inline(always)]
fn log(count: u32) -> f32 {
    static SMALL: LazyLock<[f32; 1024]> =
        LazyLock::new(|| std::array::from_fn(|count| (count.max(1) as f32).log2()));
    SMALL.get(count as usize).copied().unwrap_or_else(|| (count as f32).log2())
}
