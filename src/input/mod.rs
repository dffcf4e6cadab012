//! Reads a graph from the files people have.
//!
//! An input is peeled (compression, archives), its format is told from its first bytes or its
//! name, and that format's reader feeds a [`Builder`]. Every guess ends up in the [`Report`].

mod archive;
mod binary;
mod doubts;
pub mod format;
mod npy;
mod npz;
#[cfg(feature = "parquet")]
mod parquet;
mod settings;
mod source;
pub mod text;

use std::io::Read;
use std::path::Path;

pub use format::Format;
pub use npy::NPY_MAGIC;
pub use settings::Settings;
use source::Source;

use crate::error::{Fault, counted};
use crate::graph::{Builder, Shape};
use crate::{Graph, Result};

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

/// What a reader guessed, and what it left out.
#[derive(Debug, Default)]
pub struct Report {
    /// The format, in words.
    pub format: String,
    /// Guesses and skipped lines.
    pub notes: Vec<String>,
    /// Data that is not in the graph.
    pub losses: Vec<String>,
}

impl Graph {
    /// Reads an edge list, a sparse matrix or a Parquet table, plain or compressed. The format,
    /// separator, header and encoding are detected; further columns and repeated pairs are dropped.
    ///
    /// ```
    /// let graph = bigc::Graph::read("examples/recipes.csv")?;
    /// assert_eq!(graph.vertex_count(bigc::Side::Left), 12);
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Graph> {
        read(path.as_ref(), &Settings::default()).map(|(graph, _)| graph)
    }
}

/// Reads a file or a folder of Parquet parts.
pub fn read(path: &Path, settings: &Settings) -> Result<(Graph, Report)> {
    let feed = |job: &mut Job| match path.is_dir() {
        true => job.parquet_folder(path),
        false => job.read(Source::open(path)?),
    };
    Job::run(settings, feed).map_err(|fault| fault.in_file(path))
}

/// Reads a stream, which messages call `name`.
pub fn read_stream(stream: impl Read, name: &Path, settings: &Settings) -> Result<(Graph, Report)> {
    Job::run(settings, |job| job.read(Source::new(stream, name)?)).map_err(|f| f.in_file(name))
}

/// What the readers of all formats work with.
struct Job<'a> {
    settings: &'a Settings,
    builder: Builder,
    shape: Option<Shape>,
    /// Whether the first two of several columns were taken for want of a choice.
    guessed_columns: bool,
    report: Report,
}

impl<'a> Job<'a> {
    fn run(
        settings: &'a Settings,
        feed: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(Graph, Report), Fault> {
        let (builder, shape, report) = Default::default();
        let mut job = Self { settings, builder, shape, guessed_columns: false, report };
        feed(&mut job)?;
        let Self { builder, shape, guessed_columns, mut report, .. } = job;
        let pairs = builder.pairs();
        let graph = builder.finish(shape.filter(|_| !settings.drop_isolated))?;
        if pairs > graph.edge_count() {
            let repeats = counted(pairs - graph.edge_count(), "repeated pair");
            report.losses.push(format!("{repeats} not stored: a graph is a set of edges"));
        }
        if pairs == 0 {
            report.notes.push("the input holds no edges".into());
        }
        report.notes.extend(doubts::about_names(&graph));
        report.notes.extend(doubts::about_columns(&graph, pairs).filter(|_| guessed_columns));
        if settings.strict && !report.losses.is_empty() {
            let losses = report.losses.join("; ");
            return Err(Fault::new(format!("{losses}; leave out --strict to accept that")));
        }
        Ok((graph, report))
    }

    fn read(&mut self, source: Source) -> Result<(), Fault> {
        let source = source.decompressed()?;
        if source.is_tar() {
            return archive::read_tar(source, self);
        }
        if source.is_zip() {
            return archive::read_zip(source, self);
        }
        if source.is_bigc() {
            return Err(Fault::new(
                "this is a bigc file already; `bigc decompress` gives its edges",
            ));
        }
        let by_name = Format::from_name(&source.name);
        let stated = self.settings.from.or(Format::from_magic(&source.head));
        match stated.or(by_name) {
            Some(Format::Npz) => {
                Err(Fault::new("this is not an .npz file; name its format with --from"))
            }
            Some(Format::Parquet) => self.parquet_file(source),
            Some(Format::Docs) => binary::read_docs(source.stream, self),
            Some(Format::Zuckerli) => binary::read_zuckerli(source.stream, self),
            _ => text::read(source.stream, by_name, self),
        }
    }

    /// Records the format that the input turned out to have.
    fn found(&mut self, format: Format, description: impl Into<String>) -> Result<(), Fault> {
        self.report.format = description.into();
        self.settings.check_for(format)
    }

    fn note(&mut self, note: impl Into<String>) {
        self.report.notes.push(note.into());
    }

    /// Records that `count` rows hold values besides their edge, under these column names.
    fn lose_values(&mut self, count: u64, labels: &[&str]) {
        let columns = match labels {
            [] => String::new(),
            _ => format!(" ({})", settings::list(labels)),
        };
        if count > 0 {
            let rows = counted(count, "row");
            self.report.losses.push(format!("further columns{columns} of {rows} not stored"));
        }
    }

    /// Records that `count` entries of a matrix hold a value.
    fn lose_entries(&mut self, count: u64) {
        if count > 0 {
            let values = counted(count, "matrix value");
            let loss = format!("{values} not stored: every entry is an edge, even a zero");
            self.report.losses.push(loss);
        }
    }

    fn lose_incomplete(&mut self, count: u64) {
        if count > 0 {
            let rows = counted(count, "row");
            self.report.losses.push(format!("{rows} with a missing name not stored"));
        }
    }
}

#[cfg(not(feature = "parquet"))]
impl Job<'_> {
    fn parquet_file(&mut self, _: Source) -> Result<(), Fault> {
        Err(Fault::new(NO_PARQUET))
    }

    fn parquet_folder(&mut self, _: &Path) -> Result<(), Fault> {
        Err(Fault::new(NO_PARQUET))
    }
}

#[cfg(not(feature = "parquet"))]
pub const NO_PARQUET: &str =
    "this build has no Parquet support; install bigc with default features";
