//! All that a gap's token depends on, laid out for the shortest way from one token to the next.
//!
//! The tables lie in one allocation, and each is as long as any index can be. So the loop needs one
//! register for them and no check of an index. The pages that are never touched cost nothing.

use std::hint::select_unpredictable;

use super::contexts::{Contexts, History, List, length_part};
use super::symbols::{BODY_ALPHABET, RELEASE, SHARE, UPPER};
use super::zones::{CELLS, cell};
use crate::bits::BitReader;
use crate::model::{Bucket, LONG_WORD, ModelDecoder, SHORT_WORD};

/// Powers of two above any part of a context for the length, and any class of history.
const NEAR: usize = 512;
pub const CLASSES: usize = 32;

type ZoneParts = [[u16; CELLS]; List::ALL.len()];
type LengthParts = [u16; 256];
type Codes = [u8; (1 << 16) + NEAR + CLASSES];
/// For each code and each first byte, a [`Token`].
type Tokens = [[u32; 1 << SHORT_WORD]; 256];

pub struct GapTables(Box<(ZoneParts, LengthParts, Codes, Tokens)>);

/// All that a token's word says, so that no other look-up follows: from the lowest bit up, its
/// length in 6 bits, its number of raw bits in 6, the bits of its base above those in 3, whether it is
/// a gap in 1, and its [`History::pull`].
#[derive(Clone, Copy)]
struct Token(u32);

impl Token {
    /// Stands for a long word, and for a symbol that only a strange writer takes for a gap.
    const RARE: u32 = 0;

    fn new(length: u8, symbol: u8) -> Self {
        let Bucket { base, raw_bits } = BODY_ALPHABET[usize::from(symbol)];
        let (leading, raw_bits) = match symbol {
            _ if length == LONG_WORD => return Self(Self::RARE),
            SHARE..UPPER => return Self(Self::RARE),
            // Any length above that of a list will do.
            RELEASE.. => (1, u32::BITS),
            _ => (base >> raw_bits, raw_bits),
        };
        let is_gap = u32::from(symbol < UPPER);
        Self(
            u32::from(length)
                | raw_bits << 6
                | leading << 12
                | is_gap << 15
                | History::pull(symbol) << 16,
        )
    }

    #[inline(always)]
    fn length(self) -> u32 {
        self.0 & 63
    }

    /// `window` starts with the token.
    #[inline(always)]
    fn effect(self, window: u64) -> Effect {
        let (raw_bits, leading) = (self.0 >> 6 & 63, u64::from(self.0 >> 12 & 7));
        let raw = window.rotate_left(self.length()) & !(u64::MAX << raw_bits);
        Effect::new(leading << raw_bits | raw, self.0 >> 15 & 1 == 1, self.0 >> 16)
    }
}

/// What one token does to its list.
pub struct Effect {
    /// By how much the last value grows, unless a run is cut short.
    pub advance: u64,
    pub values: u64,
    pub pull: u32,
}

impl Effect {
    #[inline(always)]
    fn new(value: u64, is_gap: bool, pull: u32) -> Self {
        let values = select_unpredictable(is_gap, 0, value) + 1;
        Self { advance: value + 1 + u64::from(is_gap), values, pull }
    }
}

impl GapTables {
    pub fn new(contexts: &Contexts, model: &ModelDecoder) -> Self {
        let mut tables = Self(bytemuck::zeroed_box());
        let (zone_parts, length_parts, codes, tokens) = &mut *tables.0;
        *zone_parts = List::ALL.map(|list| *contexts.list(list).zone_parts);
        *length_parts = std::array::from_fn(|left| length_part(left as u32) as u16);
        codes[..model.map().len()].copy_from_slice(model.map());
        for (code, tokens) in tokens.iter_mut().enumerate().take(model.code_count()) {
            *tokens = model.short_tokens(code).map(|[length, symbol]| Token::new(length, symbol).0);
        }
        tables
    }

    /// The code of each class of history, at `position` of a `list` with `left` values to come.
    #[inline(always)]
    pub fn codes(&self, list: List, position: u32, left: u64) -> &[u8; CLASSES] {
        let (zone_parts, length_parts, codes, _) = &*self.0;
        let codes = &codes[usize::from(length_parts[left.min(255) as usize]) % NEAR..];
        let codes = &codes[usize::from(zone_parts[list as usize][cell(position)])..];
        codes.first_chunk().expect("the table is as long as any index can be")
    }

    /// Reads a gap or a run.
    #[inline(always)]
    pub fn read(&self, model: &ModelDecoder, bits: &mut BitReader, code: u8) -> Effect {
        let (code, window) = (usize::from(code), bits.peek());
        let token = Token(self.0.3[code][(window >> (64 - SHORT_WORD)) as usize]);
        if token.0 == Token::RARE {
            std::hint::cold_path();
            let (length, symbol, value) = model.token(window, code);
            bits.skip(length.into());
            return Effect::new(value.into(), symbol < UPPER, History::pull(symbol));
        }
        bits.skip(token.length());
        token.effect(window)
    }
}
