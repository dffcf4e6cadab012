//! A vertex a line: adjacency lists, which name it first, gene sets, which describe it too, and
//! baskets, which number the lines.

use std::io::Read;

use bigc_format::Side;

use super::chunks::Text;
use super::records::{Delimiter, Record, Records, Syntax};
use super::table::{index_value_pair, sparse_vectors};
use super::tally::{Seen, Tally};
use crate::Diagnostic;
use crate::error::{Fault, excerpt};
use crate::graph::Sink;
use crate::graph::values::is_null_word;
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};
use crate::io::read::words::{is_marked, is_number, is_remark};
use crate::io::read::{Format, Reading, Settings, foreign};

const DESCRIPTION: &str = "description";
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
    /// Whether a description follows the vertex, and then whether that is kept.
    description: Option<bool>,
}

pub fn read(
    text: &mut Text<impl Read>,
    format: Format,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let settings = reading.settings;
    let is_gmt = format == Format::Gmt;
    text.allow_breaks(usize::from(format != Format::Baskets) + usize::from(is_gmt));
    text.fill_head()?;
    let values: &[&str] = if is_gmt { &[DESCRIPTION] } else { &[] };
    let kept = reading.kept_among(values)?;
    reading.expect_fields(kept.len());
    reading.weigh(
        foreign::other_text_format(text.head()).or_else(|| other_kind_of_lists(text.head())),
    )?;
    let sample = sample(text.head(), settings);
    let delimiter = settings.delimiter.or(is_gmt.then_some(Delimiter::TAB));
    let delimiter = delimiter.unwrap_or_else(|| detect_delimiter(&sample));
    let quotes = settings.quotes.unwrap_or(!settings.verbatim && !is_gmt);
    let syntax = Syntax { delimiter, quotes, dictionaries: false, most_fields: usize::MAX };
    let kind = match format {
        Format::Baskets => "baskets",
        Format::Gmt => "gene sets",
        _ => "adjacency lists",
    };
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
        description: is_gmt.then_some(!kept.is_empty()),
    };
    if layout.colon {
        let note = "the colon after each line's vertex was dropped; `verbatim` keeps it";
        reading.say(Diagnostic::note(note).about_option("verbatim"));
    }
    let neighbours =
        rows.iter().flat_map(|row| row.cells().skip(1)).filter(|cell| !cell.is_empty());
    if let Some(entry) = index_value_pair(neighbours).filter(|_| !settings.verbatim) {
        let loss = format!(
            "{} looks like an index and its value, but was stored as one name; to keep them apart, \
             write an edge a line or save a sparse matrix, or confirm the names with `verbatim`",
            excerpt(entry)
        );
        reading.say(Diagnostic::loss(loss).about_option("verbatim"));
    }
    let mut tally = Tally::default();
    let is_from_networkx = Format::from_banner(text.head()) == Some(Format::Adjacency)
        && !settings.verbatim
        && settings.comments.is_none();
    let is_opening =
        |row: &Record| layout.is_comment(row) || is_from_networkx && row.line == text.line();
    let opening = text.head_records(syntax).well_formed().take_while(is_opening);
    let comments = opening.map(|row| tally.add(layout.kind_of_comment(&row), &row)).count() as u64;
    text.skip_lines(comments + u64::from(settings.header))?;
    if format == Format::Baskets {
        let line = text.line();
        layout.first_basket = Some(line);
        let note = format!("the left vertices are the lines, numbered from 0 at line {line}");
        reading.say(Diagnostic::note(note).on_line(line));
    }
    tally.append(
        text.parse(syntax, reading, &|records, sink, tally| layout.parse(records, sink, tally))?,
    );
    tally.report(reading)?;
    reading.left_out.add_columns(tally.lines(Seen::FurtherValues), values);
    reading.keep_fields(None, kept.iter().map(|_| DESCRIPTION.into()).collect()).map(drop)
}

/// For lines that are lists of something else than neighbours.
fn other_kind_of_lists(head: &str) -> Option<Ambiguity> {
    let lines: Vec<&str> = head.lines().filter(|line| !is_marked(line)).take(1000).collect();
    let is_multiline = lines.iter().any(|line| line.ends_with(" {}") || line.contains(" {'"));
    let multiline =
        "this looks like networkx's multiline adjacency list; save it with write_edgelist";
    let cause = sparse_vectors(&lines).or(is_multiline.then_some(multiline))?;
    Some(Ambiguity::new(
        Question::Format,
        Weight::Even,
        format!("{cause}, or insist with `from = adjacency`"),
    ))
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

    fn kind_of_comment(&self, record: &Record) -> Seen {
        let is_numbered =
            is_number(record.cell(0).trim_start_matches(['#', '%']).trim_end_matches(':'));
        let is_edge_like = is_numbered && record.width() > 1 && self.settings.comments.is_none();
        if is_edge_like { Seen::EdgeLikeComment } else { Seen::Comment }
    }

    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        while records.read(&mut record)? {
            if self.is_comment(&record) {
                tally.add(self.kind_of_comment(&record), &record);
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
        let own =
            usize::from(self.first_basket.is_none()) + usize::from(self.description.is_some());
        let description =
            self.description.and(record.fields.get(1)).map_or("", |field| &field.text);
        let is_kept = self.description == Some(true) && record.width() > own;
        if !is_kept && !is_null_word(description) {
            tally.add(Seen::FurtherValues, record);
        }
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
            if is_kept {
                sink.field(0, description)?;
            }
        }
        Ok(())
    }
}

fn is_list_of_numbers(name: &str) -> bool {
    name.contains(',') && name.bytes().all(|byte| byte.is_ascii_digit() || b"[], ".contains(&byte))
}
