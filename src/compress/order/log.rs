//! A fast binary logarithm that is the same on every platform, which the system's is not.

use std::f64::consts::LOG2_E;

const INDEX_BITS: u32 = 8;
const STEPS: usize = 1 << INDEX_BITS;

/// `log2(1 + i / STEPS)`, by the series of the inverse hyperbolic tangent.
const TABLE: [f64; STEPS + 1] = {
    let mut table = [0.0; STEPS + 1];
    let mut step = 0;
    while step <= STEPS {
        let ratio = step as f64 / (2 * STEPS + step) as f64;
        let (mut power, mut exponent) = (ratio, 1.0);
        while exponent < 40.0 {
            table[step] += 2.0 * LOG2_E * power / exponent;
            power *= ratio * ratio;
            exponent += 2.0;
        }
        step += 1;
    }
    table
};

/// The binary logarithm of a positive number, continuous and within 3·10⁻⁶ of the true one.
#[inline]
pub fn log2(value: usize) -> f64 {
    const REST_BITS: u32 = 52 - INDEX_BITS;
    let float = (value as i64 as f64).to_bits();
    let exponent = (float >> 52) as i32 - 1023;
    let step = (float >> REST_BITS) as usize % STEPS;
    let rest = (float % (1 << REST_BITS)) as f64 / (1u64 << REST_BITS) as f64;
    f64::from(exponent) + TABLE[step] + rest * (TABLE[step + 1] - TABLE[step])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_close_to_the_system_logarithm() {
        for value in (1..5000).chain([1 << 20, 123_456_789, u32::MAX as usize]) {
            assert!((log2(value) - (value as f64).log2()).abs() < 3e-6, "{value}");
        }
    }
}
