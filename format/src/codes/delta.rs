//! Elias delta: with `x = n + 1` and `h = ⌊log2 x⌋`, `h` in gamma, then the low `h` bits of `x`.

use super::gamma::{len_gamma, read_gamma, write_gamma};
use crate::bits::{BitReader, BitWriter, WINDOW_BITS};

pub fn write_delta(bits: &mut BitWriter, n: u64) {
    let low_bits = (n + 1).ilog2();
    write_gamma(bits, low_bits.into());
    bits.write(n + 1 - (1 << low_bits), low_bits);
}

#[inline]
pub fn read_delta(bits: &mut BitReader) -> u64 {
    let low_bits = read_gamma(bits).min(WINDOW_BITS.into()) as u32;
    (1 << low_bits | bits.read(low_bits)) - 1
}

#[inline]
pub fn len_delta(n: u64) -> u32 {
    let low_bits = (n + 1).ilog2();
    len_gamma(low_bits.into()) + low_bits
}
