//! Static context models: each context names one of a few Huffman codes over 256 symbols.
//!
//! Huffman codes carry no state, so a block costs nothing to start and its tables fit the first
//! cache level. A symbol stands for a range of values, and raw bits after it pick one.

mod cluster;
mod decoder;
mod encoder;
mod histogram;
mod huffman;
mod storage;

pub use self::decoder::{LONG_WORD, ModelDecoder, SHORT_WORD};
pub use self::encoder::ModelEncoder;
pub use self::histogram::Histogram;
pub use self::huffman::LONGEST_WORD;
use self::huffman::{Lengths, SYMBOLS};

/// The values that one symbol stands for: `base` plus a number of `raw_bits` bits.
#[derive(Clone, Copy)]
pub struct Bucket {
    pub base: u32,
    pub raw_bits: u32,
}

impl Bucket {
    pub const fn new(base: u32, raw_bits: u32) -> Self {
        Self { base, raw_bits }
    }
}

pub type Alphabet = [Bucket; SYMBOLS];

/// The fixed outline of a model, known to writer and reader.
pub struct Shape {
    pub contexts: usize,
    /// Contexts this far apart tend to share a code, as neighbours do.
    pub stride: usize,
    pub alphabet: &'static Alphabet,
}

/// A model as it is stored.
#[derive(Debug, PartialEq)]
pub struct HuffmanModel {
    /// For each context, the index of its code.
    map: Vec<u8>,
    codes: Vec<Lengths>,
}

impl HuffmanModel {
    /// Gives all of `group` the code of its first context.
    pub fn share_code(&mut self, group: std::ops::Range<usize>) {
        let code = self.map[group.start];
        self.map[group].fill(code);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::bits::{BitReader, BitWriter};

    static SHAPE: Shape =
        Shape { contexts: 12, stride: 4, alphabet: &[Bucket::new(5, 3); SYMBOLS] };

    #[test]
    fn more_codes_are_taken_where_they_pay() {
        let mut histogram = Histogram::new(&SHAPE);
        (0..3000).for_each(|token| histogram.add(token % 3, (token % 12) as u8));
        for limits in [[1, 12], [12, 1]] {
            assert!(HuffmanModel::fit_smaller(&SHAPE, &histogram, limits).codes.len() > 1);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(50))]

        #[test]
        fn stored_models_decode_what_they_encode(
            tokens in prop::collection::vec((0..12usize, any::<u8>(), 0..9u32, 5..13u32), 0..3000)
        ) {
            let tokens = tokens.iter().map(|&(context, symbol, skew, value)| (context, symbol.unbounded_shr(skew + context as u32 / 2), value));
            let mut histogram = Histogram::new(&SHAPE);
            tokens.clone().for_each(|(context, symbol, _)| histogram.add(context, symbol));
            let model = HuffmanModel::fit(&SHAPE, &histogram, 8);
            prop_assert_eq!(&HuffmanModel::from_bytes(&SHAPE, &model.to_bytes(&SHAPE)).unwrap(), &model);
            let word_bits = model.bits(&SHAPE, &histogram) - 8 * model.to_bytes(&SHAPE).len() as u64;

            let (encoder, decoder) = (ModelEncoder::new(&SHAPE, &model), ModelDecoder::new(&SHAPE, model));
            let mut writer = BitWriter::default();
            for (context, symbol, value) in tokens.clone() {
                encoder.write(&mut writer, context, symbol, value);
            }
            prop_assert_eq!(writer.position(), word_bits + 3 * tokens.len() as u64);
            let bytes = writer.finish();
            let mut reader = BitReader::new(&bytes, 0);
            for (context, symbol, value) in tokens {
                prop_assert_eq!(decoder.read(&mut reader, context), (symbol, value));
            }
        }
    }
}
