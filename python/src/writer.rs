//! Writes a dataset, or a file that appears whole or not at all.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bigc::{DatasetWriter, Options, OutputFile, Storage, WriteMode};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::{Stream, until_cancelled};
use crate::errors::exception;
use crate::input::{Input, warnings_of};
use crate::manifest::Manifest;
use crate::options::{Settings, choose, read_options};
use crate::storage::PythonStorage;
use crate::threads::{OnCancel, Watch, run, run_watched};

const MODES: [(&str, WriteMode); 3] = [
    ("append", WriteMode::Append),
    ("overwrite", WriteMode::Overwrite),
    ("stage", WriteMode::Stage),
];

#[pyclass(frozen, module = "bigc._native")]
pub struct Writer(Arc<Job>);

struct Job {
    place: Place,
    mode: WriteMode,
    options: Options,
    memory: Option<u64>,
    temp_dir: Option<PathBuf>,
    matching: Option<bigc::Manifest>,
}

enum Place {
    Folder(PathBuf),
    Storage(Arc<dyn Storage>),
}

#[derive(FromPyObject)]
enum Data<'py> {
    Stream(PyRef<'py, Stream>),
    Graph(PyRef<'py, Input>),
    Path(PathBuf),
}

#[pymethods]
impl Writer {
    /// `place` is a path or a storage. Staged parts are made to suit the dataset `matching`.
    #[new]
    fn new(
        place: &Bound<PyAny>,
        mode: &str,
        settings: &Settings,
        memory: Option<&str>,
        temp_dir: Option<PathBuf>,
        matching: Option<&Manifest>,
    ) -> PyResult<Self> {
        let job = Job {
            place: match place.extract() {
                Ok(folder) => Place::Folder(folder),
                Err(_) => Place::Storage(Arc::new(PythonStorage::new(place)?)),
            },
            mode: choose("mode", mode, &MODES)?,
            options: settings.0.clone(),
            memory: memory.map(bigc::parse_size).transpose().map_err(exception)?,
            temp_dir,
            matching: matching.map(|manifest| manifest.0.clone()),
        };
        Ok(Self(job.into()))
    }

    /// Returns the manifest and the warnings.
    fn write(
        &self,
        data: Data,
        options: &Bound<PyDict>,
        threads: Option<usize>,
        show: &Bound<PyAny>,
    ) -> PyResult<(Manifest, Vec<String>)> {
        let options = read_options(options)?;
        let (manifest, report) = match data {
            Data::Path(path) => self.watched(threads, show, move |to, _| {
                let paths = [path];
                to.protecting(&paths).write_paths(&paths, &options)
            }),
            Data::Stream(stream) => {
                let batches = stream.take()?;
                self.watched(threads, show, move |to, watch| {
                    to.write_arrow(until_cancelled(batches, watch), &options)
                })
            }
            Data::Graph(input) => {
                let graph = input.graph.clone();
                self.watched(threads, show, move |to, _| to.write_graph_with(&graph, &options))
            }
        }?;
        Ok((Manifest(manifest), warnings_of(&report)))
    }

    fn compact(&self, threads: Option<usize>, show: &Bound<PyAny>) -> PyResult<Manifest> {
        self.watched(threads, show, |writer, _| writer.compact()).map(Manifest)
    }

    fn commit(&self, py: Python, staged: &Manifest) -> PyResult<()> {
        run(py, || self.0.writer().commit(&staged.0).map(drop))
    }

    fn discard(&self, py: Python, staged: &Manifest) -> PyResult<()> {
        run(py, || self.0.writer().discard(&staged.0))
    }
}

impl Writer {
    fn watched<T: Send + 'static>(
        &self,
        threads: Option<usize>,
        show: &Bound<PyAny>,
        work: impl FnOnce(DatasetWriter, &Watch) -> bigc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let job = self.0.clone();
        run_watched(show, threads, OnCancel::Wait, move |watch: &Arc<Watch>| {
            let note = |phase| watch.note(phase);
            work(job.writer().cancelled_by(&watch.is_cancelled).on_progress(&note), watch)
        })
    }
}

impl Job {
    fn writer(&self) -> DatasetWriter<'_> {
        let mut writer = match &self.place {
            Place::Folder(folder) => DatasetWriter::new(folder, &self.options),
            Place::Storage(storage) => DatasetWriter::new_in(storage, &self.options),
        };
        if let Some(bytes) = self.memory {
            writer = writer.memory(bytes);
        }
        if let Some(folder) = &self.temp_dir {
            writer = writer.temp_dir(folder);
        }
        if let Some(manifest) = &self.matching {
            writer = writer.matching(manifest);
        }
        writer.mode(self.mode)
    }
}

/// A file that has been checked, and is yet to be written.
#[pyclass(frozen, module = "bigc._native")]
pub struct Output(Mutex<Option<OutputFile>>);

#[pymethods]
impl Output {
    #[new]
    fn new(py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<Self> {
        run(py, || OutputFile::claim(path, &inputs)).map(|file| Self(Some(file).into()))
    }

    fn write(&self, py: Python, data: &[u8]) -> PyResult<()> {
        let file = self.0.lock().ok().and_then(|mut file| file.take());
        run(py, || file.expect("an output is written once").write(data))
    }
}
