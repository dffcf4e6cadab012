//! What the symbols of the two models stand for.

use crate::model::{Alphabet, Bucket};

/// Numbers below 8 have a symbol each; above, each power of two is cut into four buckets.
#[inline(always)]
pub const fn number_symbol(number: u32) -> u8 {
    let raw_bits = (number | 7).ilog2() - 2;
    (4 * raw_bits + (number >> raw_bits)) as u8
}

const fn number_bucket(symbol: u8) -> Bucket {
    let raw_bits = (symbol as u32 / 4).saturating_sub(1);
    Bucket::new((symbol as u32 - 4 * raw_bits) << raw_bits, raw_bits)
}

const NUMBER_SYMBOLS: u8 = number_symbol(u32::MAX) + 1;

// The body model. Its lower half is gaps or plain numbers; its upper half is runs.

/// Marks a run among gaps, and a step down from the sibling's value among anchored tokens.
pub const UPPER: u8 = 128;
/// The first of the symbols that take values over from the sibling.
pub const SHARE: u8 = NUMBER_SYMBOLS;
pub const MOST_SHARED: u32 = 68;
/// Ends the anchoring to the sibling.
pub const RELEASE: u8 = UPPER + NUMBER_SYMBOLS;
/// A run to the end of the list.
pub const REST: u8 = u8::MAX;

pub const fn share_symbol(count: u32) -> u8 {
    match count {
        1 => SHARE,
        2 => SHARE + 1,
        3 | 4 => SHARE + 2,
        _ => SHARE + 3,
    }
}

pub static BODY_ALPHABET: Alphabet = {
    let mut alphabet = [Bucket::new(u32::MAX, 0); 256];
    let mut symbol = 0;
    while symbol < NUMBER_SYMBOLS {
        alphabet[symbol as usize] = number_bucket(symbol);
        alphabet[(UPPER + symbol) as usize] = number_bucket(symbol);
        symbol += 1;
    }
    alphabet[SHARE as usize] = Bucket::new(1, 0);
    alphabet[SHARE as usize + 1] = Bucket::new(2, 0);
    alphabet[SHARE as usize + 2] = Bucket::new(3, 1);
    alphabet[SHARE as usize + 3] = Bucket::new(5, 6);
    alphabet
};

// The head model. It joins several fields in one symbol, because a Huffman word costs at least a
// bit however certain its field is.

/// The symbols for a count: those of a number below 2^14, then one with 32 raw bits.
const COUNT_SYMBOLS: u8 = number_symbol(1 << 14) + 1;
/// A root; the value is its degree.
pub const ROOT: u8 = 0;
/// More rows like the last; the value is their number less one.
pub const REPEAT: u8 = ROOT + COUNT_SYMBOLS;
/// The first of the symbols that stand for a [`ChildHead`].
pub const CHILD: u8 = REPEAT + COUNT_SYMBOLS;
/// How far up the path a head can point without a distance.
pub const PATH_LINKS: u8 = 14;
pub const BACKWARD_LINK: u8 = PATH_LINKS;
pub const FORWARD_LINK: u8 = PATH_LINKS + 1;

#[inline(always)]
pub fn count_symbol(count: u32) -> u8 {
    number_symbol(count).min(COUNT_SYMBOLS - 1)
}

/// How an entry names its parent.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Root,
    /// The row this many steps up the path; 0 is the last entry.
    Up(u8),
    /// The row this far before.
    Backward(u32),
    /// The row this far after.
    Forward(u32),
}

impl Link {
    /// The link from `row` to a `parent` that is not on the path.
    #[inline(always)]
    pub fn between(row: u32, parent: u32) -> Link {
        if parent < row { Link::Backward(row - parent) } else { Link::Forward(parent - row) }
    }
}

/// Which positions a child lists.
#[derive(Clone, Copy, PartialEq)]
pub enum Copying {
    All,
    Dropped,
    Kept,
}

/// The head of a row that has a parent.
#[derive(Clone, Copy)]
pub struct ChildHead {
    /// The steps up the path, or [`BACKWARD_LINK`] or [`FORWARD_LINK`].
    pub link: u8,
    pub copying: Copying,
    /// The number of residuals, or [`Self::MANY`] if a token says how many more.
    pub residuals: u8,
}

impl ChildHead {
    pub const MANY: u8 = 2;

    #[inline(always)]
    pub fn link_of(link: Link) -> Option<u8> {
        match link {
            Link::Root => None,
            Link::Up(steps) => Some(steps),
            Link::Backward(_) => Some(BACKWARD_LINK),
            Link::Forward(_) => Some(FORWARD_LINK),
        }
    }

    #[inline(always)]
    pub fn symbol(self) -> u8 {
        CHILD + 9 * self.link + 3 * self.copying as u8 + self.residuals
    }

    #[inline(always)]
    pub fn from_symbol(symbol: u8) -> Self {
        let code = symbol - CHILD;
        let copying = [Copying::All, Copying::Dropped, Copying::Kept][usize::from(code / 3 % 3)];
        Self { link: code / 9, copying, residuals: code % 3 }
    }
}

pub static HEAD_ALPHABET: Alphabet = {
    let mut alphabet = [Bucket::new(0, 0); 256];
    let mut symbol = 0;
    while symbol < COUNT_SYMBOLS {
        let bucket =
            if symbol + 1 < COUNT_SYMBOLS { number_bucket(symbol) } else { Bucket::new(0, 32) };
        alphabet[(ROOT + symbol) as usize] = bucket;
        alphabet[(REPEAT + symbol) as usize] = bucket;
        symbol += 1;
    }
    alphabet
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_lies_in_the_bucket_of_its_symbol() {
        let holds =
            |bucket: Bucket, number: u32| u64::from(number - bucket.base) < 1 << bucket.raw_bits;
        for number in (0..70_000).chain((0..32).map(|shift| u32::MAX >> shift)) {
            assert!(holds(BODY_ALPHABET[usize::from(number_symbol(number))], number));
            assert!(holds(HEAD_ALPHABET[usize::from(REPEAT + count_symbol(number))], number));
        }
        assert!(
            (1..=MOST_SHARED)
                .all(|count| holds(BODY_ALPHABET[usize::from(share_symbol(count))], count))
        );
    }
}
