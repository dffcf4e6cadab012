//! Edge lists: an edge a line, in a table of any separator.

mod banners;
#[cfg(feature = "parquet")]
mod columns;
mod counts;
mod detect;
mod exports;
mod forms;
mod further;
mod header;
mod later_tables;
mod layout;
mod lookalikes;
mod opening;
mod read_back;
mod samples;
mod separator;
mod syntax;

use std::io::Read;

use banners::obey_first_line;
pub use banners::{CSV_HEADER, HEADED_BANNER, VERBATIM_BANNER};
use bigc_format::Side;
#[cfg(feature = "parquet")]
pub use columns::read_columns;
use exports::{is_row_count, is_rule};
use forms::FormRecorder;
use further::Further;
use later_tables::settle_layout;
use layout::TableLayout;
pub use lookalikes::{index_value_pair, sparse_vectors};
pub use read_back::Written;
pub use samples::TextSamples;
use syntax::Head;

use super::chunks::Text;
use super::records::{BYTE_ORDER_MARK, Delimiter, Record, Records};
use super::tally::{Seen, Tally};
use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::graph::Sink;
use crate::graph::input_order::{PLACEHOLDER, TextLayout};
use crate::io::read::columns::Wanted;
use crate::io::read::words::is_number;
use crate::io::read::{Format, Reading, Settings, foreign};

pub fn read(
    text: &mut Text<impl Read>,
    hint: Option<Format>,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let side_labels = reading.known_labels().map(|labels| labels.map(String::from));
    let mut settings =
        Settings { values: reading.wanted(), side_labels, ..reading.settings.clone() };
    if obey_first_line(text.head(), &mut settings) {
        text.skip_lines(1)?;
        text.fill_head()?;
    }
    reading.weigh(
        foreign::other_text_format(text.head()).filter(|ambiguity| ambiguity.is_open(&settings)),
    )?;
    let head = Head { text: text.head(), line: text.line(), settings: &settings };
    let mut layout = settle_layout(&head, hint, reading)?;
    let is_empty = head.text.is_empty();
    if !is_empty || reading.formats.is_empty() {
        reading
            .found(Format::Tsv, format!("an edge list separated by {}", layout.syntax.delimiter))?;
    }
    layout.notes.drain(..).for_each(|note| reading.say(note));
    text.skip_lines(layout.first_line - text.line())?;

    let further = Further::new(&layout)?;
    let form_field = reading.expect_records(layout.columns, &further.kept);
    let in_template = further.all_in_order(&layout).filter(|_| text.opening.is_some());
    let mut tally = std::mem::take(&mut layout.opening);
    tally.append(text.parse(layout.syntax, reading, &|records, sink, tally| {
        let forms =
            form_field.map(|field| FormRecorder::new(&layout, field, in_template.as_deref()));
        layout.parse(&further, records, forms, sink, tally)
    })?);
    if reading.keeps_order {
        let delimiter = layout.syntax.delimiter.as_text();
        let format = if layout.is_csv() { Format::Csv } else { Format::Tsv };
        let kept = in_template.and(text.opening.take()).map(|opening| TextLayout {
            delimiter,
            formats: [format, hint.unwrap_or(format)],
            encoding: encoding_rs::UTF_8,
            opening,
            closing: std::mem::take(&mut tally.closing),
        });
        reading.keep_text(kept, text.encoding(), tally.has_lost_lines);
    }
    tally.report(reading)?;
    further.conclude(&layout, tally.lines(Seen::FurtherValues), reading)?;
    reading.guessed_columns = layout.width > layout.columns[1] + 1 && settings.columns.is_none();
    let rows = reading.records() + tally.lines(Seen::Incomplete);
    reading.weigh(layout.counts.as_ref().and_then(|counts| counts.ambiguity(rows)))?;
    if layout.width > 4 && layout.labels.is_empty() && settings.columns.is_none() {
        let note = "if each line is a vertex and its neighbours, use `from = adjacency`";
        reading.say(Diagnostic::note(note).about_option("from"));
    }
    Ok(())
}

impl TableLayout {
    fn parse(
        &self,
        further: &Further,
        mut records: Records,
        mut forms: Option<FormRecorder>,
        sink: &mut Sink,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let mut record = Record::default();
        let mut fields = vec![""; self.fields - 2];
        let ends_first = self.columns == [0, 1] && !self.is_ruled && forms.is_none();
        loop {
            if ends_first && self.width == 2 && further.kept.is_empty() {
                records.read_id_pairs(sink);
            } else if ends_first {
                let mut lost_rows = 0;
                records.read_id_rows(&mut fields, |[left, right], fields| {
                    lost_rows += u64::from(further.loses(2, fields.iter().copied()));
                    for (index, column) in further.kept.iter().enumerate() {
                        sink.field(index, fields.get(column - 2).unwrap_or(&""))?;
                    }
                    sink.id_edge(left, right)
                })?;
                tally.add_lines(Seen::FurtherValues, lost_rows);
            }
            let rest = records.rest().0;
            if !records.read(&mut record)? {
                tally.closing = forms.map_or(Ok(String::new()), |forms| forms.finish(sink))?;
                return Ok(());
            }
            let line = &rest[..rest.len() - records.rest().0.len()];
            let on_line = |fault: Fault| fault.on_line(record.line);
            if self.is_edge(&record, tally).map_err(on_line)? {
                self.add((&record, line), further, forms.as_mut(), sink, tally).map_err(on_line)?;
            } else if let Some(forms) = &mut forms {
                forms.add_other_line(line);
            }
        }
    }

