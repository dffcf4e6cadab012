//! Elias gamma: with `x = n + 1` and `h = ⌊log2 x⌋`, `h` in unary, then the low `h` bits of `x`.

use crate::bits::{BitReader, BitWriter};

pub fn write_gamma(bits: &mut BitWriter, n: u64) {
    let low_bits = (n + 1).ilog2();
    bits.write(0, low_bits);
    bits.write(n + 1, low_bits + 1);
}

#[inline]
pub fn read_gamma(bits: &mut BitReader) -> u64 {
    let low_bits = bits.read_unary();
    (1 << low_bits | bits.read(low_bits)) - 1
}

#[inline]
pub fn len_gamma(n: u64) -> u32 {
    2 * (n + 1).ilog2() + 1
}
