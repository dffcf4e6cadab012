//! Arrow's C stream interface, in both directions.

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, SchemaRef};
use bigc::ArrowRecords;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::panic_message;
use crate::file::File;
use crate::side_of;
use crate::threads::{pool, run};

const STREAM: &CStr = c"arrow_array_stream";
const SCHEMA: &CStr = c"arrow_schema";

pub type BatchReader = Box<dyn RecordBatchReader + Send>;

/// Batches on their way in, whose column names may be looked at first.
#[pyclass(frozen, module = "bigc._native")]
pub struct Stream {
    #[pyo3(get)]
    labels: Vec<String>,
    reader: Mutex<Option<BatchReader>>,
}

#[pymethods]
impl Stream {
    #[new]
    fn from_capsule(capsule: &Bound<PyCapsule>) -> PyResult<Self> {
        let pointer = capsule.pointer_checked(Some(STREAM))?.cast().as_ptr();
        // SAFETY: by Arrow's protocol, a capsule of this name holds a valid stream. This moves it
        // out and leaves a released one, as a consumer must. There is no safe way to take it.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer) };
        let reader = capsule.py().detach(|| RecordBatchStreamReader::try_new(stream));
        let no_table = |cause| PyValueError::new_err(format!("the data is no table ({cause})"));
        Ok(Self::new(Box::new(reader.map_err(no_table)?)))
    }

    /// Two columns called `left` and `right`.
    #[staticmethod]
    fn of_names(left: &Bound<PyAny>, right: &Bound<PyAny>) -> PyResult<Self> {
        let columns =
            [("left", crate::names::array_of(left)?), ("right", crate::names::array_of(right)?)];
        let batch = RecordBatch::try_from_iter(columns).map_err(value_error)?;
        Ok(Self::new(Box::new(RecordBatchIterator::new([Ok(batch.clone())], batch.schema()))))
    }
}

impl Stream {
    fn new(reader: BatchReader) -> Self {
        let labels = reader.schema().fields().iter().map(|field| field.name().clone()).collect();
        Self { labels, reader: Mutex::new(Some(reader)) }
    }

    pub fn take(&self) -> PyResult<BatchReader> {
        let reader = self.reader.lock().ok().and_then(|mut reader| reader.take());
        reader.ok_or_else(|| PyValueError::new_err("the stream has been read"))
    }
}

/// A file with some of its value columns.
#[pyclass(frozen, module = "bigc._native")]
pub struct Table(ArrowRecords);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python, file: &File, columns: Vec<usize>) -> PyResult<Self> {
        run(py, || ArrowRecords::new(file.reader.clone(), &columns)).map(Self)
    }

    fn read(&self, py: Python, axis: usize, vertices: Vec<u32>) -> PyResult<Batches> {
        Ok(Batches(self.0.schema(), run(py, || self.0.read(side_of(axis), &vertices))?))
    }

    fn read_all(&self, py: Python) -> PyResult<Batches> {
        Ok(Batches(self.0.schema(), run(py, || self.0.read_all())?))
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let (pool, mut batches) = (pool(py)?, self.0.batches());
        // A panic must not unwind into the consumer's C code.
        let next = move || {
            catch_unwind(AssertUnwindSafe(|| pool.install(|| batches.next())))
                .unwrap_or_else(|panic| Some(Err(ArrowError::ComputeError(panic_message(&*panic)))))
        };
        export(py, self.0.schema(), std::iter::from_fn(next))
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.0.schema()).map_err(value_error)?;
        PyCapsule::new_with_value(py, schema, SCHEMA)
    }
}

/// Records that are decoded already.
#[pyclass(frozen, module = "bigc._native")]
pub struct Batches(SchemaRef, Vec<RecordBatch>);

#[pymethods]
impl Batches {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer pass over the request.
        drop(requested_schema);
        export(py, self.0.clone(), self.1.clone().into_iter().map(Ok))
    }
}

fn export(
    py: Python<'_>,
    schema: SchemaRef,
    batches: impl Iterator<Item = Result<RecordBatch, ArrowError>> + Send + 'static,
) -> PyResult<Bound<'_, PyCapsule>> {
    // A name that C cannot spell is better refused here than in the consumer's call.
    FFI_ArrowSchema::try_from(&*schema).map_err(value_error)?;
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
    PyCapsule::new_with_value(py, stream, STREAM)
}

fn value_error(cause: ArrowError) -> PyErr {
    PyValueError::new_err(cause.to_string())
}
