//! Opening and writing files, as several subcommands do.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use bigc::internals::{counted, freqs_beside};
use bigc::{
    Dataset, ExportOptions, FileError, Format, Graph, Manifest, ReadOptions, Reader, Report, Side,
};

use crate::output::{Guard, Output, Stream, Written};
use crate::{Console, WrongCall};

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

pub fn is_standard(path: &Path) -> bool {
    path == Path::new(STANDARD_STREAM)
}

/// What messages call an input.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// The files that reading `input` may open, which no output must replace.
pub fn files_of(input: &Path) -> Vec<PathBuf> {
    let freqs = (Format::from_name(input) == Some(Format::Docs)).then(|| freqs_beside(input));
    // A dataset is as private as its manifest.
    let manifest =
        (input.is_dir() && Dataset::is_at(input)).then(|| input.join(Manifest::FILE_NAME));
    [input.to_owned()].into_iter().chain(freqs).chain(manifest).collect()
}

/// What messages call several inputs.
pub fn name_of_all(paths: &[PathBuf]) -> String {
    match paths {
        [only] => name_of(only),
        _ => counted(paths.len() as u64, "input"),
    }
}

pub fn read_graph(path: &Path, options: &ReadOptions, console: &Console) -> Result<Graph> {
    read_inputs(&[path.into()], options, console)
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

/// `None` for anything but a folder or a manifest.
pub fn open_dataset(path: &Path) -> Result<Option<Dataset>> {
    let is_dataset = !is_standard(path) && (path.is_dir() || Dataset::is_at(path));
    Ok(is_dataset.then(|| Dataset::open(path)).transpose()?)
}

/// Runs `work` on a bigc file, whose name goes into any error that the file causes.
pub fn with_reader<T>(path: &Path, work: impl FnOnce(&Reader) -> Result<T>) -> Result<T> {
    let reader = open(path).with_context(|| name_of(path))?;
    work(&reader).map_err(|error| {
        let is_about_file = error.is::<FileError>()
            || matches!(error.downcast_ref(), Some(bigc::Error::File(_) | bigc::Error::Maps(_)));
        match is_about_file {
            true => anyhow!("{}: {}", name_of(path), error.root_cause()),
            false => error,
        }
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

pub fn keep_off_terminal(path: &Path) -> Result<(), WrongCall> {
    match is_standard(path) && io::stdout().is_terminal() {
        true => Err(WrongCall("binary data is not written to a terminal; name a file with -o")),
        false => Ok(()),
    }
}

pub fn export_graph(
    graph: &Graph,
    options: &ExportOptions,
    output: Output,
    guard: &mut Guard,
    console: &Console,
) -> Result<Vec<Written>> {
    let has_values = graph.schema().is_some_and(|schema| !schema.values.is_empty());
    export(options.to, has_values, output, guard, console, |out, freqs| match freqs {
        Some(freqs) => graph.export_with_freqs(out, freqs, options),
        None => graph.export(out, options),
    })
}

/// Has `write` write to `output`, and the values of a PISA index to the `.freqs` file beside it.
pub fn export(
    format: Format,
    has_values: bool,
    output: Output,
    guard: &mut Guard,
    console: &Console,
    write: impl FnOnce(&mut Stream, Option<&mut Stream>) -> bigc::Result<Report>,
) -> Result<Vec<Written>> {
    let freqs = output.file_name().filter(|_| format == Format::Docs).map(freqs_beside);
    let Some(freqs) = freqs.as_ref().filter(|_| has_values) else {
        let written = write_graph(output, console, |out| write(out, None))?;
        let stale = freqs.filter(|path| path.exists());
        console.warn(stale.map(|path| format!("{} is not of this index", path.display())));
        return Ok(vec![written]);
    };
    let mut docs = None;
    let freqs = guard.claim(freqs)?.write_compressed(|freqs| {
        docs = Some(write_graph(output, console, |out| write(out, Some(freqs)))?);
        Ok(())
    })?;
    Ok(docs.into_iter().chain([freqs]).collect())
}

/// Runs an export and passes its report on.
pub fn write_graph(
    output: Output,
    console: &Console,
    write: impl FnOnce(&mut Stream) -> bigc::Result<Report>,
) -> Result<Written> {
    match output.is_stdout() && io::stdout().is_terminal() {
        true => console.end_phase(),
        false => console.phase("writing"),
    }
    output.write_compressed(|out| {
        console.report(&write(out)?);
        Ok(())
    })
}
