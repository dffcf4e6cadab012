//! How a table is laid out: its syntax, where its edges start, and in which columns they are.

use super::counts::Counts;
use super::syntax::HeadRows;
use crate::Diagnostic;
use crate::io::read::Settings;
use crate::io::read::ambiguity::Ambiguity;
use crate::io::read::text::records::{Delimiter, Record, Syntax};
use crate::io::read::text::tally::{Seen, Tally};
use crate::io::read::words::{is_number, is_remark};

pub struct TableLayout {
    pub settings: Settings,
    pub syntax: Syntax,
    /// As in [`HeadRows`].
    pub fields: usize,
    pub width: usize,
    /// More than `fields` only where chosen columns excuse longer lines.
    pub most_fields: usize,
    pub columns: [usize; 2],
    /// For each of `columns`, whether it holds mostly numbers.
    pub numeric: [bool; 2],
    /// The header as it was typed, and its cells. A later part may have only the first one's cells.
    pub header: Option<String>,
    pub labels: Vec<String>,
    /// Whether a rule follows the header, as in the output of a database console.
    pub is_ruled: bool,
    pub counts: Option<Counts>,
    /// The line after the title, the header and the opening comments.
    pub first_line: u64,
    pub opening: Tally,
    pub notes: Vec<Diagnostic>,
    pub ambiguities: Vec<Ambiguity>,
}

impl TableLayout {
    pub fn is_csv(&self) -> bool {
        matches!(self.syntax.delimiter, Delimiter::COMMA | Delimiter::SEMICOLON)
    }

    pub fn measure_columns(&mut self, sample: &HeadRows) {
        let rows = sample.records.iter().filter(|row| !row.is_marked() && row.width() > 1);
        self.numeric = self.columns.map(|column| {
            let numbers = rows.clone().filter(|row| is_number(row.cell(column))).count();
            numbers > 0 && 2 * numbers >= rows.clone().count()
        });
    }

    /// Whether a record has the table's number of fields. Chosen columns excuse the others.
    #[inline]
    pub fn fits(&self, record: &Record) -> bool {
        let count = record.fields.len();
        match self.settings.columns {
            Some(_) if self.header.is_none() => count > self.columns[0].max(self.columns[1]),
            _ => count == self.fields || count >= self.width && record.width() <= self.width,
        }
    }

    /// Whether a record that starts with # or % is a comment; `None` if it could be either.
    pub fn is_comment(&self, record: &Record, opening: bool) -> Option<bool> {
        if let Some(stated) = self.settings.comments {
            return Some(stated);
        }
        let raw = record.raw.trim_ascii_start();
        let numbered = self.columns[0] == 0 && self.numeric[0];
        let disabled_edge = raw[1..].starts_with(|next: char| next.is_ascii_digit());
        if !self.fits(record) || numbered && (opening || self.numeric[1] || disabled_edge) {
            return Some(true);
        }
        match is_remark(raw) {
            true if opening || numbered || self.syntax.delimiter == Delimiter::Blanks => Some(true),
            true => None,
            false => Some(false),
        }
    }

    /// For a record that is taken for a comment.
    pub fn kind_of_comment(&self, record: &Record, opening: bool) -> Seen {
        let unmarked = record.cell(0).trim_start_matches(['#', '%']);
        let has_edge_form = match self.numeric[1] {
            true => is_number(record.cell(self.columns[1])) && !unmarked.ends_with(':'),
            false => !opening || is_number(unmarked),
        };
        let is_prose = is_remark(record.raw.trim_ascii_start()) || !self.fits(record);
        let is_edge_like = has_edge_form && !is_prose && self.settings.comments.is_none();
        if is_edge_like { Seen::EdgeLikeComment } else { Seen::Comment }
    }
}
