//! An open file or dataset.

use std::io;
use std::path::PathBuf;

use bigc::{Field, Name, Names, Side};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::manifest::Manifest;
use crate::names::{all_found, numpy_array};
use crate::options::side_of;
use crate::threads::read;

#[pyclass(frozen, module = "bigc._native")]
#[derive(Clone)]
pub struct Dataset {
    pub dataset: bigc::Dataset,
    /// Whether Python fetches the parts.
    pub is_fetched: bool,
}

#[pymethods]
impl Dataset {
    #[staticmethod]
    fn is_at(path: PathBuf) -> bool {
        bigc::Dataset::is_at(path)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self { dataset: read(py, |_| bigc::Dataset::open(path))?, is_fetched: false })
    }

    #[staticmethod]
    fn from_bytes(py: Python, data: PyBackedBytes, name: String) -> PyResult<Self> {
        Ok(Self {
            dataset: read(py, |_| bigc::Dataset::from_bytes(data, name))?,
            is_fetched: false,
        })
    }

    /// `fetch` returns the bytes of the part that has some file name.
    #[staticmethod]
    fn from_manifest(manifest: &Manifest, fetch: Py<PyAny>) -> Self {
        let fetch = move |name: &str| {
            let part = |py: Python| Ok(fetch.call1(py, (name,))?.extract::<PyBackedBytes>(py)?);
            Python::attach(part).map_err(|error: PyErr| io::Error::other(error))
        };
        Self { dataset: bigc::Dataset::from_manifest(manifest.0.clone(), fetch), is_fetched: true }
    }

    #[getter]
    fn is_file(&self) -> bool {
        self.dataset.file().is_some()
    }

    #[getter]
    fn fingerprint(&self) -> u64 {
        self.dataset.fingerprint()
    }

    #[getter]
    fn manifest(&self) -> Manifest {
        Manifest(self.dataset.manifest().clone())
    }

    #[getter]
    fn shape(&self, py: Python) -> PyResult<(u64, u64)> {
        self.count(py, |own| Ok((own.vertex_count(Side::Left)?, own.vertex_count(Side::Right)?)))
    }

    #[getter]
    fn edge_count(&self, py: Python) -> PyResult<u64> {
        self.count(py, |dataset| dataset.edge_count())
    }

    #[getter]
    fn record_count(&self, py: Python) -> PyResult<u64> {
        self.count(py, |dataset| dataset.record_count())
    }

    #[getter]
    fn stored(&self) -> (bool, bool) {
        Side::BOTH.map(|side| self.dataset.manifest().is_stored(side)).into()
    }

    /// The axis whose lines a scan gives.
    #[getter]
    fn scanned_axis(&self) -> usize {
        self.dataset.manifest().stored_side() as usize
    }

    #[getter]
    fn ends(&self) -> (String, String) {
        Side::BOTH.map(|side| self.dataset.manifest().end_field(side).name).into()
    }

    /// The name, the type and the hint of each value column.
    #[getter]
    fn values(&self) -> Vec<(&str, String, &str)> {
        let fields: &[Field] = self.dataset.manifest().schema().map_or(&[], |own| &own.values);
        fields.iter().map(|field| (&*field.name, field.kind.to_string(), &*field.hint)).collect()
    }

    fn positions(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<u32>> {
        all_found(self.read(py, move |dataset| {
            dataset.positions(side_of(axis), &Vec::from_iter(names.iter().map(Name::from)))
        })?)
    }

    fn names<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        let side = side_of(axis);
        self.array_of(py, side, &self.read(py, move |dataset| dataset.names(side))?)
    }

    fn neighbors<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
        name: String,
    ) -> PyResult<Bound<'py, PyAny>> {
        let side = side_of(axis);
        let found = self.read(py, move |dataset| dataset.neighbors(side, &name))?;
        self.array_of(py, side.other(), &all_found(vec![found])?[0])
    }
}

impl Dataset {
    /// Runs `work` so that Ctrl-C stops it.
    pub fn read<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(bigc::Dataset) -> bigc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let dataset = self.dataset.clone();
        read(py, move |monitor| work(dataset.monitored(monitor)))
    }

    /// A file knows its counts, and they are asked for too often to wake a thread each time.
    fn count<T: Send + 'static>(
        &self,
        py: Python,
        count: fn(bigc::Dataset) -> bigc::Result<T>,
    ) -> PyResult<T> {
        match self.is_file() {
            true => count(self.dataset.clone()).map_err(crate::errors::exception),
            false => self.read(py, count),
        }
    }

    fn array_of<'py>(
        &self,
        py: Python<'py>,
        side: Side,
        names: &Names,
    ) -> PyResult<Bound<'py, PyAny>> {
        numpy_array(
            py,
            &Vec::from_iter(names.iter()),
            &self.dataset.manifest().end_field(side).kind,
        )
    }
}
