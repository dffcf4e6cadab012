//! A binary arithmetic coder. A model written against [`BitCoder`] serves both directions.

use crate::bits::window;

/// Probabilities are of a one, in units of 2^-16, from 1 to 65535.
pub const PROBABILITY_BITS: u32 = 16;
const NARROWEST_RANGE: u64 = 1 << 32;

/// An encoder or a decoder of binary decisions.
pub trait BitCoder {
    /// Codes one decision and returns it. A decoder ignores `bit`.
    fn code(&mut self, probability: u32, bit: bool) -> bool;

    /// The whole bits that an encoder has spent so far.
    fn bits_written(&self) -> u64 {
        0
    }
}

pub struct BitEncoder {
    bytes: Vec<u8>,
    low: u64,
    range: u64,
}

impl Default for BitEncoder {
    fn default() -> Self {
        Self { bytes: Vec::new(), low: 0, range: u64::MAX }
    }
}

impl BitEncoder {
    #[inline(always)]
    fn raise_low(&mut self, by: u64) {
        let overflowed;
        (self.low, overflowed) = self.low.overflowing_add(by);
        if overflowed {
            self.carry();
        }
    }

    #[cold]
    fn carry(&mut self) {
        for byte in self.bytes.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
    }

    /// The shortest stream that decodes to the decisions when zeros follow it.
    pub fn finish(mut self) -> Vec<u8> {
        let free_bits = (1 << self.range.ilog2()) - 1;
        self.raise_low(free_bits);
        self.bytes.extend_from_slice(&(self.low & !free_bits).to_be_bytes());
        while self.bytes.pop_if(|byte| *byte == 0).is_some() {}
        self.bytes
    }
}

impl BitCoder for BitEncoder {
    fn bits_written(&self) -> u64 {
        self.bytes.len() as u64 * 8 + u64::from(self.range.leading_zeros())
    }

    #[inline(always)]
    fn code(&mut self, probability: u32, bit: bool) -> bool {
        let bound = (self.range >> PROBABILITY_BITS) * u64::from(probability);
        self.raise_low(if bit { 0 } else { bound });
        self.range = if bit { bound } else { self.range - bound };
        if self.range < NARROWEST_RANGE {
            self.bytes.extend_from_slice(&self.low.to_be_bytes()[..4]);
            self.low <<= 32;
            self.range <<= 32;
        }
        bit
    }
}

pub struct BitDecoder<'a> {
    bytes: &'a [u8],
    position: u64,
    value: u64,
    range: u64,
}

impl<'a> BitDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 64, value: window(bytes, 0), range: u64::MAX }
    }
}

impl BitDecoder<'_> {
    /// Decodes the next decision if it is `BIT`, and says whether it was. In a run of equal
    /// decisions, the processor can go ahead without waiting for each.
    #[inline(always)]
    pub fn take<const BIT: bool>(&mut self, probability: u32) -> bool {
        let bound = (self.range >> PROBABILITY_BITS) * u64::from(probability);
        let is_next = (self.value < bound) == BIT;
        if is_next {
            self.narrow(bound, BIT);
        }
        is_next
    }

    #[inline(always)]
    fn narrow(&mut self, bound: u64, bit: bool) {
        self.value -= if bit { 0 } else { bound };
        self.range = if bit { bound } else { self.range - bound };
        if self.range < NARROWEST_RANGE {
            self.value = self.value << 32 | window(self.bytes, self.position) >> 32;
            self.position += 32;
            self.range <<= 32;
        }
    }
}

impl BitCoder for BitDecoder<'_> {
    #[inline(always)]
    fn code(&mut self, probability: u32, _: bool) -> bool {
        let bound = (self.range >> PROBABILITY_BITS) * u64::from(probability);
        let bit = self.value < bound;
        self.narrow(bound, bit);
        bit
    }
}

/// A decision whose probability is learned from its own past.
#[derive(Clone, Copy, Default)]
pub struct LearnedBit {
    ones: u8,
    total: u8,
}

impl LearnedBit {
    pub fn code(&mut self, coder: &mut impl BitCoder, bit: bool) -> bool {
        let (ones, total) = (u32::from(self.ones), u32::from(self.total));
        let bit = coder.code(((2 * ones + 1) << PROBABILITY_BITS) / (2 * total + 2), bit);
        if self.total == u8::MAX {
            (self.ones, self.total) = (self.ones / 2, self.total / 2);
        }
        self.ones += u8::from(bit);
        self.total += 1;
        bit
    }
}

/// Codes a number below `tree.len()`, a power of two, highest bit first.
pub fn code_with_tree(coder: &mut impl BitCoder, tree: &mut [LearnedBit], number: u8) -> u8 {
    let mut node = 1;
    for shift in (0..tree.len().ilog2()).rev() {
        node = 2 * node + usize::from(tree[node].code(coder, number >> shift & 1 == 1));
    }
    (node - tree.len()) as u8
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn decisions_come_back(
            decisions in prop::collection::vec((prop_oneof![Just(1), Just(65535), 1..65536u32], any::<bool>()), 0..400)
        ) {
            let mut encoder = BitEncoder::default();
            for &(probability, bit) in &decisions {
                encoder.code(probability, bit);
            }
            let bytes = encoder.finish();
            let mut decoder = BitDecoder::new(&bytes);
            for &(probability, bit) in &decisions {
                prop_assert_eq!(decoder.code(probability, false), bit);
            }
        }
    }
}
