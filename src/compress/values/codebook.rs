//! Gives a column's cells their codes: as steps of a common divisor, or as places in a list.

use bigc_format::ValueType;
use bigc_format::raw::values::{Codebook, Grid, Scale, Token, estimate_bits};
use bigc_format::raw::{Dictionary, Exception, NameTable};
use rayon::prelude::*;

use crate::ValueColumn;

/// The keys that a grid is chosen by, and the records that a list is judged by.
const SAMPLED_KEYS: usize = 128;
const SAMPLED_RECORDS: usize = 1 << 14;
/// A float off the grid becomes an exception, which costs about this much.
const EXCEPTION_BITS: f64 = 400.0;
/// A list must save this share. Without one, codes differ as the values do, and need no look-up.
const LEAST_LIST_GAIN: f64 = 0.015;

pub struct Numbering {
    pub book: Codebook,
    /// The code of each cell.
    pub codes: Vec<u64>,
    /// If the codes count the floats one by one.
    pub scale: Option<Scale>,
}

impl Numbering {
    pub fn new(column: &ValueColumn) -> Self {
        let Dictionary { keys, texts, exceptions, notation } = &column.dictionary;
        let kind = &column.field.kind;
        let (notation, exceptions, grid) =
            (notation.clone(), exceptions.clone(), best_grid(kind, keys));
        let mut book =
            Codebook { notation, exceptions, count: 0, list: None, grid, first: 0, step: 1 };
        if *kind == ValueType::Text {
            (book.count, book.list) = (texts.count().into(), Some(NameTable::Text(texts.clone())));
            return Self { codes: (0..book.code_count()).collect(), book, scale: None };
        }

        let points: Vec<Option<i128>> = keys.par_iter().map(|&key| grid.point(kind, key)).collect();
        book.first = points.iter().flatten().min().copied().unwrap_or(0);
        let offsets = || points.iter().map(|point| point.map(|point| point.abs_diff(book.first)));
        let step = offsets().flatten().fold(0, greatest_divisor).max(1);
        let steps: Vec<Option<u64>> =
            offsets().map(|offset| (offset? / step).try_into().ok()).collect();
        book.step = step.cast_signed();
        let misfits = keys.iter().zip(&steps).filter(|(_, steps)| steps.is_none());
        book.exceptions
            .extend(misfits.map(|(&key, _)| Exception { key: Some(key), spelling: None }));

        // Negative zero is the lowest key, so the steps need not ascend as the keys do.
        let mut list: Vec<u64> = steps.iter().flatten().copied().collect();
        list.par_sort_unstable();
        let own_exceptions = column.dictionary.exceptions.len() as u64;
        let codes = |count: u64, code: &dyn Fn(u64) -> u64| -> Vec<u64> {
            let mut misfits = count + own_exceptions..;
            let of_keys =
                steps.iter().map(|steps| steps.map_or_else(|| misfits.next().unwrap_or(0), code));
            of_keys.chain(count..count + own_exceptions).collect()
        };
        let listed =
            codes(list.len() as u64, &|steps| list.partition_point(|&other| other < steps) as u64);
        let span = list.last().map_or(Some(0), |last| last.checked_add(1));
        let span = span.filter(|span| span.checked_add(book.exceptions.len() as u64 + 1).is_some());
        let counted = span.map(|span| (span, codes(span, &|steps| steps)));
        let is_cheaper = |(span, counted): &(u64, Vec<u64>)| {
            let list_bits = list_bits(&list) * f64::from(*span > list.len() as u64);
            record_bits(column, counted) * (1.0 - LEAST_LIST_GAIN)
                <= record_bits(column, &listed) + list_bits
        };
        let Some((span, codes)) = counted.filter(is_cheaper) else {
            (book.count, book.list) = (list.len() as u64, Some(NameTable::Unsigned(list)));
            return Self { book, codes: listed, scale: None };
        };
        book.count = span;
        let counts_floats = is_float(kind) && grid == Grid::Keys && step == 1;
        let scale = counts_floats
            .then_some(Scale { is_single: *kind == ValueType::Float32, origin: book.first as i64 });
        Self { book, codes, scale }
    }
}

fn is_float(kind: &ValueType) -> bool {
    matches!(kind, ValueType::Float32 | ValueType::Float64)
}

fn greatest_divisor(mut a: u128, mut b: u128) -> u128 {
    while a > 1 && b > 0 {
        (a, b) = (b, a % b);
    }
    if a == 1 { 1 } else { a.max(b) }
}

/// The grid on which the gaps between `keys` are the shortest.
fn best_grid(kind: &ValueType, keys: &[i128]) -> Grid {
    if !is_float(kind) || keys.len() < 2 {
        return Grid::Keys;
    }
    let sample: Vec<i128> =
        keys.iter().copied().step_by(keys.len().div_ceil(SAMPLED_KEYS)).collect();
    let bits = |grid: &Grid| {
        let points: Vec<i128> = sample.iter().filter_map(|&key| grid.point(kind, key)).collect();
        let gaps = || points.windows(2).map(|two| two[1].abs_diff(two[0]));
        let step = gaps().fold(0, greatest_divisor).max(1);
        let gap_bits: f64 = gaps().map(|gap| ((gap / step) as f64 + 1.0).log2()).sum();
        (gap_bits + EXCEPTION_BITS * (sample.len() - points.len()) as f64) as u64
    };
    let valid =
        |grid: fn(u8) -> Grid, first| (first..).map(grid).take_while(|grid| grid.is_valid());
    let grids = std::iter::once(Grid::Keys)
        .chain(valid(Grid::Decimals, 0))
        .chain(valid(Grid::Significant, 1));
    grids.min_by_key(bits).unwrap_or(Grid::Keys)
}

/// What the column's records take with these `codes` and no context.
fn record_bits(column: &ValueColumn, codes: &[u64]) -> f64 {
    let numbers = column.cells.iter().map(|&cell| codes[cell as usize]);
    sampled_bits(numbers)
}

fn list_bits(list: &[u64]) -> f64 {
    sampled_bits(list.windows(2).map(|two| two[1] - two[0]))
}

fn sampled_bits(numbers: impl ExactSizeIterator<Item = u64>) -> f64 {
    let step = numbers.len().div_ceil(SAMPLED_RECORDS).max(1);
    let sample: Vec<Token> =
        numbers.step_by(step).map(|number| Token::new(0, 0, number.cast_signed())).collect();
    estimate_bits(&sample, &[1], step as f64)
}
