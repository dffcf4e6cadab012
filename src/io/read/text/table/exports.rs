//! What data frames and database consoles write around a table: row numbers, labels that nobody
//! chose, and rules.

use std::collections::HashSet;

use super::syntax::HeadRows;
use crate::io::read::labels::is_known_label;
use crate::io::read::text::records::{Delimiter, Field, Record};
use crate::io::read::words::is_number;

/// What pandas, R, Spark, DuckDB and others put before the number of a column with no name.
const DEFAULT_STEMS: [&str; 10] =
    ["", "V", "X", "Var", "_c", "C", "f", "column", "Column", "column_"];

/// The number of columns at the start that hold row numbers, going by their labels.
pub fn index_columns(header: &Record) -> usize {
    let is_unnamed = |label: &&str| label.is_empty() || label.starts_with("Unnamed: ");
    header.cells().take_while(is_unnamed).count().min(header.width().saturating_sub(2))
}

/// R's `write.table` gives its row names no label. This adds the empty one that pandas writes.
pub fn label_row_names(sample: &mut HeadRows) {
    let [header, body @ ..] = &mut sample.records[..] else { return };
    let is_typed =
        sample.syntax.delimiter == Delimiter::Blanks && !header.fields.iter().all(|f| f.quoted);
    let rows: Vec<_> = body.iter().collect();
    let has_labels = header.cells().all(is_known_label) || has_default_labels(header, &rows);
    let is_one_short = header.width() >= 2 && header.fields.len() + 1 == sample.fields;
    if is_one_short
        && !header.is_marked()
        && !header.cells().any(is_number)
        && starts_with_keys(&rows)
        && (has_labels || !is_typed && starts_with_integers(&rows))
    {
        header.fields.insert(0, Field { text: "".into(), quoted: false });
    }
}

/// Whether the first row of a table is a header as only a program writes one.
pub fn is_exported_header(row: &Record, body: &[&Record]) -> bool {
    let labels = || row.cells().skip(1);
    let are_words = labels().all(|label| !label.is_empty() && !is_number(label));
    let is_over_index = row.cell(0).is_empty()
        && starts_with_keys(body)
        && (labels().zip(0..).all(|(label, number)| label.parse() == Ok(number))
            || labels().all(is_known_label)
            || are_words && row.width() > 2 && starts_with_integers(body)
            || are_words && body.iter().all(|row| is_number(row.cell(1))));
    is_over_index
        || has_default_labels(row, body)
        || is_set_off_by_quotes(row, body)
        || body.first().is_some_and(|r| is_rule(r.raw))
}

/// Whether the row is all in quotes that a plain word would not need, and no row below has such.
/// Above two columns, that may be chance.
fn is_set_off_by_quotes(row: &Record, body: &[&Record]) -> bool {
    let is_plain = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_set_off =
        |row: &Record| row.fields.iter().all(|field| field.quoted) && row.cells().any(is_plain);
    let has_needless_quotes = |row: &Record| {
        row.fields
            .iter()
            .any(|field| field.quoted && !field.text.is_empty() && is_plain(&field.text))
    };
    row.fields.len() > 2
        && is_set_off(row)
        && !body.is_empty()
        && !body.iter().any(|row| has_needless_quotes(row))
}

/// Whether the row is like `V1,V2` or `0,1`, above a column with no name of that form.
fn has_default_labels(row: &Record, body: &[&Record]) -> bool {
    let labels = || row.cells().skip_while(|label| label.is_empty());
    let stem = labels().next().unwrap_or_default().trim_end_matches(['0', '1']);
    let number = |cell: &str| cell.strip_prefix(stem)?.parse::<usize>().ok();
    let counts_from = |first| labels().zip(first..).all(|(label, n)| number(label) == Some(n));
    // Between tabs or blanks, `0 1` above any integers is likelier an edge than pandas' labels.
    let is_id =
        |cell: &str| stem.is_empty() && !row.raw.contains(',') && cell.parse::<i128>().is_ok();
    let is_alike = |cell: &str| number(cell).is_some() || is_id(cell);
    let is_unlike = |column: usize| !body.iter().any(|row| is_alike(row.cell(column)));
    DEFAULT_STEMS.contains(&stem)
        && body.len() > 1
        && match stem {
            "" => counts_from(0) && (0..2).any(is_unlike),
            _ => (counts_from(0) || counts_from(1)) && (0..2).all(is_unlike),
        }
}

/// Whether every row starts with a name of its own.
fn starts_with_keys(rows: &[&Record]) -> bool {
    let mut seen = HashSet::from([""]);
    !rows.is_empty()
        && rows.iter().filter(|row| row.width() > 0).all(|row| seen.insert(row.cell(0)))
}

fn starts_with_integers(rows: &[&Record]) -> bool {
    rows.iter().all(|row| row.width() == 0 || row.cell(0).parse::<u64>().is_ok())
}

/// A line such as `-----+-----` or `|---|:--|`.
pub fn is_rule(line: &str) -> bool {
    line.contains("---") && line.chars().all(|letter| "-+|:,; \t".contains(letter))
}

/// A line such as `(2 rows)` or `(1 row affected)`.
pub fn is_row_count(line: &str) -> bool {
    let inner = line.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let words = inner.and_then(|inner| inner.split_once(' '));
    words.is_some_and(|(count, what)| is_number(count) && what.starts_with("row"))
}
