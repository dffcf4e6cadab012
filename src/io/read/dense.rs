//! Tells a matrix with a cell for every pair from an edge list with several columns of numbers.

use std::collections::HashSet;

use super::ambiguity::first_is_likelier;
use super::labels::{Role, role};
use super::words::{is_measure, is_number, is_truth, parse_real};
use crate::graph::values::is_null_word;

/// In a matrix, the second column is made of the same stuff as those after it.
pub fn is_dense(rows: &[Vec<&str>], labels: &[String]) -> bool {
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    // Labels that are numbers were not taken for a header.
    let rows = if labels.is_empty() && rows.len() > 2 && !is_number(cell_at(&rows[0], 0)) {
        &rows[1..]
    } else {
        rows
    };
    let cells = || rows.iter().flat_map(|row| row.iter().copied().skip(1));
    let second = || rows.iter().map(|row| cell_at(row, 1));
    let is_entry = |cell: &str| is_number(cell) || is_truth(cell) || is_null_word(cell);
    if width < 3
        || rows.len() < 2
        || !cells().all(is_entry)
        || second().all(|cell| cell == cell_at(&rows[0], 1))
    {
        return false;
    }
    let is_zero = |cell: &&str| parse_real(cell) == Some(0.0) || is_null_word(cell);
    let is_bit = |cell: &str| is_zero(&cell) || parse_real(cell) == Some(1.0);
    let has_keys =
        rows.iter().map(|row| cell_at(row, 0)).collect::<HashSet<_>>().len() == rows.len();
    let has_named_rows = has_keys && !rows.iter().any(|row| is_number(cell_at(row, 0)));
    let has_no_keys =
        4 * rows.iter().map(|row| cell_at(row, 0)).filter(is_zero).count() >= rows.len();
    let is_sparse = 4 * cells().filter(is_zero).count() >= cells().count();
    let is_second_sparse = 4 * second().filter(is_zero).count() >= rows.len();
    let stem = |label: &String| label.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_series = labels.len() > 3
        && labels[1..].iter().all(|label| stem(label) == stem(&labels[1]) && stem(label) != *label)
        && stem(&labels[0]) != stem(&labels[1]);
    let has_corner = labels.first().is_some_and(String::is_empty);
    let roles: Vec<Role> =
        labels.iter().filter(|label| !label.is_empty()).take(3).map(|l| role(l)).collect();
    let are_ends_named = match roles[..] {
        [Role::Unknown, ..] | [_, Role::Unknown, ..] | [_, _, Role::Item | Role::Entity] => false,
        _ => roles.len() > 1 && !is_series,
    };
    let lefts: Vec<f64> = rows.iter().filter_map(|row| parse_real(cell_at(row, 0))).collect();
    let is_grouped = !has_keys && lefts.len() == rows.len() && lefts.is_sorted();
    let holds_measures = |column: usize| rows.iter().any(|row| is_measure(cell_at(row, column)));
    let is_wide = width > 3;
    let for_matrix = [
        (is_wide && cells().all(is_bit), 2),
        (cells().all(is_truth), 2),
        ((1..width).all(holds_measures) && (is_wide || has_corner || holds_measures(0)), 2),
        (is_wide && second().any(is_measure), 1),
        (is_wide && is_sparse && (has_keys || has_no_keys), 1),
        (is_wide && is_second_sparse, 1),
        (is_wide && has_named_rows && has_corner, 2),
        (is_wide && has_named_rows && !labels.is_empty(), 1),
        (has_keys && is_series, 2),
    ];
    let for_edges = [(are_ends_named, 8), (is_grouped, 2)];
    first_is_likelier(&for_matrix, &for_edges) == Some(true)
}

fn cell_at<'a>(row: &[&'a str], column: usize) -> &'a str {
    row.get(column).copied().unwrap_or_default()
}
