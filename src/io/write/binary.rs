//! Lists of little-endian words: PISA's `.docs` and `.freqs`, and Zuckerli's input file.

use std::io::{self, BufWriter, Write};
use std::iter::repeat_n;
use std::num::NonZeroU32;
use std::ops::Range;

use bigc_format::Side;

use super::Piece;
use super::capacity::{check_no_repeats, refuse_column, refuse_columns};
use super::failure::Result;
use super::numerals::numerals;
use super::positions::Positions;
use crate::conversion::{Changes, Form};
use crate::error::excerpt;
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};
use crate::output::Stream;
use crate::{Format, Report, ValueColumn};

pub fn write_docs(matrix: Positions, out: &mut Stream) -> Result<()> {
    out.write_all(&DOCS_MAGIC)?;
    out.write_all(&matrix.counts[Side::Right].to_le_bytes())?;
    write_lists(matrix, out, |piece, lists| lists.write(|edges| matrix.items(piece, edges)))
}

/// The frequency of each edge is in the graph's one column.
pub fn write_freqs(matrix: Positions, out: &mut Stream, report: &mut Report) -> Result<()> {
    let columns @ [_] = matrix.graph.columns() else {
        return refuse_columns(Format::Docs, "one column of frequencies", matrix.graph.columns());
    };
    check_no_repeats(matrix.graph, Format::Docs)?;
    let count = |text: &str| {
        text.parse().map(NonZeroU32::get).or_else(|_| {
            let why = format!("{} is no count of 32 bits, from 1 up", excerpt(text));
            refuse_column(Format::Docs, &columns[0].field, &why)
        })
    };
    let counts = |piece: Piece| -> Result<Vec<u32>> {
        numerals(&piece.columns()[0], Format::Docs, false)?.iter().map(count).collect()
    };
    matrix.graph.check_first(|piece| counts(piece).map(drop))?;
    let mut changes = Changes::default();
    write_lists(matrix, out, |piece, lists| {
        let ValueColumn { field, dictionary, cells } = &piece.columns()[0];
        changes.add(field, dictionary, Form::Integers);
        let counts = counts(piece)?;
        lists.write(|edges| cells[edges].iter().map(|&cell| counts[cell as usize]))
    })?;
    report.extend(changes.diagnostics());
    Ok(())
}

/// The lists of one piece, each to be written after its length.
struct Lists<'l, 'o> {
    matrix: Positions<'l>,
    piece: Piece<'l>,
    /// The edges of its last row that are in later pieces.
    overhang: usize,
    /// The first position that has no length yet.
    next: &'l mut u32,
    out: &'l mut Stream<'o>,
}

impl Lists<'_, '_> {
    /// `words` gives one for each of some edges.
    fn write<W: Iterator<Item = u32>>(self, words: impl Fn(Range<usize>) -> W) -> Result<()> {
        let Self { matrix, piece, overhang, next, out } = self;
        let list = |(row, ends): (u32, &[usize])| {
            let end = matrix.position(piece, Side::Left, row) + 1;
            let length =
                ends[1] - ends[0] + if row + 1 == piece.lists.rows() { overhang } else { 0 };
            // A row that an earlier piece started has its length.
            let gap = (end - std::mem::replace(next, end)).checked_sub(1);
            let lengths = gap.map(|gap| repeat_n(0, gap as usize).chain([length as u32]));
            lengths.into_iter().flatten().chain(words(ends[0]..ends[1]))
        };
        let lists = (0..).zip(piece.lists.offsets().windows(2)).flat_map(list);
        Ok(write_words(lists.map(u32::to_le_bytes), out)?)
    }
}

fn write_lists(
    matrix: Positions,
    out: &mut Stream,
    mut write: impl FnMut(Piece, Lists) -> Result<()>,
) -> Result<()> {
    // For each piece, its edges of a row that started earlier, and whether it has no other row.
    let mut openings = Vec::new();
    matrix.graph.check_first(|piece| {
        let edges = if piece.is_continued { piece.lists.degree(0) } else { 0 };
        openings.push((edges, piece.is_continued && piece.lists.rows() == 1));
        Ok(())
    })?;
    let (mut later, mut next) = (openings.iter(), 0);
    matrix.graph.for_each(|piece| {
        later.next();
        let within = later.clone().take_while(|opening| opening.1).count();
        let overhang = later.clone().take(within + 1).map(|opening| opening.0).sum();
        write(piece, Lists { matrix, piece, overhang, next: &mut next, out })
    })
}

pub fn write_zuckerli(matrix: Positions, out: &mut Stream) -> Result<()> {
    out.write_all(&ZUCKERLI_MAGIC)?;
    out.write_all(&matrix.counts[Side::Left].to_le_bytes())?;
    write_offsets(matrix, &mut *out)?;
    write_items(matrix, out)
}

pub fn write_offsets(matrix: Positions, out: impl Write) -> Result<()> {
    buffered(out, |out| matrix.for_each_offset(|offset| out.write_all(&offset.to_le_bytes())))
}

/// The position of each record's right end.
pub fn write_items(matrix: Positions, mut out: impl Write) -> Result<()> {
    matrix.graph.for_each(|piece| {
        let items = matrix.items(piece, 0..piece.lists.edges());
        Ok(write_words(items.map(u32::to_le_bytes), &mut out)?)
    })
}

pub fn write_words<const N: usize>(
    mut words: impl Iterator<Item = [u8; N]>,
    out: impl Write,
) -> io::Result<()> {
    buffered(out, |out| words.try_for_each(|word| out.write_all(&word)))
}

/// Does not flush `out` itself, which would end a block of its compression.
pub fn buffered<W: Write, E: From<io::Error>>(
    out: W,
    write: impl FnOnce(&mut BufWriter<W>) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write(&mut out)?;
    Ok(out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)?)
}
