//! The handle of a file or a dataset: opening it, and keeping its parts open.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fmt, io};

use bigc_format::{Info, Reader, Side};

use super::positions::TableOrder;
use super::tables::{verify_extras, verify_order};
use super::write::USUAL_MEMORY;
use crate::conversion::{Changes, Form};
use crate::error::{printable, redacted};
use crate::filter::{PartFilter, Predicate};
use crate::graph::GraphSchema;
use crate::manifest::{PartFiles, is_dataset};
use crate::scan::Scan;
use crate::spill::{Budget, LEAST_MEMORY};
use crate::{Diagnostic, Filter, Graph, Manifest, Monitor, RemoteFiles, Report, Result, Storage};

/// So many parts stay open from their first use, and `MOST_OPEN` from their second. A single
/// question to many parts thus holds few of them.
const OPEN_AT_FIRST: usize = 32;
const MOST_OPEN: usize = 256;

/// An open file or dataset. A dataset is a folder of bigc files, its *parts*, and a [`Manifest`]
/// that lists them. A file on its own is a dataset of one part.
///
/// Each part numbers its own vertices, so a dataset is asked by name, and answers with a [`Graph`].
/// `columns` are the value columns that [`Graph::decode_with`] takes. A part is opened when it is first
/// needed. One dataset can serve many threads, and its clones share all that it has read.
///
/// ```
/// use bigc::{Dataset, DatasetWriter, Graph, Options, Side, WriteMode};
///
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("drinks.bigc");
/// let options = Options::default();
/// let writer = DatasetWriter::new(&folder, &options).mode(WriteMode::Append);
/// writer.write_graph(&Graph::from_edges([("ana", "tea"), ("bo", "tea")])?)?;
/// writer.write_graph(&Graph::from_edges([("ana", "tea"), ("ana", "milk")])?)?;
///
/// let ana = Dataset::open(&folder)?.select(Side::Left, &["ana".into()], None)?;
/// assert_eq!(ana, Graph::from_edges([("ana", "milk"), ("ana", "tea")])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Dataset {
    pub(super) shared: Arc<Shared>,
    pub(super) memory: Option<u64>,
    pub(super) temp_dir: Option<PathBuf>,
    pub(crate) filter: Option<Arc<Predicate>>,
    pub(crate) monitor: Monitor,
}

/// No thread ever waits for another here, so a process that is forked meanwhile cannot hang.
pub(super) struct Shared {
    pub files: PartFiles,
    /// The parts that were used last, each with its index.
    open: Mutex<VecDeque<(usize, Arc<Reader>)>>,
    was_used: Vec<AtomicBool>,
    pub vertex_counts: [OnceLock<u64>; 2],
    pub edge_count: OnceLock<u64>,
    pub vertices: OnceLock<Graph>,
    /// For each part and side, the position in the dataset of each vertex.
    pub positions: Vec<OnceLock<[Vec<u32>; 2]>>,
    pub table_orders: [OnceLock<TableOrder>; 2],
    /// For each part and value column, what a typed output changes.
    changes: Vec<OnceLock<Vec<OnceLock<Changes>>>>,
    /// The names of a lone part, which scans have decoded.
    #[cfg(feature = "arrow")]
    pub arrow_names: Arc<crate::io::DecodedNames>,
}

impl Dataset {
    /// Whether `path` is a folder with a manifest, or the manifest itself.
    pub fn is_at(path: impl AsRef<Path>) -> bool {
        is_dataset(path.as_ref())
    }

