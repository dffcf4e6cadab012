//! The symbols that names are told in.

use crate::bits::bit_length;

// UTF-8 never uses these five bytes, and no number has them as its symbol.
/// The real symbol follows in eight raw bits, since its leaf does not list it.
pub const ESCAPE: u8 = 0xFB;
/// The rest of a word of the lexicon follows.
pub const WORD: u8 = 0xFC;
/// Some bytes follow as they followed an anchor.
pub const COPY: u8 = 0xFD;
/// The name ends as it did after an anchor, and some more names change as they did there.
pub const REPLAY: u8 = 0xFE;
pub const END: u8 = 0xFF;

/// What a symbol tells. Each role has its own tree in the model.
#[derive(Clone, Copy)]
pub enum Role {
    /// How many bytes of the previous name are not kept.
    Cut,
    /// The first step after the cut. A byte is told by how far it is above the least possible.
    FirstStep,
    /// A byte, a copy, a replay or the end.
    Step,
    /// Which anchor a copy or a replay starts from.
    Rank,
    /// The bytes of a copy, less one.
    Length,
    /// The whole names of a replay.
    Names,
    /// Which word of the lexicon, among those that start with the last byte.
    Word,
}

pub const ROLES: usize = 7;

impl Role {
    /// Numbers of up to this many bits have a symbol each. The others have two for each length.
    #[inline(always)]
    fn exact_bits(self) -> u32 {
        match self {
            Self::Cut => 7,
            Self::Rank | Self::Word => 2,
            _ => 5,
        }
    }

    /// The symbol of `number`, and how many of its low bits follow raw.
    #[inline(always)]
    pub fn symbol_of(self, number: u32) -> (u8, u32) {
        let (exact, length) = (self.exact_bits(), bit_length(number.into()));
        if length <= exact {
            return (number as u8, 0);
        }
        let raw_bits = length - 2;
        (((1 << exact) + 2 * (length - exact - 1) + (number >> raw_bits & 1)) as u8, raw_bits)
    }

    /// The least number of `symbol` and its count of raw bits, if its numbers fit 32 bits.
    #[inline(always)]
    pub fn bucket(self, symbol: u8) -> Option<(u32, u32)> {
        let exact = self.exact_bits();
        let Some(beyond) = u32::from(symbol).checked_sub(1 << exact) else {
            return Some((symbol.into(), 0));
        };
        let raw_bits = exact - 1 + beyond / 2;
        (raw_bits <= 30).then(|| ((2 + beyond % 2) << raw_bits, raw_bits))
    }
}
