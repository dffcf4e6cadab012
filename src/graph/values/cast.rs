//! Exact conversions between types. A value is converted only if the other type has that very value.

use std::borrow::Cow;

use bigc_format::raw::{Cell, Exception, Float, Notation, key_range};
use bigc_format::{Field, ValueType};

use super::ValueColumn;

const SECONDS_A_DAY: i128 = 86_400;

pub fn is_integer(kind: &ValueType) -> bool {
    use ValueType::*;
    matches!(kind, Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64)
}

/// The decimals of a type of integers or decimals.
pub fn scale_of(kind: &ValueType) -> Option<u8> {
    match *kind {
        ValueType::Decimal { scale, .. } => Some(scale),
        _ => is_integer(kind).then_some(0),
    }
}

/// The key in the type `to` of the value that has `key` in the type `from`.
pub fn cast_key(from: &ValueType, to: &ValueType, key: i128) -> Option<i128> {
    if from == to {
        return Some(key);
    }
    let cast = nearest_key(from, to, key).filter(|cast| key_range(to).contains(cast))?;
    (nearest_key(to, from, cast) == Some(key)).then_some(cast)
}

/// It may round. [`cast_key`] notices that on the way back.
fn nearest_key(from: &ValueType, to: &ValueType, key: i128) -> Option<i128> {
    use ValueType::*;
    match (from, to) {
        (Date, Timestamp { unit, zone: None }) => rescaled(key * SECONDS_A_DAY, 0, unit.decimals()),
        (Timestamp { unit, zone: None }, Date) => {
            Some(rescaled(key, unit.decimals(), 0)? / SECONDS_A_DAY)
        }
        (Timestamp { zone: own, .. }, Timestamp { zone, .. })
            if own.is_some() != zone.is_some() =>
        {
            None
        }
        (Timestamp { unit: own, .. }, Timestamp { unit, .. })
        | (Time(own), Time(unit))
        | (Duration(own), Duration(unit)) => rescaled(key, own.decimals(), unit.decimals()),
        (Float32, _) => float_key(f32::from_key(key).into(), to),
        (Float64, _) => float_key(f64::from_key(key), to),
        (_, Float32 | Float64) => {
            // A power of ten is a power of five times one of two, and only the latter divides exactly.
            let scale = scale_of(from)?;
            let odd_part = key / 5i128.pow(scale.into());
            float_key(odd_part as f64 / 2f64.powi(scale.into()), to)
        }
        _ => rescaled(key, scale_of(from)?.into(), scale_of(to)?.into()),
    }
}

fn float_key(value: f64, to: &ValueType) -> Option<i128> {
    match to {
        ValueType::Float32 => Some((value as f32).key()),
        ValueType::Float64 => Some(value.key()),
        _ => {
            let scale = scale_of(to)?;
            ((value * 2f64.powi(scale.into())) as i128).checked_mul(5i128.pow(scale.into()))
        }
    }
}

/// `key`, which has `from` decimals, with `to` decimals.
fn rescaled(key: i128, from: u32, to: u32) -> Option<i128> {
    let factor = 10i128.checked_pow(from.abs_diff(to))?;
    if to >= from { key.checked_mul(factor) } else { Some(key / factor) }
}

/// The 32-bit float with the value of a 16-bit one. The processor's conversion would change a
/// signalling NaN.
#[cfg(any(feature = "parquet", test))]
pub fn widen_half(bits: u16) -> f32 {
    let sign = u32::from(bits & 0x8000) << 16;
    let shifted = u32::from(bits & 0x7FFF) << 13;
    let magnitude = match bits & 0x7C00 {
        0x7C00 => shifted | 0x7F80_0000,
        _ => (f32::from_bits(shifted) * HALF_BIAS).to_bits(),
    };
    f32::from_bits(sign | magnitude)
}

/// The bits of the 16-bit float that is `value`, if there is one.
pub fn narrow_to_half(value: f32) -> Option<u16> {
    let sign = (value.to_bits() >> 16) as u16 & 0x8000;
    let scaled = value.abs() / HALF_BIAS;
    let (shifted, is_in_range) = match value.is_finite() {
        true => (scaled.to_bits(), value.abs() <= 65_504.0 && scaled * HALF_BIAS == value.abs()),
        false => (value.to_bits(), true),
    };
    (is_in_range && shifted.trailing_zeros() >= 13)
        .then_some(sign | (shifted >> 13) as u16 & 0x7FFF)
}

/// Two to the difference between the exponent biases of 32-bit and 16-bit floats.
const HALF_BIAS: f32 = (1u128 << 112) as f32;

