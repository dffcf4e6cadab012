//! Lays out a later table as the first one was.

use super::layout::TableLayout;
use super::syntax::Head;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::columns::borrowed;
use crate::io::read::evidence::{Doubt, Question, Weight};
use crate::io::read::precedent::Precedent;
use crate::io::read::text::words::is_number;
use crate::io::read::{Format, Reading, Settings};

/// The layout of a file that may be a later one of several, with its doubts weighed.
pub fn settle_layout(
    head: &Head,
    hint: Option<Format>,
    reading: &mut Reading,
) -> Result<TableLayout, Fault> {
    let first_line = head.lines().next();
    let mut layout = match reading.precedent.clone().zip(first_line) {
        Some((precedent, line)) => precedent.follow(head, line, hint, reading.part.is_of_table)?,
        None => TableLayout::detect(head, hint)?,
    };
    if layout.header.is_some() {
        if let Some(columns) = reading.ends_as_before(&borrowed(&layout.labels))? {
            layout.columns = columns;
            layout.doubts.retain(|doubt| doubt.question != Question::Columns);
        }
        let label = |column: usize| layout.labels.get(column).cloned().unwrap_or_default();
        reading.end_names.get_or_insert(layout.columns.map(label));
    }
    // A first line or an earlier part may have settled more than the user did.
    reading.weigh(layout.doubts.drain(..).filter(|doubt| doubt.is_open(&layout.settings)))?;
    if let Some(line) = layout.header.as_deref().or(first_line) {
        reading.precedent.get_or_insert_with(|| Precedent {
            delimiter: layout.syntax.delimiter,
            fields: layout.fields,
            columns: layout.columns,
            labels: layout.labels.clone(),
            first_line: line.trim_ascii().into(),
        });
    }
    Ok(layout)
}

impl Precedent {
    /// A small part is too little to go by, so it is read as the first one was.
    fn follow(
        &self,
        head: &Head,
        line: &str,
        hint: Option<Format>,
        is_of_table: bool,
    ) -> Result<TableLayout, Fault> {
        let (has_header, starts_alike) = (!self.labels.is_empty(), line == self.first_line);
        let mut settings = head.settings.clone();
        settings.header |= has_header && starts_alike;
        if is_of_table || starts_alike {
            settings.delimiter.get_or_insert(self.delimiter);
        }
        let detect = |settings: &Settings| TableLayout::detect(&Head { settings, ..*head }, hint);
        let mut layout = detect(&settings)?;
        let is_weak =
            |doubt: &Doubt| doubt.question == Question::Header && doubt.weight == Weight::DropsRows;
        if is_of_table && layout.doubts.iter().any(is_weak) {
            settings.no_header = true;
            layout = detect(&settings)?;
        }
        let is_words = || !line.split(|c: char| !c.is_alphanumeric()).any(is_number);
        let doubt = match (has_header, layout.header.is_some()) {
            (false, false) if starts_alike && is_words() => {
                "this line starts other parts too, so it may be a header"
            }
            (false, true) if is_of_table => "this looks like a header, but other parts have none",
            (_, false) if has_header || is_of_table => return self.pass_on(layout, line),
            _ => return Ok(layout),
        };
        let text = format!("{doubt}; say which it is with `header = true` or `header = false`");
        layout
            .doubts
            .insert(0, Doubt::new(Question::Header, Weight::Even, text).on_line(head.line));
        Ok(layout)
    }

    /// Gives its columns to a part that has no header.
    fn pass_on(&self, mut layout: TableLayout, line: &str) -> Result<TableLayout, Fault> {
        if layout.fields == self.fields {
            (layout.columns, layout.labels) = (self.columns, self.labels.clone());
            layout.doubts.retain(|doubt| doubt.question != Question::Columns);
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
