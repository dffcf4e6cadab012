//! A rows section: one side's lists in blocks, with the index that finds a row's block.
//!
//! A *block* is the least that is read for a query. A *batch* is a run of blocks that one thread
//! writes, or reads for a scan.

mod batch;
mod difference;
mod entry;
mod fetched;
mod query;
mod values;
mod write;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

pub use self::batch::{Batch, Cursor};
pub use self::difference::Difference;
pub use self::entry::{Collector, Entries, NO_PARENT, Request};
pub use self::query::Query;
pub use self::write::{BATCH_WEIGHT, EncodedBatch, EntryWriter, Forest, Part, Spent, rows_section};
use crate::Result;
use crate::codecs::{Decoder, mixing};
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::sequence::{Access, Sequence};

/// The most references between a row and the root of its tree.
pub const MOST_DEPTH: u8 = 32;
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
            most_skipped: if self.decoder.is_seekable() { entry::MOST_SKIPPED } else { usize::MAX },
        };
        let collector = Collector::new(&request, out);
        let end = match &self.decoder {
            Decoder::Zeta(decoder) => decoder.read(body.bits(bits.clone())?, collector)?,
            Decoder::Entropy(decoder) => decoder.read(body.bits(bits.clone())?, collector)?,
            Decoder::Mixing(recall) => {
                let edges = self.batch_edges.piece(body, block)?;
                let bytes = body.bytes((bits.start / 8) as usize..(bits.end / 8) as usize)?;
                return mixing::decode(
                    bytes,
                    self.edges.min(edges.end - edges.start),
                    *recall,
                    collector,
                );
            }
        };
        ensure(end <= bits.end, "a block runs past its end")
    }
}

/// Some hundred rows of every kind, each but the first with a parent shortly before it.
#[cfg(test)]
pub fn sample_forest() -> (crate::lists::Lists, Vec<u32>) {
    let mut lists = crate::lists::Lists::new(3000);
    for row in 0..400u32 {
        let has = |column: &u32| {
            (column / (1 + row % 3) + row / 8 * 3001).wrapping_mul(0x9E37_79B1).rotate_left(row % 2)
                % 97
                < row % 5
        };
        lists.push(&(0..3000).filter(has).collect::<Vec<_>>());
    }
    (
        lists,
        (0..400).map(|row| if row % 8 == 0 { NO_PARENT } else { row - 1 - row % 8 / 3 }).collect(),
    )
}
