//! The library's matrix, with NumPy's arrays.

use bigc::{Combine, Monitor, Number, Selection, Side};
use numpy::{
    Complex32, Complex64, Element, IntoPyArray, PyArray1, PyArray2, PyArrayDescr,
    PyArrayDescrMethods, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods, dtype,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::dataset::{Dataset, Origin};
use crate::errors::exception;
use crate::options::{choose, side_of};
use crate::threads::{pool, read_borrowing, read_briefly};

const COMBINES: [(&str, Combine); 6] = [
    ("sum", Combine::Sum),
    ("mean", Combine::Mean),
    ("min", Combine::Min),
    ("max", Combine::Max),
    ("first", Combine::First),
    ("last", Combine::Last),
];

/// Up to so many entries, a second thread does not repay its start; and up to so many, one thread
/// takes only milliseconds.
const FEW_ENTRIES: [u64; 2] = [1 << 17, 1 << 22];

/// It serves one call, since an interruption cancels it for good.
#[pyclass(frozen, module = "bigc._native")]
pub struct Matrix {
    matrix: bigc::Matrix,
    monitor: Monitor,
    source: Dataset,
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(
        source: &Dataset,
        columns: Vec<usize>,
        combine: &str,
        by: Option<usize>,
    ) -> PyResult<Self> {
        let monitor = Monitor::default();
        let combine = choose("combine", combine, &COMBINES)?;
        let matrix = bigc::Matrix::new(&source.dataset.monitored(&monitor), &columns, combine);
        let matrix = matrix.and_then(|matrix| by.into_iter().try_fold(matrix, bigc::Matrix::by));
        Ok(Self { matrix: matrix.map_err(exception)?, monitor, source: source.clone() })
    }

    /// The data, indices and offsets of the `lines` of `axis`, cut down to the places `across`.
    /// Those ascend, and `None` stands for all.
    fn select<'py>(
        &self,
        axis: usize,
        lines: Option<PyReadonlyArray1<u32>>,
        across: Option<PyReadonlyArray1<u32>>,
        kind: &Bound<'py, PyArrayDescr>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let lines = lines.as_ref().map(|lines| lines.as_slice()).transpose()?;
        let across = across.as_ref().map(|across| across.as_slice()).transpose()?;
        macro_rules! typed {
            ($($number:ty),*) => {$(
                if kind.is_equiv_to(&dtype::<$number>(kind.py())) {
                    return self.arrays::<$number>(kind.py(), side_of(axis), lines, across);
                }
            )*};
        }
        typed!(i8, i16, i32, i64, u8, u16, u32, u64, f32, f64, Complex32, Complex64);
        Err(PyTypeError::new_err(format!("a matrix cannot have the dtype {kind}")))
    }

    /// The `min`, the `max` or else the `count_nonzero` of each line of `axis`, whose entries are of `kind`.
    fn reduce<'py>(
        &self,
        axis: usize,
        how: &str,
        kind: &Bound<'py, PyArrayDescr>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = kind.py();
        macro_rules! array {
            ($method:ident, $number:ty) => {
                read_borrowing(py, &self.monitor, || self.matrix.$method::<$number>(side_of(axis)))
                    .map(|found| found.into_pyarray(py).into_any())
            };
        }
        macro_rules! typed {
            ($($number:ty),*) => {$(
                if kind.is_equiv_to(&dtype::<$number>(py)) {
                    return match how {
                        "min" => array!(min, $number),
                        "max" => array!(max, $number),
                        _ => array!(count_nonzero, $number),
                    };
                }
            )*};
        }
        typed!(i64, u64, f32, f64, Complex32, Complex64);
        Err(PyTypeError::new_err(format!("a reduction cannot have the dtype {kind}")))
    }

    /// Sets `out` to `matrix @ factor`, or to `matrix.T @ factor` if `axis` is 1.
    fn multiply(&self, axis: usize, factor: &Bound<PyAny>, out: &Bound<PyAny>) -> PyResult<()> {
        macro_rules! typed {
            ($($number:ty),*) => {$(
                if let Ok(factor) = factor.cast::<PyArray2<$number>>() {
                    let (py, factor) = (factor.py(), factor.try_readonly()?);
                    let mut out = out.cast::<PyArray2<$number>>()?.try_readwrite()?;
                    let width = factor.shape()[1] as u64;
                    let entries = self.packed_entries(side_of(axis), None);
                    let (factor, out) = (factor.as_slice()?, out.as_slice_mut()?);
                    let multiply = || self.matrix.multiply(side_of(axis), factor, out);
                    return self.read(py, entries.map(|own| own.saturating_mul(width)), multiply);
                }
            )*};
        }
        typed!(i64, u64, f32, f64, Complex32, Complex64);
        let kind = factor.getattr("dtype")?;
        Err(PyTypeError::new_err(format!("a product cannot have the dtype {kind}")))
    }
}

