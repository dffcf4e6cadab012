//! Writing a graph in another format, as `decompress` and `reorder` do.

use std::io::{self, IsTerminal};

use anyhow::Result;

use crate::cli::console::Console;
use crate::cli::output::{Guard, Output, Stream, Written};
use crate::io::freqs_beside;
use crate::{ExportOptions, Format, Graph, Report};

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
    write: impl FnOnce(&mut Stream, Option<&mut Stream>) -> crate::Result<Report>,
) -> Result<Vec<Written>> {
    let freqs = output.file_name().filter(|_| format == Format::Docs).map(freqs_beside);
    let Some(freqs) = freqs.as_ref().filter(|_| has_values) else {
        let written = write_graph(output, console, |out| write(out, None))?;
        let stale = freqs.filter(|path| path.exists());
        console.warn(stale.map(|path| {
            format!("{} is left from an earlier index; this one has no values", path.display())
        }));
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
    write: impl FnOnce(&mut Stream) -> crate::Result<Report>,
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
