//! How much the models remember.

use crate::Result;
use crate::container::Fields;
use crate::error::ensure;

/// Most of the time goes into waiting for memory, so less is quicker.
#[derive(Clone, Copy, PartialEq)]
pub struct Recall {
    /// The pair table has up to two to this power of cache lines.
    pub(super) line_bits: u8,
    /// How many of the latest rows with a column may become peers.
    pub(super) candidates: u8,
}

impl Recall {
    pub const SHORT: Self = Self { line_bits: 11, candidates: 1 };
    pub const LONG: Self = Self { line_bits: 17, candidates: 4 };

    pub(crate) fn read(fields: &mut Fields) -> Result<Self> {
        let recall = Self { line_bits: fields.byte()?, candidates: fields.byte()? };
        ensure(recall.line_bits <= 20 && recall.candidates <= 16, "a model is too large")
            .map(|()| recall)
    }
}
