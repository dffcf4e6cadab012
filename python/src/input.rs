//! A graph in memory, on its way to a file.

use std::path::PathBuf;
use std::sync::Arc;

use bigc::{ColumnBuilder, Compressor, Diagnostic, DiagnosticKind, Field, Graph, Report};
use bigc::{ValueColumn, ValueType, Values};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrow::{Stream, until_cancelled};
use crate::errors::reworded;
use crate::options::{Settings, read_options};
use crate::threads::{OnCancel, run, run_watched};

/// Values are widened so many at a time.
const SLICE: usize = 1 << 14;

#[pyclass(frozen, module = "bigc._native")]
pub struct Input {
    pub graph: Arc<Graph>,
    /// What was left out unasked, and the options that had no effect.
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn from_path(
        path: PathBuf,
        options: &Bound<PyDict>,
        threads: Option<usize>,
        show: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let options = read_options(options)?;
        run_watched(show, threads, OnCancel::Return, move |_| Graph::read_with(path, &options))
            .map(Self::new)
    }

    #[staticmethod]
    fn from_stream(
        stream: &Stream,
        options: &Bound<PyDict>,
        threads: Option<usize>,
        show: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let (options, batches) = (read_options(options)?, stream.take()?);
        let read = run_watched(show, threads, OnCancel::Return, move |watch| {
            Graph::read_arrow(until_cancelled(batches, watch), &options)
        });
        read.map(Self::new)
    }

    /// Each of `values` is a name, a hint and an array.
    #[staticmethod]
    fn from_csr(
        py: Python,
        columns: u32,
        offsets: PyReadonlyArray1<i64>,
        indices: PyReadonlyArray1<i32>,
        values: Vec<(String, String, Bound<PyAny>)>,
    ) -> PyResult<Self> {
        let (offsets, indices) = (offsets.as_slice()?, indices.as_slice()?);
        let values = values.iter().map(|(name, hint, data)| column_of(name, hint, data));
        let values = values.collect::<PyResult<Vec<_>>>()?;
        let graph = run(py, || match values.is_empty() {
            true => Graph::from_csr(columns, offsets, indices),
            false => Graph::from_csr_with_values(columns, offsets, indices, values),
        })?;
        Ok(Self { graph: graph.into(), warnings: Vec::new() })
    }

    /// The same with the tables and the attachments among `options`.
    fn with_tables(&self, options: &Bound<PyDict>) -> PyResult<Self> {
        let (py, options) = (options.py(), read_options(options)?);
        run(py, || Graph::clone(&self.graph).with_tables(&options)).map(Self::new)
    }

    fn compress<'py>(
        &self,
        settings: &Settings,
        threads: Option<usize>,
        show: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (graph, options) = (self.graph.clone(), settings.0.clone());
        let file = run_watched(show, threads, OnCancel::Return, move |watch| {
            let note = |phase| watch.note(phase);
            let compressor = Compressor::new(&options).cancelled_by(&watch.is_cancelled);
            let mut file = Vec::new();
            compressor.on_progress(&note).write(&graph, &mut file).map(|_| file)
        })?;
        Ok(PyBytes::new(show.py(), &file))
    }
}

impl Input {
    fn new((graph, report): (Graph, Report)) -> Self {
        Self { graph: graph.into(), warnings: warnings_of(&report) }
    }
}

pub fn warnings_of(report: &Report) -> Vec<String> {
    let is_warning = |own: &&Diagnostic| match own.kind {
        DiagnosticKind::Note => false,
        // Values are kept unless the caller says otherwise, so such a loss was asked for.
        DiagnosticKind::Loss => own.option != Some("values"),
        _ => true,
    };
    report.diagnostics.iter().filter(is_warning).map(reworded).collect()
}

fn column_of(name: &str, hint: &str, data: &Bound<PyAny>) -> PyResult<ValueColumn> {
    macro_rules! typed {
        ($($number:ty => $kind:ident in $slice:ident),*) => {$(
            if let Ok(data) = data.cast::<PyArray1<$number>>() {
                let mut field = Field::new(name, ValueType::$kind);
                (field.is_nullable, field.hint) = (false, hint.into());
                return build(field, data, |wide| Values::$slice(wide));
            }
        )*};
    }
    typed!(bool => Bool in Bool, f32 => Float32 in Float32, f64 => Float64 in Float64);
    typed!(i8 => Int8 in Int, i16 => Int16 in Int, i32 => Int32 in Int, i64 => Int64 in Int);
    typed!(u8 => UInt8 in UInt, u16 => UInt16 in UInt, u32 => UInt32 in UInt, u64 => UInt64 in UInt);
    let dtype = data.getattr("dtype")?;
    Err(PyTypeError::new_err(format!("values of the dtype {dtype} are not stored; use astype")))
}

fn build<T: Element + Copy, Wide: From<T>>(
    field: Field,
    data: &Bound<PyArray1<T>>,
    as_values: fn(&[Wide]) -> Values,
) -> PyResult<ValueColumn> {
    let (py, data) = (data.py(), data.try_readonly()?);
    let data = data.as_slice()?;
    run(py, || {
        let mut column = ColumnBuilder::new(field);
        for slice in data.chunks(SLICE) {
            let wide: Vec<Wide> = slice.iter().map(|&value| value.into()).collect();
            column.extend(as_values(&wide), None)?;
        }
        column.build()
    })
}
