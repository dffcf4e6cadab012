//! Zeta-k (Boldi and Vigna, *Codes for the World Wide Web*, 2005): with `x = n + 1` and
//! `h = ⌊log2 x / k⌋`, `h` in unary, then `x − 2^hk` in the minimal binary code of its range.

use crate::bits::{BitReader, BitWriter, WINDOW_BITS};

pub fn write_zeta(bits: &mut BitWriter, n: u64, k: u32) {
    let (x, h) = (n + 1, (n + 1).ilog2() / k);
    let first = 1 << (h * k);
    bits.write_unary(h.into());
    match x < 2 * first {
        true => bits.write(x - first, h * k + k - 1),
        false => bits.write(x, h * k + k),
    }
}

#[inline]
pub fn read_zeta(bits: &mut BitReader, k: u32) -> u64 {
    let low_bits = (bits.read_unary() * k).min(WINDOW_BITS - k);
    let (first, short) = (1 << low_bits, bits.read(low_bits + k - 1));
    if short < first { short + first - 1 } else { (short << 1 | bits.read(1)) - 1 }
}

#[inline]
pub fn len_zeta(n: u64, k: u32) -> u32 {
    let log = (n + 1).ilog2();
    (log / k + 1) * (k + 1) - u32::from(log.is_multiple_of(k))
}
