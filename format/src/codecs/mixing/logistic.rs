//! Fixed-point logarithms, and the way between probabilities and logits.
//!
//! Logarithms are to base 2, in units of 1/256. A *logit* is the logarithm of the odds of a one.

const LARGEST_LOGIT: i32 = 4095;

/// 2^(30 + i/256).
static POWERS: [u64; 256] = {
    let (mut powers, mut i) = ([1 << 30; 256], 1);
    while i < 256 {
        powers[i] = (powers[i - 1] * 1_076_653_034) >> 30;
        i += 1;
    }
    powers
};

/// The logarithm of 1 + m/256.
static FRACTIONS: [u8; 256] = {
    let (mut fractions, mut m, mut i) = ([0; 256], 0, 0);
    while m < 256 {
        while i < 255 && POWERS[i + 1] <= (256 + m as u64) << 22 {
            i += 1;
        }
        fractions[m] = i as u8;
        m += 1;
    }
    fractions
};

/// The logarithm of `value`, which is not 0.
#[inline(always)]
pub const fn log(value: u32) -> i32 {
    let zeros = (value | 1).leading_zeros();
    256 * (31 - zeros as i32) + FRACTIONS[(value << zeros >> 23) as usize % 256] as i32
}

/// The logit of each probability in units of 2^-12.
static LOGITS: [i16; 4096] = {
    let (mut logits, mut p) = ([0; 4096], 0);
    while p < 4096 {
        logits[p as usize] = (log(2 * p + 1) - log(8191 - 2 * p)) as i16;
        p += 1;
    }
    logits
};

/// The probability, in units of 2^-16, of every other logit from the lowest up.
static PROBABILITIES: [u16; 4096] = {
    let (mut probabilities, mut i) = ([0; 4096], 0);
    while i < 4096 {
        let odds = POWERS[(2 * i + 1) % 256] << (i / 128) >> 16;
        let probability = (odds << 16) / (odds + (1 << 30));
        probabilities[i] = if probability == 0 { 1 } else { probability as u16 };
        i += 1;
    }
    probabilities
};

/// The logit of a probability that is `offset` units of 2^-16 above one half.
#[inline(always)]
pub fn logit(offset: i16) -> i32 {
    LOGITS[((offset >> 4) + 2048) as usize].into()
}

#[inline(always)]
pub fn probability(logit: i32) -> u32 {
    PROBABILITIES[(logit.clamp(-LARGEST_LOGIT, LARGEST_LOGIT) + 4096) as usize / 2].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_real_functions() {
        for value in (1..5000).chain([1 << 20, u32::MAX]) {
            assert!(
                (f64::from(log(value)) - 256.0 * f64::from(value).log2()).abs() < 2.5,
                "{value}"
            );
        }
        for logit in -4095..=4095 {
            let exact = 65536.0 / (1.0 + (-f64::from(logit) / 256.0).exp2());
            assert!((f64::from(probability(logit)) - exact).abs() < 50.0, "{logit}");
        }
    }
}
