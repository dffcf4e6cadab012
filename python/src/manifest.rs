//! The list of a dataset's parts.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::errors::exception;

#[pyclass(frozen, eq, module = "bigc._native")]
#[derive(PartialEq)]
pub struct Manifest(pub bigc::Manifest);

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
    fn part_sizes(&self) -> Vec<u64> {
        self.0.parts().iter().map(bigc::Part::file_bytes).collect()
    }

    /// These parts, and then those of `others`.
    fn joined(&self, others: Vec<PyRef<Self>>) -> PyResult<Self> {
        let mut all = self.0.clone();
        others.iter().try_for_each(|other| all.append(&other.0)).map_err(exception)?;
        Ok(Self(all))
    }
}
