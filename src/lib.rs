//! Lossless compression of bipartite graphs.
//!
//! Build a [`Graph`], [`compress`] it, and query the result with a [`Reader`]:
//!
//! ```
//! use bigc::{Graph, Name, Neighbors, Options, Reader, Side};
//!
//! let graph = Graph::from_edges([("ana", "tea"), ("ana", "milk"), ("bo", "tea")])?;
//! let reader = Reader::from_bytes(bigc::compress(&graph, &Options::default()).bytes)?;
//!
//! let bo = reader.find(Side::Left, "bo")?.expect("bo is in the graph");
//! let mut drinks = Neighbors::default();
//! reader.neighbors(Side::Left, bo, &mut drinks)?;
//! assert_eq!(reader.name(Side::Right, drinks[0])?, Name::Text("tea"));
//! # Ok::<(), bigc::Error>(())
//! ```
//!
//! A program that only queries files needs just the `bigc-format` crate.

#![deny(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compress;
mod conversion;
mod dataset;
mod diagnostic;
mod error;
mod filter;
mod graph;
mod io;
mod manifest;
mod matrix;
mod monitor;
mod output;
mod scan;
mod spill;
mod storage;

pub use bigc_format::{Batch, Batches, Csr, NeighborLists};
pub use bigc_format::{Edges, Error as FileError, Info, Name, Neighbors, Reader, Side, StoreInfo};
pub use bigc_format::{Field, Records, Run, Schema, TimeUnit, ValueInfo, ValueType, Values};
pub use compress::control::Phase;
pub use compress::options::{Codec, Index, Level, Options, Order, Tune};
pub use compress::{Compressed, Compressor, Summary, compress, reorder};
#[cfg(feature = "arrow")]
pub use dataset::ArrowDataset;
pub use dataset::{Dataset, DatasetWriter, Names, Removal, WriteMode};
pub use diagnostic::{Diagnostic, DiagnosticKind, Report};
pub use error::{Error, Result};
pub use filter::{Comparison, Filter, Literal};
pub use graph::{ColumnBuilder, Graph, GraphBuilder, Maps, ValueColumn};
#[cfg(feature = "parquet")]
pub use io::VertexTable;
#[cfg(feature = "arrow")]
pub use io::{ArrowBatches, ArrowRecords};
pub use io::{ExportOptions, Format, Formulas, ReadOptions, export_unsorted, export_unsorted_with};
pub use manifest::{Manifest, Part};
pub use matrix::{Combine, Matrix, Number, Selection};
pub use monitor::Monitor;
pub use output::OutputFile;
pub use spill::parse_size;
pub use storage::Storage;
pub use storage::remote::{Fetched, RemoteFiles};

/// What the benchmarks measure of the library's insides. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::compress::control::Stop;
    pub use crate::compress::order::{Bisection, Thoroughness, bisect};
}
