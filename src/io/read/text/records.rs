//! Splits lines into fields.
//!
//! The `csv` crate would hide what detection needs (whether a field was quoted, whether its
//! quotes are well formed), and knows neither `::` nor runs of blanks.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2};

use crate::error::Fault;
pub use crate::io::read::delimiter::Delimiter;
use crate::io::read::words::is_marked;

pub const BYTE_ORDER_MARK: char = '\u{feff}';
/// The columns of a table. A field takes 32 bytes under each separator that detection tries.
pub const MOST_FIELDS: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Syntax {
    pub delimiter: Delimiter,
    /// Whether a field may be in double quotes, with any quote inside it doubled.
    pub quotes: bool,
    /// Whether a brace opens a last field, as networkx writes an edge's attributes.
    pub dictionaries: bool,
    /// After so many fields, the rest of the line is one more.
    pub most_fields: usize,
}

impl Syntax {
    pub const WORDS: Self = Self {
        delimiter: Delimiter::Blanks,
        quotes: false,
        dictionaries: false,
        most_fields: MOST_FIELDS,
    };
}

#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

impl Field<'_> {
    #[inline]
    pub fn trimmed(&self) -> &str {
        if self.quoted { &self.text } else { self.text.trim_ascii() }
    }
}

/// A line, or several if a quoted field holds line breaks.
#[derive(Clone, Debug, Default)]
pub struct Record<'a> {
    pub line: u64,
    pub raw: &'a str,
    pub fields: Vec<Field<'a>>,
    /// Whether its quotes make sense only if a backslash escapes them.
    pub has_escapes: bool,
}

impl Record<'_> {
    /// The trimmed field at `index`; empty if there is none.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", Field::trimmed)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.fields.iter().map(Field::trimmed)
    }

    /// The number of fields, not counting empty ones at the end.
    #[inline]
    pub fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.trimmed().is_empty()).map_or(0, |last| last + 1)
    }

    #[inline]
    pub fn check_field_count(&self) -> Result<(), Fault> {
        if self.fields.len() <= MOST_FIELDS {
            return Ok(());
        }
        let cause = format!(
            "the line is past the limit of {MOST_FIELDS} columns; cut out those that you need, or \
             use `from = adjacency` if a line lists many neighbours"
        );
        Err(Fault::at(self.line, cause))
    }

    /// Whether this is the line `header` again. Files that were joined keep their byte-order marks.
    #[inline]
    pub fn repeats(&self, header: &str) -> bool {
        self.raw.trim_start_matches(BYTE_ORDER_MARK) == header
    }

    /// Whether lines that are not records of their own lie between this and a `later` one.
    pub fn has_gap_before(&self, later: &Record) -> bool {
        later.line > self.next_line()
    }

    /// The number of the line after it.
    pub fn next_line(&self) -> u64 {
        self.line + count_lines(self.raw.as_bytes()) + 1
    }

    #[inline]
    pub fn is_marked(&self) -> bool {
        is_marked(self.raw.trim_ascii_start())
    }
}

#[derive(Clone)]
pub struct Records<'a> {
    text: &'a str,
    at: usize,
    /// The number of the next line.
    pub line: u64,
    syntax: Syntax,
    /// Whether more text may follow, and close a quote that is open.
    is_partial: bool,
}

/// How a quote is written inside a quoted field.
#[derive(Clone, Copy, PartialEq)]
pub enum Escape {
    Doubling,
    /// As Spark and MySQL write it.
    Backslash,
}

