//! Fits a model to blocks of names: its trees to a sample, and its leaves to all of them.

use rayon::prelude::*;

use super::grow::{Sample, grow};
use super::spell::{SpelledBlock, spell};
use super::split::Example;
use crate::bits::BitWriter;
use crate::names::text::ans::SHARE_BITS;
use crate::names::text::context::Context;
use crate::names::text::edits::Edits;
use crate::names::text::storage::put_weights;
use crate::names::text::symbols::{ESCAPE, Role};
use crate::names::text::trees::Trees;
use crate::names::text::weights::{Counts, Weights};

/// The trees are grown from about this many symbols.
const SAMPLE_SYMBOLS: usize = 200_000;
/// The sample takes at least one in this many symbols of the blocks that it visits.
const THINNEST: usize = 8;
/// About how many symbols the leaves list together. The first look-up takes time for each.
const MODEL_SYMBOLS: usize = 6000;

/// Trees whose labels are indexes into the counts of their leaves.
pub struct Fit {
    pub trees: Trees,
    pub counts: Vec<Counts>,
}

impl Fit {
    pub fn new(edits: Edits, blocks: &[SpelledBlock]) -> Self {
        let (trees, leaves) = grow(&mut sample(edits, blocks), MODEL_SYMBOLS);
        let count = |blocks: &[SpelledBlock]| {
            let mut counts = vec![[0u32; 256]; leaves];
            let mut add = |role: Role, context: &Context, symbol: u8| {
                let count = &mut counts[trees.leaf(role, context)][usize::from(symbol)];
                *count = count.saturating_add(1);
            };
            blocks.iter().for_each(|block| spell(edits, block, &mut add));
            counts
        };
        let join = |mut sum: Vec<Counts>, part: Vec<Counts>| {
            let pairs = sum.as_flattened_mut().iter_mut().zip(part.as_flattened());
            pairs.for_each(|(sum, part)| *sum = sum.saturating_add(*part));
            sum
        };
        let parts = blocks.par_chunks(blocks.len() / rayon::current_num_threads() + 1);
        let counts = parts.map(count).reduce_with(join).unwrap_or_else(|| count(&[]));
        Self { trees, counts }
    }

    /// The weights of each leaf. The rarest symbols of all are left to the escape.
    pub fn weights(&self) -> Vec<Weights> {
        let mut counts: Vec<u32> =
            self.counts.as_flattened().iter().copied().filter(|&count| count > 0).collect();
        counts.sort_unstable();
        let least =
            counts.iter().nth_back(MODEL_SYMBOLS).map_or(1, |count| count.saturating_add(1));
        let cheapest = |counts: &Counts| {
            let choices = [
                Weights::default(),
                Weights::fit(counts, least),
                Weights::fit(counts, least.max(2)),
            ];
            let priced = choices.map(|weights| (bits(&weights, counts), weights));
            priced.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
        };
        self.counts.iter().map(cheapest).collect()
    }
}

/// What a leaf and its symbols take.
fn bits(weights: &Weights, counts: &Counts) -> f64 {
    let (mut stored, slots) = (BitWriter::default(), weights.slots());
    put_weights(&mut stored, weights);
    let listed = |share: u16| f64::from(SHARE_BITS) - f64::from(share).log2();
    let escaped = listed(slots[usize::from(ESCAPE)].1) + f64::from(u8::BITS);
    let price = |share| if share > 0 { listed(share) } else { escaped };
    let used = counts.iter().zip(slots).filter(|&(&count, _)| count > 0);
    let coded: f64 = used.map(|(&count, (_, share))| f64::from(count) * price(share)).sum();
    stored.position() as f64 + coded
}

fn sample(edits: Edits, blocks: &[SpelledBlock]) -> Sample {
    let symbols: usize = blocks.iter().map(|block| block.symbols).sum();
    let one_in = symbols / SAMPLE_SYMBOLS + 1;
    let stride = one_in.div_ceil(THINNEST).min(blocks.len().max(1));
    let limit = (u64::from(u32::MAX) * stride as u64 / one_in as u64) as u32;
    let (mut sample, mut random) = (Sample::default(), 1u32);
    // A fixed step could fall in with the names' length, and always take the same position.
    let mut take = |role: Role, context: &Context, symbol: u8| {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        if random <= limit {
            sample[role as usize].push(Example { context: *context, symbol });
        }
    };
    blocks.iter().step_by(stride).for_each(|block| spell(edits, block, &mut take));
    sample
}
