//! Lists of little-endian words: PISA's `.docs` and Zuckerli's input file.

use std::io::{self, BufWriter, Write};
use std::iter::repeat_n;

use bigc_format::raw::Lists;

use super::Stream;
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};

pub fn write_docs(lists: &Lists, out: &mut Stream) -> io::Result<()> {
    out.write_all(&DOCS_MAGIC)?;
    let rows =
        lists.iter().flat_map(|row| [row.len() as u32].into_iter().chain(row.iter().copied()));
    write_words([lists.columns()].into_iter().chain(rows).map(u32::to_le_bytes), out)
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
