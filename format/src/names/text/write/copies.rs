//! Chooses the words, copies and replays of a block that are cheaper than spelling out.

use std::ops::Range;

use super::prices::{Prices, Spelling};
use super::spell::{Extent, Match, SpelledBlock};
use super::words::Words;
use super::work::{SYMBOL_WORK, name_work};
use crate::bits::bit_length;
use crate::names::text::MOST_ANCHORS;
use crate::names::text::context::byte_at;
use crate::names::text::edits::{Edit, Edits, common_prefix};

/// What each is charged beyond its rank. For a copy and a replay that is more than their symbols
/// take, since they also hide bytes from the model and from later copies.
const WORD_BITS: f32 = 4.0;
const COPY_BITS: f32 = 14.0;
const REPLAY_BITS: f32 = 11.0;
/// The price of a replayed symbol as a part of the average: what repeats is also predictable.
const REPLAYED_PART: f32 = 0.5;
/// Copies must save this part of a block.
const LEAST_SAVING: f32 = 0.01;
/// A copy that saves this much is taken at once, or a long run would be compared from every byte.
const CERTAIN_BITS: f32 = 24.0;
const MOST_TRIES: usize = 8;
const HASH_BITS: u32 = 14;
const NONE: u32 = u32::MAX;

pub struct Search<'a> {
    edits: Edits<'a>,
    prices: &'a Prices,
    words: &'a Words<'a>,
    most_work: usize,
    /// The names that the block may have.
    names: Range<u32>,
    /// The block so far: its symbols, its other work, and what its copies save.
    symbols: usize,
    work: usize,
    saved_bits: f32,
    anchors: Vec<Anchor<'a>>,
    /// For each hash, the last anchor that had it.
    latest: Vec<u32>,
    /// For each byte, how many anchors follow it.
    counts: [u32; 256],
    spelling: Spelling,
}

/// A place that a copy can start from.
#[derive(Clone, Copy)]
struct Anchor<'a> {
    rest: &'a [u8],
    name: u32,
    after: u8,
    /// How many anchors after the same byte came before.
    ordinal: u32,
    /// The anchor before with the same hash.
    earlier: u32,
}

/// A place in the present name.
struct NamePlace<'a> {
    position: usize,
    rest: &'a [u8],
    after: u8,
    hash: usize,
    best: Shortcut,
}

/// What to do at a place instead of spelling out, if anything.
#[derive(Default)]
struct Shortcut {
    choice: Option<(u32, Extent)>,
    saved_bits: f32,
}