    /// Opens a file, or reads the manifest of a folder. A dataset stays as it is now for as long as
    /// it is open, since writers leave the parts that they replace to a later one to remove.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.is_dir() || is_dataset(path) {
            true => PartFiles::open(path).map(Self::new),
            false => Self::of_file(Reader::open(path), path),
        }
    }

    /// Opens a dataset that is not in a local folder. The parts that a writer replaces stay for as
    /// long as the storage [says](Storage::may_have_readers).
    pub fn open_in(storage: Arc<dyn Storage>) -> Result<Self> {
        PartFiles::open_in(storage).map(Self::new)
    }

    /// Opens a file that is in memory. Errors call it `name`, unless that is empty.
    pub fn from_bytes(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        name: impl AsRef<Path>,
    ) -> Result<Self> {
        Self::of_file(Reader::from_bytes(bytes), name.as_ref())
    }

    pub(crate) fn of_file(reader: bigc_format::Result<Reader>, name: &Path) -> Result<Self> {
        PartFiles::of_file(reader, name).map(Self::new)
    }

    /// Opens a file or a dataset behind an http or https URL, as [`Self::open_remote`] does.
    #[cfg(feature = "http")]
    pub fn open_url(url: &str) -> Result<(Self, Report)> {
        Self::open_remote(Arc::new(crate::storage::remote::WebFiles::new(url)), url, None)
    }

    /// Opens the file that `files` stands for, or else the dataset there, and fetches only the ranges
    /// that are needed. They are kept in a temporary file. Errors name `location`, without any
    /// password or query. A dataset whose `manifest` is known needs no request yet. The report has a
    /// warning if the server ignores ranges.
    pub fn open_remote(
        files: Arc<dyn RemoteFiles>,
        location: &str,
        manifest: Option<Manifest>,
    ) -> Result<(Self, Report)> {
        let location = redacted(location);
        let (files, is_whole) = PartFiles::open_remote(files, location.as_ref(), manifest)?;
        let mut report = Report::default();
        report.extend(is_whole.then(|| Diagnostic::range_ignored(&printable(&location))));
        Ok((Self::new(files), report))
    }

    /// A dataset that is not on a local disk. `fetch` gives the bytes of the part of that file name.
    pub fn from_manifest<B: AsRef<[u8]> + Send + Sync + 'static>(
        manifest: Manifest,
        fetch: impl Fn(&str) -> io::Result<B> + Send + Sync + 'static,
    ) -> Self {
        Self::new(PartFiles::fetching(manifest, fetch))
    }

    pub(super) fn new(files: PartFiles) -> Self {
        let parts = files.manifest().parts();
        let shared = Shared {
            was_used: parts.iter().map(|_| AtomicBool::default()).collect(),
            positions: parts.iter().map(|_| OnceLock::new()).collect(),
            changes: parts.iter().map(|_| OnceLock::new()).collect(),
            files,
            open: Mutex::default(),
            vertex_counts: Default::default(),
            table_orders: Default::default(),
            edge_count: OnceLock::new(),
            vertices: OnceLock::new(),
            #[cfg(feature = "arrow")]
            arrow_names: Arc::default(),
        };
        Self {
            shared: shared.into(),
            memory: None,
            temp_dir: None,
            filter: None,
            monitor: Monitor::default(),
        }
    }

    /// Makes counting and exporting keep to so many bytes, in place of the
    /// [manifest's budget](crate::Manifest::memory). A file has no budget until it is given one.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Makes counting and exporting keep what does not fit in `folder`, in place of the system's temporary one.
    #[must_use]
    pub fn with_temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// A clone whose reads `monitor` follows, as do the tables and matrices that are made of it.
    #[must_use]
    pub fn monitored(&self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self.clone() }
    }

    /// A clone that has only the records that pass `filter`, and any filter of this one. It still has
    /// every vertex at its position, so its matrix keeps its shape; but a decoded graph has only
    /// the vertices of those records. Only the parts and the rows that can match are read.
    pub fn filtered(&self, filter: &Filter) -> Result<Self> {
        let predicate = Predicate::new(filter, self.manifest())?;
        let predicate = self.filter.iter().fold(predicate, |new, old| new.and(old));
        Ok(Self { filter: Some(predicate.into()), ..self.clone() })
    }

    /// The manifest as it was when the dataset was opened. For a file, one that describes it.
    pub fn manifest(&self) -> &Manifest {
        self.shared.files.manifest()
    }

    /// The folder of the parts, which is empty if they are fetched. For a file, its own path.
    pub fn folder(&self) -> &Path {
        self.shared.files.location()
    }

    /// The reader of a file on its own; `None` for a dataset with a manifest.
    pub fn file(&self) -> Option<&Reader> {
        self.shared.files.file().map(|reader| &**reader)
    }

    /// A number that changes with the contents, so that one can tell whether a path still holds the
    /// same. It is only good for this version of bigc.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.manifest().to_bytes(), self.file().map(Reader::digest)).hash(&mut hasher);
        hasher.finish()
    }

    /// Opens the part at `index` of the manifest, and keeps it open for later calls.
    pub fn part(&self, index: usize) -> Result<Arc<Reader>> {
        let reader = self.part_once(index)?;
        if let Ok(mut open) = self.shared.open.try_lock()
            && (self.shared.was_used[index].swap(true, Ordering::Relaxed)
                || open.len() < OPEN_AT_FIRST)
        {
            open.retain(|&(own, _)| own != index);
            open.truncate(MOST_OPEN - 1);
            open.push_front((index, reader.clone()));
        }
        Ok(reader)
    }

    /// [Describes](Reader::info) each part, and keeps none open.
    pub fn infos(&self) -> impl Iterator<Item = Result<Info>> {
        self.indices().map(|index| self.in_part(index, || Ok(self.part_once(index)?.info()?)))
    }

    /// Checks that every part is there and is the listed one, then [verifies](Reader::verify) it.
    pub fn verify(&self) -> Result<()> {
        let verify = |part: Arc<Reader>| {
            part.verify().map_err(Into::into).and_then(|()| verify_extras(&part))
        };
        for index in self.indices() {
            self.in_part(index, || verify(self.shared.files.open_part(index)?))?;
        }
        self.manifest().order.iter().try_for_each(|order| verify_order(order))?;
        Side::BOTH.into_iter().try_for_each(|side| self.table_order(side).map(drop))
    }

    pub(crate) fn indices(&self) -> std::ops::Range<usize> {
        0..self.manifest().parts().len()
    }

    /// Whether the part at `index` may have a record that passes the filter.
    pub(crate) fn may_match(&self, index: usize) -> bool {
        let part = self.manifest().parts().get(index);
        self.filter.as_ref().zip(part).is_none_or(|(filter, part)| filter.may_match(part))
    }

    /// The indices of the parts that may have a record that passes the filter, as the manifest tells.
    pub fn matching_parts(&self) -> Vec<usize> {
        self.indices().filter(|&index| self.may_match(index)).collect()
    }

    /// Does some work on the part at `index`, which is named in the errors that it causes.
    pub(crate) fn in_part<T>(&self, index: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.monitor.check().and_then(|()| work()).map_err(self.shared.files.blame(index))
    }

    /// A part for one use, which is not kept open.
    pub(crate) fn part_once(&self, index: usize) -> Result<Arc<Reader>> {
        let open = self.shared.open.try_lock().ok();
        let known = open.and_then(|open| open.iter().find(|own| own.0 == index).cloned());
        known.map_or_else(|| self.shared.files.open_part(index), |(_, reader)| Ok(reader))
    }

    pub(crate) fn scan(&self, index: usize, columns: &[usize]) -> Result<Scan> {
        self.scan_of(index, self.part(index)?, columns)
    }

    /// A scan that does not keep its part open, so that a pass over many parts stays within a budget.
    pub(super) fn scan_once(&self, index: usize, columns: &[usize]) -> Result<Scan> {
        self.scan_of(index, self.part_once(index)?, columns)
    }

    fn scan_of(&self, index: usize, reader: Arc<Reader>, columns: &[usize]) -> Result<Scan> {
        let filter = self.filter.as_ref().map(|filter| PartFilter::new(filter, &reader, columns));
        let filter = self.in_part(index, || filter.transpose())?.map(Arc::new);
        let (monitor, first_run) = (self.monitor.clone(), self.manifest().parts()[index].first_run);
        Ok(Scan { reader, columns: columns.to_vec(), filter, monitor, first_run })
    }

    /// Tells the monitor what a value column of a part loses when it is given out by its type.
    pub(crate) fn note_changes(&self, index: usize, part: &Reader, column: usize) -> Result<()> {
        let fields = self.manifest().schema().map_or(&[][..], |schema| &schema.values);
        let all = kept(&self.shared.changes[index], || Ok(vec![OnceLock::new(); fields.len()]))?;
        let find = || Changes::of_stored(part, column, &fields[column], Form::Typed);
        self.monitor.note(kept(&all[column], find)?);
        Ok(())
    }

    /// What all answers with these `columns` conform to.
    pub(super) fn schema_with(&self, columns: Option<&[usize]>) -> Result<GraphSchema> {
        self.manifest().graph_schema().with_columns(columns)
    }

    /// The columns to decode for an answer with `columns`; `None` if it is a set of pairs.
    pub(super) fn decoded<'c>(&self, columns: Option<&'c [usize]>) -> Option<&'c [usize]> {
        columns.filter(|_| self.manifest().keeps_repeats())
    }

    pub(super) fn budget(&self) -> Result<Budget<'_>> {
        let bytes = self.memory.unwrap_or(match self.file() {
            Some(_) => USUAL_MEMORY,
            None => self.manifest().memory().max(LEAST_MEMORY),
        });
        Budget::new(bytes, self.temp_dir.clone(), Some(self.monitor.flag()))
    }
}

/// The value in `slot`. Threads that race for it each find it, and none waits.
pub(super) fn kept<T>(slot: &OnceLock<T>, find: impl FnOnce() -> Result<T>) -> Result<&T> {
    slot.get().map_or_else(|| find().map(|found| slot.get_or_init(|| found)), Ok)
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("folder", &self.folder())
            .field("parts", &self.indices().len())
            .finish_non_exhaustive()
    }
}
