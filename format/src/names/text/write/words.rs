//! Chooses the words of the lexicon.

use std::cmp::Reverse;

use foldhash::HashMap;
use rayon::prelude::*;

use super::prices::{Prices, Spelling};
use super::spell::{Extent, Match, SpelledBlock};
use crate::names::text::edits::{Edit, Edits};

const SHORTEST_WORD: usize = 3;
const LONGEST_WORD: usize = 32;
/// The first look-up checks the checksum of them all.
const MOST_WORDS: usize = 1 << 14;
/// Words are counted in about this many symbols, in runs of names from all over the side.
const SAMPLE_SYMBOLS: usize = 4_000_000;
const RUN_NAMES: usize = 256;
/// About what it takes to say that a word follows.
const ANNOUNCING_BITS: f32 = 1.0;
/// The lexicon must save this part of the side.
const LEAST_SAVING: f32 = 0.01;

pub struct Words<'a> {
    /// Among the words with the same first byte.
    ranks: HashMap<&'a [u8], u32>,
}

#[derive(Default)]
struct Usage {
    count: u32,
    /// What it takes to spell out all but the first byte.
    bits: f32,
}

impl<'a> Words<'a> {
    /// `symbols` is the number that would spell out all names.
    pub fn choose(edits: Edits<'a>, prices: &Prices, symbols: usize) -> Self {
        let one_in = symbols / SAMPLE_SYMBOLS + 1;
        let usages = usages(edits, prices, one_in);
        let mut totals = [0u32; 256];
        usages.iter().for_each(|(word, usage)| totals[usize::from(word[0])] += usage.count);
        let paying = |(&word, usage): (&&'a [u8], &Usage)| {
            // A word that was seen once may well be the only one of its kind.
            let uses = (usage.count as usize - 1) * one_in;
            let listed = (totals[usize::from(word[0])] as f32 / usage.count as f32).log2();
            let saved =
                uses as f32 * (usage.bits - listed - ANNOUNCING_BITS) - 8.0 * word.len() as f32;
            (saved > 0.0).then_some((Reverse(saved as u64), word, usage.count))
        };
        let mut chosen: Vec<_> = usages.iter().filter_map(paying).collect();
        chosen.sort_unstable();
        chosen.truncate(MOST_WORDS);
        let saved: u64 = chosen.iter().map(|&(Reverse(saved), ..)| saved).sum();
        if (saved as f32) < LEAST_SAVING * prices.mean * symbols as f32 {
            chosen.clear();
        }
        let sorted = in_lexicon_order(chosen.into_iter().map(|(_, word, count)| (word, count)));
        Self { ranks: ranks(&sorted) }
    }

    /// Copies take the place of many words. This ranks those that `blocks` use by how often they
    /// do, in the blocks too, and returns them in the order of the lexicon.
    pub fn settle(edits: Edits<'a>, blocks: &mut [SpelledBlock]) -> Vec<&'a [u8]> {
        let word_of = |copy: &Match| match copy.extent {
            Extent::Word(length) => {
                let name = edits.names.bytes(copy.name);
                Some(&name[copy.position as usize - 1..][..1 + length as usize])
            }
            _ => None,
        };
        let mut uses = HashMap::<_, u32>::default();
        let copies = blocks.iter().flat_map(|block| &block.copies);
        copies.filter_map(word_of).for_each(|word| *uses.entry(word).or_default() += 1);
        let sorted = in_lexicon_order(uses.into_iter());
        let ranks = ranks(&sorted);
        blocks.par_iter_mut().flat_map_iter(|block| &mut block.copies).for_each(|copy| {
            copy.rank = word_of(copy).map_or(copy.rank, |word| ranks[word]);
        });
        sorted
    }

    /// The rank and the remaining length of a listed word whose first byte is before `position`.
    #[inline(always)]
    pub fn find(&self, edit: Edit, position: usize) -> Option<(u32, usize)> {
        let start = position.checked_sub(1).filter(|_| !self.ranks.is_empty())?;
        if start > edit.kept && goes_on(edit.name[start - 1], edit.name[start]) {
            return None;
        }
        let word = Some(word_at(edit.name, start)).filter(|word| word.len() >= SHORTEST_WORD)?;
        Some((*self.ranks.get(word)?, word.len() - 1))
    }
}

/// By their first byte, and then the most common first.
fn in_lexicon_order<'a>(counts: impl Iterator<Item = (&'a [u8], u32)>) -> Vec<&'a [u8]> {
    let mut words: Vec<_> = counts.map(|(word, count)| (word[0], Reverse(count), word)).collect();
    words.sort_unstable();
    words.into_iter().map(|(.., word)| word).collect()
}

fn ranks<'a>(sorted: &[&'a [u8]]) -> HashMap<&'a [u8], u32> {
    let lists = sorted.chunk_by(|a, b| a[0] == b[0]);
    lists.flat_map(|list| list.iter().copied().zip(0..)).collect()
}

/// The words in the suffixes of one run of names in `one_in`.
fn usages<'a>(edits: Edits<'a>, prices: &Prices, one_in: usize) -> HashMap<&'a [u8], Usage> {
    let (mut usages, mut spelling) = (HashMap::<_, Usage>::default(), Spelling::default());
    let count = edits.names.count();
    let runs =
        (0..count).step_by(one_in * RUN_NAMES).flat_map(|first| (first..count).take(RUN_NAMES));
    for edit in runs.map(|index| edits.get(index, 0)) {
        spelling.forget();
        let mut start = edit.kept;
        while start < edit.name.len() {
            let word = word_at(edit.name, start);
            if word.len() >= SHORTEST_WORD {
                let usage = usages.entry(word).or_default();
                usage.count += 1;
                if usage.count == 2 {
                    usage.bits = spelling.bits(prices, edit, start + 1, word.len() - 1);
                }
            }
            start += word.len();
        }
    }
    usages
}

/// The word from `start` on, or else the one byte there.
#[inline(always)]
fn word_at(name: &[u8], start: usize) -> &[u8] {
    let pairs = name[start..].windows(2).take(LONGEST_WORD - 1);
    &name[start..][..1 + pairs.take_while(|pair| goes_on(pair[0], pair[1])).count()]
}

/// A word is a run of letters, in any script. A capital after a small letter starts another.
#[inline(always)]
fn goes_on(byte: u8, next: u8) -> bool {
    let is_letter = |byte: u8| ((byte | 32).wrapping_sub(b'a') < 26) | !byte.is_ascii();
    is_letter(byte) & is_letter(next) & !(byte.is_ascii_lowercase() & next.is_ascii_uppercase())
}
