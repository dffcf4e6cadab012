//! The flags for what is kept beside the graph: the input's order, and the tables of the vertices.

use std::path::PathBuf;

use crate::{ReadOptions, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Order and tables")]
pub struct ExtraFlags {
    /// Keep the order of the records and the columns, so that a CSV or TSV comes back byte for byte;
    /// implies --values
    #[arg(long)]
    keep_order: bool,
    /// The left vertices in the order of the matrix's rows, with any attributes: CSV, TSV or Parquet
    #[arg(long, value_name = "FILE")]
    left_table: Option<PathBuf>,
    /// That table's column of names, by name or by number from 1 [default: the one with the name of the input's left column]
    #[arg(long, value_name = "COLUMN", requires = "left_table")]
    left_key: Option<String>,
    /// The right vertices in the order of the matrix's columns, likewise
    #[arg(long, value_name = "FILE")]
    right_table: Option<PathBuf>,
    /// That table's column of names
    #[arg(long, value_name = "COLUMN", requires = "right_table")]
    right_key: Option<String>,
}

impl ExtraFlags {
    /// `inputs`, and then the files of the tables.
    pub fn with_files(&self, inputs: &[PathBuf]) -> Vec<PathBuf> {
        inputs.iter().chain(&self.left_table).chain(&self.right_table).cloned().collect()
    }

    /// Reads the tables into `options`.
    pub fn add_to(&self, mut options: ReadOptions) -> Result<ReadOptions> {
        options.keep_order = self.keep_order;
        let given = [(&self.left_table, &self.left_key), (&self.right_table, &self.right_key)];
        for (slot, (path, key)) in options.tables.iter_mut().zip(given) {
            let table = path.as_ref().map(crate::VertexTable::read).transpose()?;
            *slot = table.map(|table| key.iter().fold(table, crate::VertexTable::with_key));
        }
        Ok(options)
    }
}
