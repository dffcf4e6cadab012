//! What the search for runs knows of each row.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

/// Rows of one *pattern* can repeat each other.
pub struct Patterns {
    /// For each row, the first row of its pattern.
    pub(super) ids: Vec<u32>,
    /// The estimated bits of all rows before each, and then of all.
    bits_before: Vec<f64>,
}

impl Patterns {
    /// A row's pattern is its `numbers`, and it takes about `bits` to list it.
    pub fn new<I: Iterator<Item = u64>>(
        rows: u32,
        numbers: impl Fn(u32) -> I + Sync,
        bits: impl Fn(u32) -> f64 + Sync,
    ) -> Self {
        let (hashes, bits): (Vec<u64>, Vec<f64>) =
            (0..rows).into_par_iter().map(|row| (numbers(row).fold(1, mix), bits(row))).unzip();
        let mut firsts = HashMap::new();
        let id = |(row, hash)| {
            let first = *firsts.entry(hash).or_insert(row);
            if first == row || numbers(first).eq(numbers(row)) { first } else { row }
        };
        let totals = bits.into_iter().scan(0.0, |total, bits| {
            *total += bits;
            Some(*total)
        });
        let bits_before = [0.0].into_iter().chain(totals).collect();
        Self { ids: (0..).zip(hashes).map(id).collect(), bits_before }
    }

    pub(super) fn rows(&self) -> u32 {
        self.ids.len() as u32
    }

    /// About what it takes to list `rows`.
    pub(super) fn bits(&self, rows: Range<u32>) -> f64 {
        self.bits_before[rows.end as usize] - self.bits_before[rows.start as usize]
    }

    /// The most that runs can save.
    pub(super) fn repeated_bits(&self) -> f64 {
        let repeated = (0..self.rows()).filter(|&row| self.ids[row as usize] != row);
        repeated.map(|row| self.bits(row..row + 1)).sum()
    }
}

pub fn mix(hash: u64, number: u64) -> u64 {
    (hash ^ number).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
}

/// About what a plain code takes for a number.
pub fn number_bits(number: u32) -> f64 {
    f64::from(2 + (u64::from(number) + 1).ilog2() * 5 / 4)
}
