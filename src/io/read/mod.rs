//! Reads a graph from the files people have.
//!
//! An input is peeled (compression, archives), its format is told from its first bytes or its
//! name, and that format's reader feeds a [`Intake`]. Every guess ends up in the [`Report`].

mod archive;
mod binary;
mod columns;
mod doubts;
mod npy;
mod npz;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod settings;
mod source;
pub mod text;

use std::io::Read;
use std::path::Path;

use bigc_format::Schema;

pub use columns::find_values;
pub use options::ReadOptions;
use settings::Settings;
use source::Source;

use super::{Format, Report};
use crate::error::{Fault, counted};
use crate::graph::values::Fields;
use crate::graph::{Attached, End, Intake, Shape, justified_vertices};
use crate::{Error, Graph, Result};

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

    /// Reads a file or a folder of Parquet parts, and reports what was guessed and left out.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<(Graph, Report)> {
        let path = path.as_ref();
        read(path, options, |reading| match path.is_dir() {
            true => reading.parquet_folder(path),
            false => reading.read(Source::open(path)?),
        })
    }

    /// Like [`Self::read_with`] for a stream. Messages call it `name`, whose extension hints at
    /// the format.
    pub fn read_from(
        stream: impl Read,
        name: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(Graph, Report)> {
        read(name.as_ref(), options, |reading| reading.read(Source::new(stream, name.as_ref())?))
    }
}

fn read(
    path: &Path,
    options: &ReadOptions,
    feed: impl FnOnce(&mut Reading) -> Result<(), Fault>,
) -> Result<(Graph, Report)> {
    let settings = &Settings::new(options)?;
    let (intake, shape, attached, report) = Default::default();
    let mut reading = Reading { settings, intake, shape, attached, guessed_columns: false, report };
    let read = feed(&mut reading).and_then(|()| reading.finish());
    let (graph, report) = read.map_err(|fault| fault.in_file(path))?;
    if options.strict && !report.losses.is_empty() {
        return Err(Error::Loss { path: path.into(), losses: report.losses });
    }
    Ok((graph, report))
}

/// What the readers of all formats work with.
struct Reading<'a> {
    settings: &'a Settings,
    intake: Intake,
    shape: Option<Shape>,
    attached: Attached,
    /// Whether the first two of several columns were taken for want of a choice.
    guessed_columns: bool,
    report: Report,
}

impl Reading<'_> {
    fn finish(self) -> Result<(Graph, Report), Fault> {
        let Self { settings, intake, shape, attached, guessed_columns, mut report } = self;
        let (pairs, shape) = (intake.pairs(), shape.filter(|_| !settings.drop_isolated));
        let limit = justified_vertices(pairs);
        if let Some(Shape { counts: [rows, columns], .. }) = shape
            && rows.max(columns) > limit
        {
            return Err(Fault::new(format!(
                "the declared shape, {rows} × {columns}, is past the limit of {limit} vertices a \
                 side for so few edges; `drop_isolated` keeps only the vertices that have an edge"
            )));
        }
        let graph = match settings.values {
            Some(_) => intake.finish_with_values(shape, attached)?,
            None => intake.finish(shape)?,
        };
        if pairs > graph.record_count() {
            let repeats = counted(pairs - graph.edge_count(), "repeated pair");
            report.losses.push(format!("{repeats} not stored without `values`"));
        }
        if pairs == 0 {
            report.notes.push("the input holds no edges".into());
        }
        report.notes.extend(doubts::about_names(&graph));
        report.notes.extend(doubts::about_columns(&graph, pairs).filter(|_| guessed_columns));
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
            return Err(Fault::new("this is a bigc file already; decompress it to get its edges"));
        }
        let by_name = Format::from_name(&source.name);
        let stated = self.settings.from.or(Format::from_magic(&source.head));
        match stated.or(by_name) {
            Some(Format::Npz) => {
                Err(Fault::new("this is not an .npz file; name its format with `from`"))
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
        self.report.ignored = self.settings.ignored_by(format);
        self.settings.check_for(format)
    }

    fn note(&mut self, note: impl Into<String>) {
        self.report.notes.push(note.into());
    }

    /// Makes the sinks take `count` fields of text with each edge.
    fn expect_fields(&mut self, count: usize) -> Result<(), Fault> {
        if count > Schema::MOST_VALUES {
            return Err(Fault::new(format!(
                "{count} value columns are past the limit of {}; pick some with `values = A,B`",
                Schema::MOST_VALUES
            )));
        }
        self.intake.fields = Fields::new(count);
        Ok(())
    }

    /// Turns the fields that the sinks took into columns with these `names`.
    fn keep_fields(&mut self, ends: Option<[String; 2]>, names: Vec<String>) -> Result<(), Fault> {
        let columns = std::mem::take(&mut self.intake.fields).into_columns(names)?;
        self.attached = Attached { ends: ends.map(|ends| ends.map(End::Named)), columns };
        Ok(())
    }

    /// Records that `count` rows hold values besides their edge, under these column names.
    fn lose_values(&mut self, count: u64, labels: &[&str]) {
        let columns = match labels {
            [] => String::new(),
            _ => format!(" ({})", columns::list(labels)),
        };
        if count > 0 {
            let rows = counted(count, "row");
            let why = match self.settings.values {
                Some(_) => ", as `values` does not list them",
                None => " without `values`",
            };
            self.report.losses.push(format!("further columns{columns} of {rows} not stored{why}"));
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
impl Reading<'_> {
    fn parquet_file(&mut self, _: Source) -> Result<(), Fault> {
        Err(Fault::new(super::NO_PARQUET))
    }

    fn parquet_folder(&mut self, _: &Path) -> Result<(), Fault> {
        Err(Fault::new(super::NO_PARQUET))
    }
}
