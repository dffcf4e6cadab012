//! A file or a dataset with some of its value columns, as Arrow data.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use arrow_array::RecordBatchReader;
use arrow_schema::ArrowError;
use bigc::{ArrowDataset, Monitor};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrow::{BatchReader, Batches, export_scan, export_schema};
use crate::dataset::{Dataset, Origin};
use crate::names::{all_known, parsed};
use crate::options::side_of;
use crate::threads::{read_borrowing, run};

#[pyclass(frozen, module = "bigc._native")]
pub struct Table {
    source: Dataset,
    columns: Vec<usize>,
    /// The parts that its stream reads.
    parts: Range<usize>,
    /// Whether its stream has the input's order, if that was kept.
    is_in_order: bool,
}

#[pymethods]
impl Table {
    /// With a `part`, its stream has the records of that one alone.
    #[new]
    #[pyo3(signature = (source, columns, part = None))]
    fn new(source: &Dataset, columns: Vec<usize>, part: Option<usize>) -> Self {
        let parts = part.map_or(0..source.dataset.manifest().parts().len(), |part| part..part + 1);
        Self { source: source.clone(), columns, parts, is_in_order: false }
    }

    /// The same table with a stream that is as its input was, if the order was kept.
    fn in_input_order(&self) -> Self {
        let (source, columns) = (self.source.clone(), self.columns.clone());
        Self { source, columns, parts: self.parts.clone(), is_in_order: true }
    }

    fn read(&self, py: Python, axis: usize, names: Vec<String>) -> PyResult<Batches> {
        let (batches, known) = self.with_table(py, move |table| {
            let (batches, known) = table.read_known(side_of(axis), &parsed(&names))?;
            Ok((Batches(table.schema(), batches), known))
        })?;
        all_known(known).map(|()| batches)
    }

    /// All records in the input's order if that was kept, or else by their names.
    fn read_all(&self, py: Python) -> PyResult<Batches> {
        self.with_table(py, |table| match table.in_input_order(true)? {
            Some(all) => {
                Ok(Batches(all.schema(), all.collect::<Result<_, _>>().map_err(unwrapped)?))
            }
            None => Ok(Batches(table.schema(), table.read_all()?)),
        })
    }

    /// Records in stored order or in the input's, which are decoded as they are asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let monitor = Monitor::default();
        let table = self.monitored(py, &monitor)?;
        export_scan(py, self.stream(py, &table)?, monitor, self.source.origin == Origin::Python)
    }

    /// The same records in large pieces, without the names of the axes that are `left_out`.
    fn chunks(&self, py: Python, left_out: Vec<usize>) -> PyResult<Chunks> {
        let monitor = Monitor::default();
        let table = self.monitored(py, &monitor)?;
        let table = left_out.into_iter().map(side_of).fold(table, ArrowDataset::without_names);
        Ok(Chunks { batches: Mutex::new(Box::new(table.batches(self.parts.clone()))), monitor })
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &self.stream(py, &self.with_table(py, Ok)?)?.schema())
    }
}

impl Table {
    fn stream(&self, py: Python, table: &ArrowDataset) -> PyResult<BatchReader> {
        let is_file = self.source.dataset.file().is_some();
        let in_order = self.is_in_order.then(|| run(py, || table.in_input_order(is_file)));
        Ok(match in_order.transpose()?.flatten() {
            Some(batches) => Box::new(batches),
            None => Box::new(table.batches(self.parts.clone())),
        })
    }

    fn monitored(&self, py: Python, monitor: &Monitor) -> PyResult<ArrowDataset> {
        run(py, || ArrowDataset::new(self.source.dataset.monitored(monitor).into(), &self.columns))
    }

    fn with_table<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(ArrowDataset) -> bigc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let columns = self.columns.clone();
        self.source.read(py, move |dataset| work(ArrowDataset::new(dataset.into(), &columns)?))
    }
}

#[pyclass(module = "bigc._native")]
pub struct Chunks {
    batches: Mutex<BatchReader>,
    monitor: Monitor,
}

#[pymethods]
impl Chunks {
    /// At least so many more `records`, or all that are left; `None` after the last.
    fn take(&mut self, py: Python, records: usize) -> PyResult<Option<Batches>> {
        let reader = self.batches.get_mut().unwrap_or_else(PoisonError::into_inner);
        read_borrowing(py, &self.monitor, || {
            let mut batches = Vec::new();
            let mut count = 0;
            while count < records
                && let Some(batch) = reader.next().transpose().map_err(unwrapped)?
            {
                count += batch.num_rows();
                batches.push(batch);
            }
            Ok((count > 0).then(|| Batches(reader.schema(), batches)))
        })
    }
}

fn unwrapped(error: ArrowError) -> bigc::Error {
    match error {
        ArrowError::ExternalError(own) if own.is::<bigc::Error>() => {
            *own.downcast().expect("the type was just checked")
        }
        other => bigc::Error::Export(other.to_string()),
    }
}
