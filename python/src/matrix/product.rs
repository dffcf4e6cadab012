//! The matrix times a dense one, in one scan of the file.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bigc::{Records, Result, Run, Side};
use numpy::{PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::entries::{Entries, Matrix};
use super::number::Number;
use crate::threads::run;

/// `out` holds zeros in a row for each vertex of `side`. `factor` has one for each of the other.
pub fn multiply<T: Number>(
    matrix: &Matrix,
    side: Side,
    factor: PyReadonlyArray2<T>,
    mut out: PyReadwriteArray2<T>,
) -> PyResult<()> {
    let (py, width) = (factor.py(), factor.shape()[1]);
    let (factor, out) = (Dense { cells: factor.as_slice()?, width }, out.as_slice_mut()?);
    run(py, || match side == matrix.reader.stored_side() {
        _ if out.is_empty() => Ok(()),
        true => gather(matrix, factor, out),
        false => scatter(matrix, factor, out),
    })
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
fn gather<T: Number>(matrix: &Matrix, factor: Dense<T>, out: &mut [T]) -> Result<()> {
    let out = Mutex::new(out);
    let runs = matrix.records()?.runs(rayon::current_num_threads())?;
    runs.par_iter().try_for_each(|run| {
        let (mut entries, mut sums) = (Entries::<T>::new(matrix), Vec::new());
        matrix.records()?.scan(run, |records| {
            sums.clear();
            for (_, indices, data) in entries.read(records)?.iter() {
                let (start, terms) = (sums.len(), indices.iter().zip(data));
                if factor.width == 1 {
                    let terms = terms.map(|(&at, value)| value.times(factor.cells[at as usize]));
                    sums.push(terms.fold(T::default(), T::plus));
                    continue;
                }
                sums.resize(start + factor.width, T::default());
                for (&index, &value) in terms {
                    add_multiple(&mut sums[start..], value, &factor.cells[factor.row(index)]);
                }
            }
            let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
            for ((vertex, _), sum) in records.rows().zip(sums.chunks(factor.width)) {
                out[factor.row(vertex)].copy_from_slice(sum);
            }
            Ok(())
        })
    })
}

/// Each stored line adds to many rows of the result, so each thread has one of its own. They are
/// added in a fixed order: a product of floats is the same each time.
fn scatter<T: Number>(matrix: &Matrix, factor: Dense<T>, out: &mut [T]) -> Result<()> {
    let size = out.len();
    let part = |runs: Vec<Run>| {
        let (mut entries, mut sums) = (Entries::<T>::new(matrix), vec![T::default(); size]);
        let mut add = |records: &Records| -> Result<()> {
            for (vertex, indices, data) in entries.read(records)?.iter() {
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
            Ok(())
        };
        let mut records = matrix.records()?;
        runs.iter().try_for_each(|run| records.scan(run, &mut add))?;
        Ok(sums)
    };
    let parts = matrix.shares()?.into_par_iter().map(part);
    for part in parts.collect::<Result<Vec<_>>>()? {
        out.par_iter_mut().zip(part).for_each(|(sum, term)| *sum = sum.plus(term));
    }
    Ok(())
}

#[inline]
fn add_multiple<T: Number>(sums: &mut [T], value: T, row: &[T]) {
    sums.iter_mut().zip(row).for_each(|(sum, &cell)| *sum = sum.plus(value.times(cell)));
}
