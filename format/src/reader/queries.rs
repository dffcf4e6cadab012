//! Questions about single vertices and edges.

use std::fmt;
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use super::Reader;
use crate::packed::PackedWork;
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
        if let Some(stated) = self.stated_degrees(side, &[vertex])? {
            return Ok(stated[0]);
        }
        let mut neighbors = Neighbors::default();
        match self.store(side) {
            Some(store) => store.read_row(self.file.body(), vertex, &mut neighbors.0)?,
            None => self.neighbors(side, vertex, &mut neighbors)?,
        }
        Ok(neighbors.len() as u32)
    }

    /// The number of neighbours of each of `vertices`, if the file says so apart from their lists.
    #[doc(hidden)]
    pub fn stated_degrees(&self, side: Side, vertices: &[u32]) -> Result<Option<Vec<u32>>> {
        let (body, mut work) = (self.file.body(), PackedWork::default());
        let Some(store) = self.store(side) else { return Ok(None) };
        let Some(rows) = store.rows.packed(body) else { return Ok(None) };
        let degree = |&vertex: &u32| {
            self.check_vertex(side, vertex)?;
            let row = store.row_of(body, vertex)?;
            Ok(rows.degrees(row..row + 1, &mut work)?.map(|degrees| degrees[0]))
        };
        vertices.iter().map(degree).collect()
    }

    /// The same for all vertices of `side`.
    #[doc(hidden)]
    pub fn all_stated_degrees(&self, side: Side) -> Result<Option<Vec<u32>>> {
        let (body, mut work) = (self.file.body(), PackedWork::default());
        let Some(store) = self.store(side) else { return Ok(None) };
        let Some(rows) = store.rows.packed(body) else { return Ok(None) };
        let stated = rows.degrees(0..self.vertex_count(side), &mut work)?;
        let Some(stated) = stated else { return Ok(None) };
        let mut degrees = stated.to_vec();
        if let Some(order) = store.whole_orders(body)?[0] {
            order.iter().zip(stated).for_each(|(&vertex, &own)| degrees[vertex as usize] = own);
        }
        Ok(Some(degrees))
    }

    /// The number of neighbours of each vertex of `side`. A packed file has those of its stored
    /// side at hand; any other answer takes a scan.
    pub fn degrees(&self, side: Side) -> Result<Vec<u32>> {
        if let Some(stated) = self.all_stated_degrees(side)? {
            return Ok(stated);
        }
        let store = self.store_for(side);
        let degrees = Mutex::new(vec![0; self.vertex_count(side) as usize]);
        self.scan(store, |batch| {
            let mut degrees = degrees.lock().unwrap_or_else(PoisonError::into_inner);
            for (vertex, list) in batch.rows() {
                match store.side == side {
                    true => degrees[vertex as usize] = list.len() as u32,
                    false => list.iter().for_each(|&neighbor| degrees[neighbor as usize] += 1),
                }
            }
        })?;
        Ok(degrees.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether the vertices `left` and `right` are joined. This never scans the file.
    pub fn has_edge(&self, left: u32, right: u32) -> Result<bool> {
        self.check_vertex(Side::Left, left)?;
        self.check_vertex(Side::Right, right)?;
        let (store, ends) = (&self.stores[0], [left, right]);
        store.has_edge(self.file.body(), ends[store.side], ends[store.side.other()])
    }
}
