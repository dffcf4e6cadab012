//! Datasets: folders of bigc files that are read as one graph, and written within a budget.

mod export;
mod folder;
mod parts;
mod reader;
mod side;
mod whole;
mod writer;

pub use export::{Export, export_file};
pub use folder::{abandon_writes, sync_folder};
pub use reader::Dataset;
pub use writer::{DatasetWriter, WriteMode};
