//! The values of a column as the numbers of a matrix.

use std::fmt::Write;

use bigc_format::{Records, ValueType, Values};

use super::{Matrix, Number};
use crate::conversion::{Change, Changes, holds_mtx_reals, rounding};
use crate::error::excerpt;
use crate::io::parse_real;
use crate::{Error, Result};

/// A double holds integers below this, and the powers of ten up to `MOST_EXACT_POWER`, so their
/// quotient is rounded only once. It also gives so many digits back.
const SHORT_DECIMALS: u128 = 10u128.pow(f64::DIGITS);
const MOST_EXACT_POWER: u8 = 22;

impl Matrix {
    /// Replaces `out` by the values of the column at `place`.
    pub(super) fn cast<T: Number>(
        &self,
        records: &Records,
        place: usize,
        out: &mut Vec<T>,
    ) -> Result<()> {
        let field = &self.fields[place];
        let refusal = |cause| Error::Export(format!("the column {} {cause}", excerpt(&field.name)));
        let is_spelled = holds_mtx_reals(field);
        let mut text = String::new();
        let mut as_spelled = |record: usize| {
            text.clear();
            records.spell(place, record, &mut text);
            parse_real(&text).map(T::from_real)
        };
        out.clear();
        match (records.values(place), &field.kind) {
            (Values::Float32(_) | Values::Text(_), _) if is_spelled => {
                for record in 0..records.len() {
                    out.push(as_spelled(record).ok_or_else(|| refusal("holds a word"))?);
                }
            }
            (Values::Bool(all), _) => out.extend(all.iter().map(|&v| T::from_integer(v.into()))),
            // Vectors convert narrow integers, but no wide ones.
            (Values::Int(all), ValueType::Int8 | ValueType::Int16 | ValueType::Int32) => {
                out.extend(all.iter().map(|&v| T::from_integer((v as i32).into())));
            }
            (Values::Int(all), _) => out.extend(all.iter().map(|&v| T::from_integer(v.into()))),
            (Values::UInt(all), _) => out.extend(all.iter().map(|&v| T::from_integer(v.into()))),
            (Values::Float32(all), _) => out.extend(all.iter().map(|&v| T::from_real(v.into()))),
            (Values::Float64(all), _) => out.extend(all.iter().map(|&v| T::from_real(v))),
            (Values::Decimal(all), &ValueType::Decimal { scale, .. }) => {
                self.cast_decimals(all, scale, place, out);
            }
            _ => return Err(refusal("holds no numbers")),
        }
        let mut has_nan = false;
        let nulls = records.nulls(place).unwrap_or_default().iter().enumerate();
        for (record, _) in nulls.filter(|&(_, &is_null)| is_null) {
            if T::IS_INTEGER {
                return Err(refusal("has nulls, which a matrix of integers cannot hold"));
            }
            let number = is_spelled.then(|| as_spelled(record)).flatten();
            has_nan |= number.is_none();
            out[record] = number.unwrap_or(T::from_real(f64::NAN));
        }
        if has_nan {
            self.note(place, Change::NullToNan, "");
        }
        Ok(())
    }

    /// Each becomes the nearest double.
    fn cast_decimals<T: Number>(&self, keys: &[i128], scale: u8, place: usize, out: &mut Vec<T>) {
        let one = 10u128.pow(scale.min(MOST_EXACT_POWER).into()) as f64;
        let mut may_warn = !holds_mtx_reals(&self.fields[place]);
        let mut text = String::new();
        out.extend(keys.iter().map(|&key| {
            if key.unsigned_abs() < SHORT_DECIMALS && scale <= MOST_EXACT_POWER {
                return T::from_real(key as i64 as f64 / one);
            }
            text.clear();
            let _ = if scale == 0 { write!(text, "{key}") } else { write!(text, "{key}e-{scale}") };
            let value = text.parse().expect("that is a number");
            if may_warn && let Some(change) = rounding(&text, value) {
                self.note(place, change, &text);
                may_warn = false;
            }
            T::from_real(value)
        }));
    }

    fn note(&self, place: usize, change: Change, example: &str) {
        let mut changes = Changes::default();
        changes.insert(&self.fields[place], change, example);
        self.dataset.monitor.note(&changes);
    }
}
