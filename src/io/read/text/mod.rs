//! The text formats: bytes to UTF-8, UTF-8 to chunks of whole lines, lines to fields.

mod chunks;
mod encoding;
mod id_rows;
mod konect;
mod lists;
mod mtx;
mod records;
mod table;
mod tally;

use std::io::Read;

pub(super) use records::Delimiter;
pub use table::{CSV_HEADER, HEADED_BANNER, VERBATIM_BANNER, Written, reads_back};

use super::{Format, Reading};
use crate::error::Fault;
use chunks::Text;

pub(super) fn read(
    stream: impl Read,
    by_name: Option<Format>,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let settings = reading.settings;
    let mut text = Text::open(stream, settings)?;
    let banner = Format::from_banner(text.head()).filter(|_| !settings.verbatim);
    // Many a plain table is called out.something.
    let by_name = by_name.filter(|&format| format != Format::Konect);
    match settings.from.or(banner).or(by_name) {
        Some(Format::Mtx) => mtx::read(&mut text, reading),
        Some(Format::Konect) => konect::read(&mut text, reading),
        Some(format @ (Format::Adjacency | Format::Baskets)) => {
            lists::read(&mut text, format, reading)
        }
        format => table::read(&mut text, format, reading),
    }?;
    reading.report.notes.extend(text.encoding_note());
    Ok(())
}

/// Whether the text starts as a comment does.
fn is_marked(text: &str) -> bool {
    text.starts_with(['#', '%'])
}

/// Whether the text starts with comment marks that stand apart, as they do before prose.
fn is_remark(text: &str) -> bool {
    let rest = text.trim_start_matches(['#', '%']);
    is_marked(text) && (rest.is_empty() || rest.starts_with(' '))
}

/// Whether the text is a decimal number, with a point, a comma or an exponent or without.
pub fn is_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
        && text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// The value of a number as C or Fortran prints it, infinities and NaN included.
pub fn parse_real(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replacen(['d', 'D'], "e", 1).parse()).ok()
}
