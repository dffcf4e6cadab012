//! Fills the buffers of queries and scans from packed rows.

use std::ops::Range;

use super::{Batch, Query};
use crate::Result;
use crate::entries::{Entry, NO_PARENT};
use crate::packed::{PackedReader, PackedWork};
use crate::values::RecordRows;

#[derive(Default)]
pub struct PackedLists {
    pub work: PackedWork,
    pub rows: RecordRows,
}

impl Query {
    #[inline]
    pub fn read_packed(&mut self, reader: PackedReader, row: u32) -> Result<()> {
        let PackedLists { work, rows } = &mut **self.packed.get_or_insert_default();
        std::mem::swap(&mut self.row, &mut rows.neighbors);
        let read = reader.read_rows(&[row], work, rows);
        std::mem::swap(&mut self.row, &mut rows.neighbors);
        read
    }
}

impl Batch {
    pub(crate) fn read_packed(
        &mut self,
        reader: PackedReader,
        indexes: &Range<usize>,
    ) -> Result<()> {
        self.clear();
        let PackedLists { work, rows } = &mut **self.packed.get_or_insert_default();
        self.entries.values.exchange(&mut rows.neighbors, 0);
        reader.read_batches(indexes, work, rows)?;
        let edges = rows.neighbors.len();
        self.entries.values.exchange(&mut rows.neighbors, edges);
        self.rows = rows.vertices[0]..rows.vertices[0] + rows.vertices.len() as u32;
        let lists = self.rows.clone().zip(rows.starts.array_windows());
        self.entries.entries.extend(lists.map(|(row, &[start, end])| Entry {
            rows: row..row + 1,
            parent: NO_PARENT,
            start,
            residuals: (end - start) as u32,
            ..Entry::default()
        }));
        self.parts.push((rows.vertices.len(), edges as u64));
        Ok(())
    }
}
