//! Part of the matrix, or all of it, as the arrays of a compressed sparse one.

use std::ops::Range;

use bigc::{Result, Side};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rayon::prelude::*;

use super::Matrix;
use super::entries::Entries;
use super::number::Number;
use super::sort::Sorter;
use crate::threads::run;

/// From this share of all lines up, a scan is quicker than a query for each.
const SCAN_FROM_ONE_IN: usize = 4;
const TASKS_A_THREAD: usize = 4;
/// A task reads so many lines at a time, and at least so many in all.
const QUERY_LINES: usize = 32;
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

/// Returns the data, the indices and the offsets.
pub fn select<'py, T: Number>(
    py: Python<'py>,
    matrix: &Matrix,
    picks: Picks,
) -> PyResult<Bound<'py, PyTuple>> {
    let pieces = run(py, || read_pieces::<T>(matrix, picks))?;
    let count = picks.lines.map_or(matrix.reader.vertex_count(picks.side) as usize, <[_]>::len);
    let (lines, offsets) = run(py, || Ok(in_order(&pieces, count)))?;
    // NumPy's memory comes in huge pages, and its lack is a `MemoryError`.
    let empty = |kind| py.import("numpy")?.call_method1("empty", (offsets[count], kind));
    let indices = empty(numpy::dtype::<i32>(py))?.cast_into::<PyArray1<i32>>()?;
    let data = empty(numpy::dtype::<T>(py))?.cast_into::<PyArray1<T>>()?;
    {
        let (mut indices, mut data) = (indices.try_readwrite()?, data.try_readwrite()?);
        let (indices, data) = (indices.as_slice_mut()?, data.as_slice_mut()?);
        run(py, || {
            concatenate(&lines, &offsets, indices, data);
            Ok(())
        })?;
    }
    (data, indices, offsets.into_pyarray(py)).into_pyobject(py)
}

fn read_pieces<T: Number>(matrix: &Matrix, picks: Picks) -> Result<Vec<Piece<T>>> {
    let (reader, side) = (&matrix.reader, picks.side);
    let (count, places) = (reader.vertex_count(side), reader.vertex_count(side.other()));
    let numbers = picks.across.map(|across| renumbering(across, places));
    let tasks = TASKS_A_THREAD * rayon::current_num_threads();
    let is_few = |lines: &[u32]| lines.len() * SCAN_FROM_ONE_IN < count as usize;

    let pieces: Result<Vec<Vec<_>>> = match picks.lines {
        lines if side == reader.stored_side() && !lines.is_some_and(is_few) => {
            let lines = lines.map(|lines| renumbering(lines, count));
            let number = |vertex: u32| lines.as_ref().map_or(vertex, |all| all[vertex as usize]);
            let scan = |batches: Range<usize>| {
                let (mut entries, mut sorter) = (Entries::new(matrix)?, Sorter::new(places));
                let piece = |index| {
                    entries.read_batch(index)?;
                    Ok(Piece::new(&entries, number, numbers.as_deref(), Some(&mut sorter)))
                };
                batches.map(piece).collect()
            };
            matrix.batch_runs(tasks).map(scan).collect()
        }
        lines => {
            let lines = lines.map_or_else(|| (0..count).collect(), <[_]>::to_vec);
            let number = |vertex| lines.partition_point(|&other| other < vertex) as u32;
            // Where a query decodes a whole segment, all lines must be asked for together.
            let is_seekable = reader.info()?.stores.iter().all(|store| store.is_seekable);
            let step = if is_seekable { QUERY_LINES } else { lines.len().max(1) };
            let query = |own: &[u32]| {
                let mut entries = Entries::new(matrix)?;
                let piece = |vertices| {
                    entries.read_many(side, vertices)?;
                    Ok(Piece::new(&entries, number, numbers.as_deref(), None))
                };
                own.chunks(step).map(piece).collect()
            };
            lines.par_chunks(step.max(lines.len().div_ceil(tasks))).map(query).collect()
        }
    };
    Ok(pieces?.into_iter().flatten().collect())
}

