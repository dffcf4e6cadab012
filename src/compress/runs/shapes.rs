//! A row's *shape* is its gaps. Two rows of one shape are shifts of each other.

use bigc_format::raw::{Lists, ShiftedRows, shifts_section};
use foldhash::HashMap;
use rayon::prelude::*;

use super::cover::cover;
use super::patterns::{Patterns, mix, number_bits};

/// The share of a side's estimated bits that a sample must find in shifted rows for a search.
const LEAST_SHIFTED: f64 = 0.15;
const SAMPLED_ROWS: u32 = 512;
/// Shorter rows share their shape by chance, so the sample asks that the rows before them do too.
const LEAST_TELLING_DEGREE: usize = 4;
/// Fitted codes and references take about this share of what plain codes would.
const CODED_SHARE: f64 = 0.5;

/// The shifts of `lists`, if they promise a smaller file.
pub fn find_shifts(lists: &Lists) -> Option<ShiftedRows> {
    if shifted_share(lists) < LEAST_SHIFTED {
        return None;
    }
    let shape = |row| gaps(lists.row(row)).map(u64::from);
    let patterns = Patterns::new(lists.rows(), shape, |row| listed_bits(lists, row));
    cover(&patterns, Some(lists)).map(|runs| shifts_section(lists, &runs))
}

/// Whether shifts would save about half of `lists`, or more.
pub fn is_mostly_shifts(lists: &Lists) -> bool {
    let saves_half = |shifts| 2.0 * bits_an_edge(lists, Some(&shifts)) < bits_an_edge(lists, None);
    find_shifts(lists).is_some_and(saves_half)
}

/// A rough price of `lists`, with their `shifts` if they have any.
pub fn bits_an_edge(lists: &Lists, shifts: Option<&ShiftedRows>) -> f64 {
    let bits = |row| listed_bits(lists, row);
    let all: f64 = match shifts {
        Some(ShiftedRows { listed, section, .. }) => {
            listed.iter().copied().map(bits).sum::<f64>() + 8.0 * section.len() as f64
        }
        None => (0..lists.rows()).map(bits).sum(),
    };
    all / lists.edges() as f64
}

/// About what share of the bits is in rows that have the shape of an earlier row, but not its
/// columns. This is quick, since it only looks for the shapes of a few rows.
fn shifted_share(lists: &Lists) -> f64 {
    let key = |row: u32| match lists.row(row) {
        list if list.len() >= LEAST_TELLING_DEGREE || row < 2 => hash(1, list),
        list => {
            let before = [row - 1, row - 2].map(|row| lists.row(row));
            let step = |other: &[u32]| first(list).wrapping_sub(first(other)).into();
            before.into_iter().fold(hash(1, list), |key, other| hash(mix(key, step(other)), other))
        }
    };
    let keys: Vec<u64> = (0..lists.rows()).into_par_iter().map(key).collect();
    // An even step could keep to one phase of a pattern.
    let sampled = (0..lists.rows()).step_by((lists.rows() / SAMPLED_ROWS) as usize | 1);
    let mut earliest: HashMap<u64, u32> =
        sampled.clone().map(|row| (keys[row as usize], row)).collect();
    for (row, key) in (0..).zip(&keys) {
        if let Some(earliest) = earliest.get_mut(key) {
            *earliest = row.min(*earliest);
        }
    }
    let is_shifted =
        |&row: &u32| first(lists.row(earliest[&keys[row as usize]])) != first(lists.row(row));
    let bits = |row| listed_bits(lists, row);
    sampled.clone().filter(is_shifted).map(bits).sum::<f64>()
        / sampled.map(bits).sum::<f64>().max(1.0)
}

fn first(list: &[u32]) -> u32 {
    list.first().copied().unwrap_or(0)
}

/// Starts with a 0 for the first column, which tells an empty list from one of a single column.
fn gaps(list: &[u32]) -> impl Iterator<Item = u32> {
    list.first().map(|_| 0).into_iter().chain(list.array_windows().map(|[low, high]| high - low))
}

fn hash(seed: u64, list: &[u32]) -> u64 {
    gaps(list).fold(seed, |hash, gap| mix(hash, gap.into()))
}

fn listed_bits(lists: &Lists, row: u32) -> f64 {
    let (list, before) = (lists.row(row), lists.row(row.saturating_sub(1)));
    if row > 0 && list == before {
        return 0.0;
    }
    let jumps: f64 = gaps(list).filter(|&gap| gap != 1).map(number_bits).sum();
    number_bits(first(list).abs_diff(first(before))) + CODED_SHARE * jumps
}
