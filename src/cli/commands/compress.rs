//! `bigc compress`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::cli::console::{Console, rate_of};
use crate::cli::datasets::Writing;
use crate::cli::files::read_inputs;
use crate::cli::flags::{BudgetFlags, CompressionFlags, ExtraFlags, InputFlags};
use crate::cli::outputs::Outputs;
use crate::cli::paths::{is_stream, keep_off_terminal, name_of, name_of_all};
use crate::cli::wrong_call::WrongCall;
use crate::error::shown;
use crate::io::without_compression;
use crate::output::commit;
use crate::{Compressor, Dataset, Maps, WriteMode};

/// Compress an edge list, a sparse matrix or a Parquet table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc compress ratings.csv                          writes ratings.bigc, of the pairs alone
  bigc compress ratings.csv --values                 keeps the other columns and the repeats
  bigc compress log.csv --keep-order                 comes back byte for byte
  bigc compress ratings.csv --right-table films.csv  keeps the films' titles and their order
  bigc compress jan.csv feb.csv -o q1.bigc           one graph of several inputs
  bigc compress plays.csv.gz --columns user,track    picks two columns by name
  bigc compress train.txt --from adjacency --index both
  bigc compress edges.tsv --relabel maps             smaller: the names go to maps/
  bigc compress huge.tsv.zst --memory 4G             writes a dataset, which is a folder
  cut -f 1,3 log.tsv | bigc compress - -o log.bigc")]
pub struct Args {
    /// Files or folders of parts, which make one graph; or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output; with --memory, the dataset's folder [default: INPUT's stem + .bigc]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Renumber both sides from 0 and keep no names in the file; line k (from 0) of DIR/left.txt
    /// and DIR/right.txt is the name of vertex k
    #[arg(long, value_name = "DIR", conflicts_with_all = ["keep_order", "left_table", "right_table"])]
    relabel: Option<PathBuf>,
    /// With --memory: a vertex keeps its row or column through appends, and new ones come last
    #[arg(long, requires = "memory")]
    stable_positions: bool,
    #[command(flatten)]
    budget: BudgetFlags,
    #[command(flatten)]
    input_flags: InputFlags,
    #[command(flatten)]
    extras: ExtraFlags,
    #[command(flatten)]
    compression: CompressionFlags,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let options = self.compression.for_compress(self.relabel.is_some(), console)?;
        let path = self.output.map_or_else(|| default_output(&self.inputs), Ok)?;
        if self.budget.memory.is_some() {
            let is_taken = path.is_file() || Dataset::is_at(&path);
            let name = name_of(&path);
            ensure!(
                force || !is_taken,
                "cannot write {name}: it exists; replace it with --force, or name another output"
            );
            let mode = if force { WriteMode::Overwrite } else { WriteMode::Create };
            let writing =
                Writing { folder: &path, options: &options, budget: &self.budget, console };
            return writing.write(&self.inputs, (&self.input_flags, &self.extras), |writer| {
                match self.stable_positions {
                    true => writer.mode(mode).stable_positions(),
                    false => writer.mode(mode),
                }
            });
        }
        console.warn(self.budget.idle());
        keep_off_terminal(&path)?;
        let mut outputs = Outputs::new(self.extras.with_files(&self.inputs), force);
        let map_files = self.relabel.map(|folder| outputs.claim_maps(&folder)).transpose()?;
        let output = outputs.claim(&path)?;

        let graph =
            read_inputs(&self.inputs, &self.extras.add_to(self.input_flags.options())?, console)?;
        if options.relabel {
            let loss = "the input's order and tables not stored, as a relabelled file has no names";
            ensure!(
                !(graph.has_extras() && self.input_flags.options().strict),
                "{loss}; leave out --strict or --relabel"
            );
            console.warn(graph.has_extras().then_some(loss));
            Maps::check_names(&graph).with_context(|| name_of_all(&self.inputs))?;
        }
        let mut file = Vec::new();
        let summary = Compressor::new(&options)
            .on_progress(&|phase| console.phase(&phase.to_string()))
            .write(&graph, &mut file)?;

        console.phase("writing");
        let mut written = Vec::new();
        if let Some((files, order)) = map_files.zip(summary.maps) {
            written = files.prepare(&Maps::new(&graph, &order)?)?;
        }
        written.push(output.prepare_bytes(&file)?);
        commit(written)?;

        let bytes = summary.file_bytes;
        let rate = rate_of(bytes, graph.record_count(), graph.schema().is_some());
        let aside = if options.relabel { ", not counting the maps" } else { "" };
        console.summary(format_args!("wrote {}: {bytes} bytes{rate}{aside}", shown(&path)));
        Ok(())
    }
}

fn default_output(inputs: &[PathBuf]) -> Result<PathBuf, WrongCall> {
    let [input] = inputs else {
        return Err(WrongCall("several inputs make one file; name it with -o FILE.bigc"));
    };
    if is_stream(input) || input.file_name().is_none() {
        return Err(WrongCall(
            "this input has no name to derive the output's from; add -o FILE.bigc",
        ));
    }
    Ok(without_compression(input).with_extension("bigc"))
}
