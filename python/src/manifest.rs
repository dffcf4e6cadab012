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

    #[getter]
    fn keeps_order(&self) -> bool {
        self.0.keeps_order()
    }

    #[getter]
    fn has_tables(&self) -> (bool, bool) {
        bigc::Side::BOTH.map(|side| self.0.has_table(side)).into()
    }

    #[getter]
    fn is_fragmented(&self) -> bool {
        self.0.is_fragmented()
    }

    #[getter]
    fn value_names(&self) -> Vec<&str> {
        self.0.schema().iter().flat_map(|schema| &schema.values).map(|field| &*field.name).collect()
    }

    /// These parts, and then those of `others`.
    fn joined(&self, others: Vec<PyRef<Self>>) -> PyResult<Self> {
        let mut all = self.0.clone();
        others.iter().try_for_each(|other| all.append(&other.0)).map_err(exception)?;
        Ok(Self(all))
    }
}
