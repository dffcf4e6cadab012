//! A file as a sparse matrix, whose rows are the left vertices.

mod arrays;
mod entries;
mod number;
mod product;
mod select;
mod whole;

use numpy::{
    Complex32, Complex64, PyArray2, PyArrayDescr, PyArrayDescrMethods, PyArrayMethods,
    PyReadonlyArray1, dtype,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use self::entries::Combine;
pub use self::entries::Matrix;
use self::select::Picks;
use crate::file::File;
use crate::options::{choose, side_of};

#[pymethods]
impl Matrix {
    #[new]
    fn new(file: &File, columns: Vec<usize>, combine: &str) -> PyResult<Self> {
        let combine = choose("combine", combine, &Combine::BY_NAME)?;
        Ok(Self { reader: file.reader.clone(), columns, combine })
    }

    /// The data, indices and offsets of the `lines` of a stored `axis`, cut down to the places
    /// `across`. Both ascend, and `None` stands for all.
    fn select<'py>(
        &self,
        axis: usize,
        lines: Option<PyReadonlyArray1<u32>>,
        across: Option<PyReadonlyArray1<u32>>,
        kind: &Bound<'py, PyArrayDescr>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let picks = Picks {
            side: side_of(axis),
            lines: lines.as_ref().map(|lines| lines.as_slice()).transpose()?,
            across: across.as_ref().map(|across| across.as_slice()).transpose()?,
        };
        macro_rules! typed {
            ($($number:ty),*) => {$(
                if kind.is_equiv_to(&dtype::<$number>(kind.py())) {
                    return select::select::<$number>(kind.py(), self, picks)?.into_tuple();
                }
            )*};
        }
        typed!(i8, i16, i32, i64, u8, u16, u32, u64, f32, f64, Complex32, Complex64);
        Err(PyTypeError::new_err(format!("a matrix cannot have the dtype {kind}")))
    }

    /// Adds `matrix @ factor` to `out`, or `matrix.T @ factor` if `axis` is 1.
    fn multiply(&self, axis: usize, factor: &Bound<PyAny>, out: &Bound<PyAny>) -> PyResult<()> {
        macro_rules! typed {
            ($($number:ty),*) => {$(
                if let Ok(factor) = factor.cast::<PyArray2<$number>>() {
                    let out = out.cast::<PyArray2<$number>>()?.try_readwrite()?;
                    return product::multiply(self, side_of(axis), factor.try_readonly()?, out);
                }
            )*};
        }
        typed!(i64, u64, f32, f64, Complex32, Complex64);
        let kind = factor.getattr("dtype")?;
        Err(PyTypeError::new_err(format!("a product cannot have the dtype {kind}")))
    }
}
