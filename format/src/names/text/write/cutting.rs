//! Cuts the names into blocks that each take a reader about the same time.

use std::ops::Range;

use rayon::prelude::*;

use super::copies::Search;
use super::prices::Prices;
use super::spell::SpelledBlock;
use super::words::Words;
use super::work::{SYMBOL_WORK, name_work};
use crate::names::text::edits::Edits;

/// A block has the work of a quarter of the side's symbols, within these bounds.
const LEAST_SYMBOLS: usize = 1000;
const MOST_SYMBOLS: usize = 5000;
/// A thread takes this many names at a time.
const JOB_NAMES: u32 = 1 << 16;
/// The most blocks in a row that are not searched for copies.
const LONGEST_PAUSE: usize = 8;

/// `symbols` is the number that would spell out all names.
pub fn blocks(edits: Edits, prices: &Prices, words: &Words, symbols: usize) -> Vec<SpelledBlock> {
    let most_work = SYMBOL_WORK * (symbols / 4).clamp(LEAST_SYMBOLS, MOST_SYMBOLS);
    let count = edits.names.count();
    let job = |job: u32| {
        let mut names = job * JOB_NAMES..count.min((job + 1).saturating_mul(JOB_NAMES));
        let mut search = Search::new(edits, prices, words, most_work);
        // Random ids have nothing to copy. The more searches fail in a row, the more are left out.
        let (mut blocks, mut failures, mut pause) = (Vec::new(), 0, 0);
        while !names.is_empty() {
            let found = if pause == 0 { search.block(names.clone()) } else { None };
            (failures, pause) = match (&found, pause) {
                (Some(_), _) => (0, 0),
                (None, 0) => (failures + 1, LONGEST_PAUSE.min(failures)),
                (None, _) => (failures, pause - 1),
            };
            let block = found.unwrap_or_else(|| spelled_out(edits, names.clone(), most_work));
            names.start = block.names.end;
            blocks.push(block);
        }
        blocks
    };
    (0..count.div_ceil(JOB_NAMES)).into_par_iter().flat_map_iter(job).collect()
}

/// A block of the first of `names`, with no copies.
fn spelled_out(edits: Edits, names: Range<u32>, most_work: usize) -> SpelledBlock {
    let (mut index, mut symbols, mut work) = (names.start, 0, 0);
    while index < names.end && work + SYMBOL_WORK * symbols < most_work {
        let edit = edits.get(index, names.start);
        (index, symbols, work) = (index + 1, symbols + edit.symbols(), work + name_work(edit));
    }
    SpelledBlock { names: names.start..index, copies: Vec::new(), symbols }
}
