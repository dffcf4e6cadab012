//! Reads a graph from the files people have.
//!
//! An input is peeled (compression, archives), its format is told from its first bytes or its
//! name, and that format's reader feeds a [`Intake`]. Every guess ends up in the [`Report`].

mod archive;
#[cfg(feature = "arrow")]
mod batches;
mod binary;
mod columns;
mod doubts;
mod join;
mod left_out;
mod npy;
mod npz;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod reading;
mod settings;
mod source;
pub mod text;

use std::io::Read;
use std::path::Path;

pub use columns::{find_values, list};
pub use options::ReadOptions;
use reading::Reading;
use settings::Settings;
use source::Source;

use super::{Format, Report};
use crate::error::Fault;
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
    let mut reading = Reading::new(settings);
    let read = feed(&mut reading).and_then(|()| reading.finish());
    let (graph, report) = read.map_err(|fault| fault.in_file(path))?;
    if options.strict && !report.losses.is_empty() {
        return Err(Error::Loss { path: path.into(), losses: report.losses });
    }
    Ok((graph, report))
}

impl Reading<'_> {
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
            Some(Format::Docs) => binary::read_docs(source, self),
            Some(Format::Zuckerli) => binary::read_zuckerli(source.stream, self),
            _ => text::read(source.stream, by_name, self),
        }?;
        self.end_part()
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
