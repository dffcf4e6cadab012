//! Finds what stands above a table's first edge: comments, titles, counts and the header.

use super::banners::is_own_header;
use super::counts::Counts;
use super::exports::{index_columns, is_exported_header, is_rule};
use super::header::header_weight;
use super::layout::TableLayout;
use super::syntax::HeadRows;
use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};
use crate::io::read::labels::is_known_label;
use crate::io::read::sides::{Candidate, choose_ends, find_sides};
use crate::io::read::text::records::Record;
use crate::io::read::text::tally::Seen;
use crate::io::read::words::{is_measure, is_number};

/// How far down a header may be.
const MAX_TITLE_ROWS: usize = 30;

struct Header<'r, 'a> {
    row: &'r Record<'a>,
    /// Where the ends are, unless its names point elsewhere.
    columns: [usize; 2],
    /// How much speaks against it. `None` if it is known to be one.
    ambiguity: Option<Weight>,
}

impl TableLayout {
    pub fn take_verbatim_header(&mut self, sample: &HeadRows) -> Result<(), Fault> {
        let Some(row) = sample.records.first() else { return Ok(()) };
        let labels: Vec<&str> = row.fields.iter().map(|field| &*field.text).collect();
        let chosen = self.settings.columns.as_ref().map(|c| c.locate(&labels, labels.len()));
        self.first_line = row.next_line();
        let columns = chosen.transpose()?.unwrap_or(self.columns);
        self.take_header(Header { row, columns, ambiguity: None }, labels);
        Ok(())
    }

    pub fn find_start(&mut self, sample: &HeadRows) -> Result<(), Fault> {
        self.measure_columns(sample);
        let mut opening = true;
        let mut is_row = |record: &&Record| {
            let comment = record.is_marked() && self.is_comment(record, opening) != Some(false);
            opening &= comment || record.width() == 0;
            !comment && record.width() > 0
        };
        let rows: Vec<&Record> = sample.records.iter().filter(|record| is_row(record)).collect();
        let header = self.find_header(sample, &rows)?;
        let start = match &header {
            Some(header) => rows.partition_point(|other| other.line <= header.row.line),
            None => self.count_titles(&rows),
        };
        let titles = &rows[..start];
        self.counts = Counts::find(&rows[start..], self.columns, |row| self.fits(row))
            .filter(|_| header.is_none());
        let start = start + self.counts.as_ref().map_or(0, |counts| counts.skipped_rows);
        let last = sample.records.last().map_or(self.first_line, Record::next_line);
        self.first_line = rows.get(start).map_or(last, |row| row.line);
        let header_line = header.as_ref().map(|header| header.row.line);
        self.report_titles(
            titles.iter().copied().filter(|row| Some(row.line) != header_line).collect(),
        );
        for record in sample.records.iter().take_while(|record| record.line < self.first_line) {
            let is_row = rows[..start].iter().any(|row| row.line == record.line);
            if record.is_marked() && !is_row && Some(record.line) != header_line {
                self.opening.add(self.kind_of_comment(record, true), record);
            }
        }
        // The lines that the sample lacks are remarks.
        let pairs = sample.records.windows(2).take_while(|pair| pair[0].line < self.first_line);
        let unsampled = pairs.map(|pair| pair[1].line - pair[0].next_line()).sum();
        self.opening.add_lines(Seen::Comment, unsampled);
        match (header, rows.get(start)) {
            (Some(Header { row, columns, ambiguity }), next) => {
                self.is_ruled =
                    !is_own_header(row.raw) && next.is_some_and(|next| is_rule(next.raw));
                let body = &rows[start + usize::from(self.is_ruled)..];
                let columns = self.named_ends(row, body, columns);
                self.take_header(Header { row, columns, ambiguity }, labels(row));
            }
            (None, Some(row)) => self.report_first_edge(row),
            (None, None) => {}
        }
        self.measure_columns(sample);
        Ok(())
    }

