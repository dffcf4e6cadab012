//! The ways to code a block of rows.

pub mod entropy;
pub mod zeta;

use std::ops::Range;

use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::rows::Collector;
use crate::{Error, Result};

const ZETA: u8 = 1;
const ENTROPY: u8 = 2;

/// A codec with the parameters and tables of one rows section.
pub enum Decoder {
    Zeta(zeta::Decoder),
    Entropy(Box<entropy::Decoder>),
}

impl Decoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        match fields.byte()? {
            ZETA => zeta::Decoder::open(fields).map(Self::Zeta),
            ENTROPY => Ok(Self::Entropy(Box::new(entropy::Decoder::open(fields)?))),
            codec => Err(Error::Unsupported(format!("codec {codec}"))),
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Zeta(_) => "zeta",
            Self::Entropy(_) => "entropy",
        }
    }

    /// Reads entries from the block at the bits `place`.
    #[inline]
    pub fn read(&self, body: Body, place: Range<u64>, collector: Collector) -> Result<()> {
        let bits = body.bits(place.clone())?;
        let end = match self {
            Self::Zeta(decoder) => decoder.read(bits, collector)?,
            Self::Entropy(decoder) => decoder.read(bits, collector)?,
        };
        ensure(end <= place.end, "a block runs past its end")
    }
}
