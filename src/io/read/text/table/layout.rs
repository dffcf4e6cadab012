//! How a table is laid out: its syntax, where its edges start, and in which columns they are.

use super::counts::Counts;
use super::exports::label_row_names;
use super::lookalikes::doubt_rows;
use super::syntax::{Head, HeadRows};
use super::{is_own_header, separator};
use crate::error::Fault;
use crate::io::read::evidence::Doubt;
use crate::io::read::text::records::{Delimiter, MOST_FIELDS, Record, Syntax};
use crate::io::read::text::tally::{Seen, Tally};
use crate::io::read::text::{is_number, is_remark};
use crate::io::read::{Format, Settings};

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
    pub notes: Vec<String>,
    pub doubts: Vec<Doubt>,
}

impl TableLayout {
    pub fn detect(head: &Head, hint: Option<Format>) -> Result<Self, Fault> {
        let (mut sample, rival) = separator::detect(head, hint);
        sample.rows().try_for_each(Record::check_field_count)?;
        let HeadRows { syntax, fields, width, .. } = sample;
        let mut layout = Self {
            settings: head.settings.clone(),
            syntax,
            fields,
            width,
            most_fields: fields,
            columns: [0, 1],
            numeric: [false; 2],
            header: None,
            labels: Vec::new(),
            is_ruled: false,
            counts: None,
            first_line: head.line,
            opening: Tally::default(),
            notes: Vec::new(),
            doubts: Vec::from_iter(rival),
        };
        if syntax.quotes && !layout.is_csv() && head.settings.quotes.is_none() {
            layout
                .notes
                .push("quotes around fields were removed; `quotes = false` keeps them".into());
        }
        if let Some(columns) = head.settings.columns.as_ref().filter(|c| !c.are_named()) {
            let widest = sample.rows().map(|row| row.fields.len()).max().unwrap_or(MOST_FIELDS);
            layout.columns = columns.locate(&[], widest)?;
        }
        if head.settings.verbatim {
            // Blank names are names here, though such rows gave no measure.
            if let Some(row) = sample.records.first().filter(|_| sample.support == 0) {
                layout.fields = row.fields.len().max(2);
                layout.most_fields = layout.fields;
            }
            if head.settings.header {
                layout.take_verbatim_header(&sample)?;
            }
            return Ok(layout);
        }
        if !head.settings.no_header {
            label_row_names(&mut sample);
        }
        layout.find_start(&sample)?;
        if !layout.header.as_deref().is_some_and(is_own_header) {
            layout.doubts.splice(..0, doubt_rows(head, &sample, &layout));
        }
        let rows = sample.rows().filter(|row| row.line >= layout.first_line && layout.fits(row));
        layout.most_fields = rows.map(Record::width).fold(fields, usize::max);
        Ok(layout)
    }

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
        let is_doubted = has_edge_form && !is_prose && self.settings.comments.is_none();
        if is_doubted { Seen::DoubtedComment } else { Seen::Comment }
    }
}
