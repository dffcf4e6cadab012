//! A bipartite graph in memory.

use bigc_format::Side;
use bigc_format::raw::{Lists, NameTable};

/// A set of edges between named left and right vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub(crate) names: [NameTable; 2],
    /// For each left vertex, its right neighbours.
    pub(crate) lists: Lists,
}

impl Graph {
    /// The number of vertices on `side`.
    pub fn vertex_count(&self, side: Side) -> u32 {
        self.names[side].count()
    }

    /// The number of distinct edges.
    pub fn edge_count(&self) -> u64 {
        self.lists.edges() as u64
    }
}
