//! Every value but text is an integer, its *key*. Keys sort as their values do.

use std::ops::RangeInclusive;

use super::ValueType;

/// The keys of a type.
pub fn key_range(kind: &ValueType) -> RangeInclusive<i128> {
    let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
    let unsigned = |bits: u32| 0..=(1 << bits) - 1;
    match *kind {
        ValueType::Bool => unsigned(1),
        ValueType::Int8 => signed(8),
        ValueType::Int16 => signed(16),
        ValueType::Int32 | ValueType::Date | ValueType::Float32 => signed(32),
        ValueType::UInt8 => unsigned(8),
        ValueType::UInt16 => unsigned(16),
        ValueType::UInt32 | ValueType::Text => unsigned(32),
        ValueType::UInt64 => unsigned(64),
        ValueType::Decimal { precision, .. } => {
            let limit = 10i128.pow(precision.min(MOST_DIGITS).into());
            1 - limit..=limit - 1
        }
        _ => signed(64),
    }
}

/// The most digits of a decimal.
pub const MOST_DIGITS: u8 = 38;

/// A float's key is its bits without the sign, negated if that is set. So floats that were rounded
/// keep a common divisor. Negative zero takes the one key that is left, the lowest.
pub trait Float: Copy {
    fn key(self) -> i128;
    fn from_key(key: i128) -> Self;
}

macro_rules! float_key {
    ($float:ty, $signed:ty) => {
        impl Float for $float {
            #[inline]
            fn key(self) -> i128 {
                let bits = self.to_bits() as $signed;
                (if bits < 0 {
                    (bits & <$signed>::MAX).wrapping_neg() | <$signed>::MIN
                } else {
                    bits
                })
                .into()
            }

            #[inline]
            fn from_key(key: i128) -> Self {
                let key = key as $signed;
                Self::from_bits(
                    (if key < 0 { key.wrapping_neg() | <$signed>::MIN } else { key }) as _,
                )
            }
        }
    };
}
float_key!(f32, i32);
float_key!(f64, i64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_the_order_and_every_bit() {
        let ascending = [f64::NEG_INFINITY, -2.5, -f64::MIN_POSITIVE, 0.0, 1.0, f64::NAN];
        assert!(ascending.map(Float::key).is_sorted_by(|a, b| a < b));
        for bits in [0, 1, 1 << 63, (1 << 63) + 1, u64::MAX, 0x7FF0_0000_0000_0001] {
            assert_eq!(f64::from_key(f64::from_bits(bits).key()).to_bits(), bits);
            let bits = (bits >> 32 | bits & 1) as u32;
            assert_eq!(f32::from_key(f32::from_bits(bits).key()).to_bits(), bits);
        }
    }
}
