//! Decodes a whole batch of rows. A parent outside the batch is fetched by a query, so batches
//! are independent and a scan needs a fixed amount of memory.

use std::ops::Range;

use super::fetched::Fetched;
use super::{Rows, TOO_DEEP};
use crate::Result;
use crate::container::Body;
use crate::entries::{Entries, MOST_DEPTH, NO_PARENT, Patcher};
use crate::error::ensure;

const WRONG_EDGES: &str = "a batch does not hold the edges it declares";
const UNRESOLVED: Range<usize> = usize::MAX..usize::MAX;

/// Some consecutive stored lists. Reuse one to save allocations.
#[derive(Default)]
pub struct Batch {
    entries: Entries,
    /// For each entry, where its columns lie in the entries' values.
    places: Vec<Range<usize>>,
    /// For each entry, the references between it and its root.
    depths: Vec<u8>,
    first_row: u32,
    /// For each row, the vertex it stands for, if that is not the row's own number.
    vertices: Vec<u32>,
    /// Entries that wait for a parent further on.
    waiting: Vec<usize>,
    patcher: Patcher,
    fetched: Fetched,
}

/// A place among the edges of a batch.
#[derive(Default)]
pub struct Cursor {
    entry: usize,
    repeat: u32,
    column: usize,
}

impl Batch {
    /// Each stored vertex with its neighbours, both in stored order.
    pub fn rows(&self) -> impl Iterator<Item = (u32, &[u32])> {
        self.entries.entries.iter().zip(&self.places).flat_map(move |(entry, place)| {
            let list = &self.entries.values[place.clone()];
            entry.rows.clone().map(move |row| (self.vertex(row), list))
        })
    }

    pub fn stored_rows(&self) -> Range<u32> {
        self.first_row..self.entries.entries.last().map_or(self.first_row, |last| last.rows.end)
    }

    #[inline]
    fn vertex(&self, row: u32) -> u32 {
        self.vertices.get((row - self.first_row) as usize).copied().unwrap_or(row)
    }

    /// The stored vertex and neighbour at `cursor`, which moves on.
    #[inline]
    pub(crate) fn next_edge(&self, cursor: &mut Cursor) -> Option<(u32, u32)> {
        loop {
            let (rows, place) =
                (&self.entries.entries.get(cursor.entry)?.rows, &self.places[cursor.entry]);
            let row = rows.start + cursor.repeat;
            if cursor.column < place.len() {
                cursor.column += 1;
                return Some((
                    self.vertex(row),
                    self.entries.values[place.start + cursor.column - 1],
                ));
            }
            *cursor = match row + 1 < rows.end {
                true => Cursor { entry: cursor.entry, repeat: cursor.repeat + 1, column: 0 },
                false => Cursor { entry: cursor.entry + 1, repeat: 0, column: 0 },
            };
        }
    }

    /// Turns positions in the stored orders into vertices.
    pub(crate) fn translate(&mut self, rows: Option<&[u32]>, columns: Option<&[u32]>) {
        if let (Some(rows), Some(last)) = (rows, self.entries.entries.last()) {
            self.vertices.extend_from_slice(&rows[self.first_row as usize..last.rows.end as usize]);
        }
        if let Some(columns) = columns {
            for place in &self.places {
                self.entries.values[place.clone()]
                    .iter_mut()
                    .for_each(|column| *column = columns[*column as usize]);
            }
        }
    }

    /// Empties the batch, so that a failed read leaves no half-decoded rows to iterate over.
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.places.clear();
        self.depths.clear();
        self.vertices.clear();
        self.waiting.clear();
    }
}

impl Rows {
    pub fn read_batch(&self, body: Body, index: usize, batch: &mut Batch) -> Result<()> {
        batch.clear();
        self.fill_batch(body, index as u64, batch).inspect_err(|_| batch.clear())
    }

    fn fill_batch(&self, body: Body, index: u64, batch: &mut Batch) -> Result<()> {
        let edges = self.batch_edges.piece(body, index)?;
        ensure(edges.end <= self.edges, WRONG_EDGES)?;
        let mut edges_left = edges.end - edges.start;
        let blocks = self.batch_blocks.piece(body, index)?;
        let mut start = self.block_rows.get(body, blocks.start)?;
        batch.first_row = start as u32;
        for block in blocks {
            let end = self.block_rows.get(body, block + 1)?;
            ensure(start < end, "a block is empty")?;
            self.read_block(
                body,
                (block, start..end),
                end,
                edges_left as usize,
                &mut batch.entries,
            )?;
            start = end;
        }

        batch.places.resize(batch.entries.entries.len(), UNRESOLVED);
        batch.depths.resize(batch.places.len(), 0);
        for first in 0..batch.places.len() {
            let mut next = Some(first).filter(|&first| batch.places[first] == UNRESOLVED);
            while let Some(index) = next {
                next = match self.resolve(body, index, batch, &mut edges_left)? {
                    None => batch.waiting.pop(),
                    Some(parent) => {
                        ensure(batch.waiting.len() < MOST_DEPTH.into(), TOO_DEEP)?;
                        batch.waiting.push(index);
                        Some(parent)
                    }
                };
            }
        }
        ensure(edges_left == 0, WRONG_EDGES)
    }

    /// Works out the columns of entry `index`, or names the entry that must come first.
    #[inline(always)]
    fn resolve(
        &self,
        body: Body,
        index: usize,
        batch: &mut Batch,
        edges_left: &mut u64,
    ) -> Result<Option<usize>> {
        let Batch { entries, places, depths, patcher, fetched, .. } = batch;
        let entry = entries.entries[index].clone();
        let mut take_edges = |degree: usize| {
            let edges = degree as u64 * entry.rows.len() as u64;
            ensure(edges <= *edges_left, WRONG_EDGES).map(|()| *edges_left -= edges)
        };
        if entry.parent == NO_PARENT {
            take_edges(entry.residuals as usize)?;
            places[index] = entry.start..entry.start + entry.residuals as usize;
            return Ok(None);
        }

        let (inside, outside, depth) = match entries.find_near(index, entry.parent) {
            Some(parent) if places[parent] == UNRESOLVED => return Ok(Some(parent)),
            Some(parent) => (Some(places[parent].clone()), &[][..], depths[parent] + 1),
            None => fetched.get(self, body, entry.parent).map(|(row, depth)| (None, row, depth))?,
        };
        ensure(depth <= MOST_DEPTH, TOO_DEEP)?;
        depths[index] = depth;
        let parent_degree = inside.as_ref().map_or(outside.len(), Range::len);
        let degree = entry.patch(&entries.values).degree(parent_degree, self.columns)?;
        take_edges(degree)?;

        let start = entries.values.len();
        let (known, row) = entries.values.with_room(degree + 1);
        let parent = inside.map_or(outside, |place| &known[place]);
        patcher.apply(entry.patch(known), parent, row);
        entries.values.claim(degree);
        places[index] = start..start + degree;
        Ok(None)
    }
}
