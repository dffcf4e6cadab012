//! Tells a text column's type and notation from its distinct spellings.
//!
//! Whatever is decided here, every field comes back as typed: one that the notation would spell
//! otherwise is kept beside its value, as an exception.

mod numbers;
mod survey;
mod times;
mod typing;

use bigc_format::raw::{Cell, Exception, Notation, TextNames};
use bigc_format::{Field, ValueType};
use rayon::prelude::*;

pub use self::survey::Survey;
pub use self::typing::Typing;
use super::{ValueColumn, is_integer};

const NULL_WORDS: [&str; 12] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "nil", "\\n", "?"];
/// A typed column may hold this many other words, such as `unknown`, if they are in no more than one
/// record in `STRAY_SHARE`. They count as nulls.
const MOST_STRAYS: usize = 8;
const STRAY_SHARE: usize = 100;
/// The spellings that a notation is fitted to.
const SAMPLE: usize = 256;
/// So many spellings that do not fit may each propose a better notation.
const PROPOSERS: usize = 12;

/// The types that inference may choose besides text.
#[derive(Clone, Copy)]
pub enum Guess {
    Anything,
    /// Dates and timestamps, which JSON can write only as strings.
    Times,
}

/// Whether exports write this for a missing value.
pub fn is_null_word(text: &str) -> bool {
    NULL_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text.trim_ascii()))
}

impl Typing {
    pub fn key(&self, text: &str) -> Option<i128> {
        let text = text.trim_ascii();
        let plainer = || self.is_given.then(|| plainer_spelling(text)).flatten();
        self.exact_key(text).or_else(|| self.exact_key(&plainer()?))
    }

    fn exact_key(&self, text: &str) -> Option<i128> {
        match self.kind {
            ValueType::Bool => ["false", "true"]
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text))
                .map(|key| key as i128),
            ValueType::Date | ValueType::Timestamp { .. } => times::key(self, text),
            ValueType::Time(unit) if text.contains(':') => times::clock_key(unit, text),
            _ => numbers::key(self, text),
        }
    }

    /// The key of `text`, and whether the notation spells it so.
    fn read(&self, text: &str) -> (Option<i128>, bool) {
        let key = self.key(text);
        let mut spelled = String::new();
        key.inspect(|&key| self.notation.spell(&self.kind, key, &mut spelled));
        (key, key.is_some() && spelled == text)
    }

    /// The `untyped` column as one of `field`, whose type is this one. That is not text, and holds all
    /// its integers.
    pub fn column(&self, field: Field, untyped: ValueColumn) -> ValueColumn {
        let has_only_keys = untyped.dictionary.count() == untyped.dictionary.keys.len();
        if has_only_keys && is_integer(&self.kind) && self.notation == Notation::default() {
            return ValueColumn { field, ..untyped };
        }
        let texts = untyped.spellings();
        drop(untyped.dictionary);
        let read = |index| match self.read(texts.get(index)) {
            (Some(key), true) => Ok(key),
            (key, _) => Err(Box::new(Exception { key, spelling: Some(texts.get(index).into()) })),
        };
        let read: Vec<_> = (0..texts.count()).into_par_iter().map(read).collect();
        let found: Vec<Cell> = read
            .iter()
            .map(|read| {
                read.as_ref()
                    .map_or_else(|exception| Cell::Exception(exception), |&key| Cell::Key(key))
            })
            .collect();
        ValueColumn::new(field, self.notation.clone(), &found, untyped.cells)
    }

    fn fits(&self, sample: &[&str]) -> usize {
        sample.iter().filter(|text| self.read(text).1).count()
    }

    /// Takes up the notations that misfits `propose`, for as long as more of `sample` fits.
    fn refined(
        mut self,
        sample: &[&str],
        propose: impl Fn(&Notation, &str) -> Vec<Notation>,
    ) -> Self {
        let mut fitting = self.fits(sample);
        for round in 0..PROPOSERS {
            let misfits: Vec<_> = sample.iter().filter(|text| !self.read(text).1).collect();
            let Some(proposer) = misfits.get(misfits.len() * (5 * round % PROPOSERS) / PROPOSERS)
            else {
                break;
            };
            for notation in propose(&self.notation, proposer.trim_ascii()) {
                let proposal = Self { notation, ..self.clone() };
                if let more = proposal.fits(sample)
                    && more > fitting
                {
                    (self, fitting) = (proposal, more);
                }
            }
        }
        self
    }
}

/// `text` without Fortran's letter for the exponent, or without the zeros that end its fraction.
fn plainer_spelling(text: &str) -> Option<String> {
    if text.contains(['d', 'D']) {
        return Some(text.replace(['d', 'D'], "e"));
    }
    let point = text.find(['.', ','])?;
    let (fraction, rest) = split_digits(&text[point + 1..]);
    let kept = fraction.trim_end_matches('0');
    // As a number, `1.000` may as well be a thousand.
    let is_ambiguous = numbers::has_thousands_marks(text);
    let end = point + usize::from(!kept.is_empty());
    (!is_ambiguous || !kept.is_empty()).then(|| [&text[..end], kept, rest].concat())
}

/// The digits that `text` starts with, and the rest.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// `are_rare` says whether some of the sorted `texts` are in few enough records to be strays.
fn typing_of(texts: &TextNames, guess: Guess, are_rare: impl Fn(&[u32]) -> bool) -> Typing {
    let (filled, sample) = filled_and_sample(texts);
    let families = match guess {
        Guess::Anything => &[numbers::typing, times::typing, booleans][..],
        Guess::Times => &[times::typing as _],
    };
    let has_few_strays = |typing: &Typing| {
        let is_stray = |&index: &u32| {
            typing.key(texts.get(index)).is_none() && !is_null_word(texts.get(index))
        };
        let strays: Vec<u32> = (0..texts.count()).filter(is_stray).take(MOST_STRAYS + 1).collect();
        strays.len() < filled.len().min(MOST_STRAYS + 1) && are_rare(&strays)
    };
    let typing = families.iter().filter_map(|typing| typing(&filled, &sample)).find(has_few_strays);
    typing.unwrap_or(Typing::usual(ValueType::Text))
}

/// The texts that are no nulls, and those of them that a notation is fitted to.
fn filled_and_sample(texts: &TextNames) -> (Vec<&str>, Vec<&str>) {
    let filled: Vec<&str> = texts.iter().filter(|text| !is_null_word(text)).collect();
    let sample = filled.iter().copied().step_by(filled.len().div_ceil(SAMPLE).max(1)).collect();
    (filled, sample)
}

fn booleans(_all: &[&str], _sample: &[&str]) -> Option<Typing> {
    Some(Typing::usual(ValueType::Bool))
}

#[cfg(test)]
mod tests;
