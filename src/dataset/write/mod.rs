//! From any input to the parts of a dataset, within a budget.

mod annex;
mod append;
mod commit;
mod parts;
mod remove;
mod rewrite;
mod side;
mod sweep;

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, fs};

use self::commit::{Change, Committed, Transaction, current};
use self::parts::PartWriter;
pub use self::remove::Removal;
use crate::io::Input;
use crate::manifest::PartFiles;
use crate::output::{Guard, random_number};
use crate::spill::{Budget, LEAST_MEMORY};
use crate::storage::{Folder, Storage};
use crate::{
    Dataset, Diagnostic, Error, Graph, Manifest, Options, Phase, ReadOptions, Report, Result, Side,
};

/// The budget of a new dataset that is given none.
pub(super) const USUAL_MEMORY: u64 = 1 << 30;

/// What a [`DatasetWriter`] does with its parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteMode {
    /// Makes a dataset of them, and refuses to replace one.
    #[default]
    Create,
    /// Adds them to the dataset, which is made if there is none.
    Append,
    /// Replaces the dataset, or a file, with them. It never touches a file in the folder that is not
    /// the dataset's.
    Overwrite,
    /// Puts them in the folder, for [`DatasetWriter::commit`] to list later.
    Stage,
}

/// Writes a [`Dataset`](crate::Dataset) within a budget of memory, from an input of any size and order.
///
/// Each call that writes returns the manifest of the whole dataset; with [`WriteMode::Stage`], that of
/// the new parts alone. After an error, a kill or a power cut, the dataset is as it was before, or after.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("recipes.bigc");
/// let (manifest, _) = bigc::DatasetWriter::new(&folder, &bigc::Options::default())
///     .memory(64 << 20)
///     .write_paths(&["examples/recipes.csv"], &bigc::ReadOptions::default())?;
/// assert_eq!(manifest.parts().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct DatasetWriter<'a> {
    folder: &'a Path,
    /// It takes the place of the folder.
    storage: Option<&'a Arc<dyn Storage>>,
    /// The files that are being read, and whether the standard input is one of them.
    inputs: (&'a [PathBuf], bool),
    options: &'a Options,
    mode: WriteMode,
    memory: Option<u64>,
    temp_dir: Option<&'a Path>,
    matching: Option<&'a Manifest>,
    progress: &'a (dyn Fn(Phase) + Sync),
    cancel: Option<&'a AtomicBool>,
    has_stable_positions: bool,
    stacked: Option<Side>,
    batch_id: Option<&'a str>,
    adds_columns: bool,
    merges: bool,
}

impl<'a> DatasetWriter<'a> {
    /// The smallest budget.
    pub const LEAST_MEMORY: u64 = LEAST_MEMORY;
    /// The most bytes of a batch id.
    pub const MOST_BATCH_ID_BYTES: usize = 256;
    /// The most batch ids that a dataset remembers. A further one is refused.
    pub const MOST_BATCH_IDS: usize = 1 << 20;

    /// A writer that makes a new dataset. Each part is compressed with `options`.
    pub fn new(folder: &'a Path, options: &'a Options) -> Self {
        Self {
            folder,
            storage: None,
            inputs: (&[], false),
            options,
            mode: WriteMode::default(),
            memory: None,
            temp_dir: None,
            matching: None,
            progress: &|_| {},
            cancel: None,
            has_stable_positions: false,
            stacked: None,
            batch_id: None,
            adds_columns: false,
            merges: true,
        }
    }

    /// The same for a dataset that is not in a local folder.
    pub fn new_in(storage: &'a Arc<dyn Storage>, options: &'a Options) -> Self {
        Self { storage: Some(storage), ..Self::new(storage.location(), options) }
    }

    /// Sets what is done with the parts.
    pub fn mode(self, mode: WriteMode) -> Self {
        Self { mode, ..self }
    }

    /// Keeps to so many bytes. The default is the dataset's own budget, or 1 GiB for a new one.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Keeps what does not fit in `folder`, in place of the system's temporary one.
    pub fn temp_dir(self, folder: &'a Path) -> Self {
        Self { temp_dir: Some(folder), ..self }
    }

    /// Makes staged parts fit for appending to the dataset of `manifest`, or refuses the input.
    pub fn matching(self, manifest: &'a Manifest) -> Self {
        Self { matching: Some(manifest), ..self }
    }

    /// From this write on, every vertex keeps its [position](Dataset::positions), and new ones come last.
    pub fn stable_positions(self) -> Self {
        Self { has_stable_positions: true, ..self }
    }

    /// The input's vertices on `side` are all new, and come after the dataset's; those of a matrix are
    /// numbered on from there. It implies [stable positions](Self::stable_positions).
    pub fn stack(self, side: Side) -> Self {
        Self { stacked: Some(side), ..self.stable_positions() }
    }

    /// An append does nothing if the dataset already has a write with this `id`, so it can be tried
    /// again.
    pub fn batch_id(self, id: &'a str) -> Self {
        Self { batch_id: Some(id), ..self }
    }

    /// An append takes value columns that the dataset lacks. It then writes the older records again,
    /// with nulls in those.
    pub fn add_columns(self) -> Self {
        Self { adds_columns: true, ..self }
    }

    /// Whether an append goes on to merge small parts that overlap, as it does by default.
    pub fn merge(self, merges: bool) -> Self {
        Self { merges, ..self }
    }

