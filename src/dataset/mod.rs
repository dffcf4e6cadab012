//! Datasets: folders of bigc files that are read as one graph, and written within a budget.

#[cfg(feature = "arrow")]
mod arrow;
mod export;
mod folder;
mod parts;
mod reader;
mod side;
mod whole;
mod writer;

#[cfg(feature = "arrow")]
pub use arrow::ArrowDataset;
pub use export::{Export, export_file};
pub use folder::{abandon_writes, sync_folder};
pub use reader::Dataset;
pub use writer::{DatasetWriter, WriteMode};
