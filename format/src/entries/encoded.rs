//! What a codec hands back for a side's rows.

use crate::Result;
use crate::container::Fields;

/// What bits are spent on.
#[derive(Clone, Copy)]
pub enum BitUse {
    Degrees,
    References,
    Copies,
    Gaps,
}

/// The bits that a codec spent on each [`BitUse`].
#[derive(Clone, Copy, Default)]
pub struct Spent(pub [u64; 4]);

impl Spent {
    pub fn read(fields: &mut Fields) -> Result<Self> {
        Ok(Self([fields.varint()?, fields.varint()?, fields.varint()?, fields.varint()?]))
    }

    #[inline(always)]
    pub fn add(&mut self, part: BitUse, bits: u64) {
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

/// All of a side's rows as a codec wrote them.
pub struct EncodedRows {
    /// The codec's number, then its own fields.
    pub fields: Vec<u8>,
    pub batches: Vec<EncodedBatch>,
}

impl EncodedRows {
    /// The first row of each batch.
    pub fn batch_rows(&self) -> Vec<u32> {
        self.batches.iter().map(|batch| batch.blocks[0].0).collect()
    }
}
