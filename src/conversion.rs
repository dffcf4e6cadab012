//! The one rule for values that leave bigc: a conversion is exact, or says what it changed.
//!
//! A column that came from text keeps every field as it was typed, so an output of numbers may hold
//! less. A column that came with a type has that type, which an output of text may not show. Every
//! exporter, Arrow and the matrix ask here what a column loses.

use std::collections::{BTreeMap, BTreeSet};

use bigc_format::raw::{Cell, Dictionary, Exception, Float};
use bigc_format::{Field, Reader, ValueType};

use crate::error::{counted, excerpt};
use crate::graph::hints;
use crate::graph::values::is_null_word;
use crate::{Diagnostic, Result};

/// A plus sign before so many digits is part of a telephone number.
const PHONE_DIGITS: usize = 7;
/// A check of ordinary values looks at so many at each end, to get past infinity and NaN.
const EXTREMES: usize = 4;

/// What becomes of a column in an output.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// Values of the column's type, without their spellings.
    Typed,
    /// Text that other programs read as doubles.
    Reals,
    /// Text that other programs read as integers.
    Integers,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    WordToNull,
    Rounded,
    CodeToNumber,
    NullToNan,
    BareDuration,
    BareTime,
    /// The moments are the same, so this one is only a note.
    ToUtc,
}

/// What some columns lose, with examples.
#[derive(Clone, Debug, Default)]
pub struct Changes(BTreeMap<(String, Change), (ValueType, BTreeSet<String>)>);

impl Changes {
    /// Those of the column at `index` of a file. It decodes no record.
    pub fn of_stored(reader: &Reader, index: usize, field: &Field, form: Form) -> Result<Self> {
        let mut changes = Self::default();
        if field.kind != ValueType::Text {
            let records = reader.stored_records(&[index])?;
            let (count, mut dictionary) = records.irregular_cells(0)?;
            // A code that no record has need not be sound.
            let codes = extremes(count).filter_map(|code| records.cells(0, &[code]).ok());
            dictionary.keys = codes.filter_map(|(_, cells)| cells[0].key()).collect();
            changes.add(field, &dictionary, form);
        }
        Ok(changes)
    }

    /// Looks at the cells of a column, or at some of them.
    pub fn add(&mut self, field: &Field, dictionary: &Dictionary, form: Form) {
        let Dictionary { keys, texts, exceptions, notation } = dictionary;
        // Whatever happens to an ordinary value happens to the least or the greatest, unless it is
        // a zero at its start or a digit at its end.
        let is_each_needed = form == Form::Reals || form != Form::Text && notation.least_whole > 1;
        let ends = extremes(keys.len() as u64).map(|index| keys[index as usize]);
        let ordinary = if is_each_needed { keys.clone() } else { ends.collect() };
        let numerals = texts.iter().filter(|_| matches!(form, Form::Reals | Form::Integers));
        let cells = ordinary.into_iter().map(Cell::Key).chain(numerals.map(Cell::Text));
        let mut text = String::new();
        for cell in cells.chain(exceptions.iter().map(Cell::Exception)) {
            text.clear();
            cell.spell(&field.kind, notation, &mut text);
            if let Some(change) = change_of(field, cell, text.trim_ascii(), form) {
                self.insert(field, change, &text);
            }
        }
    }

    pub fn insert(&mut self, field: &Field, change: Change, example: &str) {
        let entry = self.0.entry((field.name.clone(), change));
        let (_, examples) = entry.or_insert_with(|| (field.kind.clone(), BTreeSet::new()));
        // Only words are counted, and a typed column has few of them.
        if examples.is_empty() || change == Change::WordToNull {
            examples.insert(example.into());
        }
    }

    /// Adds the changes of `other` that are of another kind or column than these, and returns them.
    pub fn add_new(&mut self, other: &Self) -> Self {
        let new = other.0.iter().filter(|(key, _)| !self.0.contains_key(key));
        let new = Self(new.map(|(key, value)| (key.clone(), value.clone())).collect());
        self.0.extend(new.0.clone());
        new
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().map(|((column, change), (kind, examples))| {
            let example = excerpt(examples.first().expect("a change has an example"));
            let name = excerpt(column);
            let (as_typed, typed) = ("`to = csv` keeps them as typed", "`to = parquet` keeps them");
            let message = match change {
                Change::WordToNull => format!(
                    "{} such as {example} in the {kind} column {name} written as null; `to = csv` \
                     keeps every word",
                    counted(examples.len() as u64, "word")
                ),
                Change::Rounded => format!(
                    "numbers such as {example} in the column {name} have more digits than a float \
                     keeps, and are rounded; {as_typed}"
                ),
                Change::CodeToNumber => format!(
                    "fields such as {example} in the column {name} become numbers, without their \
                     leading zeros or plus sign; {as_typed}"
                ),
                Change::NullToNan => format!("the nulls of the column {name} become NaN"),
                Change::BareDuration => format!(
                    "the {kind} column {name} is written as bare numbers of that unit; {typed}"
                ),
                Change::BareTime => format!(
                    "the {kind} column {name} has values outside the calendar, which are written \
                     as bare numbers such as {example}; {typed}"
                ),
                Change::ToUtc => format!("the times of the column {name} are given in UTC"),
            };
            let make = if *change == Change::ToUtc { Diagnostic::note } else { Diagnostic::loss };
            make(message).in_column(column)
        })
    }
}

