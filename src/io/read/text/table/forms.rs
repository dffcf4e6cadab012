//! Notes how each line of a table was typed, so that it can be written again byte for byte.

use std::fmt::Write;
use std::mem::{swap, take};

use super::layout::TableLayout;
use crate::error::Fault;
use crate::graph::Sink;
use crate::graph::input_order::template::{Quoting, fill};
use crate::graph::input_order::{Form, Presence};
use crate::io::read::text::records::{Delimiter, Record};

/// The forms of one chunk. A line that is no record joins the template of the record before it.
pub struct FormRecorder<'a> {
    /// The sink's field for the forms.
    field: usize,
    /// The stored columns, ascending; `None` if no templates are kept.
    columns: Option<&'a [usize]>,
    ends: [usize; 2],
    delimiter: Delimiter,
    separator: String,
    /// That of the last record's own line, which most often fits the next one too.
    template: String,
    /// The form of the last record, and that which the sink took before it.
    pending: String,
    previous: String,
    /// The lines before the chunk's first record.
    leading: String,
    line: Vec<u8>,
}

impl<'a> FormRecorder<'a> {
    pub fn new(layout: &TableLayout, field: usize, columns: Option<&'a [usize]>) -> Self {
        let (ends, delimiter) = (layout.columns, layout.syntax.delimiter);
        let (template, pending, previous, leading, line) = Default::default();
        let separator = delimiter.as_text();
        Self {
            field,
            columns,
            ends,
            delimiter,
            separator,
            template,
            pending,
            previous,
            leading,
            line,
        }
    }

    /// `line` has its line end.
    pub fn add_other_line(&mut self, line: &str) {
        if self.columns.is_some() {
            *(if self.pending.is_empty() { &mut self.leading } else { &mut self.pending }) += line;
        }
    }

    /// `value` gives the stored text of a column that is no end.
    pub fn add_record<'r>(
        &mut self,
        (record, line): (&Record, &str),
        names: [&'r str; 2],
        value: impl Fn(usize) -> &'r str,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        self.flush(sink)?;
        let is_quoted = |column: usize| record.fields.get(column).is_some_and(|field| field.quoted);
        let presence = |side: usize| match names[side] {
            "" if is_quoted(self.ends[side]) => Presence::Empty,
            "" => Presence::Null,
            _ => Presence::Named,
        };
        let form = Form { names: [0, 1].map(presence), template: &take(&mut self.leading) };
        write!(self.pending, "{form}").expect("a string takes any text");
        let Some(columns) = self.columns else { return Ok(()) };
        let ends = self.ends;
        let text = |column| {
            ends.iter()
                .position(|&end| end == column)
                .map_or_else(|| value(column), |side| names[side])
        };
        self.line.clear();
        fill(&self.template, &mut self.line, |number, quoting, out| {
            quoting.spell(text(columns[number]), &self.separator, out);
        });
        if self.template.is_empty() || self.line != line.as_bytes() {
            self.derive(line, columns.iter().map(|&column| (text(column), is_quoted(column))));
        }
        self.pending += &self.template;
        Ok(())
    }

    /// Returns the lines that no record could take.
    pub fn finish(mut self, sink: &mut Sink) -> Result<String, Fault> {
        self.flush(sink).map(|()| self.leading)
    }

    fn flush(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        if self.pending.is_empty() {
            return Ok(());
        } else if self.pending == self.previous {
            sink.repeat_field(self.field);
        } else {
            sink.field(self.field, &self.pending)?;
            swap(&mut self.pending, &mut self.previous);
        }
        self.pending.clear();
        Ok(())
    }

    /// Wherever in the line a field is found, the template gives that line back.
    fn derive<'r>(&mut self, mut rest: &str, fields: impl Iterator<Item = (&'r str, bool)>) {
        self.template.clear();
        for (number, (field, is_quoted)) in fields.enumerate() {
            let mut start = 0;
            if number > 0 {
                start = self.delimiter.field_length(rest.as_bytes());
                start += self.delimiter.length_in(&rest.as_bytes()[start..]);
            }
            let quoting = Quoting::of(field, is_quoted, &self.separator);
            self.line.clear();
            quoting.spell(field, &self.separator, &mut self.line);
            let Some(offset) = memchr::memmem::find(&rest.as_bytes()[start..], &self.line) else {
                Quoting::Omitted.mark(&mut self.template);
                continue;
            };
            self.template += &rest[..start + offset];
            quoting.mark(&mut self.template);
            rest = &rest[start + offset + self.line.len()..];
        }
        self.template += rest;
    }
}
