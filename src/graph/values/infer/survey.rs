//! Tells the type of a column that is seen a share at a time, in bounded memory.
//!
//! If all distinct spellings fit, the result is that of the whole column. If not, a sample of them
//! proposes a type, the whole column is searched for spellings that speak against it, and those join
//! the sample, until there are no more.

use std::collections::BTreeMap;

use bigc_format::ValueType;
use bigc_format::raw::TextNames;

use super::typing::Typing;
use super::{MOST_STRAYS, STRAY_SHARE, filled_and_sample, is_null_word, numbers, times, typing_of};
use crate::ValueColumn;
use crate::graph::distinct::scatter;

/// What a spelling takes besides its bytes.
const ENTRY_BYTES: usize = 96;
/// One search finds enough to prove that they are no strays.
const MOST_OBJECTIONS: usize = 2 * MOST_STRAYS;

#[derive(Default)]
pub struct Survey {
    /// Some spellings, each with its number of records.
    counts: BTreeMap<Box<str>, u64>,
    records: u64,
    /// The sample holds the spellings whose hash starts with so many zeros.
    zeros: u32,
    bytes: usize,
    room: usize,
    objections: BTreeMap<Box<str>, u64>,
}

impl Survey {
    /// A survey that takes about `room` bytes.
    pub fn new(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    pub fn add(&mut self, share: &ValueColumn) {
        self.records += share.cells.len() as u64;
        for_each_spelling(share, |text, count| {
            if let Some(known) = self.counts.get_mut(text) {
                *known += count;
            } else if zeros_of(text) >= self.zeros {
                self.counts.insert(text.into(), count);
                self.bytes += ENTRY_BYTES + text.len();
            }
            while self.bytes > self.room {
                self.zeros += 1;
                self.counts.retain(|text, _| zeros_of(text) >= self.zeros);
                self.bytes = self.counts.keys().map(|text| ENTRY_BYTES + text.len()).sum();
            }
        });
    }

    /// The best typing for what is known so far, of the type `kind` if one is given.
    pub fn typing(&self, kind: Option<&ValueType>) -> Typing {
        let texts: TextNames = self.counts.keys().map(|text| &**text).collect();
        // A column with no fields has only integers.
        let Some(kind) = kind.cloned().or((self.records == 0).then_some(ValueType::Int64)) else {
            let count = |&index: &u32| self.counts[texts.get(index)];
            return typing_of(&texts, |strays| self.is_rare(strays.iter().map(count).sum()));
        };
        let (filled, sample) = filled_and_sample(&texts);
        match kind {
            ValueType::Text | ValueType::Bool | ValueType::Date => Typing::usual(kind),
            ValueType::Timestamp { .. } => Typing::usual(kind).refined(&sample, times::proposals),
            _ => numbers::fitted(kind, numbers::has_decimal_comma(&filled), &sample),
        }
    }

    /// Whether a spelling outside the sample could speak against `typing`.
    pub fn leaves_doubt(&self, typing: &Typing) -> bool {
        self.zeros > 0 && typing.kind != ValueType::Text && self.misfit(typing).is_none()
    }

    /// Notes the spellings of `share` that speak against `typing`.
    pub fn search(&mut self, share: &ValueColumn, typing: &Typing) {
        for_each_spelling(share, |text, count| {
            if let Some(known) = self.objections.get_mut(text) {
                *known += count;
            } else if self.objections.len() < MOST_OBJECTIONS
                && !holds(typing, text)
                && !self.counts.contains_key(text)
            {
                self.objections.insert(text.into(), count);
            }
        });
    }

    /// Ends the search of all shares, and returns whether it found anything.
    pub fn take_objections(&mut self) -> bool {
        let has_found = !self.objections.is_empty();
        self.counts.append(&mut self.objections);
        has_found
    }

    /// A spelling that the type cannot hold, unless all such are rare words, as `unknown` may be.
    pub fn refutation(&self, typing: &Typing) -> Option<&str> {
        let is_value = |text: &&str| text.contains(|letter: char| letter.is_ascii_digit());
        self.strays(typing).map(|stray| stray.0).find(is_value).or_else(|| self.misfit(typing))
    }

    /// One of the strays, if they are too many.
    fn misfit(&self, typing: &Typing) -> Option<&str> {
        let strays = Vec::from_iter(self.strays(typing).take(MOST_STRAYS + 1));
        let are_few =
            strays.len() <= MOST_STRAYS && self.is_rare(strays.iter().map(|stray| stray.1).sum());
        strays.first().filter(|_| !are_few).map(|stray| stray.0)
    }

    fn strays(&self, typing: &Typing) -> impl Iterator<Item = (&str, u64)> {
        let all = self.counts.iter().map(|(text, &count)| (&**text, count));
        all.filter(|(text, _)| !holds(typing, text))
    }

    fn is_rare(&self, records: u64) -> bool {
        STRAY_SHARE as u64 * records <= self.records
    }
}

/// Whether `text` is a null, or a value of the type with none of its digits lost.
fn holds(typing: &Typing, text: &str) -> bool {
    let is_whole =
        || typing.kind != ValueType::Float32 || numbers::is_float32(typing, text.trim_ascii());
    typing.kind == ValueType::Text || typing.key(text).is_some() && is_whole() || is_null_word(text)
}

/// Calls `visit` with each distinct spelling and its number of records.
fn for_each_spelling(column: &ValueColumn, mut visit: impl FnMut(&str, u64)) {
    let mut counts = vec![0; column.dictionary.count()];
    column.cells.iter().for_each(|&cell| counts[cell as usize] += 1);
    column.spellings().iter().zip(counts).for_each(|(text, count)| visit(text, count));
}

fn zeros_of(text: &str) -> u32 {
    scatter(crc32fast::hash(text.as_bytes()).into()).leading_zeros()
}
