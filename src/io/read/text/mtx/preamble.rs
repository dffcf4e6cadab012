//! What stands before the entries of a Matrix Market file: the banner, comments and the size.

use std::io::Read;

use bigc_format::Side;

use crate::Diagnostic;
use crate::error::{Fault, excerpt};
use crate::graph::Shape;
use crate::io::read::text::chunks::Text;
use crate::io::read::text::records::{Record, Syntax};
use crate::io::read::words::is_marked;
use crate::io::read::{Format, Reading};

/// How many entries tell whether a line can be the size.
const SAMPLE_ENTRIES: usize = 1000;
const FIELDS: [&str; 6] = ["pattern", "real", "double", "integer", "unsigned-integer", "complex"];

#[derive(Clone, Copy, PartialEq)]
pub enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

pub struct Preamble {
    /// One of `FIELDS`; `None` for numbers that no banner describes.
    pub field: Option<&'static str>,
    pub has_banner: bool,
    pub symmetry: Symmetry,
    pub size: Size,
}

#[derive(Clone, Copy)]
pub struct Size {
    pub line: u64,
    pub shape: Shape,
    pub entries: u64,
}

impl Preamble {
    /// Leaves `text` at the first entry.
    pub fn read(text: &mut Text<impl Read>, reading: &mut Reading) -> Result<Self, Fault> {
        let (mut banner, mut commented) = (None, None);
        text.skip_while(|number, line| {
            let line = line.trim_ascii();
            if banner.is_none() && Format::from_banner(line) == Some(Format::Mtx) {
                banner = Some(parse_banner(line).map_err(|fault| fault.on_line(number)));
            } else if is_marked(line) {
                commented = Size::parse(number, line.trim_start_matches(['%', '#'])).or(commented);
            }
            line.is_empty() || is_marked(line)
        })?;
        let banner = banner.transpose()?;
        let rows = text.head_records(Syntax::WORDS).well_formed();
        let rows = rows.filter(|row| row.width() > 0 && !row.is_marked());
        let rows: Vec<_> = rows.take(SAMPLE_ENTRIES).collect();
        let is_all = text.is_all_in_head() && rows.len() < SAMPLE_ENTRIES;
        let stated = rows.first().and_then(|row| Size::parse(row.line, row.raw));
        let is_refuted = stated.is_none_or(|size| !size.suits(&rows[1..], is_all));
        let commented = commented.filter(|size| is_refuted && size.suits(&rows, is_all));
        let size = match (commented.or(stated), rows.first()) {
            (Some(size), _) => size,
            (None, None) => return Err(Fault::damaged("it has no size line")),
            (None, Some(row)) => {
                return Err(Fault::at(
                    row.line,
                    format!(
                        "{} should be: rows, columns, entries; use `from = tsv` for a plain edge list",
                        excerpt(row.raw)
                    ),
                ));
            }
        };
        let (field, symmetry) = match (banner, rows.last().map_or(2, Record::width)) {
            (Some((field, symmetry)), _) => (Some(field), symmetry),
            (None, 2) => (Some("pattern"), Symmetry::General),
            (None, 4) => (Some("complex"), Symmetry::General),
            (None, _) => (None, Symmetry::General),
        };
        if symmetry != Symmetry::General && size.shape.counts[0] != size.shape.counts[1] {
            let cause = "a symmetric matrix must be square; call it general, or mend the size";
            return Err(Fault::at(size.line, cause));
        }
        if banner.is_none() {
            let note = format!(
                "there is no banner, so line {} was read as the size of a general matrix; \
                 `from = tsv` reads a plain edge list",
                size.line
            );
            reading.say(Diagnostic::note(note).on_line(size.line).about_option("from"));
        }
        match commented {
            Some(Size { line, .. }) => {
                let note = format!("the size is in a comment, on line {line}");
                reading.say(Diagnostic::note(note).on_line(line));
            }
            None => text.skip_lines(1)?,
        }
        Ok(Self { field, has_banner: banner.is_some(), symmetry, size })
    }

    /// The names of the numbers that follow an entry's row and column.
    pub fn labels(&self) -> &'static [&'static str] {
        match self.field {
            Some("pattern") => &[],
            Some("complex") => &["real", "imaginary"],
            _ => &["value"],
        }
    }
}

impl Size {
    fn parse(line: u64, text: &str) -> Option<Self> {
        let numbers: Result<Vec<u64>, _> = text.split_ascii_whitespace().map(str::parse).collect();
        let [rows, columns, entries] = numbers.ok()?.try_into().ok()?;
        Some(Self { line, shape: Shape { first: 1, counts: [rows, columns] }, entries })
    }

    /// Whether `rows` can be the first entries, or with `is_all` the only ones.
    fn suits(self, rows: &[Record], is_all: bool) -> bool {
        let holds = |row: &Record, side: Side| {
            row.cell(side as usize).parse().is_ok_and(|id| self.shape.holds(side, id))
        };
        let count = rows.len() as u64;
        (count == self.entries || count < self.entries && !is_all)
            && rows.iter().all(|row| holds(row, Side::Left) && holds(row, Side::Right))
    }
}

fn parse_banner(banner: &str) -> Result<(&'static str, Symmetry), Fault> {
    let unknown = || {
        Fault::new(format!(
            "{} is not a banner like \"%%MatrixMarket matrix coordinate pattern general\"; mend \
             it, or use `from = tsv` for a plain edge list",
            excerpt(banner)
        ))
    };
    let lowered = banner.trim_start_matches(['%', ' ']).to_ascii_lowercase();
    match lowered.split_whitespace().collect::<Vec<_>>()[..] {
        ["matrixmarket", "matrix", "array", ..] => {
            Err(Fault::new("this is a dense array; save it as a sparse (coordinate) matrix"))
        }
        ["matrixmarket", "matrix", "coordinate", field, symmetry] => {
            let field = if field == "float" { "real" } else { field };
            let field = FIELDS.into_iter().find(|&known| known == field).ok_or_else(unknown)?;
            match symmetry {
                "general" => Ok((field, Symmetry::General)),
                "symmetric" => Ok((field, Symmetry::Symmetric)),
                "skew-symmetric" => Ok((field, Symmetry::Skew)),
                "hermitian" => Ok((field, Symmetry::Hermitian)),
                _ => Err(unknown()),
            }
        }
        _ => Err(unknown()),
    }
}
