//! How a column's values are written as text.

use std::fmt::{LowerExp, Write};
use std::iter::repeat_n;

use chrono::{DateTime, Datelike, Timelike};

use super::keys::Float;
use super::{TimeUnit, ValueType};

const SECONDS_A_DAY: i128 = 86_400;

/// One way to spell numbers and times. Each type looks at the fields that concern it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notation {
    /// The significant digits that a float is rounded to; 0 for the fewest that identify it.
    pub digits: u8,
    /// Zeros are put before the point until it has this many digits: 3 gives `007`, 0 gives `.5`.
    pub least_whole: u8,
    /// Zeros at the end are dropped until this many digits follow the point.
    pub least_fraction: u8,
    pub has_decimal_comma: bool,
    pub exponent: Exponent,
    /// Whether a space stands between a date and its time, instead of a `T`.
    pub has_space: bool,
    pub has_seconds: bool,
    /// What is added to a timestamp before it is spelled.
    pub offset_minutes: i16,
    /// What follows a timestamp, such as `Z` or `+02:00`.
    pub suffix: String,
}

/// When and how a float gets an exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exponent {
    /// A float has none if the power of ten of its first digit is in `plain_from..plain_until`.
    pub plain_from: i16,
    pub plain_until: i16,
    /// Takes the place of the notation's own.
    pub least_fraction: u8,
    pub least_digits: u8,
    pub is_capital: bool,
    pub has_plus: bool,
}

impl Default for Notation {
    /// Floats as Python has them, but for `4` in place of `4.0`.
    fn default() -> Self {
        Self {
            digits: 0,
            least_whole: 1,
            least_fraction: 0,
            has_decimal_comma: false,
            exponent: Exponent {
                plain_from: -4,
                plain_until: 16,
                least_fraction: 0,
                least_digits: 2,
                is_capital: false,
                has_plus: true,
            },
            has_space: false,
            has_seconds: true,
            offset_minutes: 0,
            suffix: String::new(),
        }
    }
}

impl Notation {
    /// For values that were never text: one that reads back as the same type.
    pub fn usual_for(kind: &ValueType) -> Self {
        let (least_fraction, suffix) = match kind {
            ValueType::Float32 | ValueType::Float64 => (1, ""),
            ValueType::Decimal { scale, .. } => (*scale, ""),
            ValueType::Timestamp { zone: Some(_), .. } => (0, "Z"),
            _ => (0, ""),
        };
        Self { least_fraction, suffix: suffix.into(), ..Self::default() }
    }

    /// Appends the value of `key`.
    pub fn spell(&self, kind: &ValueType, key: i128, out: &mut String) {
        let spelled = match *kind {
            ValueType::Bool => return out.push_str(if key == 0 { "false" } else { "true" }),
            ValueType::Float32 => return self.float(f32::from_key(key), out),
            ValueType::Float64 => return self.float(f64::from_key(key), out),
            ValueType::Decimal { scale, .. } => return self.scaled(key, scale.into(), out),
            ValueType::Date => date(key.saturating_mul(SECONDS_A_DAY), out),
            ValueType::Timestamp { unit, .. } => self.timestamp(key, unit, out),
            ValueType::Time(unit) => self.time_of_day(key, unit, out),
            _ => None,
        };
        // Integers, and times that the calendar does not reach.
        if spelled.is_none() {
            self.scaled(key, 0, out);
        }
    }