/// Matrix Market's reals are doubles, whatever type spells them best.
pub fn holds_mtx_reals(field: &Field) -> bool {
    hints::get(field, hints::MTX).is_some_and(|own| !own.ends_with("integer"))
}

/// What happens to one cell, which is spelled as `text`.
fn change_of(field: &Field, cell: Cell, text: &str, form: Form) -> Option<Change> {
    use ValueType::*;
    let is_bare = || text.parse::<i128>().is_ok();
    match (form, &field.kind, cell.key()) {
        (Form::Text, Duration(_), Some(_)) => Some(Change::BareDuration),
        (Form::Text, Date | Time(_) | Timestamp { .. }, Some(_)) if is_bare() => {
            Some(Change::BareTime)
        }
        (Form::Text, Timestamp { zone: Some(zone), .. }, Some(_)) => {
            (zone != "UTC" && text.ends_with('Z')).then_some(Change::ToUtc)
        }
        (Form::Text, ..) => None,
        (Form::Typed, _, None) => {
            let is_word = matches!(cell, Cell::Exception(Exception { spelling: Some(_), .. }));
            (is_word && !is_null_word(text)).then_some(Change::WordToNull)
        }
        (_, Timestamp { zone: Some(_), .. }, _) => {
            let offset = text.get(10..)?.rsplit_once(['+', '-'])?.1;
            offset.contains(|digit| matches!(digit, '1'..='9')).then_some(Change::ToUtc)
        }
        (_, Bool | Date | Time(_) | Timestamp { .. } | Duration(_), _) => None,
        // A matrix's entries are numbers by definition.
        _ if hints::get(field, hints::MTX).is_some() => None,
        _ if is_code(text) => Some(Change::CodeToNumber),
        (Form::Typed, Float32, Some(key)) => rounding(text, f32::from_key(key).into()),
        (Form::Typed, Float64, Some(key)) => rounding(text, f64::from_key(key)),
        (Form::Reals, ..) => rounding(text, text.parse().ok()?),
        _ => None,
    }
    // A float of 32 bits stands for the shortest number that gives it.
    .filter(|&change| {
        let shortest = || cell.key().map(|key| digits_of(&format!("{:e}", f32::from_key(key))));
        change != Change::Rounded || field.kind != Float32 || shortest() != Some(digits_of(text))
    })
}

/// Whether `text` is all digits, and says more than its number: `02134` or `+4420794600`.
fn is_code(text: &str) -> bool {
    let digits = text.strip_prefix('+').unwrap_or(text);
    let is_marked = digits.len() < text.len() && digits.len() >= PHONE_DIGITS
        || digits.len() > 1 && digits.starts_with('0');
    is_marked && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number is kept if `value` gives it back, printed to as many digits or to as few as identify it.
/// An integer must be `value` exactly.
pub fn rounding(text: &str, value: f64) -> Option<Change> {
    let digits = digits_of(text);
    let is_kept = match text.strip_prefix(['+', '-']).unwrap_or(text) {
        _ if digits.is_empty() => true,
        whole if whole.bytes().all(|byte| byte.is_ascii_digit()) => {
            digits == digits_of(&format!("{value:.0}"))
        }
        _ => {
            digits == digits_of(&format!("{value:e}"))
                || digits == digits_of(&format!("{value:.*e}", digits.len() - 1))
        }
    };
    (!is_kept).then_some(Change::Rounded)
}

/// The significant digits of a number, without the zeros at its end.
fn digits_of(text: &str) -> String {
    let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
    String::from_iter(mantissa.chars().filter(char::is_ascii_digit)).trim_matches('0').into()
}

/// The first and the last few of `count` numbers, and the one between them.
fn extremes(count: u64) -> impl Iterator<Item = u64> {
    let few = count.min(EXTREMES as u64);
    (0..few).chain((few > 0).then_some(count / 2)).chain(count - few..count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_rounded_if_its_double_does_not_give_it_back() {
        let is_rounded = |text: &str| rounding(text, text.parse().unwrap()).is_some();
        let kept = ["0", "-0.0", "0.1", "1.50", "0.10000000000000001", "1.4E+18", "inf", "5e-324"];
        assert!(
            !kept.into_iter().chain(["9007199254740992", "1402233445566778112"]).any(is_rounded)
        );
        let long = ["9007199254740993", "1402233445566778000", "0.1000000000000000001", "1e-400"];
        assert!(long.into_iter().all(is_rounded));
    }

    #[test]
    fn a_code_has_a_zero_or_a_long_plus_at_its_start() {
        assert!(["02134", "00", "+4420794600"].into_iter().all(is_code));
        assert!(!["0", "10", "+1", "0.5", "00.5", "-07"].into_iter().any(is_code));
    }
}
