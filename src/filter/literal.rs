//! The values that a filter compares with, and where they lie among the values of a column.

use bigc_format::raw::Float;
use bigc_format::{TimeUnit, ValueType};

use crate::graph::values::Typing;

const NANOSECONDS_A_DAY: i128 = 86_400_000_000_000;
const DURATION_UNITS: [(&str, i128); 7] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", 1_000_000_000),
    ("m", NANOSECONDS_A_DAY / 1440),
    ("h", NANOSECONDS_A_DAY / 24),
    ("d", NANOSECONDS_A_DAY),
];
/// Beyond every key, with room for a step further.
const FAR: i128 = i128::MAX - 1;

/// A value in a [`Filter`](crate::Filter). It is compared exactly, so no integer equals 4.5.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal {
    /// A missing value.
    Null,
    /// A double.
    Float(f64),
    /// Text, which is read as a value of the column's type: a number, `true` or `false`, a date or
    /// a time as ISO 8601 has them, or a duration such as `90s`. A time with no zone is in UTC.
    Text(String),
}

macro_rules! spelled {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Literal {
            fn from(value: $kind) -> Self {
                Self::Text(value.to_string())
            }
        }
    )*};
}
spelled!(&str, String, bool, i32, i64, u32, u64);

impl From<f64> for Literal {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

/// Where a literal lies among the keys of a column.
pub enum Place {
    /// The first key that is not less, and the first that is greater.
    Between([i128; 2]),
    NotANumber,
}

impl Literal {
    /// `None` if it is no value of that kind.
    pub(super) fn place(&self, kind: &ValueType) -> Option<Place> {
        use ValueType::*;
        let text = match *self {
            Self::Null => return None,
            Self::Float(value) if value.is_nan() => return Some(Place::NotANumber),
            Self::Float(value) if *kind == Float32 => return Some(among_singles(value)),
            Self::Float(value) if value.fract() == 0.0 => format!("{value:.0}"),
            Self::Float(value) => value.to_string(),
            Self::Text(ref text) => text.trim_ascii().to_owned(),
        };
        let at = |key: i128| Place::Between([key, key + 1]);
        let nanoseconds = |unit: &TimeUnit| 10i128.pow(9 - unit.decimals());
        Some(match kind {
            Float32 | Float64 if text.parse().is_ok_and(f64::is_nan) => Place::NotANumber,
            Float32 => at(ordered_key(text.parse::<f32>().ok()?)),
            Float64 => at(ordered_key(text.parse::<f64>().ok()?)),
            Bool => at(text.to_ascii_lowercase().parse::<bool>().ok()?.into()),
            Date => divided(moment(&text, false)?, NANOSECONDS_A_DAY),
            Timestamp { unit, zone } => divided(moment(&text, zone.is_some())?, nanoseconds(unit)),
            Time(unit) => divided(moment(&format!("1970-01-01T{text}"), false)?, nanoseconds(unit)),
            Duration(unit) => match duration(&text) {
                Some(length) => divided(length, nanoseconds(unit)),
                None => Place::Between(scaled(&text, 0)?),
            },
            &Decimal { scale, .. } => Place::Between(scaled(&text, scale.into())?),
            _ => Place::Between(scaled(&text, 0)?),
        })
    }
}

/// A float's key, under which both zeros are equal.
#[inline]
pub fn ordered_key<F: Float + PartialEq + Default>(value: F) -> i128 {
    if value == F::default() { 0 } else { value.key() }
}

fn among_singles(value: f64) -> Place {
    let (nearest, key) = (f64::from(value as f32), ordered_key(value as f32));
    Place::Between([key + i128::from(nearest < value), key + i128::from(nearest <= value)])
}

fn divided(number: i128, unit: i128) -> Place {
    let floor = number.div_euclid(unit);
    Place::Between([floor + i128::from(number % unit != 0), floor + 1])
}

/// Nanoseconds since 1970. Only a column that has a zone takes a time that has one.
fn moment(text: &str, may_have_zone: bool) -> Option<i128> {
    let zones = [None].into_iter().chain(may_have_zone.then(|| Some("UTC".to_owned())));
    let mut kinds = zones.flat_map(|zone| TimeUnit::ALL.map(|unit| (unit, zone.clone())));
    kinds.find_map(|(unit, zone)| {
        let key = Typing::usual(ValueType::Timestamp { unit, zone }).key(text)?;
        Some(key * 10i128.pow(9 - unit.decimals()))
    })
}

/// In nanoseconds.
fn duration(text: &str) -> Option<i128> {
    DURATION_UNITS.into_iter().find_map(|(unit, nanoseconds)| {
        let [billionths, _] = scaled(text.strip_suffix(unit)?.trim_ascii(), 9)?;
        Some(billionths.saturating_mul(nanoseconds) / 1_000_000_000)
    })
}

/// The place of a number times `10^scale` among the integers.
fn scaled(text: &str, scale: i64) -> Option<[i128; 2]> {
    let value = text.parse::<f64>().ok().filter(|value| !value.is_nan())?;
    let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mantissa = mantissa.trim_start_matches(['+', '-']);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let point = whole.len() as i64 + scale + i64::from(power.parse::<i32>().ok()?);
    let mut digits = whole.bytes().chain(fraction.bytes()).map(|digit| digit.wrapping_sub(b'0'));
    let mut size = if value.is_infinite() { FAR } else { 0 };
    // Forty zeros past the digits overflow any number but 0.
    for _ in 0..point.min(mantissa.len() as i64 + 40) {
        let digit = digits.next().unwrap_or(0).into();
        size = size.saturating_mul(10).saturating_add(digit).min(FAR);
    }
    let is_whole = size == FAR || digits.all(|digit| digit == 0);
    Some(match (value.is_sign_negative(), is_whole) {
        (false, true) => [size, size + 1],
        (false, false) => [size + 1; 2],
        (true, true) => [-size, 1 - size],
        (true, false) => [-size; 2],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_lies_at_an_integer_or_between_two() {
        for (text, scale, place) in [
            ("4", 0, [4, 5]),
            ("4.5", 0, [5, 5]),
            ("-4.5", 0, [-4, -4]),
            ("-0.0", 0, [0, 1]),
            ("+4.50", 1, [45, 46]),
            ("1.5e3", 0, [1500, 1501]),
            ("1e-9", 2, [1, 1]),
            ("0e999999999", 0, [0, 1]),
            ("1e60", 0, [FAR, FAR + 1]),
            ("-inf", 0, [-FAR, 1 - FAR]),
        ] {
            assert_eq!(scaled(text, scale), Some(place), "{text}");
        }
        assert_eq!(["", "4,5", "nan", "0x10"].map(|text| scaled(text, 0)), [None; 4]);
    }

    #[test]
    fn a_duration_has_a_unit() {
        let lengths = ["90s", "1.5 m", "90000ms", "90"].map(duration);
        assert_eq!(
            lengths,
            [Some(90_000_000_000), Some(90_000_000_000), Some(90_000_000_000), None]
        );
    }
}
