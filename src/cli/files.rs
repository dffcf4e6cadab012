//! Opening and writing files, as several subcommands do.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result};
use bigc_format::{Reader, Side};

use super::{Console, WrongCall};
use crate::Graph;
use crate::error::counted;
use crate::input::{self, Format, STANDARD_STREAM, Settings};
use crate::output::{self, Formulas, Output, Stream, Style, Written};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new(STANDARD_STREAM)
}

/// What messages call an input.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// Reads a graph, and says how it was understood.
pub fn read_graph(path: &Path, settings: &Settings, console: &Console) -> Result<Graph> {
    let name = name_of(path);
    if !(is_standard(path) && io::stdin().is_terminal()) {
        console.phase(&format!("reading {name}"));
    }
    let (graph, report) = match is_standard(path) {
        true => input::read_stream(io::stdin().lock(), name.as_ref(), settings)?,
        false => input::read(path, settings)?,
    };
    let size = describe(graph.edge_count(), Side::BOTH.map(|side| graph.vertex_count(side)));
    console.summary(format_args!("read {name} as {}: {size}", report.format));
    console.notes(&report.notes);
    console.losses(&report.losses);
    Ok(graph)
}

pub fn describe(edges: u64, [lefts, rights]: [u32; 2]) -> String {
    let rights = counted(rights.into(), "right vertex");
    format!("{} between {lefts} left and {rights}", counted(edges, "edge"))
}

/// Runs `work` on a bigc file, whose name goes into any error that the file causes.
pub fn with_reader<T>(path: &Path, work: impl FnOnce(&Reader) -> Result<T>) -> Result<T> {
    let reader = open(path).with_context(|| name_of(path))?;
    work(&reader).map_err(|error| match error.downcast::<bigc_format::Error>() {
        Ok(damage) => anyhow::Error::new(damage).context(name_of(path)),
        Err(other) => other,
    })
}

fn open(path: &Path) -> Result<Reader> {
    if !is_standard(path) {
        return Ok(Reader::open(path)?);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(Reader::from_bytes(bytes)?)
}

/// The flags that say how a graph is written.
#[derive(clap::Args)]
pub struct Writing {
    /// The output's format [default: by the extension of OUT, or else tsv]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// What CSV does with a name that a spreadsheet would run, such as =SUM(A1)
    #[arg(long, value_name = "HOW", default_value = "refuse")]
    formulas: Formulas,
}

impl Writing {
    pub fn style(&self, path: &Path) -> Result<Style> {
        let format = self.to.unwrap_or_else(|| output::format_for(path));
        if format == Format::Baskets {
            return Err(WrongCall("baskets are only read; write --to adjacency instead").into());
        }
        let is_binary =
            matches!(format, Format::Npz | Format::Parquet | Format::Docs | Format::Zuckerli);
        if is_binary {
            keep_off_terminal(path)?;
        }
        Ok(Style { format, formulas: self.formulas, banner: !is_standard(path) })
    }
}

pub fn keep_off_terminal(path: &Path) -> Result<(), WrongCall> {
    match is_standard(path) && io::stdout().is_terminal() {
        true => Err(WrongCall("binary data is not written to a terminal; name a file with -o")),
        false => Ok(()),
    }
}

/// Runs a writer of [`output`] and passes its notes on.
pub fn write_graph(
    output: Output,
    console: &Console,
    write: impl FnOnce(&mut Stream) -> Result<Vec<String>>,
) -> Result<Written> {
    match output.is_stdout() && io::stdout().is_terminal() {
        true => console.end_phase(),
        false => console.phase("writing"),
    }
    output.write_compressed(|out| {
        let notes = write(out)?;
        out.flush()?;
        console.notes(&notes);
        Ok(())
    })
}