    fn report_titles(&mut self, titles: Vec<&Record>) {
        let has_edge_form = |row: &Record| {
            self.fits(row)
                && self.columns.iter().all(|&column| !row.cell(column).is_empty())
                && !is_rule(row.raw)
        };
        let edge_like = titles.iter().find(|row| has_edge_form(row));
        let keyed = titles.iter().find(|row| is_key_line(row.raw));
        let Some((first, last)) = edge_like.or(keyed).or(titles.first()).zip(titles.last()) else {
            return;
        };
        let lines = counted(titles.len() as u64, "line");
        let text = format!(
            "{lines} above the table skipped, first line {}: {}",
            first.line,
            excerpt(first.raw)
        );
        let (weight, text) = match edge_like.or(keyed) {
            None => (Weight::Slight, text),
            Some(_) => {
                let form = if edge_like.is_some() { "an edge" } else { "a key of the rows below" };
                let way_out = format!("`skip = {}` confirms that", last.line);
                (Weight::DropsRows, format!("{text}, which has the form of {form}; {way_out}"))
            }
        };
        self.ambiguities.push(Ambiguity::new(Question::Opening, weight, text).on_line(first.line));
    }

    fn find_header<'r, 'a>(
        &self,
        sample: &'r HeadRows<'a>,
        rows: &[&'r Record<'a>],
    ) -> Result<Option<Header<'r, 'a>>, Fault> {
        let top = &rows[..rows.len().min(MAX_TITLE_ROWS)];
        let first_full = top.iter().find(|row| self.fits(row) && row.width() > 1).or(top.first());
        if let Some(columns) = self.settings.columns.as_ref().filter(|c| c.are_named()) {
            let Some(first_full) = first_full.filter(|_| !self.settings.no_header) else {
                return Err(Fault::new("without a header, `columns` takes numbers, such as 1,2"));
            };
            let locate = |row: &Record| columns.locate(&labels(row), labels(row).len());
            // The names may be in a comment, as in "# source target".
            let above = sample.records.iter().take_while(|r| r.line <= top[top.len() - 1].line);
            return match above
                .into_iter()
                .find_map(|row| Some(Header { row, columns: locate(row).ok()?, ambiguity: None }))
            {
                None => locate(first_full).map(|_| None).map_err(|f| f.on_line(first_full.line)),
                found => Ok(found),
            };
        }
        if self.settings.no_header {
            return Ok(None);
        }
        let header = |row, ambiguity| Header { row, columns: self.columns_under(row), ambiguity };
        // A console draws a rule above the header too.
        let place = usize::from(top.first().is_some_and(|row| is_rule(row.raw)));
        let Some(&first) = rows.get(place) else { return Ok(None) };
        let wanted = self.settings.values.as_ref();
        if self.settings.header || wanted.is_some_and(|wanted| wanted.are_named_in(&labels(first)))
        {
            return Ok(Some(header(self.stated_header(sample, rows, place), None)));
        }
        if self.known_sides(first).is_some() {
            return Ok(Some(header(first, None)));
        }
        let is_own = place == 0 && is_own_header(first.raw);
        if is_own || self.fits(first) && is_exported_header(first, &rows[place + 1..]) {
            return Ok(Some(header(first, Some(Weight::Slight))));
        }
        let usual =
            |index: usize| Some(header(rows[index], Some(self.header_weight_at(rows, index)?)));
        Ok((0..top.len()).rev().find_map(usual))
    }

    /// The header that a user means: the row at `place`, unless that is plainly data under a
    /// comment, or a title of another width.
    fn stated_header<'r, 'a>(
        &self,
        sample: &'r HeadRows<'a>,
        rows: &[&'r Record<'a>],
        place: usize,
    ) -> &'r Record<'a> {
        let first = rows[place];
        let mut above = sample.records.iter().take_while(|record| record.line < first.line);
        let comment = above
            .find(|r| r.is_marked() && !r.has_gap_before(first) && labels(r).len() == self.width);
        let are_labels = |row: &Record| labels(row).into_iter().all(is_known_label);
        let comment = comment
            .filter(|row| first.cells().all(is_number) || are_labels(row) && !are_labels(first));
        let is_full = |row: &Record| self.fits(row) && row.width() > 1;
        let full = (place..rows.len().min(MAX_TITLE_ROWS)).find(|&index| is_full(rows[index]));
        let is_below_title = |&index: &usize| {
            first.width() < 2 && !rows[index].cells().all(is_number)
                || self.header_weight_at(rows, index).is_some()
        };
        comment.or(full.filter(is_below_title).map(|index| rows[index])).unwrap_or(first)
    }

