//! Estimates how many distinct numbers a stream has.

use foldhash::HashSet;

/// Remembers the numbers whose hash starts with `SAMPLE_BITS` zeros. The hash is fixed, so the
/// estimate is the same on every run.
#[derive(Default)]
pub struct DistinctCount<const SAMPLE_BITS: u32>(HashSet<u64>);

impl<const SAMPLE_BITS: u32> DistinctCount<SAMPLE_BITS> {
    #[inline]
    pub fn add(&mut self, number: u64) {
        if scatter(number).leading_zeros() >= SAMPLE_BITS {
            self.0.insert(number);
        }
    }

    pub fn estimate(&self) -> u64 {
        (self.0.len() as u64) << SAMPLE_BITS
    }
}

/// A hash whose top bits depend on every bit of `number`.
#[inline]
pub fn scatter(number: u64) -> u64 {
    let mixed = number.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
