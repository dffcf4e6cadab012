//! Questions about single vertices and edges.

use std::fmt;
use std::ops::Deref;

use super::Reader;
use crate::rows::Query;
use crate::{Result, Side};

/// A reusable buffer for [`Reader::neighbors`]. It dereferences to the vertices found, ascending.
///
/// ```
/// # use bigc_format::{Neighbors, Reader, Side};
/// # let reader = Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let (mut neighbors, mut edges) = (Neighbors::default(), 0);
/// for vertex in 0..reader.vertex_count(Side::Left) {
///     reader.neighbors(Side::Left, vertex, &mut neighbors)?;
///     edges += neighbors.len() as u64;
/// }
/// assert_eq!(edges, reader.edge_count());
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Default)]
pub struct Neighbors(Query);

impl Deref for Neighbors {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.0.row
    }
}

impl fmt::Debug for Neighbors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.row.fmt(f)
    }
}

impl Reader {
    /// Puts the neighbours of `vertex`, which are vertices of the other side, into `out`.
    /// After an error, `out` is empty.
    pub fn neighbors(&self, side: Side, vertex: u32, out: &mut Neighbors) -> Result<()> {
        let query = &mut out.0;
        let found = self.check_vertex(side, vertex).and_then(|()| match self.store(side) {
            Some(store) => store.read_neighbors(self.file.body(), vertex, query),
            None => self.neighbors_of_many(side, &[vertex]).map(|lists| query.row = lists.concat()),
        });
        found.inspect_err(|_| query.row.clear())
    }

    /// The number of neighbours of `vertex`.
    pub fn degree(&self, side: Side, vertex: u32) -> Result<u32> {
        self.check_vertex(side, vertex)?;
        let mut neighbors = Neighbors::default();
        match self.store(side) {
            Some(store) => store.read_row(self.file.body(), vertex, &mut neighbors.0)?,
            None => self.neighbors(side, vertex, &mut neighbors)?,
        }
        Ok(neighbors.len() as u32)
    }

    /// Whether the vertices `left` and `right` are joined. This never scans the file.
    pub fn has_edge(&self, left: u32, right: u32) -> Result<bool> {
        self.check_vertex(Side::Left, left)?;
        self.check_vertex(Side::Right, right)?;
        let (store, ends) = (&self.stores[0], [left, right]);
        store.has_edge(self.file.body(), ends[store.side], ends[store.side.other()])
    }
}
