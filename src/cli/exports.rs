//! Writing a graph in another format, as `decompress` and `reorder` do.

use std::io::{self, IsTerminal};

use crate::cli::compression::prepare_compressed;
use crate::cli::console::Console;
use crate::cli::outputs::Outputs;
use crate::cli::paths::name_of;
use crate::io::{Export, freqs_beside};
use crate::output::{Destination, OutputFile, Stream, Written};
use crate::{ExportOptions, Format, Result};

/// Writes `graph` to `output`, and the values of a PISA index to the `.freqs` file beside it.
pub fn export(
    graph: &Export,
    has_values: bool,
    options: &ExportOptions,
    output: OutputFile,
    outputs: &mut Outputs,
    console: &Console,
) -> Result<Vec<Written>> {
    match matches!(output.destination, Destination::Stdout) && io::stdout().is_terminal() {
        true => console.end_phase(),
        false => console.phase("writing"),
    }
    let is_file = matches!(output.destination, Destination::Regular { .. });
    let freqs = (is_file && options.to == Format::Docs).then(|| freqs_beside(&output.name));
    let write = |freqs: Option<&mut Stream>| {
        prepare_compressed(output, |out| {
            graph.write(out, freqs, options).map(|report| console.report(&report))
        })
    };
    let Some(freqs) = freqs.as_ref().filter(|_| has_values) else {
        let written = write(None)?;
        let stale = freqs.filter(|path| path.exists());
        console.warn(stale.map(|path| {
            format!("{} is left from an earlier index; this one has no values", name_of(&path))
        }));
        return Ok(vec![written]);
    };
    let mut docs = None;
    let freqs = prepare_compressed(outputs.claim(freqs)?, |freqs| {
        write(Some(freqs)).map(|written| docs = Some(written))
    })?;
    Ok(docs.into_iter().chain([freqs]).collect())
}
