//! `bigc verify`

use std::path::PathBuf;

use anyhow::Result;

use crate::Side;
use crate::cli::console::Console;
use crate::cli::datasets::describe_parts;
use crate::cli::files::{describe, open_dataset, with_reader};
use crate::cli::paths::name_of;
use crate::error::counted;

/// Check every checksum of a bigc file or a dataset, and decode all of it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc verify ratings.bigc
  bigc verify --quiet ratings.bigc && echo intact")]
pub struct Args {
    /// The bigc file or the dataset, or - for standard input
    file: PathBuf,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        console.phase("verifying");
        let contents = match open_dataset(&self.file)? {
            Some(dataset) => {
                dataset.verify()?;
                describe_parts(dataset.manifest())
            }
            None => with_reader(&self.file, |reader| {
                reader.verify()?;
                let vertices = Side::BOTH.map(|side| reader.vertex_count(side).into());
                let records = counted(reader.record_count(), "record");
                let records = reader.schema().map_or(String::new(), |_| format!(", in {records}"));
                Ok(describe(reader.edge_count(), vertices) + &records)
            })?,
        };
        console.summary(format_args!("{}: ok, {contents}", name_of(&self.file)));
        Ok(())
    }
}
