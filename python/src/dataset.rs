//! An open dataset, with the calls of a [`File`].

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bigc::{ArrowDataset, Error, Graph, Name, Side};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;

use crate::file::{File, described};
use crate::manifest::Manifest;
use crate::names::{all_found, numpy_array};
use crate::options::side_of;
use crate::table::DatasetTable;
use crate::threads::run;

#[pyclass(frozen, module = "bigc._native")]
pub struct Dataset {
    dataset: Arc<bigc::Dataset>,
    /// Whether Python fetches the parts.
    is_fetched: bool,
    /// These may take a look at every part.
    shape: OnceLock<(u64, u64)>,
    edge_count: OnceLock<u64>,
    vertices: OnceLock<Graph>,
}

#[pymethods]
impl Dataset {
    #[staticmethod]
    fn is_at(path: PathBuf) -> bool {
        bigc::Dataset::is_at(path)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, || bigc::Dataset::open(path)).map(|dataset| Self::new(dataset, false))
    }

    /// `fetch` returns the bytes of the part that has some file name.
    #[staticmethod]
    fn from_manifest(manifest: &Manifest, fetch: Py<PyAny>) -> Self {
        let fetch = move |name: &str| {
            let part = |py: Python| Ok(fetch.call1(py, (name,))?.extract::<PyBackedBytes>(py)?);
            Python::attach(part).map_err(|error: PyErr| io::Error::other(error))
        };
        Self::new(bigc::Dataset::from_manifest(manifest.0.clone(), fetch), true)
    }

    #[getter]
    fn manifest(&self) -> Manifest {
        Manifest(self.dataset.manifest().clone())
    }

    #[getter]
    fn shape(&self, py: Python) -> PyResult<(u64, u64)> {
        let count = |side| self.dataset.vertex_count(side);
        kept(py, &self.shape, || Ok((count(Side::Left)?, count(Side::Right)?))).copied()
    }

    #[getter]
    fn stored(&self) -> (bool, bool) {
        self.manifest().stored()
    }

    #[getter]
    fn edge_count(&self, py: Python) -> PyResult<u64> {
        kept(py, &self.edge_count, || self.dataset.edge_count()).copied()
    }

    #[getter]
    fn record_count(&self, py: Python) -> PyResult<u64> {
        match self.dataset.manifest().keeps_repeats() {
            true => run(py, || self.dataset.record_count()),
            false => self.edge_count(py),
        }
    }

    #[getter]
    fn ends(&self) -> (String, String) {
        Side::BOTH.map(|side| self.dataset.manifest().end_field(side).name).into()
    }

    #[getter]
    fn values(&self) -> Vec<(&str, String, &str)> {
        described(self.dataset.manifest().schema())
    }

    fn find(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Vec<u32>> {
        let (vertices, side) = (self.vertices(py)?, side_of(axis));
        all_found(run(py, || Ok(names.iter().map(|name| vertices.find(side, &**name)).collect()))?)
    }

    fn names<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        self.names_in(py, self.vertices(py)?, side_of(axis))
    }

    fn neighbors<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
        name: &str,
    ) -> PyResult<Bound<'py, PyAny>> {
        let side = side_of(axis);
        let graph = run(py, || self.dataset.select(side, &[name.into()], None))?;
        all_found(vec![graph.find(side, name)])?;
        self.names_in(py, &graph, side.other())
    }

    fn table(&self, py: Python, columns: Vec<usize>) -> PyResult<DatasetTable> {
        let table = run(py, || ArrowDataset::new(self.dataset.clone(), &columns))?;
        Ok(DatasetTable { table, dataset: self.dataset.clone(), is_fetched: self.is_fetched })
    }

    fn part(&self, py: Python, index: usize) -> PyResult<File> {
        run(py, || Ok(File::new(self.dataset.part(index)?)?))
    }

    /// The dataset's number for each vertex on one side of a part.
    fn places<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        axis: usize,
    ) -> PyResult<Bound<'py, PyArray1<u32>>> {
        let (vertices, side) = (self.vertices(py)?, side_of(axis));
        let places: Vec<u32> = run(py, || {
            let part = self.dataset.part(index)?;
            let place = |vertex| {
                let place = vertices.find(side, part.name(side, vertex)?);
                place.ok_or(Error::File(bigc::FileError::Damaged("its names are out of order")))
            };
            (0..part.vertex_count(side)).into_par_iter().map(place).collect()
        })?;
        Ok(places.into_pyarray(py))
    }
}

impl Dataset {
    fn new(dataset: bigc::Dataset, is_fetched: bool) -> Self {
        let (shape, edge_count, vertices) = Default::default();
        Self { dataset: dataset.into(), is_fetched, shape, edge_count, vertices }
    }

    fn vertices(&self, py: Python) -> PyResult<&Graph> {
        kept(py, &self.vertices, || self.dataset.vertices())
    }

    fn names_in<'py>(
        &self,
        py: Python<'py>,
        graph: &Graph,
        side: Side,
    ) -> PyResult<Bound<'py, PyAny>> {
        let names = (0..graph.vertex_count(side)).filter_map(|vertex| graph.name(side, vertex));
        let names: Vec<Name> = names.collect();
        numpy_array(py, &names, &self.dataset.manifest().end_field(side).kind)
    }
}

/// Threads that race both find it. None waits, since it might hold the GIL.
fn kept<'a, T: Send>(
    py: Python,
    slot: &'a OnceLock<T>,
    find: impl FnOnce() -> bigc::Result<T> + Send,
) -> PyResult<&'a T> {
    match slot.get() {
        Some(known) => Ok(known),
        None => run(py, find).map(|found| slot.get_or_init(|| found)),
    }
}
