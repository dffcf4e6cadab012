//! Reads packed rows with their values.

use std::ops::Range;

use super::BROKEN;
use super::rows::{Arrangement, PackedRows};
use super::stream::Buffer;
use super::stripes::{Cells, StripedLists};
use super::values::{ColumnReader, ValueWork};
use crate::Result;
use crate::container::Body;
use crate::error::ensure;
use crate::values::RecordRows;

/// One side's packed rows, and the value columns that are wanted with them. All rows and columns
/// here are positions.
#[derive(Clone, Copy)]
pub struct PackedReader<'a> {
    pub body: Body<'a>,
    pub rows: &'a PackedRows,
    pub values: Option<ColumnReader<'a>>,
}

/// Working memory for a [`PackedReader`].
#[derive(Default)]
pub struct PackedWork {
    pub(super) buffers: [Buffer; 3],
    pub(super) cells: Cells,
    /// The indexes of the edges that have been read.
    pub(super) edges: Vec<Range<u64>>,
    /// Records in the order of their cells, with a row for each edge.
    pub(super) scattered: RecordRows,
    pub(super) values: ValueWork,
    places: Vec<usize>,
}

impl<'a> PackedReader<'a> {
    /// A reader of the lists alone.
    pub fn new(body: Body<'a>, rows: &'a PackedRows) -> Self {
        Self { body, rows, values: None }
    }

    /// Replaces `out` by the rows of some `batches`.
    pub fn read_batches(
        self,
        batches: &Range<usize>,
        work: &mut PackedWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        let rows = self.rows.rows_in(self.body, batches)?;
        match &self.rows.lists {
            Arrangement::Striped(lists) if rows.len() > 1 => self.merge(lists, rows, work, out)?,
            _ => self.read_ranges(std::iter::once(rows), work, out)?,
        }
        let edges: u64 = work.edges.iter().map(|own| own.end - own.start).sum();
        ensure(edges == self.rows.edges_in(self.body, batches)?, BROKEN)
    }

    /// Replaces `out` by `rows`, which may come in any order.
    #[inline]
    pub fn read_rows(
        self,
        rows: &[u32],
        work: &mut PackedWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        let is_by_row = matches!(self.rows.lists, Arrangement::ByRow(_));
        let stretches = rows.chunk_by(|&row, &next| is_by_row && row + 1 == next);
        self.read_ranges(stretches.map(|own| own[0]..own[0] + own.len() as u32), work, out)
    }

    /// The number of edges of each of `rows`, if the file says so without reading them.
    pub fn degrees(self, rows: Range<u32>, work: &'a mut PackedWork) -> Result<Option<&'a [u32]>> {
        let Arrangement::ByRow(lists) = &self.rows.lists else { return Ok(None) };
        lists.heads.read_degrees(self.body, rows, &mut work.buffers[0]).map(Some)
    }

    /// With stripes, each of `ranges` is a single row.
    #[inline]
    fn read_ranges(
        self,
        ranges: impl Iterator<Item = Range<u32>>,
        work: &mut PackedWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        out.clear_rows();
        work.edges.clear();
        for rows in ranges {
            match &self.rows.lists {
                Arrangement::ByRow(lists) => {
                    work.edges.push(lists.read(self.body, rows, &mut work.buffers, out)?);
                }
                Arrangement::Striped(lists) => {
                    lists.read(self.body, &rows, &mut work.cells)?;
                    out.drop_loose_neighbors();
                    out.push_row(rows.start, &work.cells.columns);
                    work.edges.extend_from_slice(&work.cells.edges);
                }
            }
        }
        out.drop_loose_neighbors();
        self.values.map_or(Ok(()), |values| values.read(&work.edges, &mut work.values, out))
    }

    /// Reads `rows` from each stripe, and deals their records out to the rows.
    fn merge(
        self,
        lists: &StripedLists,
        rows: Range<u32>,
        work: &mut PackedWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        let PackedWork { cells, edges, scattered, values, places, .. } = work;
        lists.read(self.body, &rows, cells)?;
        edges.clone_from(&cells.edges);
        std::mem::swap(&mut scattered.vertices, &mut cells.rows);
        std::mem::swap(&mut scattered.neighbors, &mut cells.columns);
        match self.values {
            Some(reader) => read_scattered(reader, edges, values, scattered)?,
            None => scattered.codes.clear(),
        }
        out.clear();
        out.vertices.extend(rows.clone());
        deal(scattered, |row| (row - rows.start) as usize, places, out);
        Ok(())
    }
}

/// Gives values to `edges`, whose two ends are the `vertices` and the `neighbors` of `records`.
/// Afterwards those have an item for each record.
pub(super) fn read_scattered(
    reader: ColumnReader,
    edges: &[Range<u64>],
    work: &mut ValueWork,
    records: &mut RecordRows,
) -> Result<()> {
    records.starts.clear();
    records.starts.extend(0..records.neighbors.len() + 1);
    reader.read(edges, work, records)?;
    // From the back, each edge's row moves to the places of its records.
    let (edge_count, RecordRows { vertices, starts, neighbors, .. }) =
        (records.vertices.len(), records);
    if neighbors.len() > edge_count {
        vertices.resize(neighbors.len(), 0);
        for edge in (0..edge_count).rev() {
            let row = vertices[edge];
            vertices[starts[edge]..starts[edge + 1]].fill(row);
        }
    }
    Ok(())
}

/// A stable counting sort. `scattered` has a vertex for each record, and `row_of` says which row
/// of `out`, whose vertices are set, it belongs to.
pub(super) fn deal(
    scattered: &RecordRows,
    row_of: impl Fn(u32) -> usize,
    places: &mut Vec<usize>,
    out: &mut RecordRows,
) {
    out.starts.clear();
    out.starts.resize(out.vertices.len() + 1, 0);
    let ends = &mut out.starts[1..];
    scattered.vertices.iter().for_each(|&vertex| ends[row_of(vertex)] += 1);
    ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
    let mut next_place = |&vertex: &u32| {
        let end = &mut ends[row_of(vertex)];
        std::mem::replace(end, *end + 1)
    };
    out.neighbors.resize(scattered.neighbors.len(), 0);
    if scattered.codes.iter().all(Vec::is_empty) {
        let neighbors = &mut out.neighbors[..];
        let records = scattered.vertices.iter().zip(&scattered.neighbors);
        return records.for_each(|(vertex, &neighbor)| neighbors[next_place(vertex)] = neighbor);
    }
    places.clear();
    places.extend(scattered.vertices.iter().map(next_place));
    place(&scattered.neighbors, places, &mut out.neighbors);
    out.codes.resize_with(scattered.codes.len(), Vec::new);
    for (codes, placed) in scattered.codes.iter().zip(&mut out.codes) {
        placed.resize(codes.len(), 0);
        place(codes, places, placed);
    }
}

fn place<T: Copy>(items: &[T], places: &[usize], out: &mut [T]) {
    items.iter().zip(places).for_each(|(&item, &place)| out[place] = item);
}
