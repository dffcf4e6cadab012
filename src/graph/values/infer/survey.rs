//! Tells the type of an untyped column that is seen a chunk at a time, in bounded memory.
//!
//! If all distinct spellings fit, the result is that of the whole column. If not, a sample of them
//! proposes a type, the whole column is searched for counterexamples, and those join the sample, until
//! there are no more.

use std::collections::BTreeMap;

use bigc_format::ValueType;
use bigc_format::raw::TextNames;
use rayon::prelude::*;

use super::typing::Typing;
use super::{Guess, MOST_STRAYS, STRAY_SHARE};
use super::{filled_and_sample, is_null_word, numbers, times, typing_of};
use crate::ValueColumn;
use crate::graph::distinct::scatter;

/// What a spelling is charged besides its bytes.
const ENTRY_BYTES: usize = 96;
/// One search finds enough to prove that they are no strays.
const MOST_COUNTEREXAMPLES: usize = 2 * MOST_STRAYS;

#[derive(Default)]
pub struct Survey {
    /// The sample. Outside [`Self::add`] and [`Self::finish`], it is sorted and has no repeats.
    texts: TextNames,
    /// The number of records that have each of `texts`.
    counts: Vec<u64>,
    records: u64,
    /// The sample holds the spellings whose hash starts with so many zeros.
    zeros: u32,
    bytes: usize,
    room: usize,
    counterexamples: BTreeMap<Box<str>, u64>,
}