/// For each of `count` vertices, its place in `kept`.
fn renumbering(kept: &[u32], count: u32) -> Vec<u32> {
    let mut numbers = vec![DROPPED; count as usize];
    kept.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
    numbers
}

impl<T: Number> Piece<T> {
    /// Renumbers the lines and their indices. Without a `sorter`, those ascend already.
    fn new(
        entries: &Entries<T>,
        line_number: impl Fn(u32) -> u32,
        numbers: Option<&[u32]>,
        mut sorter: Option<&mut Sorter>,
    ) -> Self {
        let lines = || {
            let lines = entries.lines().map(|(vertex, own, data)| (line_number(vertex), own, data));
            lines.filter(|&(number, ..)| number != DROPPED)
        };
        let (mut piece, mut kept) = (Self::default(), (Vec::new(), Vec::new()));
        if numbers.is_none() {
            let total = lines().map(|(_, own, _)| own.len()).sum();
            piece.indices.reserve_exact(total);
            piece.data.reserve_exact(total);
        }
        for (number, mut indices, mut data) in lines() {
            if let Some(numbers) = numbers {
                let all =
                    indices.iter().zip(data).map(|(&at, &value)| (numbers[at as usize], value));
                kept.0.clear();
                kept.1.clear();
                kept.extend(all.filter(|&(index, _)| index != DROPPED));
                (indices, data) = (&kept.0, &kept.1);
            }
            piece.push(number, indices, data, sorter.as_mut().map(|sorter| sorter.order(indices)));
        }
        piece
    }

    fn push(&mut self, number: u32, indices: &[u32], data: &[T], order: Option<&[u32]>) {
        let start = self.indices.len();
        if let Some(order) = order {
            self.indices.extend(order.iter().map(|&at| indices[at as usize].cast_signed()));
            self.data.extend(order.iter().map(|&at| data[at as usize]));
        } else {
            self.indices.extend(indices.iter().map(|index| index.cast_signed()));
            self.data.extend_from_slice(data);
        }
        self.lines.push((number, start..self.indices.len()));
    }
}

type Line<'a, T> = (&'a [i32], &'a [T]);

/// The `count` lines of the result, and their offsets.
fn in_order<T>(pieces: &[Piece<T>], count: usize) -> (Vec<Line<'_, T>>, Vec<i64>) {
    let mut lines: Vec<Line<T>> = vec![(&[], &[]); count];
    for piece in pieces {
        for (number, own) in &piece.lines {
            lines[*number as usize] = (&piece.indices[own.clone()], &piece.data[own.clone()]);
        }
    }
    let ends = lines.iter().scan(0, |end, (indices, _)| {
        *end += indices.len() as i64;
        Some(*end)
    });
    let offsets = std::iter::once(0).chain(ends).collect();
    (lines, offsets)
}

/// Copies `lines`, which start at `offsets`, into `indices` and `data`.
fn concatenate<T: Number>(lines: &[Line<T>], offsets: &[i64], indices: &mut [i32], data: &mut [T]) {
    const TASK_ENTRIES: usize = 1 << 17;
    let place = |line: usize| (offsets[line] - offsets[0]) as usize;
    if indices.len() > TASK_ENTRIES && lines.len() > 1 {
        let half = lines.len() / 2;
        let (indices, data) = (indices.split_at_mut(place(half)), data.split_at_mut(place(half)));
        rayon::join(
            || concatenate(&lines[..half], offsets, indices.0, data.0),
            || concatenate(&lines[half..], &offsets[half..], indices.1, data.1),
        );
        return;
    }
    for (line, own) in lines.iter().enumerate() {
        indices[place(line)..place(line + 1)].copy_from_slice(own.0);
        data[place(line)..place(line + 1)].copy_from_slice(own.1);
    }
}
