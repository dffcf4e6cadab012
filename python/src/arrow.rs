//! Arrow's C stream interface, in both directions.

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::{process, thread};

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, Schema, SchemaRef};
use bigc::Monitor;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::{panic_message, warn_of_losses};
use crate::threads::{Watch, pool};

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

    /// Each column is a label and its names.
    #[staticmethod]
    fn of_names(columns: Vec<(String, Bound<PyAny>)>) -> PyResult<Self> {
        let array =
            |(label, names): &(String, _)| Ok((label.clone(), crate::names::array_of(names)?));
        let columns = columns.iter().map(array).collect::<PyResult<Vec<_>>>()?;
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

/// A slow stream could otherwise keep cancelled work waiting.
pub fn until_cancelled(batches: BatchReader, watch: &Watch) -> impl RecordBatchReader {
    let schema = batches.schema();
    let batches = batches.map(|batch| match watch.is_cancelled.load(Ordering::Relaxed) {
        true => Err(ArrowError::ExternalError(bigc::Error::Cancelled.into())),
        false => batch,
    });
    RecordBatchIterator::new(batches, schema)
}

/// Records that are decoded already.
#[pyclass(frozen, module = "bigc._native")]
pub struct Batches(pub SchemaRef, pub Vec<RecordBatch>);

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

pub fn export_schema<'py>(py: Python<'py>, schema: &Schema) -> PyResult<Bound<'py, PyCapsule>> {
    PyCapsule::new_with_value(py, FFI_ArrowSchema::try_from(schema).map_err(value_error)?, SCHEMA)
}

/// A stream that decodes on the shared pool. On the thread that made it, and on any other if decoding
/// `needs_python`, it lets go of the GIL meanwhile and heeds signals.
pub fn export_scan(
    py: Python<'_>,
    mut batches: BatchReader,
    monitor: Monitor,
    needs_python: bool,
) -> PyResult<Bound<'_, PyCapsule>> {
    let pool = pool(py)?;
    let schema = batches.schema();
    let failure = |message: &str| Some(Err(ArrowError::ComputeError(message.into())));
    // A panic must not unwind into the consumer's C code.
    let mut decode = move || {
        let batch = catch_unwind(AssertUnwindSafe(|| pool.install(|| batches.next())))
            .unwrap_or_else(|panic| failure(&panic_message(&*panic)));
        warn_of_losses(&monitor, 1).map_or_else(|raised| failure(&raised.to_string()), |()| batch)
    };
    let (process, thread) = (process::id(), thread::current().id());
    let next = move || {
        if process != process::id() {
            return failure("this stream was opened before a fork; open another in this process");
        }
        if !needs_python && thread != thread::current().id() {
            return decode();
        }
        Python::attach(|py| match py.check_signals() {
            Ok(()) => py.detach(&mut decode),
            Err(raised) => {
                // Only text passes through the consumer, so the interruption is made to come again.
                if raised.is_instance_of::<PyKeyboardInterrupt>(py) {
                    let _ = py.import("_thread").and_then(|own| own.call_method0("interrupt_main"));
                }
                failure(&raised.to_string())
            }
        })
    };
    export(py, schema, std::iter::from_fn(next))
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
