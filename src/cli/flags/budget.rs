//! The flags that keep a command within a budget of memory.

use std::path::PathBuf;

use crate::{Dataset, DatasetWriter, parse_size};

#[derive(clap::Args)]
#[command(next_help_heading = "Memory")]
pub struct BudgetFlags {
    /// Stay within this much memory, such as 512M or 4G [default for a dataset: the budget
    /// that it was written with]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,
    /// The folder for what does not fit in memory [default: the system's temporary one]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
}

impl BudgetFlags {
    pub fn for_writer<'a>(&'a self, writer: DatasetWriter<'a>) -> DatasetWriter<'a> {
        let writer = self.memory.map_or(writer, |bytes| writer.memory(bytes));
        self.temp_dir.as_ref().map_or(writer, |folder| writer.temp_dir(folder))
    }

    pub fn for_dataset(&self, dataset: Dataset) -> Dataset {
        let dataset = self.memory.into_iter().fold(dataset, Dataset::with_memory);
        self.temp_dir.iter().fold(dataset, Dataset::with_temp_dir)
    }

    /// For a command that works on one file, in memory.
    pub fn idle(&self) -> Option<&'static str> {
        self.temp_dir.as_ref().map(|_| "--temp-dir has no effect without --memory")
    }
}
