//! `bigc verify`

use std::path::PathBuf;

use anyhow::Result;
use bigc::internals::counted;
use bigc::{Part, Side};

use crate::Console;
use crate::files::{describe, name_of, open_dataset, with_reader};

/// Check every checksum of a bigc file or a dataset, and decode all of it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc verify ratings.bigc
  bigc verify --quiet ratings.bigc && echo sound")]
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
                let (manifest, parts) = (dataset.manifest(), dataset.manifest().parts());
                let unit = if manifest.keeps_repeats() { "record" } else { "edge" };
                let records = counted(parts.iter().map(Part::record_count).sum(), unit);
                format!("{records} in {}", counted(parts.len() as u64, "part"))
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
