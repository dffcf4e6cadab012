//! `bigc verify`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::console::Console;
use crate::cli::datasets::describe_parts;
use crate::cli::files::{describe, open};
use crate::cli::paths::name_of;
use crate::error::counted;
use crate::{Reader, Side};

/// Check every checksum of a bigc file or a dataset, and decode all of it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc verify ratings.bigc
  bigc verify --quiet ratings.bigc && echo intact")]
pub struct Args {
    /// The bigc file or the dataset, at a path or a URL; or - for standard input
    file: PathBuf,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        console.phase("verifying");
        let dataset = open(&self.file, console)?;
        dataset.verify()?;
        let contents =
            dataset.file().map_or_else(|| describe_parts(dataset.manifest()), describe_file);
        console.summary(format_args!("{}: ok, {contents}", name_of(&self.file)));
        Ok(())
    }
}

fn describe_file(file: &Reader) -> String {
    let vertices = Side::BOTH.map(|side| file.vertex_count(side).into());
    let records = counted(file.record_count(), "record");
    let records = file.schema().map_or(String::new(), |_| format!(", in {records}"));
    describe(file.edge_count(), vertices) + &records
}
