//! Both models as one table, in which lanes find every word with one look-up.
//!
//! Long words start with many ones. So a word is found by its count of leading ones and a few bits
//! after them, which are the exponent and the mantissa of the inverted bits as a float.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::load::words_at;
use crate::bits::bit_length;
use crate::codecs::entropy::contexts::{BODY, HEAD, LastEntry};
use crate::codecs::entropy::symbols::{CHILD, RELEASE, REPEAT, SHARE, UPPER};
use crate::model::{Bucket, LONGEST_WORD, ModelDecoder};

/// Lanes count columns, rows, values and bits only below this, so that no sum overflows.
pub const FAR: u32 = 1 << 29;

/// The kind of a gap, or of a step up from the sibling's value.
pub const GAP: u32 = 0;
/// The kind of a run, a step down, or a repeat.
pub const RUN: u32 = 1;
/// The kind of a root's degree, or of the number of shared values less one.
pub const COUNT: u32 = 2;
/// The kind of a run to the end of the list, or of the end of the anchoring.
pub const REST: u32 = 3;
/// The length of the tokens that are left to plain code.
pub const UNUSUAL: u32 = 31;
/// One for each number of leading ones.
const OCTAVES: u32 = LONGEST_WORD as u32 + 1;

/// A vector of tokens. Each stands for `leading << raw_bits` plus its last `raw_bits` bits.
#[derive(Clone, Copy)]
pub struct TokenVector<S: Simd> {
    pub length: u32x16<S>,
    pub raw_bits: u32x16<S>,
    pub leading: u32x16<S>,
    pub kind: u32x16<S>,
}

pub struct LaneTables {
    /// The code of each body context, then of the head after each [`LastEntry::root_state`].
    map: Vec<u8>,
    /// Enough to tell all words apart; at most 7, since a code has at most 256 words.
    mantissa_bits: u32,
    /// Little-endian 16-bit tokens, `OCTAVES << mantissa_bits` for each code.
    tokens: Vec<u8>,
}

impl LaneTables {
    /// The context of a head at the start of a block.
    pub const HEADS: u32 = BODY.contexts as u32;

    /// `None` if the models have too many codes between them.
    pub fn new(heads: &ModelDecoder, body: &ModelDecoder) -> Option<Self> {
        let first_head = body.code_count();
        u8::try_from(first_head + heads.code_count() - 1).ok()?;
        let mut map = body.map().to_vec();
        map.extend(
            (0..LastEntry::ROOT_STATES).map(|state| {
                (first_head + heads.code(LastEntry::after_root(state, 0).head(0))) as u8
            }),
        );
        map.extend([0; 3]);

        let codes = || {
            let heads = (0..heads.code_count()).map(|code| (heads.words(code), true));
            (0..first_head).map(|code| (body.words(code), false)).chain(heads)
        };
        let inverted = |padded: usize| (1 << LONGEST_WORD) - 1 - padded;
        let significant = codes().flat_map(|(words, _)| words).map(|(word, _)| {
            bit_length(inverted(word.padded) as u64 >> (LONGEST_WORD - word.length))
        });
        let mantissa_bits = significant.max().unwrap_or(0).saturating_sub(1);
        let slot = |padded: usize| {
            let float = (2 * inverted(padded) + 1) as f32;
            ((float.to_bits() - 1f32.to_bits()) >> (23 - mantissa_bits)) as usize
        };
        let slots = (OCTAVES << mantissa_bits) as usize;
        let mut tokens = vec![[0; 2]; codes().count() * slots + 1];
        for ((words, is_head), tokens) in codes().zip(tokens.chunks_mut(slots)) {
            for (word, length) in words {
                let meaning = if is_head { head_meaning } else { body_meaning };
                let last = word.padded + (1 << (LONGEST_WORD - word.length)) - 1;
                tokens[slot(last)..=slot(word.padded)]
                    .fill(pack(length, meaning(word.symbol as u8)));
            }
        }
        Some(Self { map, mantissa_bits, tokens: tokens.into_flattened() })
    }

    #[inline(always)]
    pub fn codes<S: Simd>(&self, simd: S, contexts: u32x16<S>) -> u32x16<S> {
        words_at(simd, &self.map, contexts) & 0xff
    }

    /// The token that each of `windows` starts with.
    #[inline(always)]
    pub fn tokens<S: Simd>(&self, simd: S, codes: u32x16<S>, windows: u32x16<S>) -> TokenVector<S> {
        let floats: f32x16<S> = (!windows >> (32 - OCTAVES) | 1).cast_signed().to_float();
        let slots = (floats.to_bits() - 1f32.to_bits()) >> (23 - self.mantissa_bits);
        let fields =
            words_at(simd, &self.tokens, (codes * (OCTAVES << self.mantissa_bits) + slots) << 1);
        TokenVector {
            length: fields & 31,
            raw_bits: fields >> 5 & 31,
            leading: fields >> 10 & 7,
            kind: fields >> 13 & 3,
        }
    }
}

/// A symbol's kind and values, if lanes read it.
type Meaning = Option<(u32, Bucket)>;

fn pack(length: u8, meaning: Meaning) -> [u8; 2] {
    let fields = meaning.map_or(UNUSUAL, |(kind, Bucket { base, raw_bits })| {
        u32::from(length).min(UNUSUAL) | raw_bits << 5 | (base >> raw_bits) << 10 | kind << 13
    });
    (fields as u16).to_le_bytes()
}

fn body_meaning(symbol: u8) -> Meaning {
    let bucket = BODY.alphabet[usize::from(symbol)];
    match symbol {
        ..SHARE => Some((GAP, bucket)),
        // The longest shares do not start at a multiple of their range.
        SHARE..UPPER if symbol + 1 == UPPER => None,
        SHARE..UPPER => Some((COUNT, Bucket::new(bucket.base - 1, bucket.raw_bits))),
        UPPER..RELEASE => Some((RUN, bucket)),
        RELEASE.. => Some((REST, Bucket::new(FAR, FAR.ilog2()))),
    }
}

fn head_meaning(symbol: u8) -> Meaning {
    let bucket = HEAD.alphabet[usize::from(symbol)];
    let kind = if symbol < REPEAT { COUNT } else { RUN };
    (symbol < CHILD && bucket.raw_bits < UNUSUAL).then_some((kind, bucket))
}
