//! Writes and prices tokens under a model.

use super::huffman::{LONGEST_WORD, SYMBOLS, words};
use super::{Alphabet, HuffmanModel, Shape};
use crate::bits::BitWriter;

/// The price of a symbol that the model has no word for: what a refitted model might charge.
const UNSEEN_BITS: u8 = 11;

#[derive(Clone, Copy)]
struct Word {
    bits: u16,
    /// The length of the word and the symbol's raw bits together.
    token_length: u8,
}

pub struct ModelEncoder {
    map: Vec<u8>,
    codes: Vec<[Word; SYMBOLS]>,
    alphabet: &'static Alphabet,
}

impl ModelEncoder {
    pub fn new(shape: &Shape, model: &HuffmanModel) -> Self {
        let alphabet = shape.alphabet;
        let table = |lengths| {
            let mut table = alphabet
                .map(|bucket| Word { bits: 0, token_length: UNSEEN_BITS + bucket.raw_bits as u8 });
            for word in words(lengths) {
                table[word.symbol] = Word {
                    bits: (word.padded >> (LONGEST_WORD - word.length)) as u16,
                    token_length: word.length + alphabet[word.symbol].raw_bits as u8,
                };
            }
            table
        };
        Self { map: model.map.clone(), codes: model.codes.iter().map(table).collect(), alphabet }
    }

    #[inline(always)]
    fn word(&self, context: usize, symbol: u8) -> Word {
        self.codes[usize::from(self.map[context])][usize::from(symbol)]
    }

    /// The bits of a token, raw bits included.
    #[inline(always)]
    pub fn price(&self, context: usize, symbol: u8) -> u32 {
        self.word(context, symbol).token_length.into()
    }

    /// Writes `value`, which lies in the bucket of `symbol`, and returns the bits spent.
    #[inline(always)]
    pub fn write(&self, bits: &mut BitWriter, context: usize, symbol: u8, value: u32) -> u32 {
        let (word, bucket) = (self.word(context, symbol), self.alphabet[usize::from(symbol)]);
        let token = u64::from(word.bits) << bucket.raw_bits | u64::from(value - bucket.base);
        bits.write(token, word.token_length.into());
        word.token_length.into()
    }
}
