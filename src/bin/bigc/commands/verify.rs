//! `bigc verify`

use std::path::PathBuf;

use anyhow::Result;
use bigc::Side;
use bigc::internals::counted;

use crate::Console;
use crate::files::{describe, name_of, with_reader};

/// Check every checksum of a bigc file, and decode all of it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc verify ratings.bigc
  bigc verify --quiet ratings.bigc && echo sound")]
pub struct Args {
    /// The bigc file, or - for standard input
    file: PathBuf,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        with_reader(&self.file, |reader| {
            console.phase("verifying");
            reader.verify()?;
            let size =
                describe(reader.edge_count(), Side::BOTH.map(|side| reader.vertex_count(side)));
            let records = counted(reader.record_count(), "record");
            let records = reader.schema().map_or(String::new(), |_| format!(", in {records}"));
            console.summary(format_args!("{}: ok, {size}{records}", name_of(&self.file)));
            Ok(())
        })
    }
}
