//! Reads a graph from the files people have.
//!
//! An input is peeled (compression, archives), its format is told from its first bytes or its
//! name, and that format's reader feeds an [`Intake`](crate::graph::Intake). Every guess ends up in the [`Report`].

mod ambiguity;
mod archive;
#[cfg(feature = "parquet")]
mod arrays;
#[cfg(feature = "arrow")]
mod batches;
mod bigc;
mod binary;
mod chunks;
mod columns;
mod cursor;
mod delimiter;
mod dense;
mod finish;
mod first_table;
mod folder;
mod foreign;
mod gzip;
mod labels;
mod left_out;
mod members;
mod npy;
mod npz;
mod options;
mod order;
#[cfg(feature = "parquet")]
mod parquet;
mod partitions;
mod reading;
mod resolve;
mod settings;
mod sides;
mod source;
mod spilled;
mod spilling;
mod suspicious;
mod tables;
pub mod text;
mod unpacking;
mod words;

use std::io::Read;
use std::path::{Path, PathBuf};

#[cfg(feature = "cli")]
pub use columns::find_values;
pub use columns::list;
pub use options::ReadOptions;
use partitions::outer_partitions;
use reading::Reading;
pub use resolve::Target;
use settings::Settings;
use source::Source;
pub use spilled::Spilled;
#[cfg(feature = "parquet")]
pub use tables::{VertexTable, cell_ranger};

use super::Format;
use crate::error::{Fault, shown};
use crate::graph::GraphSchema;
use crate::manifest::is_dataset;
use crate::{Dataset, Error, Graph, Report, Result};

impl Graph {
    /// Reads an edge list, a sparse matrix or a Parquet table, plain or compressed. The format,
    /// separator, header and encoding are detected; further columns and repeated pairs are dropped,
    /// which [`ReadOptions::values`] prevents.
    ///
    /// ```
    /// let graph = bigc::Graph::read("examples/recipes.csv")?;
    /// assert_eq!(graph.vertex_count(bigc::Side::Left), 12);
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Graph> {
        Self::read_with(path, &ReadOptions::default()).map(|(graph, _)| graph)
    }

    /// Reads a file or a folder of parts, and reports what was guessed and left out.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<(Graph, Report)> {
        Self::read_all(&[path], options)
    }

    /// Reads several files or folders as one graph. They may differ in format, and their columns
    /// are matched by name.
    pub fn read_all(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<(Graph, Report)> {
        Input::paths(paths)?.into_graph(options)
    }

    /// Like [`Self::read_with`] for a stream. Messages call it `name`, whose extension hints at
    /// the format.
    pub fn read_from(
        stream: impl Read,
        name: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(Graph, Report)> {
        Input::stream(stream, name.as_ref()).into_graph(options)
    }

    /// The graph with the [tables](ReadOptions::tables) and the attachments of `options`. One whose
    /// vertices are numbered from 0 counts as a matrix.
    pub fn with_tables(self, options: &ReadOptions) -> Result<(Graph, Report)> {
        let settings = Settings::default();
        let mut reading = Reading::with_extras(&settings, options);
        let schema = self.schema().filter(|schema| schema.is_named);
        reading.side_labels = schema.map(|schema| schema.ends.map(|end| end.name));
        bigc::note_shape(&self, &mut reading);
        reading.earlier.push(std::mem::take(&mut reading.file));
        let mut report = Report::default();
        let tables = reading
            .settle_tables(&|side, name| Ok(self.find(side, name).is_some()), &mut report)?;
        let kinds = tables.kinds(self.kinds());
        if self.input_order().is_some() || self.extras.tables.iter().any(Option::is_some) {
            let cause =
                "the graph has an input order or tables already; give the tables when it is read";
            return Err(Error::Options(cause.into()));
        }
        let mut schema = GraphSchema { name_kinds: kinds, ..GraphSchema::of(&self) };
        tables.fit(&mut schema, false)?;
        let graph = tables.rename(self)?.conformed(&schema);
        Ok((tables.attach(graph)?, report))
    }
}

/// Anything that a graph is read from.
pub struct Input<'i> {
    /// What messages call it.
    name: PathBuf,
    feed: Box<Feed<'i>>,
}