    /// Calls `progress` as each phase of each part starts, from any thread of the pool.
    pub fn on_progress(self, progress: &'a (dyn Fn(Phase) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Gives up with [`Error::Cancelled`] soon after `flag` is set.
    pub fn cancelled_by(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Refuses to change any of `inputs`, and lets nobody read the new files who could not read those.
    pub fn protecting(self, inputs: &'a [PathBuf]) -> Self {
        Self { inputs: (inputs, false), ..self }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn protecting_stdin(self) -> Self {
        Self { inputs: (self.inputs.0, true), ..self }
    }

    /// Writes what [`Graph::read_all`] reads. A dataset with values takes those of the input without
    /// being asked.
    pub fn write_paths(
        &self,
        paths: &[impl AsRef<Path>],
        options: &ReadOptions,
    ) -> Result<(Manifest, Report)> {
        self.write(Input::paths(paths)?, options)
    }

    /// Writes what [`Graph::read_from`] reads.
    pub fn write_stream(
        &self,
        stream: impl Read,
        name: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(Manifest, Report)> {
        self.write(Input::stream(stream, name.as_ref()), options)
    }

    /// Writes what [`Graph::read_arrow`] reads. The batch at hand comes on top of the budget.
    #[cfg(feature = "arrow")]
    pub fn write_arrow(
        &self,
        batches: impl arrow_array::RecordBatchReader,
        options: &ReadOptions,
    ) -> Result<(Manifest, Report)> {
        self.write(Input::arrow(batches), options)
    }

    /// Writes a graph. It is copied while it is sorted, which comes on top of the budget.
    pub fn write_graph(&self, graph: &Graph) -> Result<Manifest> {
        Ok(self.write_graph_with(graph, &ReadOptions::default())?.0)
    }

    /// The same, with a report. Of the options, only `strict`, the tables and the attachments count.
    pub fn write_graph_with(
        &self,
        graph: &Graph,
        options: &ReadOptions,
    ) -> Result<(Manifest, Report)> {
        let options = ReadOptions {
            strict: options.strict,
            #[cfg(feature = "parquet")]
            tables: options.tables.clone(),
            attachments: options.attachments.clone(),
            ..Default::default()
        };
        self.write(Input::graph(graph), &options)
    }

    /// Removes those of some staged parts that the dataset does not list.
    pub fn discard(&self, staged: &Manifest) -> Result<()> {
        self.storage().map(|storage| Transaction::new(storage, 0).discard(staged))
    }

    /// Refuses early what the commit would refuse. Parts that are staged bring no `change` yet.
    fn begin(&self, change: Option<Change>) -> Result<Transaction> {
        let write = random_number();
        let failure = Error::io(self.folder);
        current(&*self.storage()?, change.unwrap_or(Change::Overwrite), true)?;
        if let Some(storage) = self.storage {
            return Ok(Transaction::new(storage.clone(), write));
        }
        let guard = Guard::new(self.inputs.0, false);
        let guard = if self.inputs.1 { guard.reading_stdin() } else { guard };
        let access = guard.claim_dataset(self.folder)?;
        match (change, self.folder.symlink_metadata()) {
            _ if self.folder.is_dir() => {}
            (None, _) => fs::create_dir_all(self.folder).map_err(&failure)?,
            (Some(Change::Overwrite), Ok(old)) if old.is_file() => {}
            (_, Ok(_)) => {
                let cause = "it is a file, and a dataset is a folder; name another, and give this as an input";
                return Err(Error::dataset(self.folder, cause));
            }
            (_, Err(cause)) if cause.kind() == ErrorKind::NotFound => {}
            (_, Err(cause)) => return Err(failure(cause)),
        }
        let folder = Folder::new(self.folder)?.for_writing(write, access).map_err(failure)?;
        let transaction = Transaction::new(Arc::new(folder), write);
        change.map_or(Ok(()), |change| transaction.tidy_up(change)).map(|()| transaction)
    }

    fn storage(&self) -> Result<Arc<dyn Storage>> {
        self.storage
            .map_or_else(|| Ok(Arc::new(Folder::new(self.folder)?) as _), |own| Ok(own.clone()))
    }

    fn open(&self) -> Result<Dataset> {
        let files = self
            .storage
            .map_or_else(|| PartFiles::open(self.folder), |own| PartFiles::open_in(own.clone()));
        files.map(Dataset::new)
    }

    /// Returns the manifest, and tells `report` of any replaced parts that have to stay.
    fn conclude(&self, committed: Committed, report: &mut Report) -> Manifest {
        report.extend(committed.is_held.then(|| {
            Diagnostic::warning(
                "the replaced parts are still in the folder, since a reader has the dataset open; once \
                 that is closed, `bigc compact` removes them, as does any other write",
            )
        }));
        committed.manifest
    }

    fn parts<'p>(&'p self, budget: &'p Budget, transaction: &'p Transaction) -> PartWriter<'p> {
        PartWriter {
            transaction,
            options: self.options,
            budget,
            progress: self.progress,
            listed: 0,
        }
    }

    fn budget(&self, old: Option<&Manifest>) -> Result<Budget<'a>> {
        if self.options.relabel {
            let cause = "a dataset is asked by name, so it keeps its names; leave out `relabel`, \
                         or write one file without `memory`";
            return Err(Error::Options(cause.into()));
        }
        let usual = old.map_or(USUAL_MEMORY, |old| old.memory().max(LEAST_MEMORY));
        Budget::new(self.memory.unwrap_or(usual), self.temp_dir.map(Into::into), self.cancel)
    }

    fn change(&self) -> Result<Change> {
        match self.mode {
            WriteMode::Create => Ok(Change::Create),
            WriteMode::Append => Ok(Change::Append),
            WriteMode::Overwrite => Ok(Change::Overwrite),
            WriteMode::Stage => {
                Err(Error::Options("a commit needs another mode than staging".into()))
            }
        }
    }
}

impl fmt::Debug for DatasetWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = f.debug_struct("DatasetWriter");
        writer.field("folder", &self.folder).field("mode", &self.mode).finish_non_exhaustive()
    }
}
