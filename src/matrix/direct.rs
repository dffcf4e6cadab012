//! Lines whose numbers of entries the file states. Each thread decodes its own straight into the
//! result, a cacheful at a time.

use bigc_format::{Error as FileError, Side};
use rayon::prelude::*;

use super::pieces::offsets_of;
use super::renumber::Renumbering;
use super::{Matrix, Number};
use crate::Result;
use crate::graph::vertex_table::NO_VERTEX;
use crate::scan::{RecordOrder, Scan, Task, shares};

/// A query ends with the line in which it reaches this many entries and lines.
const QUERY_WEIGHT: usize = 1 << 12;

/// Some tasks of a lone part, each with its number of entries.
pub struct Direct {
    matrix: Matrix,
    scan: Scan,
    tasks: Vec<(Task, usize)>,
}

impl Direct {
    /// The `lines` of `side`, or all, if they can be read so.
    pub fn new(matrix: &Matrix, side: Side, lines: Option<&[u32]>) -> Result<Option<Self>> {
        let scan = matrix.scan(0)?;
        let vertices = matrix.dataset.reordering(side)?.map(|order| match lines {
            Some(lines) => lines.iter().map(|&line| order.ranks[line as usize]).collect(),
            None => order.ranks.clone(),
        });
        let tasks = match vertices.as_deref().or(lines) {
            Some(_) if vertices.as_ref().is_some_and(|own| own.contains(&NO_VERTEX)) => {
                return Ok(None);
            }
            Some(lines) => {
                let Some(degrees) = scan.reader.stated_degrees(side, lines)? else {
                    return Ok(None);
                };
                queries(side, lines, &degrees)
            }
            None if side == scan.reader.stored_side() && scan.reader.scans_in_order() => {
                let runs = scan.runs(rayon::current_num_threads())?.into_iter();
                runs.map(|run| (Task::Run(run.clone()), run.edge_count() as usize)).collect()
            }
            None => return Ok(None),
        };
        Ok(Some(Self { matrix: matrix.clone(), scan, tasks }))
    }

    pub fn entry_count(&self) -> usize {
        self.tasks.iter().map(|(_, size)| size).sum()
    }

    /// Returns the offsets of the lines.
    pub fn write<T: Number>(&self, indices: &mut [i32], data: &mut [T]) -> Result<Vec<i64>> {
        let mut rest = (indices, data);
        let shares = shares(&self.tasks).into_iter().map(|own| {
            let (tasks, sizes): (Vec<Task>, Vec<usize>) = own.iter().cloned().unzip();
            let size = sizes.iter().sum();
            let room = rest.0.split_off_mut(..size).zip(rest.1.split_off_mut(..size));
            (tasks, room.expect("the tasks share the entries out"))
        });
        let shares = Vec::from_iter(shares).into_par_iter();
        let lengths = self.matrix.dataset.in_part(0, || {
            let write =
                |(tasks, (indices, data)): (Vec<_>, _)| self.write_share(&tasks, indices, data);
            shares.map(write).collect::<Result<Vec<_>>>()
        })?;
        Ok(offsets_of(lengths.into_iter().flatten()))
    }

    /// Returns the number of entries of each line.
    fn write_share<T: Number>(
        &self,
        tasks: &[Task],
        indices: &mut [i32],
        data: &mut [T],
    ) -> Result<Vec<usize>> {
        let across = self.matrix.dataset.reordering(self.scan.side_of(tasks).other())?;
        let mut renumbering = across.map(|own| Renumbering::new(&own.positions, own.ranks.len()));
        let mut lengths = Vec::new();
        let mut done = 0;
        self.matrix.read_lines(&self.scan, tasks, RecordOrder::ByNeighbor, true, |lines| {
            let room = done..done + lines.indices.len();
            done = room.end;
            if let Some(slots) = indices.get_mut(room.clone()) {
                let slots = slots.iter_mut();
                slots.zip(lines.indices).for_each(|(slot, index)| *slot = index.cast_signed());
                data[room.clone()].copy_from_slice(lines.data);
                if let Some(renumbering) = &mut renumbering {
                    let (indices, data) = (&mut indices[room.clone()], &mut data[room]);
                    for (_, own) in lines.spans {
                        renumbering.apply(&mut indices[own.clone()], &mut data[own.clone()]);
                    }
                }
                lengths.extend(lines.iter().map(|(_, own, _)| own.len()));
            }
        })?;
        if done != indices.len() {
            return Err(FileError::Damaged("its rows contradict their degrees").into());
        }
        Ok(lengths)
    }
}

fn queries(side: Side, lines: &[u32], degrees: &[u32]) -> Vec<(Task, usize)> {
    let (mut tasks, mut start, mut size) = (Vec::new(), 0, 0);
    for (&degree, end) in degrees.iter().zip(1..) {
        size += degree as usize;
        if size + end - start >= QUERY_WEIGHT || end == lines.len() {
            tasks.push((Task::Query(side, lines[start..end].to_vec()), size));
            (start, size) = (end, 0);
        }
    }
    tasks
}
