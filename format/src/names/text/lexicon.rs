//! Words that are common all over a side. They are stored plainly and read in place, so unlike
//! the model's leaves they cost the first look-up almost no time.

use crate::container::{put_varint, take_varint};

/// Where each word lies in the lexicon's bytes. A word is listed under its first byte, which is
/// spelled out and so not stored.
pub struct Lexicon {
    /// For each first byte, the number of its first word; then the number of words.
    firsts: Vec<usize>,
    /// Where each word starts, then where the last one ends.
    bounds: Vec<usize>,
}

/// `words` have 2 to 257 bytes of UTF-8, and are sorted by the first.
pub fn lexicon_bytes(words: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    if words.is_empty() {
        return bytes;
    }
    let lists = || words.chunk_by(|a, b| a[0] == b[0]);
    bytes.push(lists().count() as u8);
    for list in lists() {
        bytes.push(list[0][0]);
        put_varint(&mut bytes, list.len() as u64);
    }
    bytes.extend(words.iter().map(|word| (word.len() - 2) as u8));
    bytes.extend(words.iter().flat_map(|word| &word[1..]));
    bytes
}

impl Lexicon {
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (mut rest, mut firsts, mut words) = (bytes, Vec::new(), 0usize);
        for _ in 0..rest.split_off_first().copied().unwrap_or(0) {
            let first_byte = usize::from(*rest.split_off_first()?);
            (first_byte >= firsts.len()).then_some(())?;
            firsts.resize(first_byte + 1, words);
            words = words.checked_add(take_varint(&mut rest)?.try_into().ok()?)?;
        }
        firsts.push(words);
        let lengths = rest.split_off(..words)?;
        let mut bounds = Vec::with_capacity(lengths.len() + 1);
        let mut end = bytes.len() - rest.len();
        bounds.push(end);
        bounds.extend(lengths.iter().map(|&length| {
            end = end.saturating_add(usize::from(length) + 1);
            end
        }));
        (end == bytes.len()).then_some(Self { firsts, bounds })
    }

    /// The rest of word `rank` among those that start with `first_byte`.
    #[inline(always)]
    pub fn get<'a>(&self, bytes: &'a [u8], first_byte: u8, rank: usize) -> Option<&'a [u8]> {
        let &[first, end] = self.firsts.get(usize::from(first_byte)..)?.first_chunk()?;
        let word = (first..end).nth(rank)?;
        bytes.get(self.bounds[word]..self.bounds[word + 1])
    }
}
