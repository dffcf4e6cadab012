//! An open file.

use std::path::PathBuf;
use std::sync::Arc;

use bigc::{
    ArrowRecords, Error, Field, FileError, Name, Neighbors, Reader, Schema, Side, ValueType,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::names::{find_all, numpy_array};
use crate::options::side_of;
use crate::table::Table;
use crate::threads::run;

#[pyclass(frozen, module = "bigc._native")]
pub struct File {
    pub reader: Arc<Reader>,
    #[pyo3(get)]
    size: u64,
    is_relabelled: bool,
}

#[pymethods]
impl File {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        match run(py, || Ok(Reader::open(&path).map(Arc::new).and_then(Self::new)))? {
            Ok(file) => Ok(file),
            Err(FileError::Io(cause)) => Err(crate::errors::os_error(cause, &path)),
            Err(other) => Err(PyValueError::new_err(format!("{}: {other}", path.display()))),
        }
    }

    #[staticmethod]
    fn from_bytes(py: Python, data: PyBackedBytes) -> PyResult<Self> {
        run(py, || Reader::from_bytes(data).map(Arc::new).and_then(Self::new).map_err(Error::from))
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

    #[getter]
    fn values(&self) -> Vec<(&str, String, &str)> {
        described(self.reader.schema())
    }

    fn find(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<u32>> {
        find_all(py, &self.reader, side_of(axis), &names)
    }

    fn names<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        let side = side_of(axis);
        self.names_of(py, side, || Ok((0..self.reader.vertex_count(side)).collect()))
    }

    fn neighbors<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
        name: String,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (side, vertex) = (side_of(axis), self.find(py, axis, vec![name])?[0]);
        self.names_of(py, side.other(), || {
            let mut neighbors = Neighbors::default();
            self.reader.neighbors(side, vertex, &mut neighbors)?;
            Ok(neighbors.to_vec())
        })
    }

    fn table(&self, py: Python, columns: Vec<usize>) -> PyResult<Table> {
        let table = run(py, || ArrowRecords::new(self.reader.clone(), &columns))?;
        Ok(Table { table, reader: self.reader.clone() })
    }
}

impl File {
    pub fn new(reader: Arc<Reader>) -> Result<Self, FileError> {
        let info = reader.info()?;
        Ok(Self { size: info.file_bytes, is_relabelled: info.is_relabelled, reader })
    }

    fn names_of<'py>(
        &self,
        py: Python<'py>,
        side: Side,
        vertices: impl FnOnce() -> bigc::Result<Vec<u32>> + Send,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (reader, name) = (&self.reader, |vertex| Ok(self.reader.name(side, vertex)?));
        let (names, last) = run(py, || {
            let names = vertices()?.into_iter().map(name).collect::<bigc::Result<Vec<_>>>()?;
            Ok((names, reader.vertex_count(side).checked_sub(1).map(name).transpose()?))
        })?;
        let kind = match (last, reader.schema().filter(|_| !self.is_relabelled)) {
            (Some(Name::Text(_)), _) => &ValueType::Text,
            (_, Some(schema)) if !matches!(schema.ends[side].kind, ValueType::Decimal { .. }) => {
                &schema.ends[side].kind
            }
            (Some(Name::Unsigned(id)), _) if id.cast_signed() < 0 => &ValueType::UInt64,
            _ => &ValueType::Int64,
        };
        numpy_array(py, &names, kind)
    }
}

/// The name, the type and the hint of each value column.
pub fn described(schema: Option<&Schema>) -> Vec<(&str, String, &str)> {
    let fields: &[Field] = schema.map_or(&[], |schema| &schema.values);
    fields.iter().map(|field| (&*field.name, field.kind.to_string(), &*field.hint)).collect()
}
