//! Finds where a table's edges start, and in which columns they are.

use super::exports::{index_columns, is_exported_header, is_rule, label_row_names};
use super::header::{is_header, is_known_label};
use super::is_own_header;
use super::lookalikes::check_rows;
use super::syntax::{Head, HeadRows};
use crate::error::{Fault, counted, excerpt};
use crate::io::read::text::records::{Delimiter, Record, Syntax};
use crate::io::read::text::tally::{Seen, Tally};
use crate::io::read::text::{is_number, is_remark};
use crate::io::read::{Format, Settings};

/// How far down a header may be.
const MAX_TITLE_ROWS: usize = 30;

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
    /// The header as it was typed, and its cells.
    pub header: Option<String>,
    pub labels: Vec<String>,
    /// Whether a rule follows the header, as in the output of a database console.
    pub is_ruled: bool,
    /// The first row, if there is no header and it is all integers.
    first_numbers: Vec<u64>,
    /// The line after the title, the header and the opening comments.
    pub first_line: u64,
    pub opening: Tally,
    pub notes: Vec<String>,
}

impl TableLayout {
    pub fn detect(head: &Head, hint: Option<Format>) -> Result<Self, Fault> {
        let (mut sample, rival) = head.detect(hint);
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
            first_numbers: Vec::new(),
            first_line: head.line,
            opening: Tally::default(),
            notes: Vec::new(),
        };
        if let Some(rival) = rival {
            let chosen = syntax.delimiter;
            layout
                .notes
                .push(format!("split at {chosen}, though {rival} fit too; `delimiter` decides"));
        }
        if syntax.quotes && !layout.is_csv() && head.settings.quotes.is_none() {
            layout
                .notes
                .push("quotes around fields were removed; `quotes = false` keeps them".into());
        }
        if let Some(columns) = head.settings.columns.as_ref().filter(|c| !c.are_named()) {
            let widest = sample.rows().map(|row| row.fields.len()).max().unwrap_or(usize::MAX);
            layout.columns = columns.locate(&[], widest)?;
        }
        if head.settings.verbatim {
            if head.settings.header {
                layout.take_verbatim_header(&sample)?;
            }
            return Ok(layout);
        }
        if !head.settings.no_header {
            label_row_names(&mut sample);
        }
        layout.find_start(&sample)?;
        if head.settings.columns.is_none() && !layout.header.as_deref().is_some_and(is_own_header) {
            check_rows(&sample, layout.first_line)?;
        }
        let rows = sample.rows().filter(|row| row.line >= layout.first_line && layout.fits(row));
        layout.most_fields = rows.map(Record::width).fold(fields, usize::max);
        Ok(layout)
    }

    fn take_verbatim_header(&mut self, sample: &HeadRows) -> Result<(), Fault> {
        let Some(row) = sample.records.first() else { return Ok(()) };
        let labels: Vec<&str> = row.fields.iter().map(|field| &*field.text).collect();
        let chosen = self.settings.columns.as_ref().map(|c| c.locate(&labels, labels.len()));
        self.first_line = row.next_line();
        self.take_header(chosen.transpose()?.unwrap_or(self.columns), row, labels);
        Ok(())
    }

    fn is_csv(&self) -> bool {
        matches!(self.syntax.delimiter, Delimiter::COMMA | Delimiter::SEMICOLON)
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

    fn find_start(&mut self, sample: &HeadRows) -> Result<(), Fault> {
        self.measure_columns(sample);
        let mut opening = true;
        let mut is_row = |record: &&Record| {
            let comment = record.is_marked() && self.is_comment(record, opening) != Some(false);
            opening &= comment || record.width() == 0;
            !comment && record.width() > 0
        };
        let rows: Vec<&Record> = sample.records.iter().filter(|record| is_row(record)).collect();
        let header = self.find_header(sample, &rows)?;
        let start = match header {
            Some((_, row)) => rows.partition_point(|other| other.line <= row.line),
            None => self.count_titles(&rows),
        };
        let last = sample.records.last().map_or(self.first_line, Record::next_line);
        self.first_line = rows.get(start).map_or(last, |row| row.line);
        let header_line = header.map(|(_, row)| row.line);
        let is_title = |row: &&&Record| Some(row.line) != header_line;
        let titles: Vec<_> = rows[..start].iter().filter(is_title).collect();
        if let Some(first) = titles.first() {
            self.notes.push(format!(
                "{} above the table skipped, first line {}: {}",
                counted(titles.len() as u64, "line"),
                first.line,
                excerpt(first.raw)
            ));
        }
        for record in sample.records.iter().take_while(|record| record.line < self.first_line) {
            let is_row = rows[..start].iter().any(|row| row.line == record.line);
            if record.is_marked() && !is_row && Some(record.line) != header_line {
                self.opening.add(Seen::Comment, record);
            }
        }
        match (header, rows.get(start)) {
            (Some((columns, row)), next) => {
                self.is_ruled =
                    !is_own_header(row.raw) && next.is_some_and(|next| is_rule(next.raw));
                self.take_header(columns, row, labels(row));
            }
            (None, Some(row)) => self.doubt_first_edge(row),
            (None, None) => {}
        }
        self.measure_columns(sample);
        Ok(())
    }

    fn measure_columns(&mut self, sample: &HeadRows) {
        let rows = sample.records.iter().filter(|row| !row.is_marked() && row.width() > 1);
        self.numeric = self.columns.map(|column| {
            let numbers = rows.clone().filter(|row| is_number(row.cell(column))).count();
            numbers > 0 && 2 * numbers >= rows.clone().count()
        });
    }

    /// The header, and the columns that it makes the chosen ones.
    fn find_header<'r, 'a>(
        &self,
        sample: &'r HeadRows<'a>,
        rows: &[&'r Record<'a>],
    ) -> Result<Option<([usize; 2], &'r Record<'a>)>, Fault> {
        let top = &rows[..rows.len().min(MAX_TITLE_ROWS)];
        let first_full = top.iter().find(|row| self.fits(row) && row.width() > 1).or(top.first());
        if let Some(columns) = self.settings.columns.as_ref().filter(|c| c.are_named()) {
            let Some(first_full) = first_full.filter(|_| !self.settings.no_header) else {
                return Err(Fault::new("without a header, `columns` takes numbers, such as 1,2"));
            };
            let locate = |row: &Record| columns.locate(&labels(row), labels(row).len());
            // The names may be in a comment, as in "# source target".
            let above = sample.records.iter().take_while(|r| r.line <= top[top.len() - 1].line);
            return match above.into_iter().find_map(|row| Some((locate(row).ok()?, row))) {
                None => locate(first_full).map(|_| None).map_err(|f| f.on_line(first_full.line)),
                found => Ok(found),
            };
        }
        if self.settings.no_header {
            return Ok(None);
        }
        let own = top.first().filter(|row| is_own_header(row.raw)).map(|_| 0);
        let exported = || {
            let index = usize::from(is_rule(top.first()?.raw));
            let row = rows.get(index).filter(|row| self.fits(row))?;
            is_exported_header(row, &rows[index + 1..]).then_some(index)
        };
        let usual = || (0..top.len()).rfind(|&index| self.is_header_at(rows, index));
        let detected = own.or_else(exported).or_else(usual);
        let stated = first_full.filter(|_| self.settings.header).map(|&first| {
            // Above numbers, the header that the user means is the one in a comment.
            let mut above = sample.records.iter().take_while(|record| record.line < first.line);
            let comment = above.find(|r| !r.has_gap_before(first) && labels(r).len() == self.width);
            comment.filter(|r| r.is_marked() && first.cells().all(is_number)).unwrap_or(first)
        });
        let header = detected.map(|index| rows[index]).or(stated);
        Ok(header.map(|row| (self.columns_under(row), row)))
    }

    /// Pandas and R write their row numbers first, under an empty label.
    fn columns_under(&self, header: &Record) -> [usize; 2] {
        let first = index_columns(header);
        if self.settings.columns.is_none() { [first, first + 1] } else { self.columns }
    }

    fn is_header_at(&self, rows: &[&Record], index: usize) -> bool {
        let (above, row) = (&rows[..index], rows[index]);
        let columns = self.columns_under(row);
        let named = |row: &Record| columns.iter().all(|&column| !row.cell(column).is_empty());
        // Whatever could be an edge above the header must show that it is none.
        let follows_gap = above.last().is_some_and(|last| last.has_gap_before(row));
        let has_labels = |row: &Record| row.cells().filter(|cell| is_known_label(cell)).count() > 1;
        let is_title = |other: &&Record| {
            let clashes = (0..2).any(|i| self.numeric[i] && !is_number(other.cell(columns[i])));
            let explained = match (clashes, follows_gap) {
                (true, true) => true,
                (true, false) => has_labels(row),
                (false, gap) => gap && has_labels(row) && self.numeric == [false; 2],
            };
            !other.cells().all(is_number) && (!self.fits(other) || !named(other) || explained)
        };
        if !self.fits(row) || !named(row) || !above.iter().all(is_title) {
            return false;
        }
        let body: Vec<_> = rows[index + 1..].iter().copied().filter(|row| self.fits(row)).collect();
        is_header(row, &body, columns, self.is_csv())
    }

    /// Without a header, titles are lines of prose above numbers or above an empty line.
    fn count_titles(&self, rows: &[&Record]) -> usize {
        let is_prose = |row: &&&Record| {
            let clashes = (0..2).all(|i| self.numeric[i] && !is_number(row.cell(self.columns[i])));
            let odd = !self.fits(row) || row.width() < 2;
            odd && !is_number(row.cell(0)) || clashes && row.width() != self.width
        };
        let count = rows.iter().take(MAX_TITLE_ROWS).take_while(is_prose).count();
        match (&rows[..count], rows.get(count)) {
            ([.., last], Some(next)) if self.numeric[0] || last.has_gap_before(next) => count,
            _ => 0,
        }
    }

    fn take_header(&mut self, columns: [usize; 2], row: &Record, labels: Vec<&str>) {
        self.columns = columns;
        self.labels = labels.into_iter().map(String::from).collect();
        self.header = Some(row.raw.into());
        let label = |column: usize| excerpt(self.labels.get(column).map_or("", String::as_str));
        let [left, right] = columns.map(label);
        let stated =
            self.settings.header || self.settings.columns.as_ref().is_some_and(|c| c.are_named());
        self.notes.push(format!(
            "line {} is the header: left is {left} and right is {right}{}",
            row.line,
            if stated { "" } else { "; `header = false` reads it as an edge" }
        ));
    }

    fn doubt_first_edge(&mut self, row: &Record) {
        if self.settings.no_header {
            return;
        }
        self.first_numbers =
            row.cells().map(str::parse).collect::<Result<_, _>>().unwrap_or_default();
        // Pandas labels columns that have no name 0, 1 and so on.
        let counts_columns =
            self.is_csv() && self.first_numbers.iter().copied().eq(0..self.width as u64);
        if counts_columns || !self.columns.iter().any(|&c| is_number(row.cell(c))) {
            self.notes.push(format!(
                "no header: line {}, {}, was read as an edge; `header = true` skips it",
                row.line,
                excerpt(row.raw)
            ));
        }
    }

    /// Points out a first row that ends in the number of rows after it.
    pub fn doubt_counts(&self, rows: u64) -> Option<String> {
        let (&last, others) = self.first_numbers.split_last()?;
        (rows.checked_sub(1) == Some(last) && last > 1 && others.iter().all(|&count| count > 1)).then(|| {
            format!(
                "line {0} was read as an edge, though it ends in the number of lines after it; if \
                 it holds counts, use `skip = {0}`",
                self.first_line
            )
        })
    }
}

/// The cells of a header, without a comment mark before the first.
fn labels<'r>(row: &'r Record) -> Vec<&'r str> {
    let mut labels: Vec<&str> = row.cells().collect();
    if row.is_marked() {
        labels[0] = labels[0].trim_start_matches(['#', '%', ' ']);
        if labels[0].is_empty() && row.raw.trim_ascii_start()[1..].starts_with(' ') {
            labels.remove(0);
        }
    }
    labels
}
