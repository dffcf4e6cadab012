//! The text formats: bytes to UTF-8, UTF-8 to chunks of whole lines, lines to fields.

mod chunks;
mod encoding;
mod id_rows;
mod jsonl;
mod konect;
mod lists;
mod long_line;
mod mtx;
mod records;
mod table;
mod tally;

pub use super::words::{is_number, parse_real};
use chunks::Text;
#[cfg(feature = "parquet")]
pub use table::read_columns;
pub use table::{CSV_HEADER, HEADED_BANNER, TextSamples, VERBATIM_BANNER, Written};

use super::source::Source;
use super::{Format, Reading, foreign};
use crate::error::Fault;

pub(super) fn read(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    let settings = reading.settings;
    let mut text = Text::open(source.stream, reading)?;
    let banner = Format::from_banner(text.head()).filter(|&format| {
        !(settings.verbatim || settings.columns.is_some() && format == Format::Adjacency)
    });
    // Many a plain table is called out.something.
    let by_name = Format::from_name(&source.name).filter(|&format| format != Format::Konect);
    match settings.from.or(banner).or(by_name) {
        Some(Format::Mtx) => mtx::read(&mut text, reading),
        Some(Format::Konect) => konect::read(&mut text, reading),
        Some(Format::Jsonl) => jsonl::read(&mut text, reading),
        Some(format @ (Format::Adjacency | Format::Baskets | Format::Gmt)) => {
            lists::read(&mut text, format, reading)
        }
        format => {
            text.fill_head()?;
            reading.weigh(foreign::other_format_by_name(&source.name))?;
            let is_open = settings.from.is_none() && settings.delimiter.is_none();
            match is_open && jsonl::starts_with_object(text.head()) {
                true => jsonl::read(&mut text, reading),
                false => table::read(&mut text, format, reading),
            }
        }
    }?;
    text.encoding_note().into_iter().for_each(|note| reading.say(note));
    Ok(())
}
