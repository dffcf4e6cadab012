//! Adjacency lists in two flat arrays.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use crate::Side;

/// For each row, a strictly ascending list of columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists {
    offsets: Vec<usize>,
    items: Vec<u32>,
    columns: u32,
}

impl Lists {
    /// No rows yet, over `columns` columns.
    pub fn new(columns: u32) -> Self {
        Self::from_parts(vec![0], Vec::new(), columns)
    }

    /// Row `r` is `items[offsets[r]..offsets[r + 1]]`, strictly ascending and below `columns`.
    pub fn from_parts(offsets: Vec<usize>, items: Vec<u32>, columns: u32) -> Self {
        debug_assert_eq!(offsets.last(), Some(&items.len()));
        Self { offsets, items, columns }
    }

    /// The offsets and the items.
    pub fn into_parts(self) -> (Vec<usize>, Vec<u32>) {
        (self.offsets, self.items)
    }

    /// The lists of `rows` rows with the given degrees, each written by `fill` in parallel.
    pub fn build(
        rows: u32,
        columns: u32,
        degree: impl Fn(u32) -> usize,
        fill: impl Fn(u32, &mut [u32]) + Sync,
    ) -> Self {
        let offsets = running_totals((0..rows).map(degree));
        let mut items = vec![0; offsets[rows as usize]];
        let pieces = split_evenly(&offsets, &mut items, 16 * rayon::current_num_threads());
        pieces.into_par_iter().for_each(|(rows, piece)| {
            let base = offsets[rows.start];
            for row in rows {
                fill(row as u32, &mut piece[offsets[row] - base..offsets[row + 1] - base]);
            }
        });
        Self::from_parts(offsets, items, columns)
    }

    /// Appends a row.
    pub fn push(&mut self, row: &[u32]) {
        self.items.extend_from_slice(row);
        self.offsets.push(self.items.len());
    }

    pub fn rows(&self) -> u32 {
        (self.offsets.len() - 1) as u32
    }

    pub fn columns(&self) -> u32 {
        self.columns
    }

    pub fn edges(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[u32] {
        &self.items[self.offsets[row as usize]..self.offsets[row as usize + 1]]
    }

    #[inline]
    pub fn degree(&self, row: u32) -> usize {
        self.offsets[row as usize + 1] - self.offsets[row as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.offsets.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// Where each row starts in [`Self::items`], then where the last one ends.
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// All rows, one after the other.
    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// How many rows hold each column.
    pub fn column_degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0u32; self.columns as usize];
        for &column in &self.items {
            degrees[column as usize] += 1;
        }
        degrees
    }

    /// The lists of `side`, where these are the left side's.
    pub fn of_side(&self, side: Side) -> Cow<'_, Lists> {
        if side == Side::Left { Cow::Borrowed(self) } else { Cow::Owned(self.transposed()) }
    }

    /// The same edges listed from the other side.
    pub fn transposed(&self) -> Lists {
        let offsets = running_totals(self.column_degrees().into_iter().map(|d| d as usize));
        let mut items = vec![0; self.items.len()];
        // Each thread owns a range of columns, which is one slice of every sorted row.
        let pieces = split_evenly(&offsets, &mut items, rayon::current_num_threads().min(8));
        pieces.into_par_iter().for_each(|(columns, piece)| {
            let base = offsets[columns.start];
            let mut next: Vec<usize> =
                offsets[columns.clone()].iter().map(|at| at - base).collect();
            for (row, list) in self.iter().enumerate() {
                let skipped = list.partition_point(|&column| (column as usize) < columns.start);
                for &column in &list[skipped..] {
                    let Some(at) = next.get_mut(column as usize - columns.start) else { break };
                    piece[*at] = row as u32;
                    *at += 1;
                }
            }
        });
        Self::from_parts(offsets, items, self.rows())
    }

    /// The rows `rows[0], rows[1], …` (all, if `None`), with column `c` renumbered `positions[c]`.
    pub fn rearranged(&self, rows: Option<&[u32]>, positions: Option<&[u32]>) -> Lists {
        let source = |row: u32| rows.map_or(row, |rows| rows[row as usize]);
        let count = rows.map_or(self.rows(), |rows| rows.len() as u32);
        let fill = |row, list: &mut [u32]| {
            list.copy_from_slice(self.row(source(row)));
            if let Some(positions) = positions {
                list.iter_mut().for_each(|column| *column = positions[*column as usize]);
                sort_columns(list);
            }
        };
        Self::build(count, self.columns, |row| self.degree(source(row)), fill)
    }
}

/// Sorts one row. Long ones take a radix sort, which is several times quicker on them.
fn sort_columns(row: &mut [u32]) {
    if row.len() < 256 { row.sort_unstable() } else { radsort::sort(row) }
}

/// The inverse of a permutation of `0..n`.
pub fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (index, &value) in permutation.iter().enumerate() {
        inverse[value as usize] = index as u32;
    }
    inverse
}

/// Zero, then the sum of each prefix of `counts`.
pub fn running_totals(counts: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut totals = Vec::with_capacity(counts.len() + 1);
    let mut total = 0;
    totals.push(0);
    totals.extend(counts.map(|count| {
        total += count;
        total
    }));
    totals
}

/// Cuts `items` at row boundaries into `count` pieces of about equal length.
fn split_evenly<'a>(
    offsets: &[usize],
    mut items: &'a mut [u32],
    count: usize,
) -> Vec<(Range<usize>, &'a mut [u32])> {
    let (rows, total) = (offsets.len() - 1, items.len());
    let mut start = 0;
    (1..=count)
        .map(|piece| {
            let end = match piece == count {
                true => rows,
                false => offsets.partition_point(|&at| at < total / count * piece),
            };
            let (head, tail) =
                std::mem::take(&mut items).split_at_mut(offsets[end] - offsets[start]);
            items = tail;
            (std::mem::replace(&mut start, end)..end, head)
        })
        .collect()
}
