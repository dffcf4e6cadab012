//! An open file or dataset.

use std::path::PathBuf;
use std::sync::Arc;

use bigc::{Field, Names, Side};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::arrow::Batches;
use crate::errors::exception;
use crate::filter::Tree;
use crate::input::warnings_of;
use crate::manifest::Manifest;
use crate::names::{all_found, all_known, numpy_array, parsed};
use crate::options::side_of;
use crate::storage::PythonStorage;
use crate::threads::read;

#[pyclass(frozen, module = "bigc._native")]
#[derive(Clone)]
pub struct Dataset {
    pub dataset: bigc::Dataset,
    pub origin: Origin,
}

/// Where the bytes come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A disk, or memory.
    Local,
    Web,
    /// Python fetches them, so reading needs the GIL.
    Python,
}

#[pymethods]
impl Dataset {
    #[staticmethod]
    fn is_at(path: PathBuf) -> bool {
        bigc::Dataset::is_at(path)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self { dataset: read(py, |_| bigc::Dataset::open(path))?, origin: Origin::Local })
    }

    #[staticmethod]
    fn from_bytes(py: Python, data: PyBackedBytes, name: String) -> PyResult<Self> {
        let dataset = read(py, |_| bigc::Dataset::from_bytes(data, name))?;
        Ok(Self { dataset, origin: Origin::Local })
    }

    /// Also returns the warnings.
    #[staticmethod]
    fn open_url(py: Python, url: String) -> PyResult<(Self, Vec<String>)> {
        let (dataset, report) = read(py, move |_| bigc::Dataset::open_url(&url))?;
        Ok((Self { dataset, origin: Origin::Web }, warnings_of(&report)))
    }

    /// Likewise. With a `manifest`, nothing is fetched yet.
    #[staticmethod]
    fn open_remote(
        storage: &Bound<PyAny>,
        manifest: Option<&Manifest>,
    ) -> PyResult<(Self, Vec<String>)> {
        let files = Arc::new(PythonStorage::new(storage)?);
        let location: String = storage.getattr("location")?.extract()?;
        let manifest = manifest.map(|manifest| manifest.0.clone());
        let open = move |_: &_| bigc::Dataset::open_remote(files, &location, manifest);
        let (dataset, report) = read(storage.py(), open)?;
        Ok((Self { dataset, origin: Origin::Python }, warnings_of(&report)))
    }

    fn filtered(&self, tree: Tree) -> PyResult<Self> {
        Ok(Self { dataset: self.dataset.filtered(&tree.filter()?).map_err(exception)?, ..*self })
    }

    #[getter]
    fn is_file(&self) -> bool {
        self.dataset.file().is_some()
    }

    #[getter]
    fn matching_parts(&self) -> Vec<usize> {
        self.dataset.matching_parts()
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
        let shape = |own: bigc::Dataset| {
            Ok((own.vertex_count(Side::Left)?, own.vertex_count(Side::Right)?))
        };
        // A file knows its shape, which is asked for too often to wake a thread each time.
        match self.is_file() {
            true => shape(self.dataset.clone()).map_err(exception),
            false => self.read(py, shape),
        }
    }

    #[getter]
    fn edge_count(&self, py: Python) -> PyResult<u64> {
        self.read(py, |dataset| dataset.edge_count())
    }

    #[getter]
    fn record_count(&self, py: Python) -> PyResult<u64> {
        self.read(py, |dataset| dataset.record_count())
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

    fn contains(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<bool>> {
        self.read(py, move |all| {
            names.iter().map(|name| all.contains(side_of(axis), name)).collect()
        })
    }

    fn positions(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<u32>> {
        all_found(self.read(py, move |all| all.positions(side_of(axis), &parsed(&names)))?)
    }

    fn degrees<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyArray1<u32>>> {
        Ok(self.read(py, move |dataset| dataset.degrees(side_of(axis)))?.into_pyarray(py))
    }

    fn common_neighbors<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
        names: Vec<String>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (side, asked) = (side_of(axis), names.clone());
        let found =
            self.read(py, move |dataset| dataset.common_neighbors(side, &parsed(&asked)))?;
        if found.is_none() {
            all_known(self.contains(py, axis, names)?)?;
        }
        self.array_of(py, side.other(), &all_found(vec![found])?[0])
    }

    fn names<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        let side = side_of(axis);
        self.array_of(py, side, &self.read(py, move |dataset| dataset.names(side))?)
    }

    fn table(&self, py: Python, axis: usize) -> PyResult<Batches> {
        let batches = self.read(py, move |dataset| dataset.table(side_of(axis)))?;
        Ok(Batches(batches[0].schema(), batches))
    }

    #[getter]
    fn attachment_names(&self, py: Python) -> PyResult<Vec<String>> {
        self.read(py, |dataset| dataset.attachment_names())
    }

    fn attachment<'py>(
        &self,
        py: Python<'py>,
        name: String,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        Ok(self
            .read(py, move |dataset| dataset.attachment(&name))?
            .map(|bytes| PyBytes::new(py, &bytes)))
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
