//! `bigc remove`

use std::path::PathBuf;

use anyhow::Result;

use super::neighbors::expand;
use crate::cli::console::Console;
use crate::cli::datasets::Writing;
use crate::cli::flags::{BudgetFlags, FilterFlags};
use crate::cli::paths::STANDARD_STREAM;
use crate::cli::wrong_call::WrongCall;
use crate::{Options, Removal};

/// Remove vertices or records from a dataset or a file, by rewriting the parts that hold them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc remove plays.bigc --left ana                  the vertex, its records and its row of a table
  bigc remove plays.bigc --left - < leavers.txt
  bigc remove plays.bigc --where 'time<2020-01-01'")]
#[command(group = clap::ArgGroup::new("what").required(true).multiple(true).args(["left", "right", "filters"]))]
pub struct Args {
    /// The dataset's folder, or a file
    dataset: PathBuf,
    /// Left vertices; - reads a name a line from standard input
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, conflicts_with = "filters")]
    left: Vec<String>,
    /// Right vertices, likewise
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, conflicts_with = "filters")]
    right: Vec<String>,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    budget: BudgetFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let is_piped = |names: &[String]| names.iter().any(|name| name == STANDARD_STREAM);
        if is_piped(&self.left) && is_piped(&self.right) {
            return Err(WrongCall("only one side's names can be on standard input").into());
        }
        let removal = match self.filter.filter()? {
            Some(filter) => Removal::Records(filter),
            None => Removal::Vertices([expand(&self.left)?, expand(&self.right)?]),
        };
        let options = &Options::default();
        Writing { folder: &self.dataset, options, budget: &self.budget, console }
            .rewrite(|writer| writer.remove(&removal))
    }
}
