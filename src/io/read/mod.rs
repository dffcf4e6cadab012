//! Reads a graph from the files people have.
//!
//! An input is peeled (compression, archives), its format is told from its first bytes or its
//! name, and that format's reader feeds a [`Intake`]. Every guess ends up in the [`Report`].

mod archive;
#[cfg(feature = "arrow")]
mod batches;
mod bigc;
mod binary;
mod columns;
mod doubts;
mod ends;
mod evidence;
mod folder;
mod foreign;
mod gzip;
mod join;
mod labels;
mod left_out;
mod members;
mod npy;
mod npz;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod partitions;
mod reading;
mod settings;
mod source;
pub mod text;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use columns::{find_values, list};
pub use options::ReadOptions;
use reading::Reading;
use settings::Settings;
use source::Source;

use super::{Format, Report};
use crate::error::{Fault, excerpt};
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

    /// Reads a file or a folder of parts, and reports what was guessed and left out.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<(Graph, Report)> {
        Self::read_all(&[path], options)
    }

    /// Reads several files or folders as one graph. They may differ in format, and their columns
    /// are matched by name.
    pub fn read_all(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<(Graph, Report)> {
        let name = match paths {
            [] => return Err(Error::Options("there is no input; give at least one".into())),
            [only] => only.as_ref().to_owned(),
            [first, rest @ ..] => {
                format!("{} and {} more", first.as_ref().display(), rest.len()).into()
            }
        };
        read(name, options, |reading| {
            paths.iter().map(AsRef::as_ref).try_for_each(|path| {
                reading.part.name = (paths.len() > 1).then(|| excerpt(&path.to_string_lossy()));
                let read = match path.is_dir() {
                    true => folder::read(path, reading),
                    false => Source::open(path).and_then(|source| reading.read(source)),
                };
                read.map_err(|fault| fault.in_file(path))
            })
        })
    }

    /// Like [`Self::read_with`] for a stream. Messages call it `name`, whose extension hints at
    /// the format.
    pub fn read_from(
        stream: impl Read,
        name: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<(Graph, Report)> {
        let name = name.as_ref();
        read(name.into(), options, |reading| {
            let read = Source::new(stream, name).and_then(|source| reading.read(source));
            read.map_err(|fault| fault.in_file(name))
        })
    }
}

fn read(
    path: PathBuf,
    options: &ReadOptions,
    feed: impl FnOnce(&mut Reading) -> Result<()>,
) -> Result<(Graph, Report)> {
    let settings = &Settings::new(options)?;
    let mut reading = Reading::new(settings);
    feed(&mut reading)?;
    let (graph, report) = reading.finish().map_err(|fault| fault.in_file(&path))?;
    if options.strict && !report.losses.is_empty() {
        return Err(Error::Loss { path, losses: report.losses });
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
        let signed = Format::from_magic(&source.head);
        if signed.is_none() {
            foreign::check_binary(&source.head, &source.name)?;
        }
        match self.settings.from.or(signed).or(Format::from_name(&source.name)) {
            _ if source.is_bigc() => bigc::read(source.stream, self),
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
        self.end_part()
    }

    /// For a file that is not what its name says.
    fn refuse_impostor(&mut self, source: &Source, kind: &str) -> Result<(), Fault> {
        self.weigh(foreign::doubt_text(&String::from_utf8_lossy(&source.head)))?;
        Err(Fault::new(format!("this is not {kind} file; name its format with `from`")))
    }
}
