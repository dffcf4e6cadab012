//! From any input to the parts of a dataset, within a budget.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, fs};

use super::commit::{Change, Transaction, current};
use super::parts::PartWriter;
use crate::graph::GraphSchema;
use crate::io::{Input, Spilled, Target};
use crate::manifest::{PartFiles, folder_of, read_manifest};
use crate::output::{Guard, random_number};
use crate::spill::{Budget, LEAST_MEMORY};
use crate::storage::{Folder, Storage};
use crate::{Error, Graph, Index, Manifest, Options, Part, Phase, ReadOptions, Report, Result};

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
}

impl<'a> DatasetWriter<'a> {
    /// The smallest budget.
    pub const LEAST_MEMORY: u64 = LEAST_MEMORY;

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
        Self { inputs: (&[], true), ..self }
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

    /// The same, with a report. Of the options, only [`strict`](ReadOptions::strict) counts.
    pub fn write_graph_with(
        &self,
        graph: &Graph,
        options: &ReadOptions,
    ) -> Result<(Manifest, Report)> {
        self.write(
            Input::graph(graph),
            &ReadOptions { strict: options.strict, ..Default::default() },
        )
    }

    /// Lists staged parts in the manifest, as the mode says. They must be in the folder.
    pub fn commit(&self, staged: &Manifest) -> Result<Manifest> {
        let change = self.change()?;
        self.begin(None)?.commit(staged, change)
    }

    /// Removes those of some staged parts that the dataset does not list.
    pub fn discard(&self, staged: &Manifest) -> Result<()> {
        self.storage().map(|storage| Transaction::new(storage, 0).discard(staged))
    }

    /// Replaces all parts with as few as the budget allows, whose ranges do not overlap. Parts that are
    /// appended meanwhile stay. [`Index::Auto`] keeps the stored side.
    pub fn compact(&self) -> Result<Manifest> {
        // The writer may have been given the manifest's path.
        Self { folder: folder_of(self.folder), ..*self }.rewrite(None)
    }

    /// Compacts the dataset, under another `schema` if one is given.
    fn rewrite(&self, schema: Option<&GraphSchema>) -> Result<Manifest> {
        let files = self.open()?;
        let old = files.manifest().clone();
        let asked = self.options.named_index();
        let index = if asked == Index::Auto { old.index() } else { asked };
        let budget = self.budget(Some(&old))?;
        let transaction = self.begin(Some(Change::Replace(&old)))?;
        let schema = schema.cloned().unwrap_or_else(|| old.graph_schema());
        let target = Target { schema: &schema, is_extended: false, is_all_null: &|_| Ok(false) };
        let (input, _) =
            Spilled::read(Input::dataset(&files), &ReadOptions::default(), &budget, Some(target))?;
        drop(files);
        let new = self.parts(&budget, &transaction).write(input, index, Some(&old))?;
        transaction.commit(&new, Change::Replace(&old))
    }

    fn write(&self, input: Input, options: &ReadOptions) -> Result<(Manifest, Report)> {
        let is_staged = self.mode == WriteMode::Stage;
        let current = match self.mode {
            WriteMode::Append => read_manifest(&*self.storage()?)?,
            _ => None,
        };
        let old = current.as_ref().or(self.matching);
        let budget = self.budget(old)?;
        let filled = old.filter(|old| !old.parts().is_empty());
        let index = filled.map_or(Ok(self.options.named_index()), |old| self.index_for(old))?;
        let is_added = is_staged || self.mode == WriteMode::Append;
        let listed = old.filter(|_| is_added).map_or(0, |old| old.parts().len());
        Manifest::check_count(listed + 1)?;
        let transaction = self.begin((!is_staged).then(|| self.change()).transpose()?)?;

        let schema = old.map(Manifest::graph_schema);
        let is_all_null = |column| Ok(current.is_some() && self.is_all_null(column)?);
        let target = schema.as_ref().map(|schema| Target {
            schema,
            is_extended: filled.is_some(),
            is_all_null: &is_all_null,
        });
        let (input, pending) = Spilled::read(input, options, &budget, target)?;
        pending.check()?;
        let resolved = input.schema.clone();
        let new = PartWriter { listed, ..self.parts(&budget, &transaction) }
            .write(input, index, filled)?;
        let report = pending.conclude(new.parts().iter().map(Part::record_count).sum())?;
        if is_staged {
            return transaction.keep().map(|()| (new, report));
        }
        // Every part has the types of the manifest, so those with only nulls must take the new ones.
        if filled.is_some_and(|old| !old.has_columns_of(&new)) {
            self.rewrite(Some(&resolved))?;
        }
        Ok((transaction.commit(&new, self.change()?)?, report))
    }

    /// Whether no record of the dataset has a value in this column.
    fn is_all_null(&self, column: usize) -> Result<bool> {
        let files = self.open()?;
        for index in 0..files.manifest().parts().len() {
            let distinct = files.open_part(index)?.most_distinct(column);
            if distinct.map_err(|cause| files.blame(index)(cause.into()))? > 0 {
                return Ok(false);
            }
        }
        Ok(true)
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

    fn open(&self) -> Result<PartFiles> {
        self.storage
            .map_or_else(|| PartFiles::open(self.folder), |own| PartFiles::open_in(own.clone()))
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

    fn index_for(&self, old: &Manifest) -> Result<Index> {
        match self.options.named_index() {
            index if index == Index::Auto || index == old.index() => Ok(old.index()),
            _ => Err(Error::Schema(format!(
                "the dataset was written with `index = {}`; leave out `index`, or compact the \
                 dataset with another",
                format!("{:?}", old.index()).to_lowercase()
            ))),
        }
    }

    fn change(&self) -> Result<Change<'static>> {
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
