//! Reading and writing the formats that other tools use.

#[cfg(feature = "parquet")]
mod arrow;
mod compression;
mod format;
mod read;
#[cfg(feature = "arrow")]
mod records;
mod write;

pub use compression::{Compression, without_compression};
pub use format::{Format, freqs_beside};
#[cfg(feature = "cli")]
pub use read::find_values;
pub use read::text::parse_real;
pub use read::{Input, ReadOptions, Spilled, Target};
#[cfg(feature = "arrow")]
pub use records::{ArrowBatches, ArrowLayout, ArrowRecords, DecodedNames, external_error};
pub use write::{ExportOptions, Formulas, SpilledExport, export_unsorted, export_unsorted_with};

#[cfg(not(feature = "parquet"))]
const NO_PARQUET: &str = "this build has no Parquet support; install bigc with default features";
