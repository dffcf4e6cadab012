//! Columns of dates and timestamps in the order of ISO 8601. Other orders are ambiguous, and stay text.

use bigc_format::raw::{Notation, key_range};
use bigc_format::{TimeUnit, ValueType};
use chrono::NaiveDate;

use super::split_digits;
use super::typing::Typing;

/// A date or a timestamp, taken apart.
#[derive(Default)]
struct Moment<'a> {
    days: i128,
    /// Since midnight; `None` for a date.
    seconds: Option<i128>,
    has_space: bool,
    has_seconds: bool,
    fraction: &'a str,
    suffix: &'a str,
    offset_minutes: i16,
}

impl<'a> Moment<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut rest = text;
        let (year, month) = (number(&mut rest, "", 4, 9999)?, number(&mut rest, "-", 2, 12)?);
        let date = NaiveDate::from_ymd_opt(year as i32, month, number(&mut rest, "-", 2, 31)?)?;
        let mut moment = Self { days: date.to_epoch_days().into(), ..Self::default() };
        if rest.is_empty() {
            return Some(moment);
        }
        moment.has_space = rest.starts_with(' ');
        let hour = number(&mut rest, if moment.has_space { " " } else { "T" }, 2, 23)?;
        let (minute, second) = (number(&mut rest, ":", 2, 59)?, number(&mut rest, ":", 2, 59));
        moment.has_seconds = second.is_some();
        moment.seconds = Some((3600 * hour + 60 * minute + second.unwrap_or(0)).into());
        if let Some(after) = rest.strip_prefix('.').filter(|_| moment.has_seconds) {
            (moment.fraction, rest) = split_digits(after);
        }
        moment.suffix = rest;
        moment.offset_minutes = offset_minutes(rest.strip_prefix(' ').unwrap_or(rest))?;
        Some(moment)
    }
}

/// Takes `mark` and a number of `width` digits, which is at most `most`, off the front of `text`.
fn number(text: &mut &str, mark: &str, width: usize, most: u32) -> Option<u32> {
    let (digits, rest) = text.strip_prefix(mark)?.split_at_checked(width)?;
    let is_sound = |&number: &u32| number <= most && !digits.starts_with('+');
    digits.parse().ok().filter(is_sound).inspect(|_| *text = rest)
}

fn offset_minutes(mut zone: &str) -> Option<i16> {
    if matches!(zone, "" | "Z" | "UTC") {
        return Some(0);
    }
    let (mark, sign) = if zone.starts_with('-') { ("-", -1) } else { ("+", 1) };
    let hours = number(&mut zone, mark, 2, 23)?;
    let minutes = number(&mut zone, ":", 2, 59).or_else(|| number(&mut zone, "", 2, 59));
    zone.is_empty().then_some(sign * (60 * hours + minutes.unwrap_or(0)) as i16)
}

pub(super) fn key(typing: &Typing, text: &str) -> Option<i128> {
    let moment = Moment::parse(text)?;
    let ValueType::Timestamp { unit, zone } = &typing.kind else {
        return moment.seconds.is_none().then_some(moment.days);
    };
    let padding = unit.decimals().checked_sub(moment.fraction.len() as u32)?;
    let seconds =
        86_400 * moment.days + moment.seconds.unwrap_or(0) - 60 * i128::from(moment.offset_minutes);
    let key = seconds * 10i128.pow(unit.decimals())
        + moment.fraction.parse().unwrap_or(0) * 10i128.pow(padding);
    // A local clock and UTC do not belong in one column.
    (zone.is_none() == moment.suffix.is_empty() && key_range(&typing.kind).contains(&key))
        .then_some(key)
}

/// The key of a time of day.
pub(super) fn clock_key(unit: TimeUnit, text: &str) -> Option<i128> {
    key(&Typing::usual(ValueType::Timestamp { unit, zone: None }), &format!("1970-01-01T{text}"))
}

pub(super) fn typing(all: &[&str], sample: &[&str]) -> Option<Typing> {
    let first = sample.iter().find_map(|text| Moment::parse(text.trim_ascii()))?;
    let moments = || all.iter().filter_map(|text| Moment::parse(text.trim_ascii()));
    if moments().all(|moment| moment.seconds.is_none()) {
        return Some(Typing::usual(ValueType::Date));
    }
    let decimals = moments().map(|moment| moment.fraction.len()).max()?;
    let unit = TimeUnit::ALL.into_iter().find(|unit| unit.decimals() as usize >= decimals)?;
    let zone = (!first.suffix.is_empty()).then(|| "UTC".into());
    Some(Typing::usual(ValueType::Timestamp { unit, zone }).refined(sample, proposals))
}

pub(super) fn proposals(_: &Notation, text: &str) -> Vec<Notation> {
    let Some(Moment { has_space, has_seconds, fraction, suffix, offset_minutes, .. }) =
        Moment::parse(text)
    else {
        return Vec::new();
    };
    let with = |least_fraction| Notation {
        has_space,
        has_seconds,
        least_fraction,
        offset_minutes,
        suffix: suffix.into(),
        ..Notation::default()
    };
    vec![with(0), with(fraction.len() as u8)]
}
