//! Lines of counts above a table: the vertices of one side or of each, and last the rows.

use crate::error::counted;
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};
use crate::io::read::text::records::Record;

const MOST_COUNTS: usize = 3;
/// With fewer rows, two numbers that could be counts are as likely an edge.
const TELLING_ROWS: u64 = 4;

pub struct Counts {
    numbers: Vec<u64>,
    /// The number of the last line that holds any.
    line: u64,
    /// How many lines they take, if they do not fit the table. If they do, they are read as an edge.
    pub skipped_rows: usize,
    /// Whether no id in the sample is past them, and the line is out of order as an edge.
    is_plausible: bool,
}

impl Counts {
    /// `rows` are those of a table that has no header, and `fits` says which have its width.
    pub fn find(
        rows: &[&Record],
        columns: [usize; 2],
        fits: impl Fn(&Record) -> bool,
    ) -> Option<Self> {
        let skipped_rows = rows.iter().take_while(|row| !fits(row)).count();
        let (lines, body) = rows.split_at_checked(skipped_rows.max(1))?;
        let words = lines.iter().flat_map(|row| row.cells().flat_map(str::split_ascii_whitespace));
        let numbers: Vec<u64> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let (_, limits) = numbers.split_last().filter(|_| numbers.len() <= MOST_COUNTS)?;
        let id = |row: &Record, side: usize| row.cell(columns[side]).parse::<u64>().ok();
        let is_within = |row: &&Record| {
            let limit = |side: usize| limits.get(side).or(limits.first());
            (0..2).all(|side| {
                limit(side).is_none_or(|limit| id(row, side).is_some_and(|id| id <= *limit))
            })
        };
        let is_bounded = body.iter().all(|row| fits(row)) && body.iter().all(is_within);
        let is_plausible = is_bounded && id(body.first()?, 0) < Some(numbers[0]);
        let counts =
            Self { line: lines[lines.len() - 1].line, numbers, skipped_rows, is_plausible };
        (skipped_rows == 0 || is_bounded).then_some(counts)
    }

    /// What to make of them, now that the table is known to have `rows` rows.
    pub fn ambiguity(&self, rows: u64) -> Option<Ambiguity> {
        let line = self.line;
        let (&declared, others) = self.numbers.split_last()?;
        let (question, weight, text) = if self.skipped_rows > 0 && declared == rows {
            let lines = counted(self.skipped_rows as u64, "line");
            (
                Question::Opening,
                Weight::Slight,
                format!("{lines} of counts above the table skipped"),
            )
        } else if self.skipped_rows > 0 {
            let text = format!(
                "the numbers above the table look like counts, but the last is {declared} and {} \
                 follow; get a fresh copy if the file is cut short, or pass over them with `skip = {line}`",
                counted(rows, "row")
            );
            (Question::Opening, Weight::Even, text)
        } else if rows.checked_sub(1) != Some(declared) || self.numbers.iter().any(|&n| n < 2) {
            return None;
        } else if self.is_plausible && (others.len() > 1 || declared >= TELLING_ROWS) {
            let text = format!(
                "this could be an edge, or count the vertices and the {declared} rows after it; say \
                 which with `header = false` or `skip = {line}`"
            );
            (Question::Header, Weight::Even, text)
        } else {
            let text = format!(
                "line {line} was read as an edge, though it ends in the number of lines after it; if \
                 it holds counts, use `skip = {line}`"
            );
            (Question::Header, Weight::Slight, text)
        };
        Some(Ambiguity::new(question, weight, text).on_line(line))
    }
}
