//! Datasets: bigc files that are read as one graph, and written within a budget. A file on its own
//! is a dataset of one part.

#[cfg(feature = "arrow")]
mod arrow;
mod counts;
mod decode;
mod export;
mod handle;
mod in_order;
mod lookup;
mod positions;
mod tables;
mod write;

#[cfg(feature = "arrow")]
pub use arrow::ArrowDataset;
pub use handle::Dataset;
pub use in_order::OrderedScan;
#[cfg(feature = "cli")]
pub use lookup::Lookup;
pub use positions::Names;
pub use write::{DatasetWriter, Removal, WriteMode};