impl Survey {
    /// A survey whose sample takes about `room` bytes.
    pub fn new(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    pub fn add(&mut self, chunk: &ValueColumn) {
        self.records += chunk.cells.len() as u64;
        for_each_spelling(chunk, |text, count| {
            if self.is_sampled(text) {
                self.push(text, count);
            }
            if self.bytes / 2 > self.room {
                self.finish();
            }
        });
    }

    /// Follows the last [`Self::add`].
    pub fn finish(&mut self) {
        self.sort();
        while self.bytes > self.room {
            self.zeros += 1;
            let (texts, counts) = self.take_sample();
            for (text, count) in texts.iter().zip(counts) {
                if self.is_sampled(text) {
                    self.push(text, count);
                }
            }
        }
    }

    /// The best typing for what is known so far.
    pub fn infer(&self, guess: Guess) -> Typing {
        let count = |&index: &u32| self.counts[index as usize];
        typing_of(&self.texts, guess, |strays| self.is_rare(strays.iter().map(count).sum()))
    }

    /// The type `kind` in the notation that suits the sample best.
    pub fn fit(&self, kind: ValueType) -> Typing {
        let (filled, sample) = filled_and_sample(&self.texts);
        let typing = match kind {
            ValueType::Text | ValueType::Bool | ValueType::Date => Typing::usual(kind),
            ValueType::Timestamp { .. } => Typing::usual(kind).refined(&sample, times::proposals),
            _ => numbers::fitted(kind, numbers::has_decimal_comma(&filled), &sample),
        };
        Typing { is_given: true, ..typing }
    }

    /// A spelling such as `1.200` whose point seems to set off thousands.
    pub fn thousands_point(&self, has_commas_nearby: bool) -> Option<&str> {
        numbers::thousands_point(&Vec::from_iter(self.texts.iter()), has_commas_nearby)
    }

    /// For a column of numbers: whether one is like `4.0D+02`, which inference does not take.
    pub fn has_fortran_exponent(&self) -> bool {
        self.texts.iter().any(|text| memchr::memchr2(b'd', b'D', text.as_bytes()).is_some())
    }

    /// Whether a spelling outside the sample could speak against `typing`.
    pub fn needs_search(&self, typing: &Typing) -> bool {
        self.zeros > 0 && typing.kind != ValueType::Text && self.excess_stray(typing).is_none()
    }

    /// Notes the spellings of `chunk` that speak against `typing`.
    pub fn search(&mut self, chunk: &ValueColumn, typing: &Typing) {
        for_each_spelling(chunk, |text, count| {
            if let Some(known) = self.counterexamples.get_mut(text) {
                *known += count;
            } else if self.counterexamples.len() < MOST_COUNTEREXAMPLES
                && !holds(typing, text)
                && !self.texts.iter().any(|sampled| sampled == text)
            {
                self.counterexamples.insert(text.into(), count);
            }
        });
    }

    /// Ends the search of all chunks, and returns whether it added to the sample.
    pub fn end_search(&mut self) -> bool {
        let found = std::mem::take(&mut self.counterexamples);
        found.iter().for_each(|(text, &count)| self.push(text, count));
        self.sort();
        !found.is_empty()
    }

    /// A spelling that the type cannot hold, unless all such are rare words, as `unknown` may be.
    pub fn misfit(&self, typing: &Typing) -> Option<&str> {
        let is_value = |text: &&str| text.contains(|letter: char| letter.is_ascii_digit());
        let value = self.strays(typing).map(|(text, _)| text).find(is_value);
        value.or_else(|| self.excess_stray(typing))
    }

    /// One of the strays, if they are too many.
    fn excess_stray(&self, typing: &Typing) -> Option<&str> {
        let strays = Vec::from_iter(self.strays(typing).take(MOST_STRAYS + 1));
        let records = strays.iter().map(|(_, count)| count).sum();
        let are_few = strays.len() <= MOST_STRAYS && self.is_rare(records);
        strays.first().filter(|_| !are_few).map(|&(text, _)| text)
    }

    fn strays(&self, typing: &Typing) -> impl Iterator<Item = (&str, u64)> {
        let all = self.texts.iter().zip(self.counts.iter().copied());
        all.filter(|(text, _)| !holds(typing, text))
    }

    fn is_rare(&self, records: u64) -> bool {
        STRAY_SHARE as u64 * records <= self.records
    }

    fn is_sampled(&self, text: &str) -> bool {
        let hash = || scatter(crc32fast::hash(text.as_bytes()).into());
        self.zeros == 0 || hash().leading_zeros() >= self.zeros
    }

    fn push(&mut self, text: &str, count: u64) {
        self.texts.push(text);
        self.counts.push(count);
        self.bytes += ENTRY_BYTES + text.len();
    }

    fn take_sample(&mut self) -> (TextNames, Vec<u64>) {
        self.bytes = 0;
        (std::mem::take(&mut self.texts), std::mem::take(&mut self.counts))
    }

    /// Sorts the sample, and adds up its repeats.
    fn sort(&mut self) {
        if self.texts.iter().is_sorted_by(|earlier, later| earlier < later) {
            return;
        }
        let (texts, counts) = self.take_sample();
        let mut order = Vec::from_iter(0..texts.count());
        order.par_sort_by_key(|&index| texts.get(index));
        for equal in order.chunk_by(|&a, &b| texts.get(a) == texts.get(b)) {
            self.push(texts.get(equal[0]), equal.iter().map(|&index| counts[index as usize]).sum());
        }
    }
}

/// Whether `text` is a null, or a value of the type with none of its digits lost.
fn holds(typing: &Typing, text: &str) -> bool {
    let is_whole =
        || typing.kind != ValueType::Float32 || numbers::is_float32(typing, text.trim_ascii());
    typing.kind == ValueType::Text || typing.key(text).is_some() && is_whole() || is_null_word(text)
}

/// Calls `visit` with each distinct spelling and its number of records. Nulls suit every type, so they
/// are left out.
fn for_each_spelling(column: &ValueColumn, mut visit: impl FnMut(&str, u64)) {
    let mut counts = vec![0; column.dictionary.count()];
    column.cells.iter().for_each(|&cell| counts[cell as usize] += 1);
    let mut counts = counts.into_iter().take(column.dictionary.ordinary_count());
    column.for_each_spelling(|text| counts.next().into_iter().for_each(|count| visit(text, count)));
}
