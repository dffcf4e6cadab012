//! The matrix times a dense one, in one scan.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bigc_format::Side;
use rayon::prelude::*;

use super::{Combine, Matrix, Number};
use crate::scan::{RecordOrder, Scan, Task, shares};
use crate::{Error, Result};

impl Matrix {
    /// Sets `out` to the matrix times `factor`, or for [`Side::Right`] to its transpose times that.
    /// Both are dense, row after row, and equally wide: `out` has a row for each vertex of `side`,
    /// and `factor` one for each of the other side.
    pub fn multiply<T: Number>(&self, side: Side, factor: &[T], out: &mut [T]) -> Result<()> {
        let rows = self.dataset.vertex_count(side)? as usize;
        let width = out.len() / rows.max(1);
        let needed = [rows, self.dataset.vertex_count(side.other())? as usize].map(|n| n * width);
        if out.is_empty() {
            return Ok(());
        } else if [out.len(), factor.len()] != needed {
            return Err(Error::Options("the factor and the product do not fit the matrix".into()));
        }
        out.fill(T::default());
        let factor = Dense { cells: factor, width };
        if self.combine != Combine::Sum && self.parts_share_pairs()? {
            return self.for_each_combined(side, |line, index, value: T| {
                add_multiple(&mut out[factor.row(line)], value, &factor.cells[factor.row(index)]);
            });
        }
        self.dataset.matching_parts().into_iter().try_for_each(|index| {
            self.dataset.in_part(index, || self.add_product_of_part(index, side, factor, out))
        })
    }

    fn add_product_of_part<T: Number>(
        &self,
        index: usize,
        side: Side,
        factor: Dense<T>,
        out: &mut [T],
    ) -> Result<()> {
        let scan = self.scan(index)?;
        let stored = scan.reader.stored_side();
        let tasks = scan.tasks(stored, None, rayon::current_num_threads())?;
        let multiply = if side == stored { gather } else { scatter };
        let Some(positions) = self.dataset.part_positions(index)? else {
            return multiply(self, &scan, &tasks, factor, out);
        };
        let rows = positions[side.other()].iter().flat_map(|&at| &factor.cells[factor.row(at)]);
        let cells = Vec::from_iter(rows.copied());
        let mut own = vec![T::default(); positions[side].len() * factor.width];
        multiply(self, &scan, &tasks, Dense { cells: &cells, ..factor }, &mut own)?;
        for (&position, row) in positions[side].iter().zip(own.chunks(factor.width)) {
            let sums = out[factor.row(position)].iter_mut();
            sums.zip(row).for_each(|(sum, &term)| *sum = sum.plus(term));
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Dense<'a, T> {
    cells: &'a [T],
    width: usize,
}

impl<T> Dense<'_, T> {
    #[inline]
    fn row(&self, vertex: u32) -> Range<usize> {
        vertex as usize * self.width..(vertex as usize + 1) * self.width
    }
}

/// Each stored line gives one row of the result.
fn gather<T: Number>(
    matrix: &Matrix,
    scan: &Scan,
    tasks: &[Task],
    factor: Dense<T>,
    out: &mut [T],
) -> Result<()> {
    let out = Mutex::new(out);
    tasks.par_chunks(1).try_for_each(|task| {
        let mut sums = Vec::new();
        matrix.read_lines::<T>(scan, task, RecordOrder::Stored, true, |lines| {
            sums.clear();
            for (_, indices, data) in lines.iter() {
                if factor.width == 1 {
                    sums.push(dot(indices, data, factor.cells));
                    continue;
                }
                let (start, terms) = (sums.len(), indices.iter().zip(data));
                sums.resize(start + factor.width, T::default());
                for (&index, &value) in terms {
                    add_multiple(&mut sums[start..], value, &factor.cells[factor.row(index)]);
                }
            }
            let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
            for ((vertex, ..), sum) in lines.iter().zip(sums.chunks(factor.width)) {
                out[factor.row(vertex)].copy_from_slice(sum);
            }
        })
    })
}

/// Each stored line adds to many rows of the result, so each thread has one of its own. They are
/// added in a fixed order: a product of floats is the same each time.
fn scatter<T: Number>(
    matrix: &Matrix,
    scan: &Scan,
    tasks: &[Task],
    factor: Dense<T>,
    out: &mut [T],
) -> Result<()> {
    let size = out.len();
    let sum_share = |tasks: &[Task]| {
        let mut sums = vec![T::default(); size];
        matrix.read_lines::<T>(scan, tasks, RecordOrder::Stored, true, |lines| {
            for (vertex, indices, data) in lines.iter() {
                let (row, terms) = (&factor.cells[factor.row(vertex)], indices.iter().zip(data));
                match *row {
                    [only] => terms.for_each(|(&index, value)| {
                        sums[index as usize] = sums[index as usize].plus(value.times(only));
                    }),
                    _ => terms.for_each(|(&index, &value)| {
                        add_multiple(&mut sums[factor.row(index)], value, row);
                    }),
                }
            }
        })?;
        Ok(sums)
    };
    for sums in shares(tasks).into_par_iter().map(sum_share).collect::<Result<Vec<_>>>()? {
        out.par_iter_mut().zip(sums).for_each(|(sum, term)| *sum = sum.plus(term));
    }
    Ok(())
}

/// A sparse line times a dense vector. Several sums run side by side, since each waits on itself.
fn dot<T: Number>(indices: &[u32], data: &[T], vector: &[T]) -> T {
    const SUMS: usize = 4;
    let term = |index: u32, value: T| value.times(vector[index as usize]);
    let (indices, last_indices) = indices.as_chunks::<SUMS>();
    let (data, last_data) = data.as_chunks::<SUMS>();
    let mut sums = [T::default(); SUMS];
    for (indices, data) in indices.iter().zip(data) {
        for lane in 0..SUMS {
            sums[lane] = sums[lane].plus(term(indices[lane], data[lane]));
        }
    }
    let last = last_indices.iter().zip(last_data).map(|(&index, &value)| term(index, value));
    last.fold(sums.into_iter().fold(T::default(), T::plus), T::plus)
}

#[inline]
fn add_multiple<T: Number>(sums: &mut [T], value: T, row: &[T]) {
    sums.iter_mut().zip(row).for_each(|(sum, &cell)| *sum = sum.plus(value.times(cell)));
}
