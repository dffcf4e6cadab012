//! Lists of little-endian words: PISA's `.docs` and `.freqs`, and Zuckerli's input file.

use std::io::{self, BufWriter, Write};
use std::iter::repeat_n;

use bigc_format::raw::Lists;

use super::capacity::{check_no_repeats, refuse_column, refuse_columns};
use super::numerals::numerals;
use super::{Listing, Result, Stream};
use crate::Format;
use crate::error::excerpt;
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};

pub fn write_docs(lists: &Lists, out: &mut Stream) -> io::Result<()> {
    out.write_all(&DOCS_MAGIC)?;
    let rows = lists.iter().flat_map(with_length);
    write_words([lists.columns()].into_iter().chain(rows).map(u32::to_le_bytes), out)
}

/// The frequency of each edge, from the one column of `graph`.
pub fn frequencies(graph: Listing) -> Result<Vec<u32>> {
    let [column] = graph.columns() else {
        return refuse_columns(Format::Docs, "one column of frequencies", graph.columns());
    };
    check_no_repeats(graph, Format::Docs)?;
    let count = |text: &str| match text.parse::<u32>() {
        Ok(count) => Ok(count),
        Err(_) => {
            let why = format!("{} is no count of 32 bits", excerpt(text));
            refuse_column(Format::Docs, &column.field, &why)
        }
    };
    let counts =
        numerals(column, Format::Docs, false)?.iter().map(count).collect::<Result<Vec<_>>>()?;
    Ok(column.cells.iter().map(|&cell| counts[cell as usize]).collect())
}

pub fn write_freqs(lists: &Lists, frequencies: &[u32], out: &mut Stream) -> io::Result<()> {
    let rows = lists.offsets().windows(2).map(|ends| &frequencies[ends[0]..ends[1]]);
    write_words(rows.flat_map(with_length).map(u32::to_le_bytes), out)
}

fn with_length(row: &[u32]) -> impl Iterator<Item = u32> {
    [row.len() as u32].into_iter().chain(row.iter().copied())
}

/// Zuckerli knows one set of vertices, so the smaller side is padded to the larger.
pub fn write_zuckerli(lists: &Lists, out: &mut Stream) -> io::Result<()> {
    let count = lists.rows().max(lists.columns());
    out.write_all(&ZUCKERLI_MAGIC)?;
    out.write_all(&count.to_le_bytes())?;
    let padding = repeat_n(lists.edges(), (count - lists.rows()) as usize);
    let offsets = lists.offsets().iter().copied().chain(padding);
    write_words(offsets.map(|offset| (offset as u64).to_le_bytes()), &mut *out)?;
    write_words(lists.items().iter().map(|item| item.to_le_bytes()), out)
}

pub fn write_words<const N: usize>(
    mut words: impl Iterator<Item = [u8; N]>,
    out: impl Write,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    words.try_for_each(|word| out.write_all(&word))?;
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}
