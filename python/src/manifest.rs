//! The list of a dataset's parts.

use bigc::Name;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::errors::exception;
use crate::options::side_of;

#[pyclass(frozen, eq, module = "bigc._native")]
#[derive(PartialEq)]
pub struct Manifest(pub bigc::Manifest);

#[pyclass(frozen, module = "bigc._native")]
pub struct Part(bigc::Part);

#[pymethods]
impl Manifest {
    #[classattr]
    const FILE_NAME: &str = bigc::Manifest::FILE_NAME;

    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        bigc::Manifest::from_bytes(data).map(Self).map_err(exception)
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Bound<'py, PyBytes>,)) {
        (py.get_type::<Self>(), (self.__bytes__(py),))
    }

    #[getter]
    fn parts(&self) -> Vec<Part> {
        self.0.parts().iter().cloned().map(Part).collect()
    }

    /// These parts, and then those of `others`.
    fn joined(&self, others: Vec<PyRef<Self>>) -> PyResult<Self> {
        let mut all = self.0.clone();
        others.iter().try_for_each(|other| all.append(&other.0)).map_err(exception)?;
        Ok(Self(all))
    }
}

#[pymethods]
impl Part {
    #[getter]
    fn size(&self) -> u64 {
        self.0.file_bytes()
    }

    /// The first and the last name of a side, if it has any.
    fn range(&self, py: Python, axis: usize) -> PyResult<Vec<Py<PyAny>>> {
        let object = |name| match name {
            Name::Unsigned(id) => id.into_py_any(py),
            Name::Signed(id) => id.into_py_any(py),
            text => text.to_string().into_py_any(py),
        };
        self.0.range(side_of(axis)).into_iter().flatten().map(object).collect()
    }

    fn may_hold(&self, axis: usize, name: &str) -> bool {
        self.0.may_hold(side_of(axis), name)
    }
}
