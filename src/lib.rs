//! Lossless compression of bipartite graphs.

mod error;
mod graph;
mod input;
mod options;
mod order;
mod plan;
mod reference;

pub use bigc_format::{Name, Side};
pub use error::{Error, Result};
pub use graph::Graph;
pub use options::{Codec, Index, Level, Options, Order};
pub use plan::{Compressed, compress};

/// What the benchmarks measure. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::input::{Format, Report, Settings, read, read_stream};
    pub use crate::order::{Bisection, Effort, bisect};
}
