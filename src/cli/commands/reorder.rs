//! `bigc reorder`

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::Maps;
use crate::cli::console::Console;
use crate::cli::exports::export;
use crate::cli::files::read_graph;
use crate::cli::flags::{CompressionFlags, ExportFlags, InputFlags};
use crate::cli::outputs::Outputs;
use crate::cli::paths::name_of;
use crate::error::shown;
use crate::io::{Export, ExportSource};
use crate::output::commit;

/// Renumber a graph so that another compressor does better on it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc reorder edges.tsv -o ordered.tsv --map maps --order dual
  bigc reorder index.docs -o ordered.docs --map maps --order natural --index left
  bigc reorder edges.tsv -o graph.bin --to zuckerli --map maps --index left")]
pub struct Args {
    /// A file, a folder of parts, or - for standard input
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where the old names go: line k (from 0) of DIR/left.txt and DIR/right.txt names vertex k,
    /// which mtx and konect call k + 1
    #[arg(long, value_name = "DIR")]
    map: PathBuf,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    input_flags: InputFlags,
    #[command(flatten)]
    compression: CompressionFlags,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let options = self.compression.for_reorder(console)?;
        let mut format = self.export.options(&self.output, console)?;
        format.renumber = true;
        let mut outputs = Outputs::new([self.input.clone()], force);
        let map_files = outputs.claim_maps(&self.map)?;
        let output = outputs.claim(&self.output)?;

        let graph = read_graph(&self.input, &self.input_flags.options(), console)?;
        Maps::check_names(&graph).with_context(|| name_of(&self.input))?;
        console.phase("ordering");
        let order = crate::reorder(&graph, &options);
        let mut written = map_files.prepare(&Maps::new(&graph, &order)?)?;
        let graph = graph.reordered(&order)?;
        let has_values = !graph.columns().is_empty();
        let graph =
            Export { source: ExportSource::InMemory(&graph, None), extras: Default::default() };
        written.extend(export(&graph, has_values, &format, output, &mut outputs, console)?);
        commit(written)?;
        console.summary(format_args!(
            "wrote {} as {}, numbered from {}; the old names are in {}",
            shown(&self.output),
            format.to,
            format.to.first_position(),
            shown(&self.map)
        ));
        Ok(())
    }
}
