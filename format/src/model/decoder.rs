//! Reads tokens under a model, with one table look-up for nearly all of them.

use super::huffman::{LONGEST_WORD, Lengths, SYMBOLS, Word, words};
use super::{Alphabet, HuffmanModel, Shape};
use crate::bits::BitReader;

/// Words up to this long are found in the first table.
pub const SHORT_WORD: u8 = 8;
/// The length that stands there for a longer word.
pub const LONG_WORD: u8 = u8::MAX;
const LONG: Token = Token { length: LONG_WORD, symbol: 0 };

#[derive(Clone, Copy)]
#[repr(C, align(2))]
struct Token {
    /// The length of the word and the symbol's raw bits together.
    length: u8,
    symbol: u8,
}

pub struct ModelDecoder {
    map: Vec<u8>,
    /// For each code, the token that each string of [`SHORT_WORD`] bits starts with.
    short: Vec<[Token; 1 << SHORT_WORD]>,
    /// The same for [`LONGEST_WORD`] bits, from all ones down: the long words are the highest.
    long: Vec<Vec<Token>>,
    /// For each symbol, its first value and the mask of its raw bits.
    buckets: Box<[(u32, u32); SYMBOLS]>,
}

impl ModelDecoder {
    pub fn new(shape: &Shape, model: HuffmanModel) -> Self {
        let (short, long) =
            model.codes.iter().map(|lengths| tables(lengths, shape.alphabet)).unzip();
        let buckets =
            shape.alphabet.map(|bucket| (bucket.base, !u32::MAX.unbounded_shl(bucket.raw_bits)));
        Self { map: model.map, short, long, buckets: Box::new(buckets) }
    }

    /// The next token's symbol and value.
    #[inline(always)]
    pub fn read(&self, bits: &mut BitReader, context: usize) -> (u8, u32) {
        let (length, symbol, value) = self.token(bits.peek(), self.code(context));
        bits.skip(length.into());
        (symbol, value)
    }

    #[inline(always)]
    pub fn code(&self, context: usize) -> usize {
        self.map[context].into()
    }

    /// The code of each context.
    #[inline(always)]
    pub fn map(&self) -> &[u8] {
        &self.map
    }

    pub fn code_count(&self) -> usize {
        self.short.len()
    }

    /// A code's first table, as lengths and symbols.
    pub fn short_tokens(&self, code: usize) -> [[u8; 2]; 1 << SHORT_WORD] {
        self.short[code].map(|token| [token.length, token.symbol])
    }

    /// The words of a code, each with the length of its tokens.
    pub fn words(&self, code: usize) -> impl Iterator<Item = (Word, u8)> {
        let mut padded = 0;
        std::iter::from_fn(move || {
            let window =
                (padded < 1 << LONGEST_WORD).then_some((padded as u64) << (64 - LONGEST_WORD))?;
            let (length, symbol, _) = self.token(window, code);
            let raw_bits = self.buckets[usize::from(symbol)].1.count_ones() as u8;
            let word = Word { symbol: symbol.into(), length: length - raw_bits, padded };
            padded += 1 << (LONGEST_WORD - word.length);
            Some((word, length))
        })
    }

    /// The length, symbol and value of the token that `window` starts with.
    #[inline(always)]
    pub fn token(&self, window: u64, code: usize) -> (u8, u8, u32) {
        let mut token = self.short[code][(window >> (64 - SHORT_WORD)) as usize];
        if token.length == LONG.length {
            std::hint::cold_path();
            token = self.long[code][(!window >> (64 - LONGEST_WORD)) as usize];
        }
        let (base, mask) = self.buckets[usize::from(token.symbol)];
        (token.length, token.symbol, base + (window.rotate_left(token.length.into()) as u32 & mask))
    }
}

fn tables(lengths: &Lengths, alphabet: &Alphabet) -> ([Token; 1 << SHORT_WORD], Vec<Token>) {
    let (mut short, mut long) = ([LONG; 1 << SHORT_WORD], Vec::new());
    for word in words(lengths) {
        let length = word.length + alphabet[word.symbol].raw_bits as u8;
        let token = Token { length, symbol: word.symbol as u8 };
        if word.length <= SHORT_WORD {
            short[word.padded >> (LONGEST_WORD - SHORT_WORD)..][..1 << (SHORT_WORD - word.length)]
                .fill(token);
        } else {
            long.resize(long.len() + (1 << (LONGEST_WORD - word.length)), token);
        }
    }
    long.reverse();
    (short, long)
}
