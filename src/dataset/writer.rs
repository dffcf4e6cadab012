//! From any input to the parts of a dataset, within a budget.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use super::folder::{Change, CreateFile, Folder, Staging};
use super::parts::PartWriter;
use crate::io::{Input, Spilled};
use crate::manifest::PartFiles;
use crate::spill::{Budget, LEAST_MEMORY};
use crate::{Error, Graph, Index, Manifest, Options, Part, Phase, ReadOptions, Report, Result};

/// The budget of a new dataset that is given none.
const USUAL_MEMORY: u64 = 1 << 30;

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
    folder: Folder<'a>,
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
        let (mode, memory, temp_dir, matching, cancel) = Default::default();
        let folder = Folder { path: folder, create: None };
        Self { folder, options, mode, memory, temp_dir, matching, progress: &|_| {}, cancel }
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

    /// Has `create` make each part and the manifest, with the permissions that it sees fit.
    #[doc(hidden)]
    pub fn creating_with(self, create: &'a CreateFile<'a>) -> Self {
        Self { folder: Folder { create: Some(create), ..self.folder }, ..self }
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
        Ok(self.write(Input::graph(graph), &ReadOptions::default())?.0)
    }

    /// Lists staged parts in the manifest, as the mode says. They must be in the folder.
    pub fn commit(&self, staged: &Manifest) -> Result<Manifest> {
        self.folder.commit_staged(staged, self.change()?)
    }

    /// Removes those of some staged parts that the dataset does not list.
    pub fn discard(&self, staged: &Manifest) -> Result<()> {
        self.folder.discard(staged)
    }

    /// Replaces all parts with as few as the budget allows, whose ranges do not overlap. Parts that are
    /// appended meanwhile stay. [`Index::Auto`] keeps the stored side.
    pub fn compact(&self) -> Result<Manifest> {
        let store = PartFiles::open(self.folder.path)?;
        let (old, path) = (store.manifest().clone(), store.folder().to_owned());
        let index =
            if self.options.index == Index::Auto { old.index() } else { self.options.index };
        // The writer may have been given the manifest's path.
        let (budget, folder) = (self.budget(Some(&old))?, Folder { path: &path, ..self.folder });
        let (staging, options) = (folder.prepare(Change::Replace(&old))?, ReadOptions::default());
        let (input, _) =
            Spilled::read(Input::dataset(&store), &options, &budget, Some(&old.graph_schema()))?;
        drop(store);
        let new = PartWriter { folder, ..self.parts(&budget, &staging) }.write(input, index)?;
        folder.commit(staging, &new, Change::Replace(&old))
    }

    fn write(&self, input: Input, options: &ReadOptions) -> Result<(Manifest, Report)> {
        let current = if self.mode == WriteMode::Append { self.folder.manifest()? } else { None };
        let (old, is_staged) = (current.as_ref().or(self.matching), self.mode == WriteMode::Stage);
        let budget = self.budget(old)?;
        let old = old.filter(|old| !old.parts().is_empty());
        let index = old.map_or(Ok(self.options.index), |old| self.index_for(old))?;
        let is_added = is_staged || self.mode == WriteMode::Append;
        let listed = old.filter(|_| is_added).map_or(0, |old| old.parts().len());
        Manifest::check_count(listed + 1)?;
        let staging =
            if is_staged { self.folder.stage() } else { self.folder.prepare(self.change()?) }?;
        let (input, verdict) =
            Spilled::read(input, options, &budget, old.map(Manifest::graph_schema).as_ref())?;
        verdict.check()?;
        let new = PartWriter { listed, ..self.parts(&budget, &staging) }.write(input, index)?;
        let report = verdict.conclude(new.parts().iter().map(Part::record_count).sum())?;
        match is_staged {
            true => self.folder.take_parts(&staging, &new).map(|()| (new, report)),
            false => Ok((self.folder.commit(staging, &new, self.change()?)?, report)),
        }
    }

    fn parts<'p>(&'p self, budget: &'p Budget, staging: &'p Staging) -> PartWriter<'p> {
        let Self { folder, options, progress, .. } = *self;
        PartWriter { folder, staging, options, budget, progress, listed: 0 }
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
        match self.options.index {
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
        writer.field("folder", &self.folder.path).field("mode", &self.mode).finish_non_exhaustive()
    }
}
