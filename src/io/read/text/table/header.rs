//! Tells whether a row names the columns of the rows below it.
//!
//! A header taken for an edge adds two stray names, and an edge taken for a header is lost. So a
//! row is a header only on evidence, and the report says which way it went.

use crate::io::read::ambiguity::{Weight, first_is_likelier};
use crate::io::read::labels::is_known_label;
use crate::io::read::text::records::Record;
use crate::io::read::words::is_number;

/// Values that stand for a missing number.
const MISSING: [&str; 8] = ["na", "n/a", "nan", "null", "none", "nil", "inf", "infinity"];

/// The weight of the other reading if the row is taken for a header; `None` if nothing speaks for one.
/// `csv` says that headers are the custom in this kind of file.
pub fn header_weight(
    row: &Record,
    body: &[&Record],
    columns: [usize; 2],
    csv: bool,
) -> Option<Weight> {
    let below = |column: usize| body.iter().map(move |row| row.cell(column));
    let recurs = |column: usize| below(column).any(|cell| cell == row.cell(column));

    if columns.iter().any(|&column| is_number(row.cell(column))) {
        return None;
    }
    // Files that were joined repeat their whole header, but no header repeats half of itself.
    let body: Vec<_> = body.iter().filter(|other| !other.repeats(row.raw)).collect();
    let repeated = body.len() < below(0).count();
    if !repeated && columns.into_iter().any(recurs) {
        return None;
    }
    let (mut words, mut chosen_words, mut over_numbers, mut over_codes) = (0, 0, false, false);
    for (column, label) in row.cells().enumerate() {
        let cells = body.iter().map(|row| row.cell(column)).filter(|cell| !is_missing(cell));
        let total = cells.clone().count();
        let count = |test: &dyn Fn(&str) -> bool| cells.clone().filter(|cell| test(cell)).count();
        if is_known_label(label) && 2 * count(&|cell| is_known_label(cell)) <= total {
            words += 1;
            chosen_words += usize::from(columns.contains(&column));
        }
        if could_be_label(label) && total > 0 {
            // A tenth may be something else: a totals row, an ISBN that ends in X.
            over_numbers |= 10 * count(&is_number) > 9 * total;
            over_codes |= !has_digit(label) && total > 2 && count(&has_digit) == total;
        }
    }
    // A common word beside a number is more likely a rated edge.
    let has_words = words > usize::from(!csv) && !row.cells().any(is_number);
    // Either sign alone also fits an edge: `admin,home` above `user1,page1`, or `ana,book`.
    let signs = [(over_numbers, 2), (repeated, 1), (over_codes, 1), (words > 0, 1), (words > 1, 1)];
    let weight =
        if first_is_likelier(&signs, &[]).is_some() { Weight::Slight } else { Weight::DropsRows };
    (over_numbers || over_codes || chosen_words == 2 || has_words).then_some(weight)
}

/// Codes such as `B00005N5PF` or `034545104X` are names, even above a column of numbers.
fn could_be_label(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
        && !cell.starts_with(|first: char| first.is_ascii_digit())
        && cell.bytes().filter(u8::is_ascii_digit).count() <= 2
        && !is_missing(cell)
}

fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}
