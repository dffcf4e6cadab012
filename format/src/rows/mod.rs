//! A rows section: one side's lists in blocks, with the index that finds a row's block.
//!
//! A *block* is the least that is read for a query. A *batch* is the consecutive blocks that one
//! thread writes. A scan reads several as one.

mod all;
mod batch;
mod gather;
mod index;
mod packed;
mod pairs;
mod query;
mod shifting;
#[cfg(test)]
mod tests;
mod write;

use std::sync::OnceLock;

use fearless_simd::Level;

pub use self::all::AllRows;
pub use self::batch::{Batch, shared_out};
pub use self::gather::Gather;
use self::index::BlockIndex;
pub use self::pairs::{Cursor, PAIRS, Piece};
pub use self::query::Query;
pub use self::write::rows_section;
use crate::Result;
use crate::codecs::CodecDecoder;
use crate::codecs::entropy::Lockstep;
use crate::container::{Body, Fields};
use crate::entries::{Entries, Limits, MOST_SKIPPED, RowBlock, Spent};
use crate::error::ensure;
use crate::sequence::{Access, Sequence};

pub struct Rows {
    pub rows: u32,
    pub columns: u32,
    edges: u64,
    pub decoder: CodecDecoder,
    pub spent: Spent,
    pub table_bytes: usize,
    pub index_bytes: usize,
    batch_blocks: Sequence,
    batch_edges: Sequence,
    index: BlockIndex,
    level: Level,
    /// Whether many parents are far from their children. A scan finds out.
    has_far_parents: OnceLock<bool>,
}

impl Rows {
    pub fn open(mut fields: Fields, rows: u32, columns: u32, edges: u64) -> Result<Self> {
        let tables_start = fields.rest().start;
        let spent = Spent::read(&mut fields)?;
        let decoder = CodecDecoder::open(&mut fields)?;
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
        Ok(Self {
            rows,
            columns,
            edges,
            decoder,
            spent,
            table_bytes,
            index_bytes,
            batch_blocks,
            batch_edges,
            index: BlockIndex::new(rows, block_rows, block_bits, data),
            level: crate::simd::level(),
            has_far_parents: OnceLock::new(),
        })
    }

    pub fn batch_count(&self) -> usize {
        self.batch_blocks.count() as usize - 1
    }

    /// The batch that holds `row`.
    pub fn batch_of(&self, body: Body, row: u32) -> Result<usize> {
        let block = self.index.block_of(body, row)?.index;
        let mut batches = 0..self.batch_count();
        while batches.len() > 1 {
            let middle = batches.start.midpoint(batches.end);
            let is_before = self.batch_blocks.get(body, middle as u64)? <= block;
            batches = if is_before { middle..batches.end } else { batches.start..middle };
        }
        Ok(batches.start)
    }

    pub fn block_count(&self) -> u64 {
        self.index.count()
    }

    pub fn verify_index(&self, body: Body) -> Result<()> {
        self.index.verify(body)?;
        self.batch_blocks.verify(body, Access::ByIndex)?;
        self.batch_edges.verify(body, Access::ByIndex)
    }

    /// The limits for adding entries with at most `values` values to `out`.
    #[inline(always)]
    fn limits(&self, out: &Entries, values: u64) -> Limits {
        Limits {
            rows: self.rows,
            columns: self.columns,
            most_values: out.values.len().saturating_add(values.try_into().unwrap_or(usize::MAX)),
            most_skipped: if self.decoder.is_seekable() { MOST_SKIPPED } else { usize::MAX },
        }
    }

    /// Appends the entries of `block`.
    #[inline(always)]
    fn read_block(
        &self,
        body: Body,
        block: &RowBlock,
        limits: &mut Limits,
        out: &mut Entries,
    ) -> Result<()> {
        let piece = || self.batch_edges.piece(body, block.index);
        let edges = || piece().map(|edges| self.edges.min(edges.end - edges.start));
        self.decoder.read(body, block, edges, limits, out)
    }

    /// Appends the entries of `blocks`, which may have at most `values` values.
    fn read_blocks(
        &self,
        body: Body,
        mut blocks: &[RowBlock],
        values: u64,
        lockstep: &mut Lockstep,
        out: &mut Entries,
    ) -> Result<()> {
        let mut limits = self.limits(out, values);
        while let [first, ..] = blocks {
            let taken = match &self.decoder {
                CodecDecoder::Entropy(decoder) => {
                    lockstep.read(decoder, body, blocks, &mut limits, out)?
                }
                _ => 0,
            };
            if taken == 0 {
                self.read_block(body, first, &mut limits, out)?;
            }
            blocks = &blocks[taken.max(1)..];
        }
        Ok(())
    }
}
