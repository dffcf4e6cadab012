//! Finds blocks: the one that holds a row, or consecutive ones.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::Result;
use crate::bits::bit_length;
use crate::container::Body;
use crate::entries::RowBlock;
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::sequence::{Access, Sequence};

/// A look-up in the file takes about as long as decoding this many blocks' bounds.
const BLOCKS_PER_LOOK_UP: u64 = 16;
const OUT_OF_RANGE: &str = "a block is out of range";

/// The bounds of a section's blocks. They are searched in the file, until that has cost about as
/// much as decoding them all; then they are decoded and kept.
pub struct BlockIndex {
    rows: u32,
    first_rows: Sequence,
    first_bits: Sequence,
    data: Range<usize>,
    look_ups: AtomicU32,
    table: OnceLock<DecodedIndex>,
}

impl BlockIndex {
    pub fn new(rows: u32, first_rows: Sequence, first_bits: Sequence, data: Range<usize>) -> Self {
        let (look_ups, table) = Default::default();
        Self { rows, first_rows, first_bits, data, look_ups, table }
    }

    pub fn count(&self) -> u64 {
        self.first_rows.count() - 1
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.first_rows.verify(body, Access::ByValue)?;
        self.first_bits.verify(body, Access::ByIndex)
    }

    /// The first row of block `index`, or the number of rows after the last block.
    pub fn first_row(&self, body: Body, index: u64) -> Result<u32> {
        self.checked_row(self.first_rows.get(body, index)?)
    }

    /// The block that holds `row`, to be read up to that row.
    #[inline(always)]
    pub fn block_of(&self, body: Body, row: u32) -> Result<RowBlock> {
        match self.table.get() {
            Some(table) => Ok(table.block_of(row)),
            None => self.search(body, row),
        }
    }

    fn search(&self, body: Body, row: u32) -> Result<RowBlock> {
        let look_ups = u64::from(self.look_ups.fetch_add(1, Ordering::Relaxed));
        if look_ups * BLOCKS_PER_LOOK_UP > self.count() {
            return Ok(get_or_decode(&self.table, || self.decode(body))?.block_of(row));
        }
        let (index, rows) = self.first_rows.piece_with(body, row.into())?;
        let rows = rows.start as u32..self.checked_row(rows.end)?;
        let bits = self.first_bits.bits_of(body, index, &self.data)?;
        Ok(RowBlock { index, rows, until: row + 1, bits })
    }

    /// Appends the blocks at `indexes`, to be read whole.
    pub fn blocks(&self, body: Body, indexes: Range<u64>, out: &mut Vec<RowBlock>) -> Result<()> {
        let (mut rows, mut bits) = (Vec::new(), Vec::new());
        self.bounds(body, indexes.clone(), &mut rows, &mut bits)?;
        let blocks = indexes.zip(rows.array_windows()).zip(bits.array_windows());
        out.extend(blocks.map(|((index, &[first, until]), &[start, end])| RowBlock {
            index,
            rows: first..until,
            until,
            bits: start..end,
        }));
        Ok(())
    }

    /// Lists where the blocks at `indexes` start, and then where the last one ends.
    fn bounds(
        &self,
        body: Body,
        indexes: Range<u64>,
        rows: &mut Vec<u32>,
        bits: &mut Vec<u64>,
    ) -> Result<()> {
        let indexes = indexes.start..indexes.end.saturating_add(1);
        self.first_rows.for_each(body, indexes.clone(), |row| {
            self.checked_row(row).map(|row| rows.push(row))
        })?;
        ensure(rows.is_sorted_by(|a, b| a < b), "a block is empty")?;
        self.first_bits.for_each(body, indexes, |bit| {
            ensure(bit <= self.data.len() as u64 * 8, OUT_OF_RANGE)?;
            bits.push(self.data.start as u64 * 8 + bit);
            Ok(())
        })?;
        ensure(bits.is_sorted(), OUT_OF_RANGE)
    }

    fn checked_row(&self, row: u64) -> Result<u32> {
        ensure(row <= self.rows.into(), OUT_OF_RANGE).map(|()| row as u32)
    }

    fn decode(&self, body: Body) -> Result<DecodedIndex> {
        let (mut first_rows, mut first_bits) = (Vec::new(), Vec::new());
        self.bounds(body, 0..self.count(), &mut first_rows, &mut first_bits)?;
        ensure(first_rows[0] == 0 && first_rows.last() == Some(&self.rows), OUT_OF_RANGE)?;
        let shift = bit_length(u64::from(self.rows) / self.count()).saturating_sub(1);
        let mut guesses = Vec::with_capacity((self.rows >> shift) as usize + 1);
        for (block, &end) in (0..).zip(&first_rows[1..]) {
            guesses.resize(end.div_ceil(1 << shift) as usize, block);
        }
        Ok(DecodedIndex {
            starts: first_rows.into_iter().zip(first_bits).collect(),
            shift,
            guesses,
        })
    }
}

struct DecodedIndex {
    /// Each block's first row and first bit, and then the ends of the last.
    starts: Vec<(u32, u64)>,
    shift: u32,
    /// The block of every `2^shift`-th row: one or two guesses for each block.
    guesses: Vec<u32>,
}

impl DecodedIndex {
    #[inline(always)]
    fn block_of(&self, row: u32) -> RowBlock {
        let mut index = self.guesses[(row >> self.shift) as usize] as usize;
        index += usize::from(self.starts[index + 1].0 <= row);
        if self.starts[index + 1].0 <= row {
            let later = &self.starts[index + 1..];
            index +=
                later[..later.len().min(1 << self.shift)].partition_point(|start| start.0 <= row);
        }
        let ((first_row, first_bit), (end_row, end_bit)) =
            (self.starts[index], self.starts[index + 1]);
        RowBlock {
            index: index as u64,
            rows: first_row..end_row,
            until: row + 1,
            bits: first_bit..end_bit,
        }
    }
}
