//! The flags behind [`ExportOptions`].

use std::path::Path;

use super::{Choices, FORMATS, one_of};
use crate::cli::console::Console;
use crate::cli::paths::{is_standard, keep_off_terminal};
use crate::cli::wrong_call::WrongCall;
use crate::io::{extension, without_compression};
use crate::{ExportOptions, Format, Formulas};

/// The extensions of formats for tables, matrices and graphs that an output is never in.
const OTHER_FORMATS: &str = "7z arff arrow avro bigc bson db dot dta duckdb feather gexf gml graphml \
    gv h5 h5ad h5mu hdf hdf5 html ipc json libsvm loom lz4 mat msgpack nc npy ods orc pb pickle pkl \
    pt rda rdata rds safetensors sas7bdat sav sql sqlite sqlite3 svm tar tgz xls xlsb xlsm xlsx xml \
    yaml yml zarr zip";

const FORMULAS: Choices<Formulas> = &[
    ("refuse", Formulas::Refuse, "Write nothing"),
    ("keep", Formulas::Keep, "Write it as it is, for programs"),
    ("escape", Formulas::Escape, "Put an apostrophe before it, for spreadsheets"),
];

#[derive(clap::Args)]
pub struct ExportFlags {
    /// The output's format [default: by the extension of OUT; else the input's, after --keep-order; else tsv]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FORMATS))]
    to: Option<Format>,
    /// What CSV does with a name or a text value that a spreadsheet would run, such as =SUM(A1)
    #[arg(long, value_name = "HOW", default_value = "refuse", value_parser = one_of(FORMULAS))]
    formulas: Formulas,
}

impl ExportFlags {
    /// `None` if neither the flag nor the name says.
    pub fn format(&self, path: &Path) -> Option<Format> {
        self.to.or(Format::from_name(path))
    }

    pub fn options(&self, path: &Path, console: &Console) -> Result<ExportOptions, WrongCall> {
        let format = self.format(path).unwrap_or(Format::Tsv);
        let extension = extension(&without_compression(path));
        let other = OTHER_FORMATS.split(' ').find(|&own| extension == own);
        console.warn(other.filter(|_| self.to.is_none()).map(|other| {
            format!("bigc does not write .{other} files, so this one is text; --to picks a format")
        }));
        if format == Format::Baskets {
            return Err(WrongCall("baskets are only read; write --to adjacency instead"));
        }
        if matches!(format, Format::Jsonl | Format::Gmt) {
            return Err(WrongCall("jsonl and gmt are only read; write --to csv instead"));
        }
        if matches!(format, Format::Npz | Format::Parquet | Format::Docs | Format::Zuckerli) {
            keep_off_terminal(path)?;
        }
        let mut options = ExportOptions::new(format);
        (options.formulas, options.banner) = (self.formulas, !is_standard(path));
        Ok(options)
    }
}
