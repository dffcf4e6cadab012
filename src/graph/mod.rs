//! A bipartite graph in memory, and how one is built: names to keys, keys to ranks, ranks to lists.

mod assemble;
mod block;
mod builder;
mod intake;
mod keys;
mod maps;
mod name_set;
mod names;
mod ranks;

use bigc_format::raw::{Lists, NameTable, inverse};
use bigc_format::{Name, Reader, Side};

pub use builder::GraphBuilder;
pub(crate) use intake::{Intake, Shape, Sink, justified_vertices};
pub(crate) use keys::Key;
pub use maps::Maps;
pub(crate) use names::{numbered, push_name};

use crate::{Error, Result};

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
    /// Decodes a whole bigc file. [`Maps::restore`] does that for a relabelled one, with its names.
    pub fn decode(reader: &Reader) -> Result<Graph> {
        let names = [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?];
        Ok(Graph { names, lists: reader.lists(Side::Left)? })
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

    /// The right vertices that `left` is joined to, ascending; `None` past the last left vertex.
    pub fn neighbors(&self, left: u32) -> Option<&[u32]> {
        (left < self.lists.rows()).then(|| self.lists.row(left))
    }

    /// The graph with its sides swapped.
    #[must_use]
    pub fn transposed(&self) -> Graph {
        let [left, right] = self.names.clone();
        Graph { names: [right, left], lists: self.lists.transposed() }
    }

    /// The graph in which vertex `order[side][k]` is called `k`, as [`reorder`](crate::reorder)
    /// suggests. Fails unless `order` lists each vertex once.
    pub fn reordered(&self, order: &[Vec<u32>; 2]) -> Result<Graph> {
        self.check_order(order)?;
        let lists = self.lists.rearranged(Some(&order[0]), Some(&inverse(&order[1])));
        Ok(Graph { names: [lists.rows(), lists.columns()].map(|count| numbered(0, count)), lists })
    }

    fn check_order(&self, order: &[Vec<u32>; 2]) -> Result<()> {
        for side in Side::BOTH {
            let mut is_missing = vec![true; self.vertex_count(side) as usize];
            let is_whole = order[side].len() == is_missing.len();
            let is_new =
                |&vertex: &u32| is_missing.get_mut(vertex as usize).is_some_and(std::mem::take);
            if !is_whole || !order[side].iter().all(is_new) {
                return Err(Error::Maps(format!(
                    "the order does not list each {side} vertex once"
                )));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
