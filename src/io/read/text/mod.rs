//! The text formats: bytes to UTF-8, UTF-8 to chunks of whole lines, lines to fields.

mod chunks;
mod delimiter;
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

pub(super) use records::Delimiter;
pub use table::{CSV_HEADER, HEADED_BANNER, Precedent, VERBATIM_BANNER, Witnesses, Written};

use super::source::Source;
use super::{Format, Reading, foreign};
use crate::error::Fault;
use chunks::Text;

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
            reading.weigh(foreign::doubt_name(&source.name))?;
            let is_open = settings.from.is_none() && settings.delimiter.is_none();
            match is_open && jsonl::starts_with_object(text.head()) {
                true => jsonl::read(&mut text, reading),
                false => table::read(&mut text, format, reading),
            }
        }
    }?;
    text.encoding_note().into_iter().for_each(|note| reading.note(note));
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

/// Whether the text is a fraction, a date, a time or a truth value, and so hardly a name.
fn is_measure(text: &str) -> bool {
    let is_moment = text.starts_with(|first: char| first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"-/:.+ TZUC".contains(&byte))
        && (text.contains(':') || text.split(['-', '/']).count() == 3 && text.len() <= 10);
    is_moment || is_truth(text) || is_number(text) && text.trim_end_matches(".0").contains('.')
}

fn is_truth(text: &str) -> bool {
    ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The value of a number as C or Fortran prints it, infinities and NaN included.
pub fn parse_real(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replacen(['d', 'D'], "e", 1).parse()).ok()
}
