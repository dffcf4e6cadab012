//! Columns of integers, floats and long decimals.

use bigc_format::ValueType;
use bigc_format::raw::{Float, MOST_DIGITS, Notation, key_range};
use rayon::prelude::*;

use super::split_digits;
use super::typing::Typing;

/// At most a third of all numbers of this many digits are what a 32-bit float prints as. So if
/// `FLOAT32_EXAMPLES` of them are, and no other number disagrees, that is what they were.
const FLOAT32_DIGITS: usize = 8;
const FLOAT32_EXAMPLES: usize = 16;

/// A number, taken apart.
struct Numeral<'a> {
    is_negative: bool,
    whole: &'a str,
    point: Option<char>,
    fraction: &'a str,
    /// With its letter and its sign; empty if there is none.
    exponent: &'a str,
}

impl<'a> Numeral<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = |text: &'a str| text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, rest) = split_digits(unsigned(text));
        let point = rest.chars().next().filter(|&mark| mark == '.' || mark == ',');
        let (fraction, exponent) = split_digits(&rest[usize::from(point.is_some())..]);
        let power = exponent.strip_prefix(['e', 'E']).map(|power| split_digits(unsigned(power)));
        let ends_well = power.map_or(exponent.is_empty(), |(power, rest)| {
            (1..=3).contains(&power.len()) && rest.is_empty()
        });
        let numeral = Self { is_negative: text.starts_with('-'), whole, point, fraction, exponent };
        (ends_well && whole.len() + fraction.len() > 0).then_some(numeral)
    }

    fn is_integer(&self) -> bool {
        self.point.is_none() && self.exponent.is_empty()
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.whole.bytes().chain(self.fraction.bytes())
    }

    fn significant_digits(&self) -> usize {
        self.digits().skip_while(|&digit| digit == b'0').count()
    }

    /// The power of ten of the first significant digit; 0 for zero.
    fn power(&self) -> i16 {
        let stated = self.exponent.get(1..).and_then(|power| power.parse().ok()).unwrap_or(0i64);
        let first = self.significant_digits() as i64 - self.fraction.len() as i64 - 1;
        if self.significant_digits() == 0 { 0 } else { (stated + first).clamp(-999, 999) as i16 }
    }

    /// The number times `10^scale`, if that is an integer.
    fn scaled(&self, scale: u8) -> Option<i128> {
        let padding = usize::from(scale)
            .checked_sub(self.fraction.len())
            .filter(|_| self.exponent.is_empty())?;
        let mut digits = self.digits().chain(std::iter::repeat_n(b'0', padding));
        let size = digits.try_fold(0i128, |sum, digit| {
            sum.checked_mul(10)?.checked_add((digit - b'0').into())
        })?;
        Some(if self.is_negative { -size } else { size })
    }
}

pub(super) fn key(typing: &Typing, text: &str) -> Option<i128> {
    let numeral = Numeral::parse(text);
    let point = if typing.notation.has_decimal_comma { ',' } else { '.' };
    if numeral.as_ref().is_some_and(|numeral| numeral.point.is_some_and(|own| own != point)) {
        return None;
    }
    let with_point = || text.replacen(point, ".", 1);
    let is_sound = |is_finite: bool| if is_finite { numeral.is_some() } else { is_word(text) };
    let key = match typing.kind {
        ValueType::Float32 => {
            with_point().parse().ok().filter(|v: &f32| is_sound(v.is_finite()))?.key()
        }
        ValueType::Float64 => {
            with_point().parse().ok().filter(|v: &f64| is_sound(v.is_finite()))?.key()
        }
        ValueType::Decimal { scale, .. } => numeral?.scaled(scale)?,
        _ => numeral?.scaled(0)?,
    };
    key_range(&typing.kind).contains(&key).then_some(key)
}

/// Rust reads the words for infinity and NaN, but also takes a number that overflows for infinity.
fn is_word(text: &str) -> bool {
    !text.bytes().any(|byte| byte.is_ascii_digit())
}

/// The narrowest type that holds the numbers among `all`.
pub(super) fn typing(all: &[&str], sample: &[&str]) -> Option<Typing> {
    let numerals = || all.iter().filter_map(|text| Numeral::parse(text.trim_ascii()));
    sample.iter().find(|text| Numeral::parse(text.trim_ascii()).is_some())?;
    let has_decimal_comma = has_decimal_comma(all);
    let fitted = |kind| fitted(kind, has_decimal_comma, sample);
    let has_infinity =
        || all.iter().any(|text| text.parse().is_ok_and(f64::is_infinite) && is_word(text));
    if numerals().all(|numeral| numeral.is_integer()) && !has_infinity() {
        let holds = |kind: &ValueType| {
            numerals().all(|n| n.scaled(0).is_some_and(|key| key_range(kind).contains(&key)))
        };
        return [ValueType::Int64, ValueType::UInt64].into_iter().find(holds).map(fitted);
    }

    let is_long = |numeral: &Numeral| {
        numeral.significant_digits() >= FLOAT32_DIGITS && !numeral.fraction.ends_with('0')
    };
    if numerals().filter(is_long).nth(FLOAT32_EXAMPLES).is_some() {
        let narrow = fitted(ValueType::Float32);
        if all.par_iter().all(|text| is_float32(&narrow, text.trim_ascii())) {
            return Some(narrow);
        }
    }
    let float = fitted(ValueType::Float64);
    if float.fits(sample) == sample.len() {
        return Some(float);
    }
    let longest =
        |part: fn(&Numeral) -> usize| numerals().map(|numeral| part(&numeral)).max().unwrap_or(0);
    let (whole, scale) = (longest(|n| n.whole.len()), longest(|n| n.fraction.len()));
    let is_past_floats = longest(|n| n.significant_digits()) > f64::DIGITS as usize;
    let is_plain = longest(|n| n.exponent.len()) == 0 && whole + scale <= MOST_DIGITS.into();
    let decimal = (is_past_floats && is_plain).then(|| {
        fitted(ValueType::Decimal { precision: (whole + scale) as u8, scale: scale as u8 })
    });
    Some(decimal.filter(|decimal| decimal.fits(sample) > float.fits(sample)).unwrap_or(float))
}

