//! The ways to code a block of rows.

pub mod entropy;
mod marks;
pub mod mixing;
pub mod zeta;

use self::marks::{ENTROPY, MIXING, PAST_THE_END, ZETA};
use crate::container::{Body, Fields};
use crate::entries::{Collector, Entries, Limits, Progress, RowBlock};
use crate::error::ensure;
use crate::{Error, Result};

/// A codec with the parameters and tables of one rows section.
pub enum CodecDecoder {
    Zeta(zeta::ZetaDecoder),
    Entropy(Box<entropy::EntropyDecoder>),
    Mixing(mixing::Recall),
}

impl CodecDecoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        match fields.byte()? {
            ZETA => zeta::ZetaDecoder::open(fields).map(Self::Zeta),
            ENTROPY => Ok(Self::Entropy(Box::new(entropy::EntropyDecoder::open(fields)?))),
            MIXING => mixing::Recall::read(fields).map(Self::Mixing),
            codec => Err(Error::Unsupported(format!("codec {codec}"))),
        }
    }

    /// Appends the entries of `block`. `edges` looks up its number of edges, for a codec whose
    /// blocks are whole batches.
    #[inline(always)]
    pub fn read(
        &self,
        body: Body,
        block: &RowBlock,
        edges: impl FnOnce() -> Result<u64>,
        limits: &mut Limits,
        out: &mut Entries,
    ) -> Result<()> {
        let (bits, out) =
            (&block.bits, Collector { limits, out, progress: Progress::start(block) });
        let end = match self {
            Self::Zeta(decoder) => decoder.read(body.bits(bits.clone())?, out)?,
            Self::Entropy(decoder) => decoder.read(body.bits(bits.clone())?, out)?,
            Self::Mixing(recall) => {
                let bytes = body.bytes((bits.start / 8) as usize..(bits.end / 8) as usize)?;
                return mixing::decode(bytes, edges()?, *recall, out);
            }
        };
        ensure(end <= bits.end, PAST_THE_END)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Zeta(_) => "zeta",
            Self::Entropy(_) => "entropy",
            Self::Mixing(_) => "mixing",
        }
    }

    /// Whether blocks are small.
    pub fn is_seekable(&self) -> bool {
        !matches!(self, Self::Mixing(_))
    }
}
