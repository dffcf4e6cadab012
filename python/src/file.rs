//! An open file.

use std::path::PathBuf;
use std::sync::Arc;

use bigc::{Error, Field, FileError, Neighbors, Reader, Side};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::names::numpy_array;
use crate::side_of;
use crate::threads::run;

#[pyclass(frozen, module = "bigc._native")]
pub struct File {
    pub reader: Arc<Reader>,
    #[pyo3(get)]
    size: u64,
}

#[pymethods]
impl File {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        match run(py, || Ok(Reader::open(&path).and_then(Self::new)))? {
            Ok(file) => Ok(file),
            Err(FileError::Io(cause)) => Err(crate::errors::os_error(cause, &path)),
            Err(other) => Err(PyValueError::new_err(format!("{}: {other}", path.display()))),
        }
    }

    #[staticmethod]
    fn from_bytes(py: Python, data: PyBackedBytes) -> PyResult<Self> {
        run(py, || Reader::from_bytes(data).and_then(Self::new).map_err(Error::from))
    }

    #[getter]
    fn shape(&self) -> (u32, u32) {
        Side::BOTH.map(|side| self.reader.vertex_count(side)).into()
    }

    #[getter]
    fn stored(&self) -> (bool, bool) {
        Side::BOTH.map(|side| self.reader.is_stored(side)).into()
    }

    #[getter]
    fn edge_count(&self) -> u64 {
        self.reader.edge_count()
    }

    #[getter]
    fn record_count(&self) -> u64 {
        self.reader.record_count()
    }

    #[getter]
    fn ends(&self) -> (String, String) {
        let name = |side: Side| match self.reader.schema() {
            Some(schema) => schema.ends[side].name.clone(),
            None => side.to_string(),
        };
        Side::BOTH.map(name).into()
    }

    /// The name, the type and the hint of each value column.
    #[getter]
    fn values(&self) -> Vec<(&str, String, &str)> {
        let fields: &[Field] = self.reader.schema().map_or(&[], |schema| &schema.values);
        fields.iter().map(|field| (&*field.name, field.kind.to_string(), &*field.hint)).collect()
    }

    fn find(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<Option<u32>>> {
        run(py, || names.iter().map(|name| Ok(self.reader.find(side_of(axis), name)?)).collect())
    }

    fn names<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        let (reader, side) = (&self.reader, side_of(axis));
        numpy_array(py, reader, side, || Ok((0..reader.vertex_count(side)).collect()))
    }

    fn neighbors<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
        vertex: u32,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (reader, side) = (&self.reader, side_of(axis));
        numpy_array(py, reader, side.other(), || {
            let mut neighbors = Neighbors::default();
            reader.neighbors(side, vertex, &mut neighbors)?;
            Ok(neighbors.to_vec())
        })
    }
}

impl File {
    fn new(reader: Reader) -> Result<Self, FileError> {
        Ok(Self { size: reader.info()?.file_bytes, reader: reader.into() })
    }
}
