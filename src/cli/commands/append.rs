//! `bigc append`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::console::Console;
use crate::cli::datasets::Writing;
use crate::cli::flags::{BudgetFlags, CompressionFlags, ExtraFlags, InputFlags, side};
use crate::{Side, WriteMode};

/// Add edges or records to a dataset, as new parts
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc append plays.bigc jan.csv --values            makes the dataset, with all columns
  bigc append plays.bigc feb.csv                     must have the same columns
  bigc append plays.bigc mar.csv --batch-id 2026-03  adds them once, however often it runs
  bigc append cells.bigc sample2/ --stack right      puts a second sample beside the first
  zcat log.gz | bigc append visits.bigc - --memory 512M")]
pub struct Args {
    /// The dataset's folder, which is made if there is none
    dataset: PathBuf,
    /// Files or folders of parts; or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Do nothing if the dataset already has a batch with this id, so that a retry is safe
    #[arg(long, value_name = "ID")]
    batch_id: Option<String>,
    /// From now on a vertex keeps its row or column, and new ones come last
    #[arg(long)]
    stable_positions: bool,
    /// The input's vertices on this side are all new, and come after the others; implies
    /// --stable-positions
    #[arg(long, value_name = "SIDE", value_parser = side())]
    stack: Option<Side>,
    /// Take new value columns, which are null in the older records
    #[arg(long)]
    add_columns: bool,
    /// Leave all older parts as they are, instead of merging small ones
    #[arg(long)]
    no_merge: bool,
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
    pub fn run(self, console: &Console) -> Result<()> {
        let options = self.compression.for_compress(false, console)?;
        let writing =
            Writing { folder: &self.dataset, options: &options, budget: &self.budget, console };
        writing.write(&self.inputs, (&self.input_flags, &self.extras), |writer| {
            let mut writer = writer.mode(WriteMode::Append).merge(!self.no_merge);
            writer = if self.stable_positions { writer.stable_positions() } else { writer };
            writer = if self.add_columns { writer.add_columns() } else { writer };
            writer = self.stack.map_or(writer, |side| writer.stack(side));
            self.batch_id.as_deref().map_or(writer, |id| writer.batch_id(id))
        })
    }
}
