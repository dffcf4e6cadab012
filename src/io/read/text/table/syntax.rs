//! Tells a table's quoting and width from its first lines, under one delimiter.

use crate::io::read::Settings;
use crate::io::read::text::records::{Delimiter, Record, Records, Syntax};
use crate::io::read::words::{is_marked, is_number, is_remark};

/// The number of records that detection goes by.
pub const SAMPLE_ROWS: usize = 1000;
/// Remarks do not count among those, and later ones are passed over.
const SAMPLE_REMARKS: usize = 10_000;

/// The first records of a table as one syntax splits them.
pub struct HeadRows<'a> {
    pub syntax: Syntax,
    pub records: Vec<Record<'a>>,
    /// The usual number of fields, and how many of those are not always empty.
    pub fields: usize,
    pub width: usize,
    /// The rows that have the usual number of fields.
    pub support: usize,
}

pub struct Head<'a> {
    pub text: &'a str,
    pub line: u64,
    pub settings: &'a Settings,
}

impl<'a> Head<'a> {
    pub fn sample(&self, delimiter: Delimiter) -> HeadRows<'a> {
        let stated = self.settings.quotes.or(self.settings.verbatim.then_some(false));
        let quotes = stated.unwrap_or_else(|| self.is_quoted(delimiter));
        let dictionaries = self.delimiter_before_dictionaries() == Some(delimiter);
        let syntax = Syntax { delimiter, quotes, dictionaries, ..Syntax::WORDS };
        let records = self.take(syntax);
        let mut sample = HeadRows { syntax, records, fields: 2, width: 2, support: 0 };
        sample.measure();
        sample
    }

    /// The first lines that are neither empty nor comments.
    pub fn lines(&self) -> impl Iterator<Item = &'a str> + Clone {
        let lines = self.text.split(['\n', '\r']).map(str::trim_ascii);
        lines.filter(|line| !line.is_empty() && !is_marked(line)).take(SAMPLE_ROWS)
    }

    /// What stands before the attributes, if every line ends in a Python dictionary of them.
    pub fn delimiter_before_dictionaries(&self) -> Option<Delimiter> {
        let before = |line: &str| {
            let (names, dictionary) = line.split_once('{').filter(|_| line.ends_with('}'))?;
            let last = names
                .get(names.len().checked_sub(1)?..)
                .filter(|_| dictionary.starts_with(['\'', '}']))?;
            Delimiter::parse(last).ok().filter(|_| " ,;|".contains(last) && !names.contains('\t'))
        };
        let first = before(self.lines().next().filter(|_| !self.settings.verbatim)?)?;
        self.lines().all(|line| before(line) == Some(first)).then_some(first)
    }

    /// The first records, after any number of opening remarks.
    fn take(&self, syntax: Syntax) -> Vec<Record<'a>> {
        let mut records = Vec::new();
        let mut rows = 0;
        let mut remarks = 0;
        for record in Records::new(self.text, self.line, syntax).leniently() {
            let is_remark = is_remark(record.raw);
            *(if is_remark { &mut remarks } else { &mut rows }) += 1;
            if rows > SAMPLE_ROWS {
                break;
            } else if !is_remark || remarks <= SAMPLE_REMARKS {
                records.push(record);
            }
        }
        records
    }

    /// CSV always has quoting. Elsewhere quotes are part of a name, unless the file shows
    /// otherwise: it quotes a whole column, or just the fields that a CSV writer would.
    fn is_quoted(&self, delimiter: Delimiter) -> bool {
        if matches!(delimiter, Delimiter::COMMA | Delimiter::SEMICOLON) {
            return true;
        }
        let records =
            Records::new(self.text, self.line, Syntax { delimiter, quotes: true, ..Syntax::WORDS });
        if !self.text.contains('"') || !records.clone().has_sound_quotes() {
            return false;
        }
        let rows: Vec<_> = records.well_formed().filter(|row| !row.is_marked()).collect();
        let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0).min(64);
        let needs_quotes = |text: &str| match delimiter {
            Delimiter::Byte(byte) if text.contains(char::from(byte)) => true,
            Delimiter::Blanks if text.contains(' ') => true,
            _ => text.contains(['"', ',', '\n', '\r']),
        };
        let mut quoted = rows.iter().flat_map(|row| &row.fields).filter(|f| f.quoted).peekable();
        let whole_column = |column: usize| {
            let fields = rows.iter().filter(|row| row.width() > 1);
            let fields = fields.filter_map(|row| row.fields.get(column));
            let mut texts =
                fields.filter(|f| f.quoted || !(f.text.is_empty() || is_number(&f.text)));
            texts.next().is_some_and(|first| first.quoted) && texts.all(|field| field.quoted)
        };
        // A raw quote at the start of one line and at the end of a later one swallows rows.
        let swallows = |row: &Record| {
            row.raw.contains(['\n', '\r'])
                && row.fields.iter().any(|f| f.text.contains(['\n', '\r']) && f.text.contains('\t'))
        };
        quoted.peek().is_some()
            && !rows.iter().any(swallows)
            && (quoted.all(|field| needs_quotes(&field.text)) || (0..width).any(whole_column))
    }
}

impl<'a> HeadRows<'a> {
    /// The records that are probably data or a header.
    pub fn rows(&self) -> impl Iterator<Item = &Record<'a>> + Clone {
        let filled = self.records.iter().filter(|record| record.width() > 0);
        let has_plain = filled.clone().filter(|record| !record.is_marked()).nth(1).is_some();
        let has_other = filled.clone().any(|record| !is_remark(record.raw));
        filled.filter(move |record| match has_plain {
            true => !record.is_marked(),
            false => !has_other || !is_remark(record.raw),
        })
    }

    fn measure(&mut self) {
        let rows: Vec<_> = self.rows().filter(|row| row.width() > 1).collect();
        let with = |fields: usize| rows.iter().filter(move |row| row.fields.len() == fields);
        let mut counts: Vec<usize> = rows.iter().map(|row| row.fields.len()).collect();
        counts.sort_unstable();
        counts.dedup();
        // In a tie, rows with numbers are more likely data than a title is; then the earliest.
        let standing = |&fields: &usize| {
            let numeric = with(fields).find(|row| row.cells().any(is_number));
            let place = numeric.map(|row| u64::MAX - row.line);
            (with(fields).count(), place, with(fields).next_back().map(|row| row.line))
        };
        if let Some(fields) = counts.into_iter().max_by_key(standing) {
            let width = with(fields).map(|row| row.width()).max().unwrap_or(fields);
            let support = with(fields).count();
            (self.fields, self.width, self.support) = (fields, width, support);
        }
    }
}
