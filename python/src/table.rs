//! A file or a dataset with some of its value columns, as Arrow data.

use std::sync::Arc;

use bigc::{ArrowDataset, ArrowRecords, Name, Reader};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrow::{BatchReader, Batches, export_scan, export_schema};
use crate::names::{all_found, find_all};
use crate::options::side_of;
use crate::threads::run;

#[pyclass(frozen, module = "bigc._native")]
pub struct Table {
    pub table: ArrowRecords,
    pub reader: Arc<Reader>,
}

#[pymethods]
impl Table {
    fn read(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Batches> {
        self.read_vertices(py, axis, find_all(py, &self.reader, side_of(axis), &names)?)
    }

    fn read_vertices(&self, py: Python, axis: usize, vertices: Vec<u32>) -> PyResult<Batches> {
        Ok(Batches(self.table.schema(), run(py, || self.table.read(side_of(axis), &vertices))?))
    }

    fn read_all(&self, py: Python) -> PyResult<Batches> {
        Ok(Batches(self.table.schema(), run(py, || self.table.read_all())?))
    }

    /// The names of a side, as a table of one column.
    fn names(&self, py: Python, axis: usize) -> PyResult<Batches> {
        Batches::of_column(
            self.table.schema().field(axis),
            run(py, || self.table.names(side_of(axis)))?,
        )
    }

    fn scan(&self) -> Scan {
        let table = self.table.clone();
        Scan { start: Box::new(move || Box::new(table.batches())), needs_python: false }
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &self.table.schema())
    }
}

#[pyclass(frozen, module = "bigc._native")]
pub struct DatasetTable {
    pub table: ArrowDataset,
    pub dataset: Arc<bigc::Dataset>,
    /// Whether Python fetches the parts.
    pub is_fetched: bool,
}

#[pymethods]
impl DatasetTable {
    fn read(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Batches> {
        let (side, names) =
            (side_of(axis), Vec::from_iter(names.iter().map(|name| Name::from(&**name))));
        let find = |&name| Ok(self.dataset.contains(side, name)?.then_some(()));
        all_found(run(py, || names.iter().map(find).collect())?)?;
        Ok(Batches(self.table.schema(), run(py, || self.table.read(side, &names))?))
    }

    fn read_all(&self, py: Python) -> PyResult<Batches> {
        Ok(Batches(self.table.schema(), run(py, || self.table.read_all())?))
    }

    /// `None` if some of the part's pairs may not count, since an earlier part has them.
    fn part(&self, py: Python, index: usize) -> PyResult<Option<Table>> {
        run(py, || {
            let reader = self.dataset.part(index)?;
            Ok(self.table.part(index)?.map(|table| Table { table, reader }))
        })
    }

    /// Of all parts, or of one.
    #[pyo3(signature = (part = None))]
    fn scan(&self, part: Option<usize>) -> Scan {
        let (table, all) = (self.table.clone(), 0..self.dataset.manifest().parts().len());
        let parts = part.map_or(all, |part| part..part + 1);
        let start = move || -> BatchReader { Box::new(table.batches(parts.clone())) };
        Scan { start: Box::new(start), needs_python: self.is_fetched }
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &self.table.schema())
    }
}

/// Records in stored order, which are decoded as they are asked for.
#[pyclass(frozen, module = "bigc._native")]
pub struct Scan {
    start: Box<dyn Fn() -> BatchReader + Send + Sync>,
    needs_python: bool,
}

#[pymethods]
impl Scan {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        export_scan(py, (self.start)(), self.needs_python)
    }
}
