//! Datasets: bigc files that are read as one graph, and written within a budget. A file on its own
//! is a dataset of one part.

#[cfg(feature = "arrow")]
mod arrow;
mod commit;
mod counts;
mod decode;
mod export;
mod handle;
mod lookup;
mod parts;
mod positions;
mod side;
mod sweep;
mod writer;

#[cfg(feature = "arrow")]
pub use arrow::ArrowDataset;
#[cfg(feature = "cli")]
pub use export::Export;
pub use handle::Dataset;
#[cfg(feature = "cli")]
pub use lookup::Lookup;
pub use positions::Names;
pub use writer::{DatasetWriter, WriteMode};
