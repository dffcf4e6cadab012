//! The arrays of a compressed sparse matrix.

use bigc::Result;
use numpy::{Element, IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::number::Number;
use crate::threads::run;

/// A thread copies about so many entries at a time.
const TASK_ENTRIES: usize = 1 << 17;

/// The indices and the data of a row or a column.
pub type Line<'a, T> = (&'a [i32], &'a [T]);

pub struct Arrays<'py, T> {
    data: Bound<'py, PyArray1<T>>,
    indices: Bound<'py, PyArray1<i32>>,
    offsets: Vec<i64>,
}

impl<'py, T: Number> Arrays<'py, T> {
    /// Room for so many `entries`, in no lines yet.
    pub fn new(py: Python<'py>, entries: u64) -> PyResult<Self> {
        Ok(Self { data: empty(py, entries)?, indices: empty(py, entries)?, offsets: Vec::new() })
    }

    pub fn of_lines(py: Python<'py>, lines: &[Line<T>]) -> PyResult<Self> {
        let lengths = lines.iter().map(|(indices, _)| indices.len());
        let mut arrays = Self::new(py, lengths.clone().sum::<usize>() as u64)?;
        arrays.set_lengths(lengths);
        arrays.fill(|indices, data| {
            concatenate(lines, &arrays.offsets, indices, data);
            Ok(())
        })?;
        Ok(arrays)
    }

    pub fn set_lengths(&mut self, lengths: impl Iterator<Item = usize>) {
        let ends = lengths.scan(0, |end, length| {
            *end += length as i64;
            Some(*end)
        });
        self.offsets = std::iter::once(0).chain(ends).collect();
    }

    /// Lets `write` set the indices and the data, without the GIL.
    pub fn fill<R: Send>(
        &self,
        write: impl FnOnce(&mut [i32], &mut [T]) -> Result<R> + Send,
    ) -> PyResult<R> {
        let (mut indices, mut data) = (self.indices.try_readwrite()?, self.data.try_readwrite()?);
        let (indices, data) = (indices.as_slice_mut()?, data.as_slice_mut()?);
        run(self.data.py(), || write(indices, data))
    }

    pub fn with_entries<R>(&self, read: impl FnOnce(&[i32], &[T]) -> PyResult<R>) -> PyResult<R> {
        read(self.indices.try_readonly()?.as_slice()?, self.data.try_readonly()?.as_slice()?)
    }

    /// The data, the indices and the offsets.
    pub fn into_tuple(self) -> PyResult<Bound<'py, PyTuple>> {
        let py = self.data.py();
        (self.data, self.indices, self.offsets.into_pyarray(py)).into_pyobject(py)
    }
}

/// NumPy's memory comes in huge pages, and its lack is a `MemoryError`.
fn empty<T: Element>(py: Python<'_>, length: u64) -> PyResult<Bound<'_, PyArray1<T>>> {
    Ok(py.import("numpy")?.call_method1("empty", (length, numpy::dtype::<T>(py)))?.cast_into()?)
}

/// Copies `lines`, which start at `offsets`, into `indices` and `data`.
fn concatenate<T: Number>(lines: &[Line<T>], offsets: &[i64], indices: &mut [i32], data: &mut [T]) {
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
