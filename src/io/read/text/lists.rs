//! A vertex a line: adjacency lists, which name it first, and baskets, which number the lines.

use std::io::Read;

use bigc_format::Side;

use super::chunks::{MAX_LIST_BYTES, Text};
use super::records::{Delimiter, Record, Records, Syntax};
use super::tally::{Seen, Tally};
use super::{is_number, is_remark};
use crate::error::{Fault, excerpt};
use crate::graph::Sink;
use crate::io::read::{Format, Reading, Settings};

/// How much of the head detection looks at.
const SAMPLE_BYTES: usize = 1 << 18;

struct ListLayout<'a> {
    settings: &'a Settings,
    /// Whether lines start with a number, so that one with # or % is no data.
    numbered: bool,
    /// Whether a colon follows the vertex, as in `7: 1 2`.
    colon: bool,
    /// For baskets, the line of basket 0.
    first_basket: Option<u64>,
}

pub fn read(
    text: &mut Text<impl Read>,
    format: Format,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let settings = reading.settings;
    text.fill_head(MAX_LIST_BYTES)?;
    reading.kept_among(&[])?;
    let sample = sample(text.head(), settings);
    let delimiter = settings.delimiter.unwrap_or_else(|| detect_delimiter(&sample));
    let syntax = Syntax { delimiter, quotes: settings.quotes.unwrap_or(!settings.verbatim) };
    let kind = if format == Format::Baskets { "baskets" } else { "adjacency lists" };
    reading.found(format, format!("{kind} separated by {delimiter}"))?;

    let rows = Records::new(&sample, 1, syntax).well_formed().filter(|row| row.width() > 0);
    let rows: Vec<_> = rows.collect();
    let all = |test: fn(&Record) -> bool| !rows.is_empty() && rows.iter().all(test);
    let mut layout = ListLayout {
        settings,
        numbered: all(|row| is_number(row.cell(0).trim_end_matches(':'))),
        colon: format == Format::Adjacency
            && !settings.verbatim
            && all(|row| !row.fields[0].quoted && row.cell(0).ends_with(':')),
        first_basket: None,
    };
    if layout.colon {
        reading.note("the colon after each line's vertex was dropped; `verbatim` keeps it");
    }
    let mut tally = Tally::default();
    let opening = text.head_records(syntax).well_formed().take_while(|row| layout.is_comment(row));
    let comments = opening.map(|row| tally.add(Seen::Comment, &row)).count() as u64;
    text.skip_lines(comments + u64::from(settings.header), MAX_LIST_BYTES)?;
    if format == Format::Baskets {
        layout.first_basket = Some(text.line());
        reading.note(format!(
            "the left vertices are the lines, numbered from 0 at line {}",
            text.line()
        ));
    }
    tally.append(text.parse(syntax, MAX_LIST_BYTES, &reading.intake, |records, sink, tally| {
        layout.parse(records, sink, tally)
    })?);
    tally.report(reading);
    Ok(())
}

/// The first lines that are neither comments nor a header.
fn sample(head: &str, settings: &Settings) -> String {
    let head = &head[..head.floor_char_boundary(SAMPLE_BYTES)];
    let records = Records::new(head, 1, Syntax { quotes: true, ..Syntax::WORDS }).leniently();
    let lines = records.filter(|record| !record.is_marked()).map(|record| record.raw);
    lines.skip(settings.header.into()).collect::<Vec<_>>().join("\n")
}

fn detect_delimiter(sample: &str) -> Delimiter {
    let unquoted: String = sample.split('"').step_by(2).collect();
    if unquoted.split_whitespace().all(|word| word.trim_end_matches(':').parse::<i128>().is_ok()) {
        return Delimiter::Blanks;
    }
    let count = |byte: u8| unquoted.bytes().filter(|&other| other == byte).count();
    match b"|;,".iter().max_by_key(|&&byte| count(byte)) {
        _ if count(b'\t') > 0 => Delimiter::TAB,
        // A few commas among many spaces belong to names.
        Some(&byte) if count(byte) > 0 && 5 * count(byte) > count(b' ') => Delimiter::Byte(byte),
        _ => Delimiter::Blanks,
    }
}

impl ListLayout<'_> {
    fn is_comment(&self, record: &Record) -> bool {
        let likely = || self.numbered || is_remark(record.raw.trim_ascii_start());
        record.is_marked()
            && !self.settings.verbatim
            && self.settings.comments.unwrap_or_else(likely)
    }

    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        while records.read(&mut record)? {
            if self.is_comment(&record) {
                tally.add(Seen::Comment, &record);
            } else if record.width() > 0 || self.first_basket.is_some() {
                self.add(&record, sink, tally).map_err(|fault| fault.on_line(record.line))?;
            }
        }
        Ok(())
    }

    fn add(&self, record: &Record, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let verbatim = self.settings.verbatim;
        if record.is_marked() && !verbatim && self.settings.comments.is_none() {
            tally.add(Seen::MarkedName, record);
        }
        if !verbatim && record.fields.iter().any(|field| field.trimmed().len() < field.text.len()) {
            tally.add(Seen::Trimmed, record);
        }
        let own = usize::from(self.first_basket.is_none());
        if record.width() <= own && self.settings.drop_isolated {
            return Ok(());
        }
        let name =
            |index: usize| if verbatim { &record.fields[index].text } else { record.cell(index) };
        let left = match self.first_basket {
            Some(first) => sink.name_key(Side::Left, (record.line - first).into())?,
            None => {
                let bare = name(0).strip_suffix(':').filter(|_| self.colon);
                sink.key(Side::Left, bare.unwrap_or(name(0)))?
            }
        };
        sink.vertex(Side::Left, left);
        let may_be_mixed = self.numbered && self.settings.delimiter.is_none();
        // Spreadsheets pad short rows with empty fields.
        for index in (own..record.fields.len()).filter(|&index| !name(index).is_empty()) {
            if may_be_mixed && !record.fields[index].quoted && is_list_of_numbers(name(index)) {
                return Err(Fault::new(format!(
                    "the name {} looks like a list; use one separator throughout, or confirm the \
                     one between fields with `delimiter`",
                    excerpt(name(index))
                )));
            }
            let right = sink.key(Side::Right, name(index))?;
            sink.edge(left, right);
        }
        Ok(())
    }
}

fn is_list_of_numbers(name: &str) -> bool {
    name.contains(',') && name.bytes().all(|byte| byte.is_ascii_digit() || b"[], ".contains(&byte))
}
