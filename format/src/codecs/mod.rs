//! The ways to code a block of rows.

pub mod entropy;
pub mod mixing;
pub mod zeta;

use std::ops::Range;

use crate::container::{Body, Fields};
use crate::entries::Collector;
use crate::error::ensure;
use crate::{Error, Result};

const ZETA: u8 = 1;
const ENTROPY: u8 = 2;
const MIXING: u8 = 3;
const OUT_OF_RANGE: &str = "a column is out of range";

/// Where a block lies.
pub struct Block<'a, E> {
    pub body: Body<'a>,
    pub bits: Range<u64>,
    /// Looks up the block's number of edges, for a codec whose blocks are whole batches.
    pub edges: E,
}

/// A codec with the parameters and tables of one rows section.
pub enum Decoder {
    Zeta(zeta::Decoder),
    Entropy(Box<entropy::Decoder>),
    Mixing(mixing::Recall),
}

impl Decoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        match fields.byte()? {
            ZETA => zeta::Decoder::open(fields).map(Self::Zeta),
            ENTROPY => Ok(Self::Entropy(Box::new(entropy::Decoder::open(fields)?))),
            MIXING => mixing::Recall::read(fields).map(Self::Mixing),
            codec => Err(Error::Unsupported(format!("codec {codec}"))),
        }
    }

    /// Reads the entries that `out` asks for.
    #[inline(always)]
    pub fn read(&self, block: Block<impl FnOnce() -> Result<u64>>, out: Collector) -> Result<()> {
        let Block { body, bits, edges } = block;
        let end = match self {
            Self::Zeta(decoder) => decoder.read(body.bits(bits.clone())?, out)?,
            Self::Entropy(decoder) => decoder.read(body.bits(bits.clone())?, out)?,
            Self::Mixing(recall) => {
                let bytes = body.bytes((bits.start / 8) as usize..(bits.end / 8) as usize)?;
                return mixing::decode(bytes, edges()?, *recall, out);
            }
        };
        ensure(end <= bits.end, "a block runs past its end")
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
