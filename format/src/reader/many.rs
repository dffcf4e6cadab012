//! Questions about many vertices at once.

use std::fmt;
use std::ops::{Index, Range};

use super::Reader;
use crate::rows::{Gather, Query};
use crate::sort::Sorter;
use crate::store::Store;
use crate::{Result, Side};

/// A reusable buffer for [`Reader::neighbor_lists`]: a list for each vertex, in one flat array.
///
/// ```
/// # use bigc_format::{NeighborLists, Reader, Side};
/// # let reader = Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let mut lists = NeighborLists::default();
/// reader.neighbor_lists(Side::Left, &[1, 0], &mut lists)?;
/// assert_eq!(lists.len(), 2);
/// assert_eq!(lists[1], lists.items()[lists.offsets()[1]..lists.offsets()[2]]);
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Default)]
pub struct NeighborLists {
    offsets: Vec<usize>,
    items: Vec<u32>,
    /// The lists in the order in which they were found, and each question's place among them.
    found: Vec<u32>,
    places: Vec<Range<usize>>,
    search: Search,
}

/// Working memory for finding many lists.
#[derive(Default)]
struct Search {
    /// Each question's row, with the question's number.
    asked: Vec<(u32, usize)>,
    rows: Vec<u32>,
    list: Vec<u32>,
    gather: Gather,
    query: Query,
    sorter: Sorter,
}

impl NeighborLists {
    /// The number of lists.
    pub fn len(&self) -> usize {
        self.offsets().len() - 1
    }

    /// Whether there are no lists.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The lists, in the order in which they were asked for. Each ascends.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.offsets.array_windows().map(|&[start, end]| &self.items[start..end])
    }

    /// Where each list starts in [`Self::items`], then where the last one ends.
    pub fn offsets(&self) -> &[usize] {
        if self.offsets.is_empty() { &[0] } else { &self.offsets }
    }

    /// All lists, one after the other.
    pub fn items(&self) -> &[u32] {
        &self.items
    }
}

impl Index<usize> for NeighborLists {
    type Output = [u32];

    fn index(&self, list: usize) -> &[u32] {
        &self.items[self.offsets[list]..self.offsets[list + 1]]
    }
}

impl fmt::Debug for NeighborLists {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl Reader {
    /// Puts the neighbours of each of `vertices` into `out`, for at most about one scan of the
    /// file. From some dozen vertices up, this is quicker than a query for each. After an error,
    /// `out` is empty.
    pub fn neighbor_lists(
        &self,
        side: Side,
        vertices: &[u32],
        out: &mut NeighborLists,
    ) -> Result<()> {
        out.offsets.clear();
        out.items.clear();
        let NeighborLists { offsets, items, found, places, search } = out;
        found.clear();
        places.resize(vertices.len(), 0..0);
        self.find_lists(side, vertices, search, |question, list| {
            places[question] = found.len()..found.len() + list.len();
            found.extend_from_slice(list);
        })?;
        items.reserve(found.len());
        offsets.push(0);
        offsets.extend(places.iter().map(|place| {
            items.extend_from_slice(&found[place.clone()]);
            items.len()
        }));
        Ok(())
    }

    /// [`Self::neighbor_lists`] with a vector for each vertex.
    pub fn neighbors_of_many(&self, side: Side, vertices: &[u32]) -> Result<Vec<Vec<u32>>> {
        let mut lists = vec![Vec::new(); vertices.len()];
        let keep = |question: usize, list: &[u32]| lists[question] = list.to_vec();
        self.find_lists(side, vertices, &mut Search::default(), keep).map(|()| lists)
    }

    /// Gives `keep` each place in `vertices` with that vertex's neighbours, in any order.
    fn find_lists(
        &self,
        side: Side,
        vertices: &[u32],
        search: &mut Search,
        mut keep: impl FnMut(usize, &[u32]),
    ) -> Result<()> {
        vertices.iter().try_for_each(|&vertex| self.check_vertex(side, vertex))?;
        let (store, body) = (self.store_for(side), self.file.body());
        let Search { asked, rows, list, gather, query, sorter } = search;
        if let Some(packed) = store.rows.packed(body).filter(|_| store.side != side) {
            let (mut found, places) = store.read_columns(packed, vertices)?;
            for (question, place) in places.into_iter().enumerate() {
                let records = found.records(&(place..place + 1));
                let list = &mut found.neighbors[records];
                if !list.is_sorted() {
                    sorter.sort(list, self.vertex_count(store.side));
                }
                keep(question, list);
            }
            return Ok(());
        }
        if store.side != side || store.rows.prefers_scan(vertices.len()) {
            return self.scan_for_lists(store, side, vertices, &mut keep);
        }
        let Some(coded) = store.coded() else {
            return vertices.iter().enumerate().try_for_each(|(question, &vertex)| {
                store.read_neighbors(body, vertex, query).map(|()| keep(question, &query.row))
            });
        };

        asked.clear();
        for (question, &vertex) in vertices.iter().enumerate() {
            asked.push((store.row_of(body, vertex)?, question));
        }
        asked.sort_unstable_by_key(|&(row, _)| row);
        rows.clear();
        rows.extend(asked.iter().map(|&(row, _)| row));
        coded.gather(body, rows, gather, |place, columns| {
            keep(asked[place].1, store.neighbors_in(body, columns, list, sorter)?);
            Ok(())
        })
    }

    fn scan_for_lists(
        &self,
        store: &Store,
        side: Side,
        vertices: &[u32],
        keep: &mut dyn FnMut(usize, &[u32]),
    ) -> Result<()> {
        let mut is_asked = vec![false; self.vertex_count(side) as usize];
        vertices.iter().for_each(|&vertex| is_asked[vertex as usize] = true);
        let pieces = self.scan(store, |batch| {
            let mut edges = Vec::new();
            for (row, list) in batch.rows() {
                if store.side != side {
                    let asked = list.iter().filter(|&&column| is_asked[column as usize]);
                    edges.extend(asked.map(|&column| (column, row)));
                } else if is_asked[row as usize] {
                    edges.extend(list.iter().map(|&column| (row, column)));
                }
            }
            edges
        })?;
        let mut edges = pieces.concat();
        radsort::sort_by_key(&mut edges, |&edge| edge);
        let neighbors = Vec::from_iter(edges.iter().map(|&(_, neighbor)| neighbor));
        for (question, &vertex) in vertices.iter().enumerate() {
            let start = edges.partition_point(|&(other, _)| other < vertex);
            keep(question, &neighbors[start..edges.partition_point(|&(other, _)| other <= vertex)]);
        }
        Ok(())
    }
}
