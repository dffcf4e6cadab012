//! Part of the matrix.

use std::ops::Range;

use bigc::{Result, Run, Side};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::arrays::{Arrays, Line};
use super::entries::{Entries, Lines, Matrix};
use super::number::Number;
use super::whole::whole;
use crate::threads::run;

/// From this share of all lines up, a scan is quicker than a query for each.
const SCAN_FROM_ONE_IN: usize = 4;
const TASKS_A_THREAD: usize = 2;
/// A task reads so many lines at a time, and at least so many in all.
const QUERY_LINES: usize = 64;
const DROPPED: u32 = u32::MAX;

/// Some lines of a stored side, and some places across them. Both ascend, and `None` means all.
#[derive(Clone, Copy)]
pub struct Picks<'a> {
    pub side: Side,
    pub lines: Option<&'a [u32]>,
    pub across: Option<&'a [u32]>,
}

/// What one read gave of the result.
#[derive(Default)]
struct Piece<T> {
    /// Each line's number in the result, and its entries here.
    lines: Vec<(u32, Range<usize>)>,
    indices: Vec<i32>,
    data: Vec<T>,
}

pub fn select<'py, T: Number>(
    py: Python<'py>,
    matrix: &Matrix,
    picks: Picks,
) -> PyResult<Arrays<'py, T>> {
    if picks.lines.or(picks.across).is_none() && picks.side == matrix.reader.stored_side() {
        return whole(py, matrix);
    }
    let pieces = run(py, || read_pieces::<T>(matrix, picks))?;
    let count = picks.lines.map_or(matrix.reader.vertex_count(picks.side) as usize, <[_]>::len);
    let mut lines: Vec<Line<T>> = vec![(&[], &[]); count];
    for piece in pieces.iter().flatten() {
        for (number, own) in &piece.lines {
            lines[*number as usize] = (&piece.indices[own.clone()], &piece.data[own.clone()]);
        }
    }
    Arrays::of_lines(py, &lines)
}

fn read_pieces<T: Number>(matrix: &Matrix, picks: Picks) -> Result<Vec<Vec<Piece<T>>>> {
    let (reader, side) = (&matrix.reader, picks.side);
    let (count, places) = (reader.vertex_count(side), reader.vertex_count(side.other()));
    let numbers = picks.across.map(|across| renumbering(across, places));
    let tasks = TASKS_A_THREAD * rayon::current_num_threads();
    let is_few = |lines: &[u32]| lines.len() * SCAN_FROM_ONE_IN < count as usize;

    match picks.lines {
        lines if side == reader.stored_side() && !lines.is_some_and(is_few) => {
            let lines = lines.map(|lines| renumbering(lines, count));
            let number = |vertex: u32| lines.as_ref().map_or(vertex, |all| all[vertex as usize]);
            let scan = |runs: &Vec<Run>| {
                let (mut records, mut entries) = (matrix.records()?, Entries::new(matrix));
                let mut pieces = Vec::new();
                for run in runs {
                    records.scan_ascending(run, |records| -> Result<()> {
                        pieces.push(Piece::new(entries.read(records)?, number, numbers.as_deref()));
                        Ok(())
                    })?;
                }
                Ok(pieces)
            };
            matrix.shares()?.par_iter().map(scan).collect()
        }
        lines => {
            let lines = lines.map_or_else(|| (0..count).collect(), <[_]>::to_vec);
            let number = |vertex| lines.partition_point(|&other| other < vertex) as u32;
            // Where a query decodes a whole segment, all lines must be asked for together.
            let is_seekable = reader.info()?.stores.iter().all(|store| store.is_seekable);
            let step = if is_seekable { QUERY_LINES } else { lines.len().max(1) };
            let query = |own: &[u32]| {
                let (mut records, mut entries) = (matrix.records()?, Entries::new(matrix));
                let piece = |vertices| {
                    records.read_many(side, vertices)?;
                    Ok(Piece::new(entries.read(&records)?, number, numbers.as_deref()))
                };
                own.chunks(step).map(piece).collect()
            };
            lines.par_chunks(step.max(lines.len().div_ceil(tasks))).map(query).collect()
        }
    }
}

/// For each of `count` vertices, its place in `kept`.
fn renumbering(kept: &[u32], count: u32) -> Vec<u32> {
    let mut numbers = vec![DROPPED; count as usize];
    kept.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
    numbers
}

impl<T: Number> Piece<T> {
    /// Renumbers the lines and their indices, and leaves out those that have no number.
    fn new(lines: Lines<T>, line_number: impl Fn(u32) -> u32, numbers: Option<&[u32]>) -> Self {
        let lines = lines.iter().map(|(vertex, own, data)| (line_number(vertex), own, data));
        let (lines, mut piece) = (lines.filter(|&(number, ..)| number != DROPPED), Self::default());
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
}
