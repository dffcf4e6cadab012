//! A model's bytes: its map and word lengths under the arithmetic coder.

use super::huffman::{SYMBOLS, is_complete};
use super::{HuffmanModel, Shape};
use crate::Result;
use crate::arithmetic::{BitCoder, BitDecoder, BitEncoder, LearnedBit, code_with_tree};
use crate::error::ensure;

impl HuffmanModel {
    pub fn to_bytes(&self, shape: &Shape) -> Vec<u8> {
        let mut encoder = BitEncoder::default();
        HuffmanModel { map: self.map.clone(), codes: self.codes.clone() }.code(shape, &mut encoder);
        encoder.finish()
    }

    pub fn from_bytes(shape: &Shape, bytes: &[u8]) -> Result<HuffmanModel> {
        let mut model = HuffmanModel { map: vec![0; shape.contexts], codes: Vec::new() };
        model.code(shape, &mut BitDecoder::new(bytes));
        ensure(model.codes.iter().all(is_complete), "a Huffman code is not complete")?;
        Ok(model)
    }

    fn code(&mut self, shape: &Shape, coder: &mut impl BitCoder) {
        self.code_map(shape, coder);
        let highest = self.map.iter().max().copied().unwrap_or(0);
        self.codes.resize(usize::from(highest) + 1, [None; SYMBOLS]);
        self.code_lengths(coder);
    }

    /// Each entry repeats the one before, or the one a stride before, or names its code.
    fn code_map(&mut self, shape: &Shape, coder: &mut impl BitCoder) {
        let mut as_previous = [LearnedBit::default(); 16];
        let mut as_above = LearnedBit::default();
        let mut names = [LearnedBit::default(); 256];
        for (context, phase) in (0..self.map.len()).zip((0..shape.stride).cycle()) {
            let back = |distance| context.checked_sub(distance).map_or(0, |at| self.map[at]);
            let (own, previous, above) = (self.map[context], back(1), back(shape.stride));
            let pattern = usize::from(previous == above)
                | usize::from(above == back(shape.stride + 1)) << 1
                | usize::from(previous == back(2)) << 2
                | usize::from(phase == 0) << 3;
            self.map[context] = if as_previous[pattern].code(coder, own == previous) {
                previous
            } else if previous != above && as_above.code(coder, own == above) {
                above
            } else {
                code_with_tree(coder, &mut names, own)
            };
        }
    }

    /// For each symbol, whether it has a word, then its length given the last length.
    fn code_lengths(&mut self, coder: &mut impl BitCoder) {
        let mut is_used = [[LearnedBit::default(); 2]; SYMBOLS];
        let mut trees = [[LearnedBit::default(); 16]; 16];
        for lengths in &mut self.codes {
            let (mut previous_used, mut previous) = (false, 15);
            for (length, is_used) in lengths.iter_mut().zip(&mut is_used) {
                previous_used = is_used[usize::from(previous_used)].code(coder, length.is_some());
                if previous_used {
                    previous = code_with_tree(
                        coder,
                        &mut trees[usize::from(previous)],
                        length.unwrap_or(0),
                    );
                    *length = Some(previous);
                }
            }
        }
    }
}
