//! Questions to a dataset that need only some of its parts, or all of it in memory.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fmt, io};

use bigc_format::{Info, Name, Reader, Side};

use crate::graph::{Excerpt, GraphSchema};
use crate::manifest::PartFiles;
use crate::{Graph, Manifest, Result};

/// So many parts stay open for later queries.
const MOST_OPEN: usize = 256;

/// An open dataset: a folder of bigc files, its *parts*, and a [`Manifest`] that lists them.
///
/// Each part numbers its own vertices, so a dataset is asked by name, and answers with a [`Graph`].
/// `columns` are the value columns that [`Graph::decode_with`] takes. A part is opened when it is first
/// needed. One dataset can serve many threads.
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
pub struct Dataset {
    pub(super) store: PartFiles,
    /// The parts that were opened last, each with its index.
    open: Mutex<VecDeque<(usize, Arc<Reader>)>>,
    pub(super) memory: Option<u64>,
    pub(super) temp_dir: Option<PathBuf>,
}

impl Dataset {
    /// Whether `path` is a folder with a manifest, or the manifest itself.
    pub fn is_at(path: impl AsRef<Path>) -> bool {
        PartFiles::is_at(path.as_ref())
    }

    /// Reads the manifest. The dataset stays as it is now for as long as it is open, since writers
    /// leave the parts that they replace to a later one to remove.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        PartFiles::open(path.as_ref()).map(Self::new)
    }

    /// A dataset that is not on a local disk. `fetch` gives the bytes of the part of that file name.
    pub fn from_manifest<B: AsRef<[u8]> + Send + Sync + 'static>(
        manifest: Manifest,
        fetch: impl Fn(&str) -> io::Result<B> + Send + Sync + 'static,
    ) -> Self {
        Self::new(PartFiles::fetching(manifest, fetch))
    }

    fn new(store: PartFiles) -> Self {
        Self { store, open: Mutex::default(), memory: None, temp_dir: None }
    }

    /// The manifest as it was when the dataset was opened.
    pub fn manifest(&self) -> &Manifest {
        self.store.manifest()
    }

    /// The folder of the parts, which is empty if they are fetched.
    pub fn folder(&self) -> &Path {
        self.store.folder()
    }

    /// Opens the part at `index` of the manifest, and keeps it open for later calls.
    pub fn part(&self, index: usize) -> Result<Arc<Reader>> {
        let reader = self.passing(index)?;
        let mut open = self.open.lock().unwrap();
        open.retain(|&(own, _)| own != index);
        open.truncate(MOST_OPEN - 1);
        open.push_front((index, reader.clone()));
        Ok(reader)
    }

    /// Whether `side` has a vertex called `name`.
    pub fn contains<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Result<bool> {
        let name = name.into();
        for index in self.manifest().parts_with(side, name) {
            let found = self.part(index)?.find(side, name);
            if found.map_err(|cause| self.store.blame(index)(cause.into()))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The vertices of `side` that have these `names`, with their neighbours and records. A name that
    /// the dataset lacks is left out. Only the parts whose range can hold a name are opened.
    pub fn select(&self, side: Side, names: &[Name], columns: Option<&[usize]>) -> Result<Graph> {
        let mut asked = BTreeMap::<usize, Vec<Name>>::new();
        for &name in names {
            let parts = self.manifest().parts_with(side, name).into_iter();
            parts.for_each(|index| asked.entry(index).or_default().push(name));
        }
        let answer = |index: usize, names: Vec<Name>| {
            let (reader, mut vertices) = (self.part(index)?, Vec::new());
            names.into_iter().try_for_each(|n| reader.find(side, n).map(|v| vertices.extend(v)))?;
            vertices.sort_unstable();
            vertices.dedup();
            Excerpt::new(&reader, columns)?.of(side, &vertices)
        };
        let blamed = |(index, names)| answer(index, names).map_err(self.store.blame(index));
        self.union(asked.into_iter().map(blamed), columns)
    }

    /// One part's share of the dataset. Where the answer is a set of pairs, those that an earlier part
    /// has are left out, so each pair or record comes from exactly one part.
    pub fn decode_part(&self, index: usize, columns: Option<&[usize]>) -> Result<Graph> {
        let schema = self.schema_with(columns)?;
        let mut graph = self.decode_whole_part(index, columns)?;
        if !self.keeps_repeats(columns) {
            for earlier in self.manifest().earlier_overlapping(index) {
                graph.subtract(&*self.passing(earlier)?).map_err(self.store.blame(earlier))?;
            }
        }
        Ok(graph.conformed(&schema))
    }

    /// The whole dataset in memory.
    pub fn decode(&self, columns: Option<&[usize]>) -> Result<Graph> {
        let parts = 0..self.manifest().parts().len();
        self.union(parts.map(|index| self.decode_whole_part(index, columns)), columns)
    }

    /// All vertices in memory, and no edges.
    pub fn vertices(&self) -> Result<Graph> {
        let vertices = |index: usize| {
            let graph = Graph::vertices_of(&*self.passing(index)?);
            graph.map_err(self.store.blame(index))
        };
        self.union((0..self.manifest().parts().len()).map(vertices), None)
    }

    /// [Describes](Reader::info) each part, and keeps none open.
    pub fn infos(&self) -> impl Iterator<Item = Result<Info>> {
        (0..self.manifest().parts().len()).map(|index| {
            self.passing(index)?.info().map_err(|cause| self.store.blame(index)(cause.into()))
        })
    }

    /// Checks that every part is there and is the listed one, then [verifies](Reader::verify) it.
    pub fn verify(&self) -> Result<()> {
        (0..self.manifest().parts().len()).try_for_each(|index| {
            let verified = self.store.open_part(index)?.verify();
            verified.map_err(|cause| self.store.blame(index)(cause.into()))
        })
    }

    /// What all answers with these `columns` conform to.
    pub(super) fn schema_with(&self, columns: Option<&[usize]>) -> Result<GraphSchema> {
        self.manifest().graph_schema().with_columns(columns)
    }

    /// Whether an answer with these `columns` has every record.
    pub(super) fn keeps_repeats(&self, columns: Option<&[usize]>) -> bool {
        columns.is_some() && self.manifest().keeps_repeats()
    }

    /// A part for one use, which is not kept open.
    fn passing(&self, index: usize) -> Result<Arc<Reader>> {
        let known = self.open.lock().unwrap().iter().find(|own| own.0 == index).cloned();
        known.map_or_else(|| self.store.open_part(index).map(Arc::new), |(_, reader)| Ok(reader))
    }

    fn decode_whole_part(&self, index: usize, columns: Option<&[usize]>) -> Result<Graph> {
        let (reader, columns) =
            (self.passing(index)?, columns.filter(|_| self.keeps_repeats(columns)));
        Graph::decode_with(&reader, columns).map_err(self.store.blame(index))
    }

    fn union(
        &self,
        graphs: impl ExactSizeIterator<Item = Result<Graph>>,
        columns: Option<&[usize]>,
    ) -> Result<Graph> {
        let (schema, mut graphs) = (self.schema_with(columns)?, graphs);
        Ok(match graphs.len() {
            0 | 1 => graphs
                .next()
                .transpose()?
                .map_or(schema.empty_graph(), |only| only.conformed(&schema)),
            _ => Graph::union(graphs, self.keeps_repeats(columns))?.conformed(&schema),
        })
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (folder, parts) = (self.store.folder(), self.manifest().parts().len());
        f.debug_struct("Dataset")
            .field("folder", &folder)
            .field("parts", &parts)
            .finish_non_exhaustive()
    }
}
