//! Reading and writing the formats that other tools use.

#[cfg(feature = "parquet")]
pub mod arrow;
mod compression;
mod format;
mod read;
#[cfg(feature = "arrow")]
mod records;
mod write;

#[cfg(feature = "cli")]
pub use compression::extension;
pub use compression::{Compression, without_compression};
pub use format::{Format, freqs_beside};
#[cfg(feature = "parquet")]
pub use read::VertexTable;
pub use read::text::parse_real;
pub use read::{Input, ReadOptions, Spilled, Target};
#[cfg(feature = "cli")]
pub use read::{cell_ranger, find_values};
#[cfg(feature = "arrow")]
pub use records::{
    ArrowBatches, ArrowLayout, ArrowRecords, DecodedNames, OrderedLayout, external_error,
};
#[cfg(feature = "parquet")]
pub use write::export_table;
pub use write::{
    Export, ExportOptions, ExportSource, ExtrasOfSource, Formulas, SpilledExport, export_unsorted,
    export_unsorted_with,
};

#[cfg(not(feature = "parquet"))]
pub const NO_PARQUET: &str =
    "this build has no Parquet support; install bigc with default features";
