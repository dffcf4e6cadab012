//! Decoded lines, on their way into the arrays of a compressed sparse matrix.

use std::ops::Range;

use rayon::prelude::*;

use super::entries::Lines;
use super::precedence::Precedence;
use super::{Combine, Number};

/// The number of a line or an index that is not wanted.
pub const DROPPED: u32 = u32::MAX;
/// A thread copies about so many entries at a time, and merges so many lines.
const TASK_ENTRIES: usize = 1 << 17;
const TASK_LINES: usize = 256;

/// The indices and the data of a row or a column.
pub type Line<'a, T> = (&'a [i32], &'a [T]);

/// A line's number, and its entries in one piece.
type Share<'a, T> = (u32, &'a Range<usize>, &'a Piece<T>);

/// What one read gave of the result.
#[derive(Default)]
pub struct Piece<T> {
    /// Each line's number in the result, and its entries here.
    lines: Vec<(u32, Range<usize>)>,
    indices: Vec<i32>,
    data: Vec<T>,
    /// As in [`Lines`].
    precedences: Vec<Precedence>,
}

impl<T: Number> Piece<T> {
    /// Renumbers the lines and their indices, and leaves out those that have no number.
    pub fn new(lines: Lines<T>, line_number: impl Fn(u32) -> u32, numbers: Option<&[u32]>) -> Self {
        let Lines { spans, indices, data, precedences } = lines;
        let spans = spans.iter().map(|(vertex, own)| (line_number(*vertex), own.clone()));
        let spans = spans.filter(|&(number, _)| number != DROPPED);
        let mut piece = Self::default();
        if numbers.is_none() {
            let total = spans.clone().map(|(_, own)| own.len()).sum();
            piece.indices.reserve_exact(total);
            piece.data.reserve_exact(total);
        }
        for (number, own) in spans {
            let start = piece.indices.len();
            if let Some(numbers) = numbers {
                for entry in own.filter(|&entry| numbers[indices[entry] as usize] != DROPPED) {
                    piece.indices.push(numbers[indices[entry] as usize].cast_signed());
                    piece.data.push(data[entry]);
                    if let Some(precedence) = precedences.get(entry) {
                        piece.precedences.push(precedence.clone());
                    }
                }
            } else {
                piece.indices.extend(indices[own.clone()].iter().map(|index| index.cast_signed()));
                piece.data.extend_from_slice(&data[own]);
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
    let lines = pieces.iter().flat_map(|piece| piece.lines.iter().map(move |line| (line, piece)));
    let mut shares = Vec::from_iter(lines.map(|((number, own), piece)| (*number, own, piece)));
    shares.par_sort_by_key(|share| share.0);
    let lines = Vec::from_iter(shares.chunk_by(|a, b| a.0 == b.0));
    let merge_some = |lines: &[&[Share<T>]]| {
        let mut piece = Piece::default();
        // Each has its index, its share, and its place in that one's piece.
        let mut entries = Vec::<(i32, u32, usize)>::new();
        let mut values = Vec::new();
        for shares in lines {
            entries.clear();
            for (&(_, own, source), share) in shares.iter().zip(0..) {
                entries.extend(own.clone().map(|place| (source.indices[place], share, place)));
            }
            entries.sort_by_key(|entry| entry.0);
            let (start, source) = (piece.indices.len(), |share: u32| shares[share as usize].2);
            for pair in entries.chunk_by(|a, b| a.0 == b.0) {
                values.clear();
                values.extend(pair.iter().map(|&(_, share, place)| source(share).data[place]));
                let precedence = |own: usize| &source(pair[own].1).precedences[pair[own].2];
                piece.indices.push(pair[0].0);
                piece.data.push(combine.apply(&values, precedence));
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
