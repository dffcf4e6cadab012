//! Streams of numbers under static models, in blocks that decode on their own.
//!
//! A number is a *bin* and raw bits. The bins are fitted to the data, so that a common value has
//! one to itself and a wide spread costs little more than its logarithm. They are coded with tabled
//! ANS (Duda, 2013), since a count that is nearly always 1 must cost far less than a bit.

mod ans;
mod bins;
mod cluster;
mod lanes;
mod model;
mod previous;
mod read;
mod tally;
mod write;

pub use self::bins::Binning;
pub use self::lanes::{LANES, Track};
pub use self::previous::Previous;
pub use self::read::{Stream, TokenReader};
pub use self::tally::{Histograms, estimate_bits};
pub use self::write::put_stream;

/// A number, with the model and the context that it is coded in.
#[derive(Clone, Copy)]
pub struct Token {
    pub number: i64,
    pub context: u16,
    pub model: u8,
}

impl Token {
    #[inline]
    pub fn new(model: usize, context: usize, number: i64) -> Self {
        Self { number, context: context as u16, model: model as u8 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::container::{Container, Section};

    fn stored(blocks: &[Vec<Token>]) -> Container {
        let mut section = Vec::new();
        put_stream(&mut section, &[3, 1], blocks.len(), &|block, out| out.extend(&blocks[block]));
        Container::holding(section)
    }

    proptest! {
        #![proptest_config(crate::seeded(100))]

        #[test]
        fn numbers_of_any_size_come_back(
            blocks in vec(vec((0..2usize, 0..3usize, any::<i64>(), 0..64u32), 0..200), 0..8),
            least_shift in 0..64u32,
        ) {
            let token = |&(model, context, number, shift): &(usize, usize, i64, u32)| {
                Token::new(model, context * (1 - model), number >> shift.max(least_shift))
            };
            let blocks: Vec<Vec<Token>> = blocks.iter().map(|block| block.iter().map(token).collect()).collect();
            let file = stored(&blocks);
            let stream = Stream::open(&mut file.fields(Section::Notes).unwrap(), &[3, 1], blocks.len() as u64).unwrap();
            for (index, block) in (0..).zip(&blocks) {
                let mut reader = stream.block(file.body(), index).unwrap();
                for token in block {
                    prop_assert_eq!(reader.read(token.model.into(), token.context.into()), token.number);
                }
                reader.finish().unwrap();
            }
        }
    }

    #[test]
    fn a_nearly_certain_number_costs_a_fraction_of_a_bit() {
        let block: Vec<Token> =
            (0..80_000).map(|k| Token::new(0, 0, (k % 50 == 0).into())).collect();
        let bits = 8.0 * stored(&[block]).file_bytes() as f64 / 80_000.0;
        assert!((0.14..0.16).contains(&bits), "{bits}");
    }
}