impl Shortcut {
    /// Switches to this choice if it saves more, given what it saves before its rank is paid.
    fn consider(&mut self, rank: u32, extent: Extent, bits: f32) {
        let saved_bits = bits - bit_length(rank.into()) as f32;
        if saved_bits > self.saved_bits {
            *self = Self { choice: Some((rank, extent)), saved_bits };
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(edits: Edits<'a>, prices: &'a Prices, words: &'a Words, most_work: usize) -> Self {
        Self {
            edits,
            prices,
            words,
            most_work,
            names: 0..0,
            symbols: 0,
            work: 0,
            saved_bits: 0.0,
            anchors: Vec::new(),
            latest: vec![NONE; 1 << HASH_BITS],
            counts: [0; 256],
            spelling: Spelling::default(),
        }
    }

    /// A block of the first of `names`, if copies pay in it.
    pub fn block(&mut self, names: Range<u32>) -> Option<SpelledBlock> {
        self.forget_anchors();
        (self.names, self.symbols, self.work, self.saved_bits) = (names.clone(), 0, 0, 0.0);
        let (mut index, mut copies) = (names.start, Vec::new());
        while index < names.end && self.work_left() > 0 {
            index += 1 + self.name(index, &mut copies);
        }
        let pays = self.saved_bits > LEAST_SAVING * self.prices.mean * self.symbols as f32;
        pays.then_some(SpelledBlock { names: names.start..index, copies, symbols: self.symbols })
    }

    fn work_left(&self) -> usize {
        self.most_work.saturating_sub(self.work + SYMBOL_WORK * self.symbols)
    }

    /// Chooses the copies of one name, and says how many more names they replay.
    fn name(&mut self, index: u32, copies: &mut Vec<Match>) -> u32 {
        let edit = self.edit(index);
        (self.symbols, self.work) = (self.symbols + 2, self.work + name_work(edit));
        self.spelling.forget();
        let mut place = self.place(index, edit, edit.kept);
        while !place.rest.is_empty() {
            self.symbols += 1;
            self.anchor(index, &place);
            if place.best.saved_bits < CERTAIN_BITS {
                // A copy gives way to a better one from the next byte.
                let next = self.place(index, edit, place.position + 1);
                if next.best.saved_bits >= place.best.saved_bits {
                    place = next;
                    continue;
                }
            }
            let (rank, extent) = place.best.choice.expect("it saves something");
            copies.push(Match { name: index, position: place.position as u32, rank, extent });
            self.symbols += 2;
            self.saved_bits += place.best.saved_bits;
            match extent {
                Extent::Word(length) | Extent::Bytes(length) => {
                    place = self.place(index, edit, place.position + length as usize);
                }
                Extent::Names(names) => {
                    let replayed = (1..=names).map(|more| name_work(self.edit(index + more)));
                    self.work += replayed.sum::<usize>();
                    return names;
                }
            }
        }
        0
    }

    #[inline(always)]
    fn edit(&self, index: u32) -> Edit<'a> {
        self.edits.get(index, self.names.start)
    }

    #[inline(always)]
    fn anchor(&mut self, name: u32, &NamePlace { rest, after, hash, .. }: &NamePlace<'a>) {
        let earlier = std::mem::replace(&mut self.latest[hash], self.anchors.len() as u32);
        let count = &mut self.counts[usize::from(after)];
        self.anchors.push(Anchor { rest, name, after, ordinal: *count, earlier });
        *count += 1;
        if self.anchors.len() == MOST_ANCHORS {
            self.forget_anchors();
        }
    }

    fn forget_anchors(&mut self) {
        self.anchors.clear();
        self.latest.fill(NONE);
        self.counts.fill(0);
    }

    #[inline(always)]
    fn place(&mut self, index: u32, edit: Edit<'a>, position: usize) -> NamePlace<'a> {
        let (rest, after) = (&edit.name[position..], byte_at(edit.name, position.wrapping_sub(1)));
        let mut place = NamePlace { position, rest, after, hash: 0, best: Shortcut::default() };
        // A shorter copy never pays, so at a name's last byte the next name is part of the key.
        let key = match *rest {
            [] => return place,
            [a, b, c, ..] => [after, a, b, c],
            [a, b] => [after, a, b, 0],
            [a] if index + 1 == self.names.end => [after, a, 0, 0],
            [a] => [
                after,
                a,
                self.edit(index + 1).cut() as u8,
                byte_at(self.edit(index + 1).suffix(), 0),
            ],
        };
        place.hash =
            (u32::from_le_bytes(key).wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS)) as usize;
        if let Some((rank, length)) = self.words.find(edit, position) {
            let spelled = self.spelling.bits(self.prices, edit, position, length);
            place.best.consider(rank, Extent::Word(length as u32), spelled - WORD_BITS);
        }
        if self.latest[place.hash] != NONE {
            self.consider_anchors(index, edit, &mut place);
        }
        place
    }

    fn consider_anchors(&mut self, index: u32, edit: Edit, place: &mut NamePlace) {
        let NamePlace { position, rest, after, hash, .. } = *place;
        let (mut candidate, mut furthest) = (self.latest[hash], (0, 0));
        for _ in 0..MOST_TRIES {
            let Some(&anchor) = self.anchors.get(candidate as usize) else { break };
            candidate = anchor.earlier;
            if anchor.after != after {
                continue;
            }
            let length = common_prefix(rest, anchor.rest);
            let ends_alike = length == rest.len() && length == anchor.rest.len();
            let (names, replayed) =
                if ends_alike { self.alike(anchor.name, index) } else { (0, 0) };
            // Nearer anchors are cheaper, so a farther one must reach further.
            let steps = length + usize::from(ends_alike);
            if (steps, names) <= furthest {
                continue;
            }
            furthest = (steps, names);
            let (extent, bits) = match ends_alike {
                true => (Extent::Names(names), REPLAY_BITS + bit_length(names.into()) as f32),
                false => (Extent::Bytes(length as u32), COPY_BITS),
            };
            let spelled = self.spelling.bits(self.prices, edit, position, steps)
                + REPLAYED_PART * self.prices.mean * replayed as f32;
            let rank = self.counts[usize::from(after)] - 1 - anchor.ordinal;
            place.best.consider(rank, extent, spelled - bits);
        }
    }

    /// How many names after `source` and after `target` change alike, and their symbols.
    fn alike(&self, source: u32, target: u32) -> (u32, usize) {
        let (mut names, mut symbols, mut work) = (0, 0, 0);
        while target + names + 1 < self.names.end && work < self.work_left() {
            let (from, to) = (self.edit(source + names + 1), self.edit(target + names + 1));
            if from.cut() != to.cut() || from.suffix() != to.suffix() {
                break;
            }
            (names, symbols, work) = (names + 1, symbols + to.symbols(), work + name_work(to));
        }
        (names, symbols)
    }
}
