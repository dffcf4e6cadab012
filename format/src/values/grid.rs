//! Floats that were typed as short decimals lie on a grid, whose points take fewer bits to number
//! than the floats do.

use super::{Float, ValueType};

/// Up to here a power of ten is exact, so that one division gives the nearest float.
const MOST_DECIMALS: u8 = 22;
/// With more, a float's own bits are as few.
const MOST_SIGNIFICANT: u8 = 15;
/// Makes every power of ten of a float positive.
const POWER_BIAS: i128 = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grid {
    /// A point is a key.
    Keys,
    /// Point `n` is `n / 10^decimals`.
    Decimals(u8),
    /// A point is a power of ten above this many significant digits.
    Significant(u8),
}

impl Grid {
    pub fn is_valid(self) -> bool {
        match self {
            Self::Keys => true,
            Self::Decimals(decimals) => decimals <= MOST_DECIMALS,
            Self::Significant(digits) => (1..=MOST_SIGNIFICANT).contains(&digits),
        }
    }

    /// The key of `point`, in a column of `kind`.
    #[inline]
    pub fn key(self, kind: &ValueType, point: i128) -> i128 {
        let value = match self {
            Self::Keys => return point,
            Self::Decimals(decimals) => point as f64 / 10i128.pow(decimals.into()) as f64,
            Self::Significant(digits) => {
                let (size, base) = (point.unsigned_abs(), 10u128.pow(digits.into()));
                let power = (size / base).min(999) as i128 - POWER_BIAS;
                let sign = if point < 0 { "-" } else { "" };
                format!("{sign}{}e{power}", size % base).parse().expect("it is spelled as a float")
            }
        };
        if *kind == ValueType::Float32 { (value as f32).key() } else { value.key() }
    }

    /// The point whose key is `key`, if there is one.
    pub fn point(self, kind: &ValueType, key: i128) -> Option<i128> {
        let value = if *kind == ValueType::Float32 {
            f32::from_key(key).into()
        } else {
            f64::from_key(key)
        };
        let point = match self {
            Self::Keys => return Some(key),
            _ if value == 0.0 => 0,
            Self::Decimals(decimals) => {
                ((value * 10i128.pow(decimals.into()) as f64).round() as i64).into()
            }
            Self::Significant(digits) => {
                let text = format!("{:.*e}", usize::from(digits) - 1, value.abs()).replace('.', "");
                let (significant, power) = text.split_once('e')?;
                let power = power.parse::<i128>().ok()? + 1 - i128::from(digits) + POWER_BIAS;
                value.signum() as i128
                    * (power * 10i128.pow(digits.into()) + significant.parse::<i128>().ok()?)
            }
        };
        (self.key(kind, point) == key).then_some(point)
    }
}
