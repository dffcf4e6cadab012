//! All of the matrix. The file says how many entries each run has, so each thread writes its own
//! straight into the result.

use bigc::{Result, Run};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::arrays::{Arrays, Line};
use super::entries::{Entries, Matrix};
use super::number::Number;
use crate::threads::run;

/// Each line's vertex and number of entries, in stored order.
type Lengths = Vec<(u32, usize)>;

/// The lines of the side that a scan reads.
pub fn whole<'py, T: Number>(py: Python<'py>, matrix: &Matrix) -> PyResult<Arrays<'py, T>> {
    let shares = run(py, || matrix.shares())?;
    let mut stored = Arrays::new(py, matrix.reader.edge_count())?;
    let lengths = stored.fill(|mut indices, mut data| {
        let tasks = shares.iter().map(|runs| {
            let size = runs.iter().map(Run::edge_count).sum::<u64>() as usize;
            let room = indices.split_off_mut(..size).zip(data.split_off_mut(..size));
            (runs, room.expect("the runs share the edges out"))
        });
        let tasks = Vec::from_iter(tasks).into_par_iter();
        tasks
            .map(|(runs, (indices, data))| write(matrix, runs, indices, data))
            .collect::<Result<Vec<_>>>()
    })?;
    let lengths = lengths.iter().flatten();
    if lengths.clone().is_sorted() {
        stored.set_lengths(lengths.map(|&(_, length)| length));
        return Ok(stored);
    }
    let count = matrix.reader.vertex_count(matrix.reader.stored_side());
    stored.with_entries(|mut indices, mut data| {
        let mut lines: Vec<Line<T>> = vec![(&[], &[]); count as usize];
        for &(vertex, length) in lengths {
            let line = indices.split_off(..length).zip(data.split_off(..length));
            lines[vertex as usize] = line.expect("the lines were written there");
        }
        Arrays::of_lines(py, &lines)
    })
}

fn write<T: Number>(
    matrix: &Matrix,
    runs: &[Run],
    indices: &mut [i32],
    data: &mut [T],
) -> Result<Lengths> {
    let (mut records, mut entries) = (matrix.records()?, Entries::new(matrix));
    let (mut lengths, mut done) = (Vec::new(), 0);
    for run in runs {
        records.scan_ascending(run, |records| -> Result<()> {
            let lines = entries.read(records)?;
            let room = done..done + lines.indices.len();
            indices[room.clone()]
                .iter_mut()
                .zip(lines.indices)
                .for_each(|(slot, index)| *slot = index.cast_signed());
            data[room.clone()].copy_from_slice(lines.data);
            lengths.extend(lines.iter().map(|(vertex, own, _)| (vertex, own.len())));
            done = room.end;
            Ok(())
        })?;
    }
    Ok(lengths)
}
