//! The ways to code a block of rows.

pub mod entropy;
pub mod mixing;
pub mod zeta;

use crate::container::Fields;
use crate::{Error, Result};

const ZETA: u8 = 1;
const ENTROPY: u8 = 2;
const MIXING: u8 = 3;
const OUT_OF_RANGE: &str = "a column is out of range";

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
