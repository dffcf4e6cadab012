//! Cuts rows into batches and blocks for a codec, and assembles the section.

use std::ops::Range;

use super::{Difference, NO_PARENT};
use crate::Result;
use crate::container::{Fields, put_varint};
use crate::lists::Lists;
use crate::sequence::{Access, put_sequence};

/// A batch this long still decodes within the second cache level.
pub const BATCH_WEIGHT: usize = 1 << 16;
/// A block of eight entries ends at this many tokens. A query skips half a block for each row of its
/// chain, and each block costs about 25 bits. With more entries a block is asked for more often, so it
/// ends sooner, by the cube root.
const BLOCK_TOKENS: usize = 96;
/// Columns that come in runs take no tokens but some time: this many count as one token.
const VALUES_PER_TOKEN: usize = 16;

/// Lists in stored order, each with its parent or [`NO_PARENT`].
///
/// A row that equals the row before it and names it as its parent is a *repeat*: it shares that
/// row's entry and depth. The parents have no cycle, and no chain is longer than `MOST_DEPTH`.
#[derive(Clone, Copy)]
pub struct Forest<'a> {
    pub lists: &'a Lists,
    pub parents: &'a [u32],
}

/// The part of a block codec that takes rows in.
pub trait EntryWriter {
    fn start_block(&mut self, row: u32);
    /// Takes a run of equal rows and returns the number of tokens that it needs.
    fn write_entry(&mut self, rows: Range<u32>, parent: u32, difference: &Difference) -> usize;
}

impl Forest<'_> {
    #[inline]
    fn is_repeat(&self, row: u32) -> bool {
        row > 0
            && self.parents[row as usize] == row - 1
            && self.lists.row(row) == self.lists.row(row - 1)
    }

    /// Runs of rows with about `batch_weight` edges and rows each.
    pub(crate) fn batches(&self, batch_weight: usize) -> Vec<Range<u32>> {
        let mut batches = Vec::new();
        let (mut start, mut weight) = (0, 0);
        for row in 0..self.lists.rows() {
            if weight >= batch_weight && !self.is_repeat(row) {
                batches.push(start..row);
                (start, weight) = (row, 0);
            }
            weight += self.lists.degree(row) + 1;
        }
        batches.extend((weight > 0).then_some(start..self.lists.rows()));
        batches
    }

    /// Each row of `rows` that is no repeat, with its repeats.
    #[inline]
    pub(crate) fn runs(self, mut rows: Range<u32>) -> impl Iterator<Item = Range<u32>> {
        std::iter::from_fn(move || {
            let first = rows.next()?;
            rows.start = rows.clone().find(|&row| !self.is_repeat(row)).unwrap_or(rows.end);
            Some(first..rows.start)
        })
    }

    /// Feeds one batch to `writer`.
    pub(crate) fn write_batch(&self, rows: Range<u32>, writer: &mut impl EntryWriter) {
        let mut difference = Difference::default();
        let (mut tokens, mut entries) = (0, 0);
        for run in self.runs(rows) {
            let (row, parent) = (self.lists.row(run.start), self.parents[run.start as usize]);
            if entries == 0 {
                writer.start_block(run.start);
            }
            match parent {
                NO_PARENT => difference.set_root(row),
                _ => difference.set(row, self.lists.row(parent)),
            }
            tokens += writer.write_entry(run, parent, &difference);
            tokens += (difference.positions.len() + difference.residuals.len()) / VALUES_PER_TOKEN;
            entries += 1;
            if tokens.min(2 * BLOCK_TOKENS).pow(3) * entries >= 8 * BLOCK_TOKENS.pow(3) {
                (tokens, entries) = (0, 0);
            }
        }
    }
}

/// What bits are spent on.
#[derive(Clone, Copy)]
pub enum Part {
    Degrees,
    References,
    Copies,
    Gaps,
}

/// The bits that a codec spent on each [`Part`].
#[derive(Clone, Copy, Default)]
pub struct Spent(pub [u64; 4]);

impl Spent {
    pub fn read(fields: &mut Fields) -> Result<Self> {
        Ok(Self([fields.varint()?, fields.varint()?, fields.varint()?, fields.varint()?]))
    }

    #[inline(always)]
    pub fn add(&mut self, part: Part, bits: u64) {
        self.0[part as usize] += bits;
    }
}

/// One batch as a codec wrote it.
#[derive(Default)]
pub struct EncodedBatch {
    /// Each block's first row and its first bit in `bytes`.
    pub blocks: Vec<(u32, u64)>,
    pub bytes: Vec<u8>,
    pub spent: Spent,
}

/// The section for `lists`, given the codec's own fields and the batches it wrote.
pub fn rows_section(lists: &Lists, codec_fields: &[u8], batches: Vec<EncodedBatch>) -> Vec<u8> {
    let (mut block_rows, mut block_bits, mut batch_blocks, mut batch_edges) =
        (vec![], vec![], vec![], vec![]);
    let mut data_bits = 0;
    for batch in &batches {
        batch_blocks.push(block_rows.len() as u64);
        batch_edges.push(lists.offsets()[batch.blocks[0].0 as usize] as u64);
        block_rows.extend(batch.blocks.iter().map(|&(row, _)| u64::from(row)));
        block_bits.extend(batch.blocks.iter().map(|&(_, bit)| data_bits + bit));
        data_bits += batch.bytes.len() as u64 * 8;
    }
    batch_blocks.push(block_rows.len() as u64);
    batch_edges.push(lists.edges() as u64);
    block_rows.push(lists.rows().into());
    block_bits.push(data_bits);

    let mut section = Vec::new();
    for part in 0..4 {
        put_varint(&mut section, batches.iter().map(|batch| batch.spent.0[part]).sum());
    }
    section.extend_from_slice(codec_fields);
    put_sequence(&mut section, &block_rows, Access::ByValue);
    for sequence in [batch_blocks, batch_edges, block_bits] {
        put_sequence(&mut section, &sequence, Access::ByIndex);
    }
    section.reserve_exact((data_bits / 8) as usize);
    batches.into_iter().for_each(|batch| section.extend(batch.bytes));
    section
}
