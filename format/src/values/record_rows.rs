//! Rows with their records, in stored order. A writer holds a whole side, and a reader
//! what it was asked for.

use std::ops::Range;

use crate::Result;

pub struct RecordRows {
    /// The vertex of each row.
    pub vertices: Vec<u32>,
    /// Where each row's records start, then where the last one's end.
    pub starts: Vec<usize>,
    /// The other vertex of each record. The records of a pair are adjacent.
    pub neighbors: Vec<u32>,
    /// For each column, the code of each record; empty for one that is not known.
    pub codes: Vec<Vec<u64>>,
}

/// What records may have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    Row,
    Neighbor,
    /// Their code in a column that is decoded earlier.
    Column(usize),
}

impl Default for RecordRows {
    fn default() -> Self {
        Self { vertices: Vec::new(), starts: vec![0], neighbors: Vec::new(), codes: Vec::new() }
    }
}

impl RecordRows {
    pub fn clear(&mut self) {
        self.clear_rows();
        self.neighbors.clear();
    }

    /// Leaves the neighbours in place, as room that needs no clearing.
    #[inline]
    pub fn clear_rows(&mut self) {
        self.vertices.clear();
        self.starts.truncate(1);
        self.codes.iter_mut().for_each(Vec::clear);
    }

    /// Drops the neighbours after the last row.
    #[inline]
    pub fn drop_loose_neighbors(&mut self) {
        self.neighbors.truncate(self.starts[self.vertices.len()]);
    }

    #[inline]
    pub fn push_row(&mut self, vertex: u32, neighbors: &[u32]) {
        self.neighbors.extend_from_slice(neighbors);
        self.end_row(vertex);
    }

    /// Makes a row of the neighbours that were added since the last.
    #[inline]
    pub fn end_row(&mut self, vertex: u32) {
        self.vertices.push(vertex);
        self.starts.push(self.neighbors.len());
    }

    /// Adds some `records` of `other` to the row that is not ended yet.
    #[inline]
    pub fn copy_records(&mut self, other: &RecordRows, records: Range<usize>) {
        self.neighbors.extend_from_slice(&other.neighbors[records.clone()]);
        for (ours, known) in self.columns_known_to(other) {
            ours.extend_from_slice(&known[records.clone()]);
        }
    }

    /// As [`Self::copy_records`], taking those at these `places` among `records`.
    #[inline]
    pub fn pick_records(&mut self, other: &RecordRows, records: Range<usize>, places: &[u32]) {
        fn pick<T: Copy>(ours: &mut Vec<T>, theirs: &[T], places: &[u32]) {
            ours.extend(places.iter().map(|&place| theirs[place as usize]));
        }
        pick(&mut self.neighbors, &other.neighbors[records.clone()], places);
        for (ours, known) in self.columns_known_to(other) {
            pick(ours, &known[records.clone()], places);
        }
    }

    #[inline]
    fn columns_known_to<'a>(
        &'a mut self,
        other: &'a RecordRows,
    ) -> impl Iterator<Item = (&'a mut Vec<u64>, &'a Vec<u64>)> {
        self.codes.iter_mut().zip(&other.codes).filter(|(_, known)| !known.is_empty())
    }

    pub fn all_rows(&self) -> Range<usize> {
        0..self.vertices.len()
    }

    /// The records of some rows.
    #[inline]
    pub fn records(&self, rows: &Range<usize>) -> Range<usize> {
        self.starts[rows.start]..self.starts[rows.end]
    }

    /// Each of `rows` as its vertex and its records.
    #[inline]
    pub fn rows(&self, rows: &Range<usize>) -> impl Iterator<Item = (u32, Range<usize>)> + use<'_> {
        let records = self.starts[rows.start..].windows(2).map(|ends| ends[0]..ends[1]);
        self.vertices[rows.clone()].iter().copied().zip(records)
    }

    /// For each of `records`, which are of one row: whether it is the first of its pair, and how
    /// many of that pair are left, itself included.
    pub fn places(&self, records: Range<usize>) -> impl Iterator<Item = (bool, usize)> + use<'_> {
        let pairs = self.neighbors[records].chunk_by(|a, b| a == b);
        pairs.flat_map(|pair| (0..pair.len()).map(|done| (done == 0, pair.len() - done)))
    }

    /// [`Self::places`] for all records.
    pub fn all_places(&self) -> impl Iterator<Item = (bool, usize)> + use<'_> {
        self.rows(&self.all_rows()).flat_map(|(_, records)| self.places(records))
    }

    /// Calls `visit` with the slot and the group of each record, until it fails.
    #[inline(always)]
    pub fn try_each_group(
        &self,
        group: Group,
        slots: &mut [u64],
        mut visit: impl FnMut(&mut u64, usize) -> Result<()>,
    ) -> Result<()> {
        match group {
            Group::Row => self.rows(&self.all_rows()).try_for_each(|(vertex, records)| {
                slots[records].iter_mut().try_for_each(|slot| visit(slot, vertex as usize))
            }),
            Group::Neighbor => slots
                .iter_mut()
                .zip(&self.neighbors)
                .try_for_each(|(slot, &id)| visit(slot, id as usize)),
            Group::Column(column) => slots
                .iter_mut()
                .zip(&self.codes[column])
                .try_for_each(|(slot, &id)| visit(slot, id as usize)),
        }
    }

    /// Calls `visit` with the next of `items` and the group, for each record of `rows`.
    #[inline]
    pub fn for_each_group<T>(
        &self,
        group: Group,
        rows: &Range<usize>,
        items: impl IntoIterator<Item = T>,
        mut visit: impl FnMut(T, usize),
    ) {
        let (all, mut items) = (self.records(rows), items.into_iter());
        match group {
            Group::Row => self.rows(rows).for_each(|(vertex, records)| {
                items.by_ref().take(records.len()).for_each(|item| visit(item, vertex as usize));
            }),
            Group::Neighbor => {
                items.zip(&self.neighbors[all]).for_each(|(item, &id)| visit(item, id as usize))
            }
            Group::Column(column) => {
                items.zip(&self.codes[column][all]).for_each(|(item, &id)| visit(item, id as usize))
            }
        }
    }
}
