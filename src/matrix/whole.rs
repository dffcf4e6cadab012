//! All lines of the stored side of one part, which has them in order. The file says how many
//! entries each run has, so each thread writes its own straight into the result.

use rayon::prelude::*;

use super::entries::Entries;
use super::pieces::offsets_of;
use super::{Matrix, Number};
use crate::Result;
use crate::scan::{RecordOrder, Scan, Task, shares};

/// Returns the offsets of the lines.
pub fn write_whole<T: Number>(
    matrix: &Matrix,
    scan: &Scan,
    indices: &mut [i32],
    data: &mut [T],
) -> Result<Vec<i64>> {
    let runs = scan.runs(rayon::current_num_threads())?;
    let mut rest = (indices, data);
    let shares = shares(&runs).into_iter().map(|runs| {
        let size = runs.iter().map(|run| run.edge_count()).sum::<u64>() as usize;
        let room = rest.0.split_off_mut(..size).zip(rest.1.split_off_mut(..size));
        let tasks = Vec::from_iter(runs.iter().cloned().map(Task::Run));
        (tasks, room.expect("the runs share the edges out"))
    });
    let lengths = Vec::from_iter(shares)
        .into_par_iter()
        .map(|(tasks, (indices, data))| write_share(matrix, scan, &tasks, indices, data))
        .collect::<Result<Vec<_>>>()?;
    Ok(offsets_of(lengths.into_iter().flatten()))
}

/// Returns the number of entries of each line.
fn write_share<T: Number>(
    matrix: &Matrix,
    scan: &Scan,
    tasks: &[Task],
    indices: &mut [i32],
    data: &mut [T],
) -> Result<Vec<usize>> {
    let mut entries = Entries::new(matrix, &scan.reader, true);
    let mut lengths = Vec::new();
    let mut done = 0;
    scan.read(tasks, RecordOrder::ByNeighbor, |records| {
        let lines = entries.read(records)?;
        let room = done..done + lines.indices.len();
        let slots = indices[room.clone()].iter_mut();
        slots.zip(lines.indices).for_each(|(slot, index)| *slot = index.cast_signed());
        data[room.clone()].copy_from_slice(lines.data);
        lengths.extend(lines.iter().map(|(_, own, _)| own.len()));
        done = room.end;
        Ok(())
    })?;
    Ok(lengths)
}
