//! Reading and writing the formats that other tools use.

#[cfg(feature = "parquet")]
mod arrow;
#[allow(missing_docs, reason = "public through `internals` alone")]
mod compression;
mod format;
mod hints;
mod read;
#[cfg(feature = "arrow")]
mod records;
mod write;

pub use compression::{Compression, without_compression};
pub use format::{Format, freqs_beside};
pub use read::{Input, ReadOptions, Spilled, Target, find_values};
#[cfg(feature = "arrow")]
pub use records::{ArrowBatches, ArrowLayout, ArrowRecords, external_error};
pub use write::{ExportOptions, Formulas, Slices, Spooled, export_unsorted, export_unsorted_with};

/// What reading or exporting a graph guessed, and what it left out. The texts are for people, and
/// name options as an [`Error`](crate::Error) does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The format, in words.
    pub format: String,
    /// Guesses and skipped lines.
    pub notes: Vec<String>,
    /// Data that is not in the result.
    pub losses: Vec<String>,
    /// Options that were set, and mean nothing for this format.
    pub ignored: Vec<String>,
}

#[cfg(not(feature = "parquet"))]
const NO_PARQUET: &str = "this build has no Parquet support; install bigc with default features";
