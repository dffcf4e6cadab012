//! Writes to a dataset in a local folder.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bigc::{DatasetWriter, Options, Report, WriteMode};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::{Stream, until_cancelled};
use crate::errors::exception;
use crate::input::{Input, warnings_of};
use crate::manifest::Manifest;
use crate::options::{Settings, choose, read_options};
use crate::threads::{OnCancel, Watch, run, run_watched};

const MODES: [(&str, WriteMode); 3] = [
    ("append", WriteMode::Append),
    ("overwrite", WriteMode::Overwrite),
    ("stage", WriteMode::Stage),
];

#[pyclass(frozen, module = "bigc._native")]
pub struct Writer(Arc<Job>);

struct Job {
    folder: PathBuf,
    mode: WriteMode,
    options: Options,
    memory: Option<u64>,
    temp_dir: Option<PathBuf>,
    matching: Option<bigc::Manifest>,
    is_private: bool,
}

#[derive(FromPyObject)]
enum Data<'py> {
    Stream(PyRef<'py, Stream>),
    Graph(PyRef<'py, Input>),
    Path(PathBuf),
}

#[pymethods]
impl Writer {
    /// Staged parts are made to suit the dataset `matching`.
    #[new]
    fn new(
        folder: PathBuf,
        mode: &str,
        settings: &Settings,
        memory: Option<&str>,
        temp_dir: Option<PathBuf>,
        matching: Option<&Manifest>,
        is_private: bool,
    ) -> PyResult<Self> {
        let memory = memory.map(bigc::parse_size).transpose().map_err(exception)?;
        let (mode, options) = (choose("mode", mode, &MODES)?, settings.0.clone());
        let matching = matching.map(|manifest| manifest.0.clone());
        Ok(Self(Job { folder, mode, options, memory, temp_dir, matching, is_private }.into()))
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
            Data::Path(path) => {
                self.watched(threads, show, move |to, _| to.write_paths(&[path], &options))
            }
            Data::Stream(stream) => {
                let batches = stream.take()?;
                self.watched(threads, show, move |to, watch| {
                    to.write_arrow(until_cancelled(batches, watch), &options)
                })
            }
            Data::Graph(input) => {
                let graph = input.graph.clone();
                self.watched(threads, show, move |to, _| {
                    Ok((to.write_graph(&graph)?, Report::default()))
                })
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
        work: impl FnOnce(&DatasetWriter, &Watch) -> bigc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let job = self.0.clone();
        run_watched(show, threads, OnCancel::Wait, move |watch: &Arc<Watch>| {
            let note = |phase| watch.note(phase);
            work(&job.writer().cancelled_by(&watch.is_cancelled).on_progress(&note), watch)
        })
    }
}

impl Job {
    fn writer(&self) -> DatasetWriter<'_> {
        let mut writer = DatasetWriter::new(&self.folder, &self.options).mode(self.mode);
        if let Some(bytes) = self.memory {
            writer = writer.memory(bytes);
        }
        if let Some(folder) = &self.temp_dir {
            writer = writer.temp_dir(folder);
        }
        if let Some(manifest) = &self.matching {
            writer = writer.matching(manifest);
        }
        if self.is_private { writer.creating_with(&create_private) } else { writer }
    }
}

fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}