impl Matrix {
    /// Runs `work`, which decodes about so many `entries` if that is known.
    fn read<T: Send>(
        &self,
        py: Python,
        entries: Option<u64>,
        work: impl FnOnce() -> bigc::Result<T> + Send,
    ) -> PyResult<T> {
        let most = FEW_ENTRIES[usize::from(pool(py)?.current_num_threads() == 1)];
        match entries.is_some_and(|count| count <= most) {
            true => read_briefly(py, &self.monitor, work),
            false => read_borrowing(py, &self.monitor, work),
        }
    }

    /// About the entries to decode for some `lines` or for all, if they are packed in a file at hand.
    fn packed_entries(&self, side: Side, lines: Option<&[u32]>) -> Option<u64> {
        let file = self
            .source
            .dataset
            .file()
            .filter(|own| self.source.origin == Origin::Local && own.is_packed())?;
        let (records, vertices) = (file.record_count(), u64::from(file.vertex_count(side)));
        Some(match lines.filter(|_| side == file.stored_side()) {
            Some(lines) => (records / vertices.max(1) + 1).saturating_mul(lines.len() as u64),
            None => records.saturating_add(vertices),
        })
    }

    fn arrays<'py, T: Number + Element>(
        &self,
        py: Python<'py>,
        side: Side,
        lines: Option<&[u32]>,
        across: Option<&[u32]>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        // Handing work to the pool takes as long as some dozen rows, so it is done only once.
        let work = || {
            let found = self.matrix.select::<T>(side, lines, across)?;
            match Python::attach(|py| write(py, found)) {
                Ok(written) => written.map(Ok),
                Err(of_numpy) => Ok(Err(of_numpy)),
            }
        };
        let arrays = self.read(py, self.packed_entries(side, lines), work)??;
        Ok(arrays.into_bound(py))
    }
}

/// The data, indices and offsets of what was `found`. The outer error is NumPy's.
fn write<T: Number + Element>(
    py: Python,
    found: Selection<T>,
) -> PyResult<bigc::Result<Py<PyTuple>>> {
    let data = empty::<T>(py, found.entry_count())?;
    let indices = empty::<i32>(py, found.entry_count())?;
    let mut room = (indices.try_readwrite()?, data.try_readwrite()?);
    let slices = (room.0.as_slice_mut()?, room.1.as_slice_mut()?);
    match py.detach(|| found.write(slices.0, slices.1)) {
        Ok(offsets) => {
            Ok(Ok((data, indices, offsets.into_pyarray(py)).into_pyobject(py)?.unbind()))
        }
        Err(error) => Ok(Err(error)),
    }
}

/// NumPy's memory comes in huge pages, and its lack is a `MemoryError`.
fn empty<T: Element>(py: Python<'_>, length: usize) -> PyResult<Bound<'_, PyArray1<T>>> {
    Ok(py.import("numpy")?.call_method1("empty", (length, dtype::<T>(py)))?.cast_into()?)
}
