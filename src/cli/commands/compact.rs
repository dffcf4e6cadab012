//! `bigc compact`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::console::Console;
use crate::cli::datasets::Writing;
use crate::cli::flags::{BudgetFlags, CompressionFlags};

/// Merge the parts of a dataset into as few as the budget allows, with ranges that do not overlap
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc compact plays.bigc
  bigc compact plays.bigc --memory 8G                larger parts make a smaller dataset
  bigc compact plays.bigc --index right              changes the stored side")]
pub struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    #[command(flatten)]
    budget: BudgetFlags,
    #[command(flatten)]
    compression: CompressionFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let options = self.compression.for_compress(false, console)?;
        Writing { folder: &self.dataset, options: &options, budget: &self.budget, console }
            .rewrite(|writer| writer.compact_with())
    }
}
