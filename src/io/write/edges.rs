//! TSV and CSV without values, and the writing of text in parallel pieces.

use std::ops::Range;

use bigc_format::raw::{Lists, NameTable};
use bigc_format::{Reader, Side};
use rayon::prelude::*;

use super::isolated::Met;
use super::spelling::Spelling;
use super::{ExportOptions, Listing, Result, Stream};
use crate::Format;
use crate::io::read::text::{CSV_HEADER, VERBATIM_BANNER, reads_back};

/// The edges that one thread spells at a time.
pub const PIECE_EDGES: usize = 1 << 15;
const PIECES_PER_THREAD: usize = 8;
/// At least what detection takes its sample from.
const HEAD_BYTES: usize = 1 << 20;

pub fn write_table(
    graph: Listing,
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Option<String>> {
    let lines = Lines::for_table(graph.names, options)?;
    let spell = |piece, text: &mut Vec<u8>| {
        lines.push_piece(graph.lists, piece, text);
        Ok(())
    };
    let mut table = Table::new(graph.names, options, out);
    table.write(piece_count(graph.lists), spell)?;
    table.finish()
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
    let mut table = Table::new(names, options, out);
    reader.for_each_wave(|batches| {
        let pieces = Vec::from_iter(batches.iter().flat_map(|batch| batch.pieces(PIECE_EDGES)));
        table.write(pieces.len(), |piece, text| {
            pieces[piece].clone().for_each(|(vertex, row)| {
                met.mark(vertex, row);
                lines.push_row(side, vertex, row, text);
            });
            Ok(())
        })
    })?;
    table.finish()
}

/// A table being written. Its first lines are held back until they tell how it must open.
struct Table<'a, 'o> {
    names: &'a [NameTable; 2],
    options: &'a ExportOptions,
    out: &'a mut Stream<'o>,
    head: Option<Vec<u8>>,
    note: Option<String>,
}

impl<'a, 'o> Table<'a, 'o> {
    fn new(names: &'a [NameTable; 2], options: &'a ExportOptions, out: &'a mut Stream<'o>) -> Self {
        Self { names, options, out, head: Some(Vec::new()), note: None }
    }

    /// Writes `count` more pieces.
    fn write(
        &mut self,
        count: usize,
        spell: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut pieces = 0..count;
        while let Some(head) = &mut self.head
            && let Some(piece) = pieces.next()
        {
            spell(piece, head)?;
            if head.len() >= HEAD_BYTES {
                self.open()?;
            }
        }
        write_pieces(pieces, spell, self.out)
    }

    /// Returns a note if the table will not be read back without help.
    fn finish(mut self) -> Result<Option<String>> {
        self.open().map(|()| self.note)
    }

    fn open(&mut self) -> Result<()> {
        let Some(head) = self.head.take() else { return Ok(()) };
        if self.options.to == Format::Csv {
            writeln!(self.out, "{CSV_HEADER}")?;
        } else if !reads_back(&String::from_utf8_lossy(&head), self.names) {
            let cause = "some names could be taken for a header, a comment, quotes or padding";
            self.note = Some(match self.options.banner {
                true => format!("{cause}, so the first line is a comment that says they are not"),
                false => format!("{cause}; read this back with `delimiter = tab` `verbatim`"),
            });
            if self.options.banner {
                writeln!(self.out, "{VERBATIM_BANNER}")?;
            }
        }
        Ok(self.out.write_all(&head)?)
    }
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

fn piece_count(lists: &Lists) -> usize {
    lists.edges().div_ceil(PIECE_EDGES)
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

    fn push_piece(&self, lists: &Lists, piece: usize, text: &mut Vec<u8>) {
        for (vertex, row) in rows_in(lists, piece * PIECE_EDGES..(piece + 1) * PIECE_EDGES) {
            self.push_row(Side::Left, vertex, row, text);
        }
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