    /// `key / 10^scale`.
    fn scaled(&self, key: i128, scale: i32, out: &mut String) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(key.unsigned_abs());
        out.extend((key < 0).then_some('-'));
        self.digits_around_point(digits, digits.len() as i32 - scale, self.least_fraction, out);
    }

    fn float(&self, value: impl LowerExp, out: &mut String) {
        let mut text = match self.digits {
            0 => format!("{value:e}"),
            digits => format!("{value:.*e}", usize::from(digits) - 1),
        };
        text.retain(|letter| letter != '.');
        let Some((digits, power)) = text.split_once('e') else { return out.push_str(&text) };
        let power: i32 = power.parse().expect("Rust writes an exponent as an integer");
        out.extend(digits.starts_with('-').then_some('-'));
        let (digits, style) = (digits.trim_start_matches('-'), self.exponent);
        if (style.plain_from.into()..style.plain_until.into()).contains(&power) {
            return self.digits_around_point(digits, power + 1, self.least_fraction, out);
        }
        self.digits_around_point(digits, 1, style.least_fraction, out);
        let letter = if style.is_capital { 'E' } else { 'e' };
        let sign = if power < 0 {
            "-"
        } else if style.has_plus {
            "+"
        } else {
            ""
        };
        let _ = write!(out, "{letter}{sign}{:01$}", power.abs(), style.least_digits.into());
    }

    /// `digits` with the point after the first `whole` of them, which may lie outside.
    fn digits_around_point(&self, digits: &str, whole: i32, least_fraction: u8, out: &mut String) {
        let zeros = |count: usize| repeat_n('0', count);
        let (before, after) = digits.split_at(whole.clamp(0, digits.len() as i32) as usize);
        let (before, after) = (before.trim_start_matches('0'), after.trim_end_matches('0'));
        let whole_length = if before.is_empty() { 0 } else { whole as usize };
        let lead = if after.is_empty() { 0 } else { (-whole).max(0) as usize };
        let fraction_length = (lead + after.len()).max(least_fraction.into());
        let least_whole = usize::from(self.least_whole).max(usize::from(fraction_length == 0));
        out.extend(zeros(least_whole.saturating_sub(whole_length)));
        out.extend(before.chars().chain(zeros(whole_length)).take(whole_length));
        if fraction_length > 0 {
            out.push(if self.has_decimal_comma { ',' } else { '.' });
            out.extend(
                zeros(lead)
                    .chain(after.chars())
                    .chain(zeros(fraction_length))
                    .take(fraction_length),
            );
        }
    }

    fn timestamp(&self, key: i128, unit: TimeUnit, out: &mut String) -> Option<()> {
        let second = 10i128.pow(unit.decimals());
        let local = key.checked_add(60 * i128::from(self.offset_minutes) * second)?;
        date(local.div_euclid(second), out)?;
        out.push(if self.has_space { ' ' } else { 'T' });
        self.time_of_day(local.rem_euclid(SECONDS_A_DAY * second), unit, out)?;
        out.push_str(&self.suffix);
        Some(())
    }

    fn time_of_day(&self, key: i128, unit: TimeUnit, out: &mut String) -> Option<()> {
        let second = 10i128.pow(unit.decimals());
        let seconds = Some(key.div_euclid(second)).filter(|s| (0..SECONDS_A_DAY).contains(s))?;
        let time = DateTime::from_timestamp(seconds as i64, 0)?;
        let _ = write!(out, "{:02}:{:02}", time.hour(), time.minute());
        let rest = key % (60 * second);
        if self.has_seconds || rest != 0 {
            out.push(':');
            let seconds =
                Self { least_whole: 2, least_fraction: self.least_fraction, ..Self::default() };
            seconds.scaled(rest, unit.decimals() as i32, out);
        }
        Some(())
    }
}

/// The day of a moment, if that is in the years 0 to 9999.
fn date(seconds: i128, out: &mut String) -> Option<()> {
    let day = DateTime::from_timestamp(seconds.try_into().ok()?, 0)?;
    let year = Some(day.year()).filter(|year| (0..=9999).contains(year))?;
    write!(out, "{year:04}-{:02}-{:02}", day.month(), day.day()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(kind: ValueType, key: i128, adjust: impl Fn(&mut Notation)) -> String {
        let (mut notation, mut text) = (Notation::usual_for(&kind), String::new());
        adjust(&mut notation);
        notation.spell(&kind, key, &mut text);
        text
    }

    #[test]
    fn floats_are_usually_spelled_as_python_does() {
        for text in ["0.0", "-0.0", "4.0", "0.034", "1e-05", "-1.5e+16", "1200.0", "inf", "NaN"] {
            let key = text.parse::<f64>().unwrap().key();
            assert_eq!(spelled(ValueType::Float64, key, |_| {}), text);
        }
        assert_eq!(spelled(ValueType::Float32, 0.1f32.key(), |_| {}), "0.1");
    }

    #[test]
    fn a_notation_pads_trims_and_rounds() {
        let float = |value: f64, adjust: fn(&mut Notation)| {
            spelled(ValueType::Float64, value.key(), adjust)
        };
        assert_eq!(float(0.034, |n| n.least_whole = 0), ".034");
        assert_eq!(float(0.0, |n| (n.least_whole, n.least_fraction) = (0, 0)), "0");
        assert_eq!(float(0.1, |n| n.digits = 17), "0.10000000000000001");
        assert_eq!(
            float(0.0, |n| (n.exponent.plain_until, n.exponent.least_fraction) = (-4, 2)),
            "0.00e+00"
        );
        assert_eq!(spelled(ValueType::Int64, -7, |n| n.least_whole = 3), "-007");
        assert_eq!(spelled(ValueType::Decimal { precision: 9, scale: 3 }, -50, |_| {}), "-0.050");
    }

    #[test]
    fn times_follow_the_calendar_as_far_as_it_goes() {
        let stamp = ValueType::Timestamp { unit: TimeUnit::Millisecond, zone: Some("UTC".into()) };
        assert_eq!(spelled(stamp.clone(), -500, |_| {}), "1969-12-31T23:59:59.5Z");
        assert_eq!(spelled(stamp, 1 << 62, |_| {}), "4611686018427387904");
        assert_eq!(spelled(ValueType::Date, 11_016, |_| {}), "2000-02-29");
        assert_eq!(spelled(ValueType::Time(TimeUnit::Second), 3725, |_| {}), "01:02:05");
    }
}
