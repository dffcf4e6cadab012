//! Tells a text column's type and notation from its distinct spellings.
//!
//! Whatever is decided here, every field comes back as typed: one that the notation would spell
//! otherwise is kept beside its value, as an exception.

mod numbers;
mod survey;
mod times;
mod typing;

use bigc_format::raw::{Cell, Exception, NameTable, Notation, TextNames};
use bigc_format::{Field, Name, ValueType};
use rayon::prelude::*;

pub use self::survey::Survey;
pub use self::typing::Typing;
use super::ValueColumn;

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

/// Whether exports write this for a missing value.
pub fn is_null_word(text: &str) -> bool {
    NULL_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text.trim_ascii()))
}

impl Typing {
    fn key(&self, text: &str) -> Option<i128> {
        let text = text.trim_ascii();
        match self.kind {
            ValueType::Bool => ["false", "true"]
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text))
                .map(|key| key as i128),
            ValueType::Date | ValueType::Timestamp { .. } => times::key(self, text),
            _ => numbers::key(self, text),
        }
    }

    /// The key of `text`, and whether the notation spells it so.
    fn read(&self, text: &str) -> (Option<i128>, bool) {
        let (key, mut spelled) = (self.key(text), String::new());
        key.inspect(|&key| self.notation.spell(&self.kind, key, &mut spelled));
        (key, key.is_some() && spelled == text)
    }

    /// The column of `field`, whose type is this one, and whose record `r` was typed as
    /// `texts.get(cells[r])`.
    pub fn column(&self, field: Field, texts: &TextNames, cells: Vec<u32>) -> ValueColumn {
        if self.kind == ValueType::Text {
            return ValueColumn::of_texts(field, texts, cells);
        }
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
        ValueColumn::new(field, self.notation.clone(), &found, cells)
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
                let rival = Self { kind: self.kind.clone(), notation };
                if let more = rival.fits(sample)
                    && more > fitting
                {
                    (self, fitting) = (rival, more);
                }
            }
        }
        self
    }
}

/// The column whose record `r` was typed as `spellings.get(cells[r])`.
pub fn typed_column(name: String, spellings: &NameTable, cells: Vec<u32>) -> ValueColumn {
    let NameTable::Text(texts) = spellings else {
        let key = |index| match spellings.get(index) {
            Name::Signed(number) => i128::from(number),
            Name::Unsigned(number) => number.into(),
            _ => unreachable!("only a text table holds text"),
        };
        let is_signed = spellings.count() == 0 || key(spellings.count() - 1) <= i64::MAX.into();
        let kind = if is_signed { ValueType::Int64 } else { ValueType::UInt64 };
        let found: Vec<Cell> = (0..spellings.count()).map(key).map(Cell::Key).collect();
        return ValueColumn::new(Field::new(name, kind), Notation::default(), &found, cells);
    };
    let are_rare = |strays: &[u32]| {
        STRAY_SHARE * cells.par_iter().filter(|cell| strays.contains(cell)).count() <= cells.len()
    };
    let typing = typing_of(texts, are_rare);
    typing.column(Field::new(name, typing.kind.clone()), texts, cells)
}

/// `are_rare` says whether some of the sorted `texts` are in few enough records to be strays.
fn typing_of(texts: &TextNames, are_rare: impl Fn(&[u32]) -> bool) -> Typing {
    let (filled, sample) = filled_and_sample(texts);
    let families = [numbers::typing, times::typing, booleans];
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