/// Three digits after every comma may as well be thousands, so they are left as text.
pub(super) fn has_decimal_comma(all: &[&str]) -> bool {
    let numerals = || all.iter().filter_map(|text| Numeral::parse(text.trim_ascii()));
    numerals().any(|n| n.point == Some(',') && n.fraction.len() != 3)
        && !numerals().any(|n| n.point == Some('.'))
}

/// Whether `text` is like `1.200`, `12,500` or `1.200.000,50`.
pub(super) fn has_thousands_marks(text: &str) -> bool {
    let (first, mut rest) = split_digits(text.strip_prefix('-').unwrap_or(text));
    let Some(mark) = rest.chars().next().filter(|&mark| mark == '.' || mark == ',') else {
        return false;
    };
    while let Some((group, after)) = rest.strip_prefix(mark).map(split_digits) {
        if group.len() != 3 {
            return false;
        }
        rest = after;
    }
    let fraction = rest.strip_prefix(['.', ',']).unwrap_or(rest);
    (1..=3).contains(&first.len()) && !first.starts_with('0') && split_digits(fraction).1.is_empty()
}

/// One of `all` whose point sets off thousands, as it seems. Every point must allow that, and something
/// must speak for it: decimal commas `nearby`, a second mark in one number, or `1.200` beside `12`,
/// which no program prints for floats.
pub(super) fn thousands_point<'a>(all: &[&'a str], has_commas_nearby: bool) -> Option<&'a str> {
    let pointed = || all.iter().map(|text| text.trim_ascii()).filter(|text| text.contains('.'));
    let is_grouped = |text: &str| {
        has_thousands_marks(text)
            && text.rfind(',').is_none_or(|comma| text.rfind('.') < Some(comma))
    };
    let example = pointed().next().filter(|_| pointed().all(is_grouped))?;
    let has_integers = || all.iter().any(|text| text.trim_ascii().parse::<i16>().is_ok());
    let is_likely = has_commas_nearby
        || pointed().any(|text| Numeral::parse(text).is_none())
        || pointed().any(|text| text.ends_with('0')) && has_integers();
    is_likely.then_some(example)
}

pub(super) fn fitted(kind: ValueType, has_decimal_comma: bool, sample: &[&str]) -> Typing {
    let mut typing = Typing::usual(kind);
    typing.notation.has_decimal_comma = has_decimal_comma;
    typing.refined(sample, proposals)
}

/// Whether `text` is no number, or says no more than its 32-bit float does in `narrow`.
pub(super) fn is_float32(narrow: &Typing, text: &str) -> bool {
    let wide = Typing { kind: ValueType::Float64, ..narrow.clone() };
    let mut spelled = String::new();
    narrow.key(text).inspect(|&key| narrow.notation.spell(&narrow.kind, key, &mut spelled));
    spelled == text || wide.key(&spelled) == wide.key(text)
}

/// The changes to `notation` under which `text` may have been written.
fn proposals(notation: &Notation, text: &str) -> Vec<Notation> {
    let Some(numeral) = Numeral::parse(text) else { return Vec::new() };
    let short = |length: usize| length.min(u8::MAX.into()) as u8;
    let mut styled = notation.clone();
    let power = numeral.power();
    let is_padded = numeral.whole.is_empty() || numeral.whole.starts_with('0');
    styled.least_whole = if is_padded {
        short(numeral.whole.len())
    } else {
        styled.least_whole.min(short(numeral.whole.len()))
    };
    let style = &mut styled.exponent;
    let mut plain_ranges = vec![(style.plain_from.min(power), style.plain_until.max(power + 1))];
    if let Some(stated) = numeral.exponent.get(1..) {
        style.is_capital = numeral.exponent.starts_with('E');
        style.has_plus = stated.starts_with('+') || stated.starts_with('-') && style.has_plus;
        let digits = stated.trim_start_matches(['+', '-']);
        style.least_digits = if digits.starts_with('0') {
            short(digits.len())
        } else {
            style.least_digits.min(short(digits.len()))
        };
        let narrowed =
            if power < 0 { (power + 1, style.plain_until) } else { (style.plain_from, power) };
        plain_ranges = vec![narrowed, (style.plain_from, style.plain_until), (0, 0)];
    }
    let mut proposals = Vec::new();
    for (plain_from, plain_until) in plain_ranges {
        for digits in [0, short(numeral.significant_digits()), 17] {
            for least_fraction in [0, 1, short(numeral.fraction.len())] {
                let mut proposal = Notation { digits, ..styled.clone() };
                (proposal.exponent.plain_from, proposal.exponent.plain_until) =
                    (plain_from, plain_until);
                match numeral.exponent {
                    "" => proposal.least_fraction = least_fraction,
                    _ => proposal.exponent.least_fraction = least_fraction,
                }
                proposals.push(proposal);
            }
        }
    }
    proposals
}