    fn is_edge(&self, record: &Record, tally: &mut Tally) -> Result<bool, Fault> {
        if self.settings.verbatim {
            return Ok(!record.raw.is_empty());
        }
        // Among ids, a line like pandas' header `0,1` is an edge.
        let is_like_ids = || self.numeric == [true; 2] && record.cells().all(is_number);
        if self.header.as_ref().is_some_and(|header| record.repeats(header)) && !is_like_ids() {
            tally.add(Seen::RepeatedHeader, record);
            return Ok(false);
        }
        if self.is_ruled && (is_rule(record.raw) || is_row_count(record.raw)) {
            tally.add(Seen::Decoration, record);
            return Ok(false);
        }
        if !record.is_marked() {
            return Ok(record.width() > 0);
        }
        let Some(comment) = self.is_comment(record, false) else {
            return Err(Fault::new(format!(
                "{} could be a comment or an edge; say which with `comments = true` or `comments = false`",
                excerpt(record.raw)
            )));
        };
        if comment || self.settings.comments.is_none() {
            let seen = if comment { self.kind_of_comment(record, false) } else { Seen::MarkedName };
            tally.add(seen, record);
        }
        Ok(!comment)
    }

    fn add(
        &self,
        (record, line): (&Record, &str),
        further: &Further,
        forms: Option<&mut FormRecorder>,
        sink: &mut Sink,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        record.check_field_count()?;
        let keeps_all = || self.settings.values.as_ref().is_some_and(Wanted::is_all);
        if !self.fits(record) || keeps_all() && record.width() > further.count() {
            return Err(self.misfit(record));
        }
        if record.has_escapes {
            tally.add(Seen::EscapedQuotes, record);
        }
        let [left, right] =
            [self.name(record, Side::Left, tally), self.name(record, Side::Right, tally)];
        let is_incomplete = left.is_empty() || right.is_empty();
        if is_incomplete && self.settings.skip_incomplete {
            tally.add(Seen::Incomplete, record);
            return Ok(());
        } else if is_incomplete && forms.is_none() {
            return Err(Fault::new(format!(
                "the {} name is empty in {}; `skip_incomplete` leaves such rows out, and \
                 `columns` picks other columns",
                if left.is_empty() { Side::Left } else { Side::Right },
                excerpt(record.raw)
            )));
        }
        if record.fields.len() > 2 && further.loses(0, record.cells()) {
            tally.add(Seen::FurtherValues, record);
        }
        let value = |column: usize| match record.fields.get(column) {
            Some(field) if !self.is_ruled => &*field.text,
            _ => record.cell(column),
        };
        for (index, &column) in further.kept.iter().enumerate() {
            match record.fields.get(column).is_some_and(|field| field.quoted) {
                true => sink.quoted_field(index, value(column)),
                false => sink.field(index, value(column)),
            }?;
        }
        if let Some(forms) = forms {
            forms.add_record((record, line), [left, right], value, sink)?;
        }
        let [left, right] =
            [left, right].map(|name| if name.is_empty() { PLACEHOLDER } else { name });
        let (left, right) = (sink.key(Side::Left, left)?, sink.key(Side::Right, right)?);
        sink.edge(left, right);
        Ok(())
    }

    #[inline]
    fn name<'r>(&self, record: &'r Record, side: Side, tally: &mut Tally) -> &'r str {
        let Some(field) = record.fields.get(self.columns[side]) else { return "" };
        if self.settings.verbatim || field.quoted {
            return &field.text;
        }
        let text = &*field.text;
        let starts_line = self.columns[side] == 0;
        let text = if starts_line { text.trim_start_matches(BYTE_ORDER_MARK) } else { text };
        let trimmed = text.trim_ascii();
        if trimmed.len() > 1 && trimmed.starts_with('"') && trimmed.ends_with('"') {
            tally.add(Seen::KeptQuotes, record);
        }
        if trimmed.len() == text.len() || trimmed.is_empty() {
            return trimmed;
        }
        // People type a space after a comma, but not after a tab.
        let is_padding =
            self.syntax.delimiter != Delimiter::TAB || self.numeric[side] && is_number(trimmed);
        tally.add(if is_padding { Seen::Trimmed } else { Seen::Padded }, record);
        if is_padding { trimmed } else { text }
    }

    fn misfit(&self, record: &Record) -> Fault {
        let skip = format!(
            "if it holds counts, pass over it with `skip = {}`; or else mend it",
            record.line
        );
        let are_numbers = record.cells().flat_map(str::split_ascii_whitespace).all(is_number);
        let way_out = match record.fields.len() {
            _ if record.line == self.first_line && self.header.is_none() && are_numbers => &skip,
            ..2 => "mend or remove the line, or name the separator with `delimiter`",
            _ if self.header.is_some() => {
                "mend the line, with quotes around a name that holds the separator"
            }
            _ => "mend the line, skip a title with `skip`, or pick two columns with `columns`",
        };
        Fault::new(format!(
            "{} has {} separated by {}, not {}; {way_out}. If each line lists the neighbours of \
             a vertex, use `from = adjacency` or `from = baskets`",
            excerpt(record.raw),
            counted(record.fields.len() as u64, "field"),
            self.syntax.delimiter,
            self.width,
        ))
    }
}
