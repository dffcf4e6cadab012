//! All that a gap's token depends on, laid out for the shortest way from one token to the next.
//!
//! The tables lie in one allocation, and each is as long as any index can be. So the loop needs one
//! register for them and no check of an index. The pages that are never touched cost nothing.

use super::contexts::{Contexts, History, List, length_part};
use super::symbols::{BODY_ALPHABET, UPPER};
use super::zones::{CELLS, cell};
use crate::bits::BitReader;
use crate::model::{LONG_WORD, ModelDecoder, SHORT_WORD};

/// More than the parts of a context for the length and the history add up to.
const NEAR: usize = 512;

/// For each symbol: the mask of its raw bits; the same for a run, else 0; how far it moves the next
/// value on, less one, and how many values it gives, less one, both without the raw bits; its
/// [`History::size`]; and its part of the history's class.
type Effects = [[u32; 8]; 256];
type ZoneParts = [[u16; CELLS]; List::ALL.len()];
type LengthParts = [u16; 256];
type Codes = [u8; (1 << 16) + NEAR];
/// For each code and each first byte, the token's length and its symbol.
type Tokens = [[[u8; 2]; 1 << SHORT_WORD]; 256];

pub struct GapTables(Box<(Effects, ZoneParts, LengthParts, Codes, Tokens)>);

/// What one token does to its list.
pub struct Effect {
    /// By how much the last value grows, unless a run is cut short.
    pub advance: u64,
    pub values: u64,
    pub history: History,
}

impl GapTables {
    pub fn new(contexts: &Contexts, model: &ModelDecoder) -> Self {
        let mut tables = Self(bytemuck::zeroed_box());
        let (effects, zone_parts, length_parts, codes, tokens) = &mut *tables.0;
        for (symbol, bucket) in (0..=u8::MAX).zip(BODY_ALPHABET) {
            let (mask, is_gap) = (!u32::MAX.unbounded_shl(bucket.raw_bits), symbol < UPPER);
            let (run_mask, run_base) = if is_gap { (0, 0) } else { (mask, bucket.base) };
            let (advance, size) = (bucket.base + u32::from(is_gap), History::size(symbol));
            effects[usize::from(symbol)] =
                [mask, run_mask, advance, run_base, size, History::first_class(is_gap), 0, 0];
        }
        *zone_parts = List::ALL.map(|list| *contexts.list(list).zone_parts);
        *length_parts = std::array::from_fn(|left| length_part(left as u32) as u16);
        codes[..model.map().len()].copy_from_slice(model.map());
        for (code, tokens) in tokens.iter_mut().enumerate().take(model.code_count()) {
            *tokens = model.short_tokens(code);
        }
        tables
    }

    #[inline(always)]
    pub fn zone_part(&self, list: List, position: u32) -> u16 {
        self.0.1[list as usize][cell(position)]
    }

    #[inline(always)]
    pub fn length_part(&self, left: u64) -> usize {
        self.0.2[left.min(255) as usize].into()
    }

    /// The code of the context with these parts.
    #[inline(always)]
    pub fn code(&self, (zone_part, length_part): (u16, usize), history: History) -> u8 {
        self.0.3[(length_part + history.class as usize) % NEAR..][usize::from(zone_part)]
    }

    /// Reads a gap or a run.
    #[inline(always)]
    pub fn read(
        &self,
        model: &ModelDecoder,
        bits: &mut BitReader,
        code: u8,
        history: History,
    ) -> Effect {
        let ((effects, .., tokens), code, window) = (&*self.0, usize::from(code), bits.peek());
        let token = &tokens[code][(window >> (64 - SHORT_WORD)) as usize];
        let (mut length, mut symbol) = (token[0], token[1]);
        if length == LONG_WORD {
            std::hint::cold_path();
            (length, symbol, _) = model.token(window, code);
        }
        bits.skip(length.into());
        let [mask, run_mask, advance, run_base, size, class, ..] = effects[usize::from(symbol)];
        let raw = window.rotate_left(length.into()) as u32;
        Effect {
            advance: u64::from(advance) + 1 + u64::from(raw & mask),
            values: u64::from(run_base) + 1 + u64::from(raw & run_mask),
            history: history.after_size(size, class),
        }
    }
}
