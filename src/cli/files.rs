//! Reading inputs and opening bigc files, as several subcommands do.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::console::Console;
use crate::cli::paths::{is_standard, name_of, name_of_all};
use crate::cli::wrong_call::WrongCall;
use crate::error::counted;
use crate::{Dataset, Graph, ReadOptions, Report, Side};

/// For the commands that only look at the graph.
pub fn read_graph(path: &Path, options: &ReadOptions, console: &Console) -> Result<Graph> {
    let mut graph = read_inputs(&[path.into()], options, console)?;
    console.warn(graph.has_extras().then_some("the input's order and tables are left out"));
    graph.drop_input_order();
    Ok(Graph { extras: Default::default(), ..graph })
}

/// Returns whether the input is the standard one.
pub fn start_reading(paths: &[PathBuf], console: &Console) -> Result<bool, WrongCall> {
    let is_piped = paths.iter().any(|path| is_standard(path));
    if is_piped && paths.len() > 1 {
        return Err(WrongCall("standard input cannot be one of several inputs; save it first"));
    }
    if !(is_piped && io::stdin().is_terminal()) {
        console.phase(&format!("reading {}", name_of_all(paths)));
    }
    Ok(is_piped)
}

/// Reads one graph from all `paths`, and says how they were understood.
pub fn read_inputs(paths: &[PathBuf], options: &ReadOptions, console: &Console) -> Result<Graph> {
    let (name, is_piped) = (name_of_all(paths), start_reading(paths, console)?);
    let (graph, report) = match is_piped {
        true => Graph::read_from(io::stdin().lock(), &name, options)?,
        false => Graph::read_all(paths, options)?,
    };
    let size = describe(graph.edge_count(), Side::BOTH.map(|side| graph.vertex_count(side).into()));
    let values = graph.schema().map_or(String::new(), |schema| {
        let columns = counted(schema.values.len() as u64, "value column");
        format!(", in {} with {columns}", counted(graph.record_count(), "record"))
    });
    console.summary(format_args!("read {name} as {}: {size}{values}", report.format));
    console.report(&report);
    Ok(graph)
}

pub fn describe(edges: u64, [lefts, rights]: [u64; 2]) -> String {
    let rights = counted(rights, "right vertex");
    format!("{} between {lefts} left and {rights}", counted(edges, "edge"))
}

/// A bigc file or a dataset, at a path or a URL, or a file on standard input.
pub fn open(path: &Path, console: &Console) -> Result<Dataset> {
    let is_web = |url: &&str| {
        let scheme = url.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
        matches!(scheme.as_deref(), Some("http" | "https"))
    };
    if let Some(url) = path.to_str().filter(is_web) {
        return open_url(url).map(|(dataset, report)| {
            console.report(&report);
            dataset
        });
    }
    if !is_standard(path) {
        return Ok(Dataset::open(path)?);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).with_context(|| name_of(path))?;
    Ok(Dataset::from_bytes(bytes, name_of(path))?)
}

#[cfg(feature = "http")]
fn open_url(url: &str) -> Result<(Dataset, Report)> {
    Ok(Dataset::open_url(url)?)
}

#[cfg(not(feature = "http"))]
fn open_url(_: &str) -> Result<(Dataset, Report)> {
    anyhow::bail!("this build reads no URLs; install bigc with default features")
}