#[derive(Clone, Copy, PartialEq)]
enum BadQuote {
    Unclosed,
    TextAfter,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, line: u64, syntax: Syntax) -> Self {
        Self { text, at: 0, line, syntax, is_partial: false }
    }

    /// Reads the next record into `record`, unless there is none.
    pub fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Fault> {
        self.advance(record).map_err(|bad| {
            let cause = match bad {
                BadQuote::Unclosed => "a quote is never closed",
                BadQuote::TextAfter => "text follows a closing quote",
            };
            let way_out =
                "double the quotes inside a quoted name, or keep all with `quotes = false`";
            Fault::at(self.line, format!("{cause}; {way_out}"))
        })
    }

    /// The records up to the first that is malformed.
    pub fn well_formed(mut self) -> impl Iterator<Item = Record<'a>> {
        std::iter::from_fn(move || {
            let mut record = Record::default();
            (self.advance(&mut record) == Ok(true)).then_some(record)
        })
    }

    /// All records, with those whose quotes are malformed split as if quotes were letters.
    pub fn leniently(mut self) -> impl Iterator<Item = Record<'a>> {
        std::iter::from_fn(move || {
            let mut record = Record::default();
            let syntax = self.syntax;
            let found = self.advance(&mut record).or_else(|_| {
                self.syntax.quotes = false;
                self.advance(&mut record)
            });
            self.syntax = syntax;
            (found == Ok(true)).then_some(record)
        })
    }

    /// Whether no text follows a closing quote.
    pub fn has_sound_quotes(mut self) -> bool {
        let mut record = Record::default();
        while self.advance(&mut record) == Ok(true) {}
        self.advance(&mut record) != Err(BadQuote::TextAfter)
    }

    /// The length of the text without a last record whose quote is still open.
    pub fn closed_length(mut self) -> usize {
        let mut record = Record::default();
        let bytes = self.text.as_bytes();
        self.is_partial = true;
        while self.syntax.quotes
            && let Some(quote) = memchr(b'"', &bytes[self.at..])
        {
            let before = &bytes[self.at..][..quote];
            self.at += memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1);
            match self.advance(&mut record) {
                Ok(_) => {}
                Err(BadQuote::Unclosed) => return self.at,
                Err(BadQuote::TextAfter) => break,
            }
        }
        self.text.len()
    }

    /// The text that is not read yet, and how it is split.
    pub fn rest(&self) -> (&'a str, Delimiter) {
        (&self.text[self.at..], self.syntax.delimiter)
    }

    /// Goes on at `line`, where `left` bytes of the text remain.
    pub fn resume(&mut self, left: usize, line: u64) {
        (self.at, self.line) = (self.text.len() - left, line);
    }

    fn advance(&mut self, record: &mut Record<'a>) -> Result<bool, BadQuote> {
        let rest = &self.text[self.at..];
        if rest.is_empty() {
            return Ok(false);
        }
        // A stray quote in a comment must not swallow the lines after it.
        let marked = is_marked(rest.trim_start_matches([' ', '\t']));
        let within = if marked { &rest[..line_length(rest).0] } else { rest };
        let mut length = split(within, self.syntax, Escape::Doubling, &mut record.fields);
        record.has_escapes =
            length.is_err_and(|bad| bad == BadQuote::TextAfter || !self.is_partial);
        if record.has_escapes {
            let line = &rest[..line_length(rest).0];
            length = split(line, self.syntax, Escape::Backslash, &mut record.fields).or(length);
            record.has_escapes = length.is_ok();
        }
        let length = match length {
            Err(_) if marked => {
                record.fields = vec![Field { text: within.into(), quoted: false }];
                within.len()
            }
            length => length?,
        };
        (record.line, record.raw) = (self.line, &rest[..length]);
        if record.fields.iter().any(|field| field.quoted) {
            self.line += count_lines(record.raw.as_bytes());
        }
        self.line += 1;
        self.at += length + line_end_length(&rest.as_bytes()[length..]);
        Ok(true)
    }
}

/// Splits the record that `text` starts with, and returns its length without the line end.
fn split<'a>(
    text: &'a str,
    syntax: Syntax,
    escape: Escape,
    fields: &mut Vec<Field<'a>>,
) -> Result<usize, BadQuote> {
    let bytes = text.as_bytes();
    let delimiter = syntax.delimiter;
    let blanks = delimiter == Delimiter::Blanks;
    let ends_line = |at: usize| matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    let after_spaces = |at: usize| at + bytes[at..].iter().take_while(|&&b| b == b' ').count();
    let mut at = if blanks { delimiter.length_in(bytes) } else { 0 };
    fields.clear();
    while !(blanks && ends_line(at)) {
        let is_past_limit = fields.len() == syntax.most_fields;
        if syntax.quotes && !is_past_limit && bytes.get(after_spaces(at)) == Some(&b'"') {
            let start = after_spaces(at) + 1;
            let end = start + escape.quoted_length(&bytes[start..]).ok_or(BadQuote::Unclosed)?;
            let inner = &text[start..end];
            let text = if inner.contains('"') {
                inner.replace(escape.quote(), "\"").into()
            } else {
                inner.into()
            };
            fields.push(Field { text, quoted: true });
            at = if blanks { end + 1 } else { after_spaces(end + 1) };
        } else {
            let is_last = is_past_limit || syntax.dictionaries && bytes.get(at) == Some(&b'{');
            let end = at
                + if is_last {
                    line_length(&text[at..]).0
                } else {
                    delimiter.field_length(&bytes[at..])
                };
            fields.push(Field { text: text[at..end].into(), quoted: false });
            at = end;
        }
        match delimiter.length_in(&bytes[at..]) {
            0 if ends_line(at) => break,
            0 => return Err(BadQuote::TextAfter),
            length => at += length,
        }
    }
    Ok(at)
}

impl Escape {
    fn quote(self) -> &'static str {
        if self == Self::Doubling { "\"\"" } else { "\\\"" }
    }

    /// The offset of the first quote that is not escaped.
    pub fn quoted_length(self, bytes: &[u8]) -> Option<usize> {
        let mut at = 0;
        let mark = self.quote().as_bytes()[0];
        loop {
            at += memchr2(b'"', mark, bytes.get(at..)?)?;
            if bytes[at] == b'"' && !bytes[at..].starts_with(self.quote().as_bytes()) {
                return Some(at);
            }
            at += 2;
        }
    }
}

/// The length of the first line without its end, and with it.
pub fn line_length(text: &str) -> (usize, usize) {
    let length = memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
    (length, length + line_end_length(&text.as_bytes()[length..]))
}

fn line_end_length(bytes: &[u8]) -> usize {
    if bytes.starts_with(b"\r\n") { 2 } else { bytes.len().min(1) }
}

/// The number of line ends: LF, CRLF or a lone CR.
pub fn count_lines(bytes: &[u8]) -> u64 {
    let feeds = memchr_iter(b'\n', bytes).count();
    if memchr(b'\r', bytes).is_none() {
        return feeds as u64;
    }
    let pairs = bytes.iter().zip(&bytes[1..]).filter(|&(&a, &b)| (a == b'\r') & (b == b'\n'));
    (feeds + memchr_iter(b'\r', bytes).count() - pairs.count()) as u64
}
