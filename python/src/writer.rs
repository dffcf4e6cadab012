//! Writes a dataset, or a file that appears whole or not at all.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bigc::{DatasetWriter, Options, OutputFile, Removal, Side, Storage, WriteMode};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::{Stream, until_cancelled};
use crate::errors::exception;
use crate::filter::Tree;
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
const SIDES: [(&str, Side); 2] = [("left", Side::Left), ("right", Side::Right)];

#[pyclass(frozen, module = "bigc._native")]
pub struct Writer(Arc<Job>);

struct Job {
    place: Place,
    mode: WriteMode,
    options: Options,
    memory: Option<u64>,
    temp_dir: Option<PathBuf>,
    matching: Option<bigc::Manifest>,
    rules: Rules,
}

/// How a write treats the dataset that it joins.
#[derive(FromPyObject)]
struct Rules {
    stable_positions: bool,
    stack: Option<String>,
    batch_id: Option<String>,
    add_columns: bool,
    merge: bool,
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
        rules: Rules,
    ) -> PyResult<Self> {
        rules.stack.iter().try_for_each(|side| choose("stack", side, &SIDES).map(drop))?;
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
            rules,
        };
        Ok(Self(job.into()))
    }

    /// `files` are all that it reads. Returns the manifest and the warnings.
    fn write(
        &self,
        data: Data,
        options: &Bound<PyDict>,
        files: Vec<PathBuf>,
        threads: Option<usize>,
        show: &Bound<PyAny>,
    ) -> PyResult<(Manifest, Vec<String>)> {
        let options = read_options(options)?;
        let (manifest, report) = match data {
            Data::Path(path) => self.watched(threads, show, move |to, _| {
                to.protecting(&files).write_paths(&[path], &options)
            }),
            Data::Stream(stream) => {
                let batches = stream.take()?;
                self.watched(threads, show, move |to, watch| {
                    to.protecting(&files).write_arrow(until_cancelled(batches, watch), &options)
                })
            }
            Data::Graph(input) => {
                let graph = input.graph.clone();
                self.watched(threads, show, move |to, _| {
                    to.protecting(&files).write_graph_with(&graph, &options)
                })
            }
        }?;
        Ok((Manifest(manifest), warnings_of(&report)))
    }

    /// This and the next two return the warnings.
    fn compact(&self, threads: Option<usize>, show: &Bound<PyAny>) -> PyResult<Vec<String>> {
        self.watched(threads, show, |writer, _| writer.compact_with())
            .map(|own| warnings_of(&own.1))
    }

    /// Removes the records that pass `tree`, or else the vertices with these `names`.
    fn remove(
        &self,
        names: [Vec<String>; 2],
        tree: Option<Tree>,
        threads: Option<usize>,
        show: &Bound<PyAny>,
    ) -> PyResult<Vec<String>> {
        let filter = tree.map(|tree| tree.filter()).transpose()?;
        let removal = filter.map_or(Removal::Vertices(names), Removal::Records);
        self.watched(threads, show, move |writer, _| writer.remove(&removal))
            .map(|own| warnings_of(&own.1))
    }

    fn commit(&self, py: Python, staged: &Manifest) -> PyResult<Vec<String>> {
        run(py, || self.0.writer().commit_with(&staged.0)).map(|own| warnings_of(&own.1))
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
        let Rules { stable_positions, stack, batch_id, add_columns, merge } = &self.rules;
        if *stable_positions {
            writer = writer.stable_positions();
        }
        if let Some(&(_, side)) = SIDES.iter().find(|own| Some(own.0) == stack.as_deref()) {
            writer = writer.stack(side);
        }
        if let Some(id) = batch_id {
            writer = writer.batch_id(id);
        }
        if *add_columns {
            writer = writer.add_columns();
        }
        writer.mode(self.mode).merge(*merge)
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
