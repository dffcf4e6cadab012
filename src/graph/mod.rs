//! A bipartite graph in memory, and how one is built: names to keys, keys to ranks, ranks to lists.

mod assemble;
mod block;
mod builder;
mod keys;
mod name_set;
mod ranks;

use bigc_format::raw::{Lists, NameTable};
use bigc_format::{Name, Side};

pub(crate) use builder::{Builder, Shape, Sink, justified_vertices};
pub(crate) use keys::Key;
pub(crate) use ranks::rank_names;

use crate::Result;

/// A set of edges between named left and right vertices.
///
/// ```
/// use bigc::{Graph, Side};
///
/// let graph = Graph::from_edges([("ana", 7), ("bo", 7), ("ana", 7)])?;
/// assert_eq!(graph.edge_count(), 2);
/// assert_eq!(graph.vertex_count(Side::Right), 1);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub(crate) names: [NameTable; 2],
    /// For each left vertex, its right neighbours.
    pub(crate) lists: Lists,
}

impl Graph {
    /// The graph of these (left, right) pairs, in any order. A repeated pair counts once.
    ///
    /// Fails if a name is empty or longer than 65,535 bytes.
    pub fn from_edges<'l, 'r>(
        edges: impl IntoIterator<Item = (impl Into<Name<'l>>, impl Into<Name<'r>>)>,
    ) -> Result<Graph> {
        let builder = Builder::default();
        let mut sink = builder.sink();
        for (left, right) in edges {
            let left = sink.name_key(Side::Left, left.into())?;
            let right = sink.name_key(Side::Right, right.into())?;
            sink.edge(left, right);
        }
        drop(sink);
        Ok(builder.finish(None)?)
    }

    /// The number of vertices on `side`.
    pub fn vertex_count(&self, side: Side) -> u32 {
        self.names[side].count()
    }

    /// The name of `vertex`, which is the rank of that name on `side`; `None` past the last vertex.
    /// It turns [`Compressed::maps`](crate::Compressed::maps) back into names:
    ///
    /// ```
    /// use bigc::{Graph, Name, Options, Side};
    ///
    /// let graph = Graph::from_edges([("ana", "tea"), ("bo", "tea")])?;
    /// let mut options = Options::default();
    /// options.relabel = true;
    /// let maps = bigc::compress(&graph, &options).maps.expect("it was relabelled");
    /// assert_eq!(graph.name(Side::Right, maps[Side::Right][0]), Some(Name::Text("tea")));
    /// assert_eq!(graph.name(Side::Right, 1), None);
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn name(&self, side: Side, vertex: u32) -> Option<Name<'_>> {
        (vertex < self.vertex_count(side)).then(|| self.names[side].get(vertex))
    }

    /// The number of distinct edges.
    pub fn edge_count(&self) -> u64 {
        self.lists.edges() as u64
    }
}

#[cfg(test)]
mod tests;
