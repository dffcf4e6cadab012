//! Lays out a later table as the first one was.

use super::layout::TableLayout;
use super::syntax::Head;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};
use crate::io::read::columns::borrowed;
use crate::io::read::first_table::FirstTable;
use crate::io::read::sides::find_sides;
use crate::io::read::words::is_number;
use crate::io::read::{Format, Reading, Settings};

/// The layout of a file that may be a later one of several, with its ambiguities weighed.
pub fn settle_layout(
    head: &Head,
    hint: Option<Format>,
    reading: &mut Reading,
) -> Result<TableLayout, Fault> {
    let first_line = head.lines().next();
    let mut layout = match reading.first_table.clone().zip(first_line) {
        Some((first_table, line)) => {
            first_table.follow(head, line, hint, reading.file.is_of_table)?
        }
        None => TableLayout::detect(head, hint)?,
    };
    if layout.header.is_some() {
        let labels = borrowed(&layout.labels);
        if reading.known_labels().is_some_and(|known| find_sides(known, &labels).is_some()) {
            layout.ambiguities.retain(|ambiguity| ambiguity.question != Question::Columns);
        }
        layout.columns = reading.choose_sides(&labels, |_| Ok(layout.columns))?;
    }
    // A first line or an earlier part may have settled more than the user did.
    reading.weigh(
        layout.ambiguities.drain(..).filter(|ambiguity| ambiguity.is_open(&layout.settings)),
    )?;
    if let Some(line) = layout.header.as_deref().or(first_line) {
        reading.first_table.get_or_insert_with(|| FirstTable {
            delimiter: layout.syntax.delimiter,
            fields: layout.fields,
            columns: layout.columns,
            labels: layout.labels.clone(),
            first_line: line.trim_ascii().into(),
        });
    }
    Ok(layout)
}

impl FirstTable {
    /// A small part is too little to go by, so it is read as the first one was.
    fn follow(
        &self,
        head: &Head,
        line: &str,
        hint: Option<Format>,
        is_of_table: bool,
    ) -> Result<TableLayout, Fault> {
        let has_header = !self.labels.is_empty();
        let starts_alike = line == self.first_line;
        let mut settings = head.settings.clone();
        settings.header |= has_header && starts_alike;
        if is_of_table || starts_alike {
            settings.delimiter.get_or_insert(self.delimiter);
        }
        let detect = |settings: &Settings| TableLayout::detect(&Head { settings, ..*head }, hint);
        let mut layout = detect(&settings)?;
        let is_weak = |ambiguity: &Ambiguity| {
            ambiguity.question == Question::Header && ambiguity.weight == Weight::DropsRows
        };
        if is_of_table && layout.ambiguities.iter().any(is_weak) {
            settings.no_header = true;
            layout = detect(&settings)?;
        }
        let is_words = || !line.split(|c: char| !c.is_alphanumeric()).any(is_number);
        let ambiguity = match (has_header, layout.header.is_some()) {
            (false, false) if starts_alike && is_words() => {
                "this line starts other parts too, so it may be a header"
            }
            (false, true) if is_of_table => "this looks like a header, but other parts have none",
            (_, false) if has_header || is_of_table => return self.pass_on(layout, line),
            _ => return Ok(layout),
        };
        let text = format!("{ambiguity}; say which it is with `header = true` or `header = false`");
        layout
            .ambiguities
            .insert(0, Ambiguity::new(Question::Header, Weight::Even, text).on_line(head.line));
        Ok(layout)
    }

    /// Gives its columns to a part that has no header.
    fn pass_on(&self, mut layout: TableLayout, line: &str) -> Result<TableLayout, Fault> {
        if layout.fields == self.fields {
            (layout.columns, layout.labels) = (self.columns, self.labels.clone());
            layout.ambiguities.retain(|ambiguity| ambiguity.question != Question::Columns);
        } else if layout.settings.columns.is_none() {
            return Err(Fault::new(format!(
                "{} has {}, but an earlier part has {}; keep one table together, or pick the columns \
                 by number with `columns`",
                excerpt(line),
                counted(layout.fields as u64, "field"),
                self.fields
            )));
        }
        Ok(layout)
    }
}
