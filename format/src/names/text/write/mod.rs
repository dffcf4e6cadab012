//! Writes modelled blocks. A first small model prices spelling out; words and copies are chosen
//! against those prices; the real model is then fitted to what is left.

mod copies;
mod cutting;
mod fit;
mod grow;
mod prices;
mod spell;
mod split;
mod words;
mod work;

use rayon::prelude::*;

use self::fit::Fit;
use self::prices::Prices;
use self::spell::{Sink, SpelledBlock, spell};
use self::words::Words;
use super::ans::{self, SHARE_BITS, Slots};
use super::context::Context;
use super::edits::Edits;
use super::lexicon::lexicon_bytes;
use super::storage::model_bytes;
use super::symbols::{ESCAPE, Role};
use super::trees::Trees;
use super::weights::{SymbolSlots, Weights};
use super::{MOST_EXPANSION, put_blocks};
use crate::container::put_blob;

/// All that follows the section's kind.
pub fn fields(edits: Edits) -> Vec<u8> {
    let symbols = (0..edits.names.count()).map(|index| edits.get(index, 0).symbols()).sum();
    let prices = Prices::fit(edits, symbols);
    let words = Words::choose(edits, &prices, symbols);
    let mut blocks = cutting::blocks(edits, &prices, &words, symbols);
    let lexicon = Words::settle(edits, &mut blocks);
    let fit = Fit::new(edits, &blocks);
    let weights = fit.weights();
    let leaves: Vec<_> = weights.iter().map(Weights::slots).collect();
    let streams =
        blocks.par_iter().map(|block| stream(edits, block, &fit.trees, &leaves)).collect();

    let mut fields = Vec::new();
    put_blob(&mut fields, &model_bytes(&fit.trees, &weights));
    put_blob(&mut fields, &lexicon_bytes(&lexicon));
    put_blocks(&mut fields, blocks.iter().map(|block| block.names.len()), streams);
    fields
}

fn stream(edits: Edits, block: &SpelledBlock, trees: &Trees, leaves: &[SymbolSlots]) -> Vec<u8> {
    let mut choices = Choices { trees, leaves, all: Vec::with_capacity(2 * block.symbols) };
    spell(edits, block, &mut choices);
    let expanded: usize = block.names.clone().map(|index| edits.names.bytes(index).len() + 1).sum();
    ans::encode(&choices.all, expanded.div_ceil(MOST_EXPANSION))
}

/// The slots of a block's symbols and raw bits, in order.
struct Choices<'a> {
    trees: &'a Trees,
    leaves: &'a [SymbolSlots],
    all: Vec<Slots>,
}

impl Sink for Choices<'_> {
    #[inline(always)]
    fn symbol(&mut self, role: Role, context: &Context, symbol: u8) {
        let leaf = &self.leaves[self.trees.leaf(role, context)];
        let is_listed = leaf[usize::from(symbol)].1 > 0;
        let (start, share) = leaf[usize::from(if is_listed { symbol } else { ESCAPE })];
        self.all.push(Slots { start: start.into(), share: share.into(), bits: SHARE_BITS });
        if !is_listed {
            self.raw(symbol.into(), u8::BITS);
        }
    }

    fn raw(&mut self, value: u32, bits: u32) {
        self.all.push(Slots::raw(value, bits));
    }
}
