//! Decoded lines, on their way into the arrays of a compressed sparse matrix.

use std::ops::Range;

use rayon::prelude::*;

use super::entries::Lines;
use super::{Combine, Number};

/// The number of a line or an index that is not wanted.
pub const DROPPED: u32 = u32::MAX;
/// A thread copies about so many entries at a time, and merges so many lines.
const TASK_ENTRIES: usize = 1 << 17;
const TASK_LINES: usize = 256;

/// The indices and the data of a row or a column.
pub type Line<'a, T> = (&'a [i32], &'a [T]);

/// What one read gave of the result.
#[derive(Default)]
pub struct Piece<T> {
    /// Each line's number in the result, and its entries here.
    lines: Vec<(u32, Range<usize>)>,
    indices: Vec<i32>,
    data: Vec<T>,
}

impl<T: Number> Piece<T> {
    /// Renumbers the lines and their indices, and leaves out those that have no number.
    pub fn new(lines: Lines<T>, line_number: impl Fn(u32) -> u32, numbers: Option<&[u32]>) -> Self {
        let lines = lines.iter().map(|(vertex, own, data)| (line_number(vertex), own, data));
        let lines = lines.filter(|&(number, ..)| number != DROPPED);
        let mut piece = Self::default();
        if numbers.is_none() {
            let total = lines.clone().map(|(_, own, _)| own.len()).sum();
            piece.indices.reserve_exact(total);
            piece.data.reserve_exact(total);
        }
        for (number, indices, data) in lines {
            let start = piece.indices.len();
            if let Some(numbers) = numbers {
                for (&index, &value) in indices.iter().zip(data) {
                    if numbers[index as usize] != DROPPED {
                        piece.indices.push(numbers[index as usize].cast_signed());
                        piece.data.push(value);
                    }
                }
            } else {
                piece.indices.extend(indices.iter().map(|index| index.cast_signed()));
                piece.data.extend_from_slice(data);
            }
            piece.lines.push((number, start..piece.indices.len()));
        }
        piece
    }

    pub fn entry_count(&self) -> usize {
        self.indices.len()
    }

    /// Each line with its number.
    pub fn lines(&self) -> impl Iterator<Item = (u32, Line<'_, T>)> {
        let line = |own: &Range<usize>| (&self.indices[own.clone()], &self.data[own.clone()]);
        self.lines.iter().map(move |(number, own)| (*number, line(own)))
    }
}

/// Joins what several parts hold of each line, so that it ascends and has one entry for a pair.
pub fn merge<T: Number>(pieces: &[Piece<T>], combine: Combine) -> Vec<Piece<T>> {
    let mut shares = Vec::from_iter(pieces.iter().flat_map(Piece::lines));
    shares.par_sort_by_key(|share| share.0);
    let lines = Vec::from_iter(shares.chunk_by(|a, b| a.0 == b.0));
    let merge_some = |lines: &[&[(u32, Line<T>)]]| {
        let mut piece = Piece::default();
        let mut entries = Vec::<(i32, T)>::new();
        let mut values = Vec::new();
        for shares in lines {
            entries.clear();
            for (_, (indices, data)) in *shares {
                entries.extend(indices.iter().copied().zip(data.iter().copied()));
            }
            entries.sort_by_key(|entry| entry.0);
            let start = piece.indices.len();
            for pair in entries.chunk_by(|a, b| a.0 == b.0) {
                values.clear();
                values.extend(pair.iter().map(|entry| entry.1));
                piece.indices.push(pair[0].0);
                piece.data.push(combine.apply(&values));
            }
            piece.lines.push((shares[0].0, start..piece.indices.len()));
        }
        piece
    };
    lines.par_chunks(TASK_LINES).map(merge_some).collect()
}

/// Where each line starts, and then where the last one ends.
pub fn offsets_of(lengths: impl Iterator<Item = usize>) -> Vec<i64> {
    let ends = lengths.scan(0, |end, length| {
        *end += length as i64;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// Copies `lines` into `indices` and `data`, and returns their offsets.
pub fn concatenate<T: Number>(lines: &[Line<T>], indices: &mut [i32], data: &mut [T]) -> Vec<i64> {
    let offsets = offsets_of(lines.iter().map(|line| line.0.len()));
    copy_lines(lines, &offsets, indices, data);
    offsets
}

fn copy_lines<T: Number>(lines: &[Line<T>], offsets: &[i64], indices: &mut [i32], data: &mut [T]) {
    let place = |line: usize| (offsets[line] - offsets[0]) as usize;
    if indices.len() > TASK_ENTRIES && lines.len() > 1 {
        let half = lines.len() / 2;
        let (indices, data) = (indices.split_at_mut(place(half)), data.split_at_mut(place(half)));
        rayon::join(
            || copy_lines(&lines[..half], offsets, indices.0, data.0),
            || copy_lines(&lines[half..], &offsets[half..], indices.1, data.1),
        );
        return;
    }
    for (line, own) in lines.iter().enumerate() {
        indices[place(line)..place(line + 1)].copy_from_slice(own.0);
        data[place(line)..place(line + 1)].copy_from_slice(own.1);
    }
}
