//! TSV and CSV without values, and the writing of text in parallel pieces.

use std::ops::Range;

use bigc_format::raw::{Lists, NameTable, TextNames};
use bigc_format::{Reader, Side};
use rayon::prelude::*;

use super::headed::{Headed, Opening};
use super::isolated::Met;
use super::spelling::Spelling;
use super::{ExportOptions, Result, Stream, Whole};
use crate::Format;
use crate::io::read::text::{CSV_HEADER, VERBATIM_BANNER, Witnesses, reads_back};

/// The most text that one thread spells at a time, unless one line is longer.
const PIECE_BYTES: usize = 1 << 19;
const PIECES_PER_THREAD: usize = 4;
/// An integer and its separator.
const ID_BYTES: usize = 21;

pub fn write_table(
    graph: Whole,
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Option<String>> {
    let (mut table, mut witnesses) = (Headed::new(out), Witnesses::new(&["", ""]));
    graph.rehearse(|piece| {
        witnesses.add(piece.names, &[]);
        Lines::for_table(piece.names, options).map(drop)
    })?;
    graph.for_each(|piece| {
        let (lines, size) =
            (Lines::for_table(piece.names, options)?, lines_a_piece(piece.names, &[]));
        if piece.is_first {
            witnesses.add(piece.names, &[]);
        }
        let spell = |index: usize, text: &mut Vec<u8>| {
            for (vertex, row) in rows_in(piece.lists, index * size..(index + 1) * size) {
                lines.push_row(Side::Left, vertex, row, text);
            }
            Ok(())
        };
        let count = piece.lists.edges().div_ceil(size);
        table.write(count, spell, |head| opening(head, &witnesses.names, options))
    })?;
    table.finish(|head| opening(head, &witnesses.names, options))
}

/// Writes a file's edges as TSV or CSV in stored order, holding a batch for each thread, and a few
/// pieces of text.
pub fn write_unsorted(
    (reader, met): (&Reader, &Met),
    names: &[NameTable; 2],
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Option<String>> {
    let (lines, side) = (Lines::for_table(names, options)?, reader.stored_side());
    let (mut table, size) = (Headed::new(out), lines_a_piece(names, &[]));
    reader.for_each_wave(|batches| {
        let pieces = Vec::from_iter(batches.iter().flat_map(|batch| batch.pieces(size)));
        let spell = |piece: usize, text: &mut Vec<u8>| {
            pieces[piece].clone().for_each(|(vertex, row)| {
                met.mark(vertex, row);
                lines.push_row(side, vertex, row, text);
            });
            Ok(())
        };
        table.write(pieces.len(), spell, |head| opening(head, names, options))
    })?;
    table.finish(|head| opening(head, names, options))
}

fn opening(head: &str, names: &[NameTable; 2], options: &ExportOptions) -> Result<Opening> {
    let cause = "some names could be taken for a header, a comment, quotes or padding";
    Ok(if options.to == Format::Csv {
        (format!("{CSV_HEADER}\n"), None)
    } else if reads_back(head, names) {
        Opening::default()
    } else if options.banner {
        let note = format!("{cause}, so the first line is a comment that says they are not");
        (format!("{VERBATIM_BANNER}\n"), Some(note))
    } else {
        let note = format!("{cause}; read this back with `delimiter = tab` `verbatim`");
        (String::new(), Some(note))
    })
}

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
pub fn write_pieces(
    mut pieces: Range<usize>,
    spell: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
    out: &mut Stream,
) -> Result<()> {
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

/// The parts of rows that the edges in `span` are.
pub fn rows_in(lists: &Lists, span: Range<usize>) -> impl Iterator<Item = (u32, &[u32])> {
    let offsets = lists.offsets();
    let first = offsets.partition_point(|&start| start <= span.start) - 1;
    let rows = offsets[first..].windows(2).zip(first as u32..);
    rows.take_while(move |(ends, _)| ends[0] < span.end).map(move |(ends, row)| {
        (row, &lists.items()[ends[0].max(span.start)..ends[1].min(span.end)])
    })
}

struct Lines<'a> {
    spelling: Spelling<'a>,
    separator: u8,
}

impl<'a> Lines<'a> {
    fn for_table(names: &'a [NameTable; 2], options: &ExportOptions) -> Result<Self> {
        Ok(match options.to {
            Format::Csv => {
                Self { spelling: Spelling::csv(names, options.formulas)?, separator: b',' }
            }
            _ => Self { spelling: Spelling::tsv(names)?, separator: b'\t' },
        })
    }

    /// Appends a line for each neighbour of `vertex`, whose own name is spelled only once.
    fn push_row(&self, side: Side, vertex: u32, row: &[u32], text: &mut Vec<u8>) {
        let mut own: Option<Range<usize>> = None;
        let mut push_own = |text: &mut Vec<u8>| match &own {
            Some(span) => text.extend_from_within(span.clone()),
            None => {
                let start = text.len();
                self.spelling.push(side, vertex, text);
                own = Some(start..text.len());
            }
        };
        for &neighbor in row {
            for (end, after) in [(Side::Left, self.separator), (Side::Right, b'\n')] {
                match end == side {
                    true => push_own(text),
                    false => self.spelling.push(end, neighbor, text),
                }
                text.push(after);
            }
        }
    }
}
