//! Lossless compression of bipartite graphs.

mod graph;

mod options;

pub use bigc_format::{Name, Side};
pub use graph::Graph;
pub use options::{Codec, Index, Level, Options, Order};
