//! Spells text on all threads, and writes it in order.

use std::ops::Range;

use bigc_format::raw::{NameTable, TextNames};
use rayon::prelude::*;

use super::failure::Result;
use crate::output::Stream;

/// The most text that one thread spells at a time, unless one line is longer.
const PIECE_BYTES: usize = 1 << 19;
const PIECES_PER_THREAD: usize = 4;
/// An integer and its separator.
const ID_BYTES: usize = 21;

/// Appends the text of the piece with this number.
pub type Spell<'s> = dyn Fn(usize, &mut Vec<u8>) -> Result<()> + Sync + 's;

/// How many lines of these names and fields one thread spells at a time.
pub fn lines_a_piece(names: &[NameTable; 2], fields: &[TextNames]) -> usize {
    let longest = |texts: &TextNames| texts.iter().map(str::len).max().unwrap_or(0) + 1;
    let names = names.iter().map(|names| match names {
        NameTable::Text(texts) => longest(texts),
        _ => ID_BYTES,
    });
    PIECE_BYTES.div_ceil(names.chain(fields.iter().map(longest)).sum())
}

/// Spells pieces in parallel, while this thread writes the wave of pieces before them.
pub fn write_pieces(mut pieces: Range<usize>, spell: &Spell, out: &mut Stream) -> Result<()> {
    let wave = PIECES_PER_THREAD * rayon::current_num_threads();
    let [mut ready, mut next] = [(); 2].map(|()| Vec::<Vec<u8>>::new());
    while !pieces.is_empty() || !ready.is_empty() {
        next.resize_with(wave.min(pieces.len()), Vec::new);
        let (written, spelled) = rayon::join(
            || ready.iter().try_for_each(|text| out.write_all(text)),
            || {
                next.par_iter_mut().zip(pieces.clone()).try_for_each(|(text, piece)| {
                    text.clear();
                    spell(piece, text)
                })
            },
        );
        written?;
        spelled?;
        pieces.start += next.len();
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(())
}
