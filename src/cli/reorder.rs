//! `bigc reorder`

use std::path::PathBuf;

use anyhow::{Context, Result};
use bigc_format::raw::inverse;

use super::Console;
use super::files::{Writing, name_of, read_graph, write_graph};
use super::options::Choices;
use crate::input::Settings;
use crate::output::maps::{MapOutputs, Maps};
use crate::output::{self, Guard, commit, first_position, numbered};
use crate::{Graph, plan};

/// Renumber a graph so that another compressor does better on it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc reorder edges.tsv -o ordered.tsv --map maps --order dual
  bigc reorder index.docs -o ordered.docs --map maps --order natural --index left
  bigc reorder edges.tsv -o graph.bin --to zuckerli --map maps --index left")]
pub struct Args {
    /// A file, a folder of Parquet parts, or - for standard input
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where the old names go: line k (from 0) of DIR/left.txt and DIR/right.txt names vertex k,
    /// which mtx and konect call k + 1
    #[arg(long, value_name = "DIR")]
    map: PathBuf,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    choices: Choices,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let (options, style) = (self.choices.options(true)?, self.writing.style(&self.output)?);
        let mut guard = Guard::new([self.input.clone()], force);
        let map_files = MapOutputs::claim(&self.map, &mut guard)?;
        let output = guard.claim(&self.output)?;

        let graph = read_graph(&self.input, &self.settings, console)?;
        Maps::check(&graph.names).with_context(|| name_of(&self.input))?;
        console.phase("ordering");
        let order = plan::reorder(&graph, &options);
        let mut written = map_files.write(&Maps::new(&graph.names, &order))?;

        let first = first_position(style.format);
        let graph = Graph {
            lists: graph.lists.rearranged(Some(&order[0]), Some(&inverse(&order[1]))),
            names: graph.names.map(|names| numbered(first, names.count())),
        };
        written.push(write_graph(output, console, |out| output::write(&graph, style, out))?);
        commit(written)?;
        console.summary(format_args!(
            "wrote {} as {}, numbered from {first}; the old names are in {}",
            self.output.display(),
            style.format,
            self.map.display()
        ));
        Ok(())
    }
}
