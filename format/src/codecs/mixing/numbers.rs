//! Adaptive coding of the numbers around an entry's columns.

use fearless_simd::Simd;

use super::predictor::Biases;
use crate::arithmetic::BitCoder;

/// The first bits after the leading one are learned; the rest are taken to be even.
const LEARNED_BITS: u32 = 3;

#[derive(Clone, Copy)]
pub enum Number {
    Link,
    Distance,
    RootDegree,
    ChildDegree,
    Repeats,
}

/// A context for a count: exact up to 7, then four to each power of two, up to 63.
#[inline(always)]
pub fn size_class(count: u32) -> u32 {
    let shift = (count | 7).ilog2() - 2;
    (4 * shift + (count >> shift)).min(63)
}

#[derive(Default)]
pub struct NumberModel(Biases);

impl NumberModel {
    /// Codes the bit length of `number` in unary, then its bits after the first. Each subset of the
    /// three contexts, which are below 256, picks one bias.
    #[inline(always)]
    pub fn code(
        &mut self,
        simd: impl Simd,
        coder: &mut impl BitCoder,
        kind: Number,
        [a, b, c]: [u32; 3],
        number: u32,
    ) -> u32 {
        let mut firsts = [0; 8];
        for (subset, first) in (0u32..).zip(&mut firsts) {
            let key = u32::from_le_bytes(
                [a * (subset & 1), b * (subset >> 1 & 1), c * (subset >> 2), kind as u32]
                    .map(|byte| byte as u8),
            );
            *first = (key.wrapping_mul(0x9E37_79B1) >> 18) as usize;
        }
        let mut length = 0;
        while length < 32
            && self.decide(simd, coder, firsts, length << LEARNED_BITS, number >> length != 0)
        {
            length += 1;
        }
        let mut known = u32::from(length > 0);
        for shift in (0..length.saturating_sub(1)).rev() {
            let bit = number >> shift & 1 == 1;
            let bit = match known < 1 << LEARNED_BITS {
                true => self.decide(simd, coder, firsts, length << LEARNED_BITS | known, bit),
                false => coder.code(1 << 15, bit),
            };
            known = known << 1 | u32::from(bit);
        }
        known
    }

    #[inline(always)]
    fn decide(
        &mut self,
        simd: impl Simd,
        coder: &mut impl BitCoder,
        mut slots: [usize; 8],
        decision: u32,
        bit: bool,
    ) -> bool {
        slots.iter_mut().for_each(|slot| *slot += decision as usize);
        self.0.code(simd, coder, slots, 0, bit).0
    }
}
