//! A model as it is stored: its bins, a code for each context, and each code's frequencies.

use super::bins::Bin;
use crate::Result;
use crate::arithmetic::{BitCoder, BitDecoder, BitEncoder, LearnedBit, code_with_tree};
use crate::bits::bit_length;
use crate::container::{Fields, put_blob, put_varint};
use crate::error::ensure;

/// A code has at most two to this power of slots.
pub const MOST_LOG: u8 = 12;
const CODE_BITS: usize = 6;

pub struct TokenModel {
    pub bins: Vec<Bin>,
    pub map: Vec<u8>,
    pub codes: Vec<Vec<u16>>,
}

impl TokenModel {
    pub fn put(&mut self, out: &mut Vec<u8>) {
        out.push((self.bins.len() - 1) as u8);
        let mut previous = 0;
        for bin in &self.bins {
            put_varint(out, bin.first.wrapping_sub(previous).cast_unsigned());
            out.push(bin.width);
            previous = bin.first;
        }
        let mut encoder = BitEncoder::default();
        self.code(&mut encoder);
        put_blob(out, &encoder.finish());
    }

    pub fn read(fields: &mut Fields, contexts: usize, log: u8) -> Result<Self> {
        let (mut bins, mut first) = (Vec::new(), 0i64);
        for _ in 0..=fields.byte()? {
            first = first.wrapping_add(fields.varint()?.cast_signed());
            bins.push(Bin { first, width: fields.byte()? });
        }
        let mut model = Self { bins, map: vec![0; contexts], codes: Vec::new() };
        model.code(&mut BitDecoder::new(fields.blob()?));
        let is_complete =
            |code: &Vec<u16>| code.iter().map(|&f| u32::from(f)).sum::<u32>() == 1 << log;
        let is_sound =
            model.bins.iter().all(|bin| bin.width <= 64) && model.codes.iter().all(is_complete);
        ensure(is_sound, "a model of values contradicts itself").map(|()| model)
    }

    /// Writes the map and the codes, or replaces them by those read.
    fn code(&mut self, coder: &mut impl BitCoder) {
        let (mut is_same, mut names) =
            (LearnedBit::default(), [LearnedBit::default(); 1 << CODE_BITS]);
        let mut previous = 0;
        for code in &mut self.map {
            if !is_same.code(coder, *code == previous) {
                previous = code_with_tree(coder, &mut names, *code);
            }
            *code = previous;
        }
        let highest = self.map.iter().max().copied().unwrap_or(0);
        self.codes.resize(usize::from(highest) + 1, vec![0; self.bins.len()]);
        let mut lengths = [[LearnedBit::default(); 16]; 16];
        for code in &mut self.codes {
            let mut length = 0;
            for frequency in code {
                length = code_with_tree(
                    coder,
                    &mut lengths[usize::from(length)],
                    bit_length((*frequency).into()) as u8,
                );
                let lower_bits = (0..length.saturating_sub(1)).rev();
                *frequency = lower_bits.fold(u16::from(length > 0), |known, shift| {
                    known << 1 | u16::from(coder.code(1 << 15, *frequency >> shift & 1 == 1))
                });
            }
        }
    }
}
