//! Questions about single vertices and edges.

use std::collections::HashMap;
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

    /// The neighbours of each of `vertices`, ascending, for at most one scan of the file.
    pub fn neighbors_of_many(&self, side: Side, vertices: &[u32]) -> Result<Vec<Vec<u32>>> {
        vertices.iter().try_for_each(|&vertex| self.check_vertex(side, vertex))?;
        let store = self.store(side).unwrap_or(&self.stores[0]);
        // With fewer blocks than questions, a scan decodes less than the queries would.
        if store.side == side && vertices.len() as u64 <= store.rows.block_count() {
            let mut query = Query::default();
            let neighbors = |&vertex| {
                store
                    .read_neighbors(self.file.body(), vertex, &mut query)
                    .map(|()| query.row.clone())
            };
            return vertices.iter().map(neighbors).collect();
        }

        let mut is_asked = vec![false; self.vertex_count(side) as usize];
        vertices.iter().for_each(|&vertex| is_asked[vertex as usize] = true);
        let found = self.scan(store, |batch| {
            let mut edges = Vec::new();
            for (row, list) in batch.rows() {
                if store.side != side {
                    edges.extend(
                        list.iter()
                            .filter(|&&column| is_asked[column as usize])
                            .map(|&column| (column, row)),
                    );
                } else if is_asked[row as usize] {
                    edges.extend(list.iter().map(|&column| (row, column)));
                }
            }
            edges
        })?;
        let mut lists: HashMap<u32, Vec<u32>> = HashMap::new();
        found
            .into_iter()
            .flatten()
            .for_each(|(vertex, neighbor)| lists.entry(vertex).or_default().push(neighbor));
        lists.values_mut().for_each(|list| list.sort_unstable());
        Ok(vertices.iter().map(|vertex| lists.get(vertex).cloned().unwrap_or_default()).collect())
    }
}
