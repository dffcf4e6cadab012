//! Decodes stored rows together with their codes.

use std::ops::Range;

use crate::entries::MOST_SKIPPED;
use crate::error::ensure;
use crate::rows::{Batch, Gather, Query};
use crate::store::Store;
use crate::values::{Sheet, TOO_LONG, Workspace};
use crate::{Reader, Result, Side};

#[derive(Default)]
pub struct RowSource {
    /// The rows last read.
    pub sheet: Sheet,
    batch: Batch,
    query: Query,
    rows: Vec<u32>,
    gather: Gather,
    work: Workspace,
    /// The columns to decode for the side last read.
    needed: Option<(Side, Vec<usize>)>,
}

impl RowSource {
    pub fn read_batch(
        &mut self,
        reader: &Reader,
        store: &Store,
        wanted: &[usize],
        index: usize,
    ) -> Result<()> {
        let body = reader.file.body();
        store.read_batches(body, index..index + 1, &mut self.batch)?;
        self.sheet.clear();
        self.batch.rows().for_each(|(vertex, neighbors)| self.sheet.push_row(vertex, neighbors));
        let first_row = self.batch.stored_rows().start;
        let (block, start) = first_of_block(reader, store, first_row)?;
        ensure(start == first_row, "a batch does not start a block of values")?;
        self.decode_values(reader, store, wanted, (block, first_row))
    }

    /// Reads the row of `vertex`, and those before it in its block of values. Returns its records.
    pub fn read_row(
        &mut self,
        reader: &Reader,
        store: &Store,
        wanted: &[usize],
        vertex: u32,
    ) -> Result<Range<usize>> {
        let (body, sheet) = (reader.file.body(), &mut self.sheet);
        let row = store.row_of(body, vertex)?;
        let (block, first_row) = first_of_block(reader, store, row)?;
        sheet.clear();
        ensure(row - first_row <= MOST_SKIPPED as u32, TOO_LONG)?;
        if first_row == row {
            store.rows.read_row(body, row, &mut self.query)?;
            sheet.push_row(row, &self.query.row);
        } else {
            self.rows.clear();
            self.rows.extend(first_row..=row);
            store.rows.gather(body, &self.rows, &mut self.gather, |place, entries, entry| {
                ensure(place + sheet.neighbors.len() <= MOST_SKIPPED, TOO_LONG)?;
                sheet.push_row(self.rows[place], entries.columns(entry));
                Ok(())
            })?;
        }
        let last = sheet.vertices.len() - 1;
        store.to_vertices(body, &mut sheet.vertices[..last], &mut sheet.neighbors)?;
        sheet.vertices[last] = vertex;
        self.decode_values(reader, store, wanted, (block, first_row))?;
        Ok(self.sheet.records(&(last..last + 1)))
    }

    fn decode_values(
        &mut self,
        reader: &Reader,
        store: &Store,
        wanted: &[usize],
        first: (u64, u32),
    ) -> Result<()> {
        let Some(values) = reader.value_reader(store.side) else { return Ok(()) };
        let (_, needed) = match &mut self.needed {
            Some(known) if known.0 == store.side => known,
            other => other.insert((store.side, values.with_needs(wanted)?)),
        };
        values.decode(first, needed, &mut self.sheet, &mut self.work)
    }
}

/// The block of values that holds `row`, and its first row. Without values, a row stands alone.
fn first_of_block(reader: &Reader, store: &Store, row: u32) -> Result<(u64, u32)> {
    reader
        .value_reader(store.side)
        .map_or(Ok((0, row)), |values| values.stored.block_of(reader.file.body(), row))
}
