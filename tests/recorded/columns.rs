//! Columns of every type, in the patterns that the models look for.

use bigc::{ColumnBuilder, Field, TimeUnit, ValueColumn, ValueType, Values};
use bigc_format::raw::key_range;
use fastrand::Rng;

use super::{Record, shown};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Constant,
    /// Mostly 1.
    Counts,
    /// Any bits.
    Noise,
    /// The ends of the type's range, and the floats that are no numbers.
    Extremes,
    OfLeft,
    OfRight,
    /// A few for each left vertex.
    Sessions,
    /// Higher for some vertices of each side.
    Ratings,
    /// Close to the column before.
    Echo,
    /// Counts, which as floats are scaled by a factor of each vertex.
    Scaled,
}

impl Pattern {
    pub const ALL: [Self; 10] = {
        use Pattern::*;
        [Constant, Counts, Noise, Extremes, OfLeft, OfRight, Sessions, Ratings, Echo, Scaled]
    };

    /// A record's number, where it had `before` in the last column.
    pub fn number(self, [left, right]: [u32; 2], before: u64, rng: &mut Rng) -> u64 {
        let of = |vertex: u32, range: u64| Rng::with_seed(vertex.into()).u64(..range);
        match self {
            Self::Constant => 7,
            Self::Counts | Self::Scaled => 1 + u64::from(rng.u64(..).trailing_zeros() / 2),
            Self::Noise => rng.u64(..),
            Self::Extremes => rng.u64(..6),
            Self::OfLeft => 60 * of(left, 1 << 24),
            Self::OfRight => of(right, 1000) + rng.u64(..9) / 8,
            Self::Sessions => of(left, 1 << 20) + of(left + rng.u32(..4), 1 << 16),
            Self::Ratings => of(left, 3) + of(right, 3) + rng.u64(..2),
            Self::Echo => before.wrapping_add(rng.u64(..3)),
        }
    }

    fn key(self, kind: &ValueType, number: u64) -> i128 {
        let (least, most) = key_range(kind).into_inner();
        let key = match self {
            Self::Extremes => return [least, least + 1, 0, 1, most - 1, most][number as usize],
            Self::Noise => i128::from(number.cast_signed()) * i128::from(number >> 1),
            _ => number.into(),
        };
        if (least..=most).contains(&key) { key } else { key.rem_euclid(most.min(1 << 100) + 1) }
    }

    fn float(self, [left, right]: [u32; 2], number: u64) -> f64 {
        let payload = f64::from_bits(0xFFF8_0000_2000_0001);
        match self {
            Self::Noise => f64::from_bits(number),
            Self::Extremes => {
                [-0.0, 0.0, f64::NAN, payload, f64::INFINITY, 5e-324][number as usize]
            }
            Self::Scaled => number as f64 * f64::from(right + 2).ln() / f64::from(left + 3).sqrt(),
            _ => number as f64 / 100.0,
        }
    }
}

pub fn types() -> Vec<ValueType> {
    use ValueType::*;
    let unit = TimeUnit::Microsecond;
    let mut types = vec![Bool, Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64];
    types.extend([Float32, Float64, Float32, Float64, Text, Date, Time(unit), Duration(unit)]);
    types.extend([(9, 2), (38, 10)].map(|(precision, scale)| Decimal { precision, scale }));
    types.extend([None, Some("Europe/Paris".into())].map(|zone| Timestamp { unit, zone }));
    types
}

/// The column that `numbers` stand for, and each of its values as a [`Record`] has it.
pub fn column(
    field: Field,
    pattern: Pattern,
    records: &[Record],
    numbers: &[u64],
    nulls: &[bool],
) -> (ValueColumn, Vec<String>) {
    let kind = field.kind.clone();
    let keys = numbers.iter().map(|&number| pattern.key(&kind, number));
    let floats = records.iter().zip(numbers).map(|((ends, _), &n)| pattern.float(*ends, n));
    let finish = |values: Values| {
        let mut builder = ColumnBuilder::new(field.clone());
        builder.extend(values, Some(nulls)).unwrap();
        let shown = (0..numbers.len()).map(|record| shown(values, Some(nulls), record));
        (builder.build().unwrap(), shown.collect())
    };
    use ValueType::*;
    match kind {
        Bool => finish(Values::Bool(&Vec::from_iter(keys.map(|key| key == 1)))),
        UInt8 | UInt16 | UInt32 | UInt64 => {
            finish(Values::UInt(&Vec::from_iter(keys.map(|key| key as u64))))
        }
        Float32 => finish(Values::Float32(&Vec::from_iter(floats.map(|float| float as f32)))),
        Float64 => finish(Values::Float64(&Vec::from_iter(floats))),
        Decimal { .. } => finish(Values::Decimal(&Vec::from_iter(keys))),
        Text => {
            let text = |&n: &u64| {
                ["", "NA", "é\t\n"].get(n as usize).map_or(format!("{n:x}"), |t| t.to_string())
            };
            let texts = Vec::from_iter(numbers.iter().map(text));
            finish(Values::Text(&Vec::from_iter(texts.iter().map(String::as_str))))
        }
        _ => finish(Values::Int(&Vec::from_iter(keys.map(|key| key as i64)))),
    }
}
