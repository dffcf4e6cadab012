//! A rows section: one side's lists in blocks, with the index that finds a row's block.
//!
//! A *block* is the least that is read for a query. A *batch* is a run of blocks that one thread
//! writes, or reads for a scan.

mod batch;
mod fetched;
mod query;
mod write;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

pub use self::batch::{Batch, Cursor};
pub use self::query::Query;
pub use self::write::rows_section;
use crate::Result;
use crate::codecs::{Block, Decoder};
use crate::container::{Body, Fields};
use crate::entries::{Collector, Entries, MOST_SKIPPED, Request, Spent};
use crate::error::ensure;
use crate::sequence::{Access, Sequence};

const TOO_DEEP: &str = "a chain of references is too long or a cycle";

pub struct Rows {
    /// Differs from that of every other section opened by the process, and from 0.
    identity: u64,
    pub rows: u32,
    pub columns: u32,
    edges: u64,
    pub decoder: Decoder,
    pub spent: Spent,
    pub table_bytes: usize,
    pub index_bytes: usize,
    batch_blocks: Sequence,
    batch_edges: Sequence,
    block_rows: Sequence,
    block_bits: Sequence,
    data: Range<usize>,
}

impl Rows {
    pub fn open(mut fields: Fields, rows: u32, columns: u32, edges: u64) -> Result<Self> {
        let tables_start = fields.rest().start;
        let spent = Spent::read(&mut fields)?;
        let decoder = Decoder::open(&mut fields)?;
        let index_start = fields.rest().start;
        let block_rows = Sequence::open_bounds(&mut fields, Access::ByValue, rows.into())?;
        let batch_blocks =
            Sequence::open_bounds(&mut fields, Access::ByIndex, block_rows.count() - 1)?;
        let batch_edges = Sequence::open_bounds(&mut fields, Access::ByIndex, edges)?;
        let block_bits = Sequence::open(&mut fields, Access::ByIndex)?;
        ensure(
            batch_edges.count() == batch_blocks.count() && block_bits.count() == block_rows.count(),
            "the indexes of a rows section disagree",
        )?;
        let data = fields.rest();
        let (table_bytes, index_bytes) = (index_start - tables_start, data.start - index_start);
        static OPENED: AtomicU64 = AtomicU64::new(1);
        Ok(Self {
            identity: OPENED.fetch_add(1, Ordering::Relaxed),
            rows,
            columns,
            edges,
            decoder,
            spent,
            table_bytes,
            index_bytes,
            batch_blocks,
            batch_edges,
            block_rows,
            block_bits,
            data,
        })
    }

    pub fn batch_count(&self) -> usize {
        self.batch_blocks.count() as usize - 1
    }

    /// The batch that holds `row`.
    pub fn batch_of(&self, body: Body, row: u32) -> Result<usize> {
        let (block, _) = self.block_rows.piece_with(body, row.into())?;
        let mut batches = 0..self.batch_count();
        while batches.len() > 1 {
            let middle = batches.start.midpoint(batches.end);
            let is_before = self.batch_blocks.get(body, middle as u64)? <= block;
            batches = if is_before { middle..batches.end } else { batches.start..middle };
        }
        Ok(batches.start)
    }

    pub fn block_count(&self) -> u64 {
        self.block_rows.count() - 1
    }

    pub fn verify_index(&self, body: Body) -> Result<()> {
        self.block_rows.verify(body, Access::ByValue)?;
        [&self.batch_blocks, &self.batch_edges, &self.block_bits]
            .iter()
            .try_for_each(|sequence| sequence.verify(body, Access::ByIndex))
    }

    /// Appends the entries of `block`, which holds `rows`, up to row `until`.
    #[inline(always)]
    fn read_block(
        &self,
        body: Body,
        (block, rows): (u64, Range<u64>),
        until: u64,
        most_values: usize,
        out: &mut Entries,
    ) -> Result<()> {
        let bits = self.block_bits.bits_of(body, block, &self.data)?;
        ensure(rows.end <= self.rows.into(), "a block is out of range")?;
        let request = Request {
            rows: rows.start as u32..rows.end as u32,
            until: until as u32,
            all_rows: self.rows,
            columns: self.columns,
            most_values,
            most_skipped: if self.decoder.is_seekable() { MOST_SKIPPED } else { usize::MAX },
        };
        let edges = || self.batch_edges.piece(body, block).map(|e| self.edges.min(e.end - e.start));
        self.decoder.read(Block { body, bits, edges }, Collector::new(&request, out))
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::codecs::entropy::{Anchoring, Settings, Zones, encode};
    use crate::container::{Container, Section};
    use crate::entries::{Forest, sample_forest};

    #[test]
    fn vector_and_scalar_code_read_the_same_rows() {
        let (lists, parents) = sample_forest();
        let zones = Zones::fit(lists.column_degrees().into_iter());
        let settings = Settings { zones, anchoring: Anchoring::Loose, most_codes: 16 };
        let encoded = encode(Forest { lists: &lists, parents: &parents }, settings);
        let file = Container::holding(rows_section(&lists, encoded));
        for level in [Level::new(), Level::baseline(), Level::fallback()] {
            let fields = file.fields(Section::Notes).unwrap();
            let mut rows =
                Rows::open(fields, lists.rows(), lists.columns(), lists.edges() as u64).unwrap();
            let Decoder::Entropy(decoder) = &mut rows.decoder else { panic!("another codec") };
            decoder.level = level;
            let mut query = Query::default();
            for (row, list) in (0..).zip(lists.iter()) {
                rows.read_row(file.body(), row, &mut query).unwrap();
                assert_eq!(query.row, list);
            }
        }
    }
}