impl ValueColumn {
    /// The same values with the same spellings: those that `notation` does not give are exceptions.
    pub(crate) fn in_notation(&self, notation: &Notation) -> Cow<'_, Self> {
        match self.dictionary.notation == *notation {
            true => Cow::Borrowed(self),
            false => Cow::Owned(self.clone().cast(self.field.clone(), notation, true)),
        }
    }

    /// The same values as a column of `field`, whose type is not text and holds them all. Unless it
    /// `keeps_spellings`, a change of the type spells them anew.
    pub(crate) fn cast(self, field: Field, notation: &Notation, keeps_spellings: bool) -> Self {
        let own_kind = &self.field.kind;
        let dictionary = &self.dictionary;
        if *own_kind == field.kind && dictionary.notation == *notation {
            return Self { field, ..self };
        }
        let keeps_spellings = keeps_spellings || *own_kind == field.kind;
        let convert = |index: u32| {
            let cell = dictionary.cell(index);
            let key =
                cast_key(own_kind, &field.kind, cell.key()?).expect("the type holds them all");
            let (mut spelling, mut usual) = Default::default();
            if keeps_spellings {
                cell.spell(own_kind, &dictionary.notation, &mut spelling);
                notation.spell(&field.kind, key, &mut usual);
            }
            Some(Exception { key: Some(key), spelling: (spelling != usual).then_some(spelling) })
        };
        let converted = Vec::from_iter((0..dictionary.count() as u32).map(convert));
        let found = (0..).zip(&converted).map(|(index, converted)| match converted {
            Some(exception) => Cell::Exception(exception),
            None => dictionary.cell(index),
        });
        Self::new(field, notation.clone(), &Vec::from_iter(found), self.cells)
    }
}

#[cfg(test)]
mod tests {
    use bigc_format::TimeUnit::*;
    use bigc_format::ValueType::*;

    use super::*;

    #[test]
    fn a_value_is_cast_only_if_the_other_type_has_it() {
        let cents = Decimal { precision: 6, scale: 2 };
        let local = |unit| Timestamp { unit, zone: None };
        let utc = Timestamp { unit: Second, zone: Some("UTC".into()) };
        for (from, key, to, cast) in [
            (Int64, 127, Int8, Some(127)),
            (Int64, -1, UInt64, None),
            (Int64, 1 << 53, Float64, Some(2f64.powi(53).key())),
            (Int64, (1 << 53) + 1, Float64, None),
            (Int64, i64::MAX.into(), Float64, None),
            (Int8, 12, cents.clone(), Some(1200)),
            (Int32, 10_000, cents.clone(), None),
            (Decimal { precision: 9, scale: 3 }, -1500, cents.clone(), Some(-150)),
            (Decimal { precision: 9, scale: 3 }, 1501, cents.clone(), None),
            (cents.clone(), 125, Float32, Some(1.25f32.key())),
            (cents.clone(), 10, Float64, None),
            (Float64, 12.5f64.key(), cents.clone(), Some(1250)),
            (Float64, 0.1f64.key(), cents, None),
            (Float64, 0.1f64.key(), Float32, None),
            (Float32, 0.1f32.key(), Float64, Some(f64::from(0.1f32).key())),
            (Float64, 4f64.key(), Int16, Some(4)),
            (Float64, f64::NAN.key(), Int64, None),
            (Float64, f64::INFINITY.key(), UInt64, None),
            (Duration(Microsecond), 90, Duration(Nanosecond), Some(90_000)),
            (Duration(Nanosecond), 90, Duration(Microsecond), None),
            (Duration(Second), 90, Int64, None),
            (local(Second), 1 << 40, local(Nanosecond), None),
            (Date, -2, local(Millisecond), Some(-172_800_000)),
            (local(Second), 86_401, Date, None),
            (local(Second), 0, utc, None),
            (Bool, 1, Int8, None),
        ] {
            assert_eq!(cast_key(&from, &to, key), cast, "{key} from {from} to {to}");
        }
    }

    #[test]
    fn every_half_float_comes_back_bit_for_bit() {
        assert!((0..=u16::MAX).all(|bits| narrow_to_half(widen_half(bits)) == Some(bits)));
        assert_eq!([0x3C00, 0xC100, 1].map(widen_half), [1.0, -2.5, 2f32.powi(-24)]);
        assert_eq!([0.1, 65_536.0, 2f32.powi(-25), 1e-40].map(narrow_to_half), [None; 4]);
    }
}
