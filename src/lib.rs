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

mod cli;
mod compare;
mod error;
mod graph;
mod input;
mod options;
mod order;
mod output;
mod plan;
mod reference;

pub use bigc_format::{Edges, Error as FileError, Info, Name, Neighbors, Reader, Side, StoreInfo};
pub use error::{Error, Result};
pub use graph::Graph;
pub use options::{Codec, Index, Level, Options, Order};
pub use plan::{Compressed, compress};

/// What the binary, the tests and the benchmarks use. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::cli::main;
    pub use crate::input::{Format, Report, Settings, read, read_stream};
    pub use crate::order::{Bisection, Effort, bisect};
    pub use crate::output::{Style, write};
}