    /// The columns that the header names like ends, or else `first` and the one after it.
    fn named_ends(&mut self, header: &Record, body: &[&Record], first: [usize; 2]) -> [usize; 2] {
        let labels = labels(header);
        if let Some(sides) = self.known_sides(header) {
            return sides;
        }
        if self.settings.columns.is_some()
            || is_own_header(header.raw)
            || labels.len() <= first[1] + 1
        {
            return first;
        }
        let candidate = |index: usize| {
            let holds_no_names =
                2 * body.iter().filter(|row| is_measure(row.cell(index))).count() > body.len();
            Candidate { index, label: labels[index], holds_no_names }
        };
        let (columns, ambiguity) =
            choose_ends(&Vec::from_iter((first[0]..labels.len()).map(candidate)));
        self.ambiguities.extend(ambiguity.map(|ambiguity| ambiguity.on_line(header.line)));
        columns
    }

    /// Where `row` has the labels that the sides are known by. Numbers may as well be an edge.
    fn known_sides(&self, row: &Record) -> Option<[usize; 2]> {
        let known = self.settings.side_labels.as_ref()?.each_ref().map(String::as_str);
        find_sides(known, &labels(row)).filter(|_| !known.into_iter().all(is_number))
    }

    /// Pandas and R write their row numbers first, under an empty label.
    fn columns_under(&self, header: &Record) -> [usize; 2] {
        let first = index_columns(header);
        if self.settings.columns.is_none() { [first, first + 1] } else { self.columns }
    }

    fn header_weight_at(&self, rows: &[&Record], index: usize) -> Option<Weight> {
        let above = &rows[..index];
        let row = rows[index];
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
            return None;
        }
        let body: Vec<_> = rows[index + 1..].iter().copied().filter(|row| self.fits(row)).collect();
        header_weight(row, &body, columns, self.is_csv())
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

    fn take_header(&mut self, Header { row, columns, ambiguity }: Header, labels: Vec<&str>) {
        let [left, right] = columns.map(|column| excerpt(labels.get(column).unwrap_or(&"")));
        self.columns = columns;
        self.labels = labels.into_iter().map(String::from).collect();
        self.header = Some(row.raw.into());
        let line = row.line;
        let ends = format!("left is {left} and right is {right}");
        let way_back = "`header = false` reads it as an edge";
        let text = match ambiguity {
            None => {
                let note = format!("line {line} is the header: {ends}");
                return self.notes.push(Diagnostic::note(note).on_line(line));
            }
            Some(Weight::Slight) => format!("line {line} is the header: {ends}; {way_back}"),
            Some(_) => format!(
                "line {line}, {}, not stored but taken for the header, on little evidence; \
                 `header = true` confirms that, and {way_back}",
                excerpt(row.raw)
            ),
        };
        self.ambiguities.extend(
            ambiguity.map(|weight| Ambiguity::new(Question::Header, weight, text).on_line(line)),
        );
    }

    fn report_first_edge(&mut self, row: &Record) {
        // Pandas labels columns that have no name 0, 1 and so on.
        let counts_columns =
            self.is_csv() && row.cells().map(str::parse).eq((0..self.width).map(Ok));
        if counts_columns || !self.columns.iter().any(|&column| is_number(row.cell(column))) {
            let text = format!(
                "no header: line {}, {}, was read as an edge; `header = true` skips it",
                row.line,
                excerpt(row.raw)
            );
            self.ambiguities
                .push(Ambiguity::new(Question::Header, Weight::Slight, text).on_line(row.line));
        }
    }
}

/// A line such as `7001:`, `[u17]` or `film=7001`, which says what the rows below belong to. A title has
/// several words.
fn is_key_line(line: &str) -> bool {
    let line = line.trim_ascii();
    let words = line.split_ascii_whitespace().count();
    let has_digit = line.contains(|letter: char| letter.is_ascii_digit());
    words == 1 && (has_digit || line.ends_with([':', ']']) || line.starts_with('>'))
        || words == 2 && has_digit && line.contains([':', '='])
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
