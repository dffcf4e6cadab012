//! `bigc append`

use std::path::PathBuf;

use anyhow::Result;

use crate::WriteMode;
use crate::cli::console::Console;
use crate::cli::datasets::Writing;
use crate::cli::flags::{BudgetFlags, CompressionFlags, InputFlags};

/// Add edges or records to a dataset, as new parts
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc append plays.bigc jan.csv --values            makes the dataset, with all columns
  bigc append plays.bigc feb.csv                     must have the same columns
  zcat log.gz | bigc append visits.bigc - --memory 512M")]
pub struct Args {
    /// The dataset's folder, which is made if there is none
    dataset: PathBuf,
    /// Files or folders of parts; or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    budget: BudgetFlags,
    #[command(flatten)]
    input_flags: InputFlags,
    #[command(flatten)]
    compression: CompressionFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let (options, warnings) = self.compression.for_compress(false)?;
        console.warn(warnings);
        let writing =
            Writing { folder: &self.dataset, options: &options, budget: &self.budget, console };
        writing.write(&self.inputs, &self.input_flags.options(), WriteMode::Append)
    }
}
