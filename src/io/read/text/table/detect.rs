//! Finds a table's layout from its first lines.

use super::banners::is_own_header;
use super::exports::label_row_names;
use super::layout::TableLayout;
use super::lookalikes::lookalike;
use super::separator;
use super::syntax::{Head, HeadRows};
use crate::Diagnostic;
use crate::error::Fault;
use crate::io::read::Format;
use crate::io::read::text::records::{MOST_FIELDS, Record};
use crate::io::read::text::tally::Tally;

impl TableLayout {
    pub fn detect(head: &Head, hint: Option<Format>) -> Result<Self, Fault> {
        let (mut sample, ambiguity) = separator::detect(head, hint);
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
            ambiguities: Vec::from_iter(ambiguity),
        };
        if syntax.quotes && !layout.is_csv() && head.settings.quotes.is_none() {
            let note = "quotes around fields were removed; `quotes = false` keeps them";
            layout.notes.push(Diagnostic::note(note).about_option("quotes"));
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
            layout.ambiguities.splice(..0, lookalike(head, &sample, &layout));
        }
        let rows = sample.rows().filter(|row| row.line >= layout.first_line && layout.fits(row));
        layout.most_fields = rows.map(Record::width).fold(fields, usize::max);
        Ok(layout)
    }
}