type Feed<'i> = dyn FnOnce(&mut Reading) -> Result<()> + 'i;

impl<'i> Input<'i> {
    /// An input whose faults are all of the file `name`.
    fn new(name: &'i Path, feed: impl FnOnce(&mut Reading) -> Result<(), Fault> + 'i) -> Self {
        let feed = move |reading: &mut Reading| feed(reading).map_err(|fault| fault.in_file(name));
        Self { name: name.into(), feed: Box::new(feed) }
    }

    pub fn paths(paths: &'i [impl AsRef<Path>]) -> Result<Self> {
        let name = match paths {
            [] => return Err(Error::Options("there is no input; give at least one".into())),
            [only] => only.as_ref().to_owned(),
            [first, rest @ ..] => {
                format!("{} and {} more", shown(first.as_ref()), rest.len()).into()
            }
        };
        let feed = |reading: &mut Reading| {
            let paths = Vec::from_iter(paths.iter().map(AsRef::as_ref));
            reading.has_more_inputs = paths.len() > 1;
            let partitions =
                outer_partitions(&paths, |name| reading.expected_values().contains(&name));
            paths.iter().zip(partitions).try_for_each(|(&path, partitions)| {
                reading.file.name = (paths.len() > 1).then(|| path.to_string_lossy().into());
                reading.outer_partitions = partitions;
                let read = match path.is_dir() {
                    _ if is_dataset(path) => bigc::read_dataset(&Dataset::open(path)?, reading),
                    true => folder::read(path, reading),
                    false => Source::open(path).and_then(|source| reading.read(source)),
                };
                read.map_err(|fault| fault.in_file(path))
            })
        };
        Ok(Self { name, feed: Box::new(feed) })
    }

    pub fn stream(stream: impl Read + 'i, name: &'i Path) -> Self {
        Self::new(name, |reading| reading.read(Source::new(stream, name)?))
    }

    pub fn graph(graph: &'i Graph) -> Self {
        Self::new(Path::new("the graph"), |reading| bigc::read_graph(graph, reading))
    }

    fn into_graph(self, options: &ReadOptions) -> Result<(Graph, Report)> {
        let settings = Settings::new(options)?;
        let mut reading = Reading::with_extras(&settings, options);
        (self.feed)(&mut reading)?;
        reading.into_graph(&self.name)
    }
}

impl Reading<'_> {
    fn read(&mut self, source: Source) -> Result<(), Fault> {
        let source = source.decompressed(self)?;
        if source.is_tar() {
            return archive::read_tar(source, self);
        }
        if source.is_zip() {
            return archive::read_zip(source, self);
        }
        let signed = Format::from_magic(&source.head);
        if signed.is_none() {
            foreign::check_binary(&source.head, &source.name)?;
        }
        match self.settings.from.or(signed).or(Format::from_name(&source.name)) {
            _ if source.is_bigc() => bigc::read(source, self),
            Some(Format::Npz) => self.refuse_impostor(&source, "an .npz"),
            Some(Format::Parquet)
                if !b"PAR1".starts_with(&source.head[..source.head.len().min(4)]) =>
            {
                self.refuse_impostor(&source, "a Parquet")
            }
            #[cfg(feature = "parquet")]
            Some(Format::Parquet) => parquet::read(source, self),
            #[cfg(not(feature = "parquet"))]
            Some(Format::Parquet) => Err(Fault::new(super::NO_PARQUET)),
            Some(Format::Docs) => binary::read_docs(source, self),
            Some(Format::Zuckerli) => binary::read_zuckerli(source.stream, self),
            _ => text::read(source, self),
        }?;
        self.end_file()
    }

    /// For a file that is not what its name says.
    fn refuse_impostor(&mut self, source: &Source, kind: &str) -> Result<(), Fault> {
        self.weigh(foreign::other_text_format(&String::from_utf8_lossy(&source.head)))?;
        Err(Fault::new(format!("this is not {kind} file; name its format with `from`")))
    }
}
