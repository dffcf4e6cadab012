//! A row's own set: its distinct codes once, as ascending gaps, and then a pick for each record.
//!
//! A member that only one or two records have is withdrawn after them. So where nearly all differ,
//! as times do, the picks cost no more than a permutation.

use std::ops::Range;

use super::contexts::count_class;
use crate::Result;
use crate::bits::bit_length;
use crate::error::ensure;
use crate::values::tokens::{Token, TokenReader};

/// A longer row has a set for each piece of this many records, since withdrawing takes linear time.
const PIECE_RECORDS: usize = 4096;
/// The uses of a member that is never withdrawn.
const MANY: u8 = 3;
/// So many picks, which for counts and ratings is nearly all, need only one look-up.
const STEADY_PLACES: usize = 32;
const UNSTEADY: u64 = u64::MAX;
const RANGES: usize = 44;
const PAIR_SIZES: usize = 4;
const GAP_SIZES: usize = 17;
/// A set's first member, less that of the block's last set.
const FIRST: usize = 1;
/// Any other, less the one before.
const GAP: usize = 2;
/// A member's uses less one, plus `MANY` if it is the last.
const USES: usize = 3;
pub const CONTEXTS: [usize; 4] = [RANGES * PAIR_SIZES, 2, GAP_SIZES, 2 * MANY as usize];

pub fn pieces(records: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    records
        .clone()
        .step_by(PIECE_RECORDS)
        .map(move |start| start..records.end.min(start + PIECE_RECORDS))
}

/// The set of the current piece.
#[derive(Default)]
pub struct RowSet {
    /// Each code with its uses.
    members: Vec<(u64, u8)>,
    /// The members that can still be picked.
    live: Vec<u16>,
    /// The code at each of the first places, or `UNSTEADY` unless its member is never withdrawn.
    steady: [u64; STEADY_PLACES],
    /// The class of the number of live members.
    range: usize,
    /// The place of the last pick in `live`.
    last_pick: usize,
    /// The first member of the block's last set.
    first: Option<u64>,
}

#[inline(always)]
fn range_class(members: usize) -> usize {
    count_class(members, 2, RANGES)
}

/// The part of a sorted pick's context that tells how many records of its pair are `left`.
pub fn records_left_context(left: usize) -> usize {
    RANGES * count_class(left, 1, PAIR_SIZES)
}

fn gap_context(previous_gap: u64) -> usize {
    (bit_length(previous_gap) as usize).div_ceil(2).min(GAP_SIZES - 1)
}

/// For a member after `index` others, which leave at most `records` records.
fn uses_context(index: usize, records: usize) -> usize {
    2 * (records.min(MANY.into()) - 1) + usize::from(index == 0)
}

impl RowSet {
    pub fn start_block(&mut self) {
        self.first = None;
    }

    /// Makes the set of `codes`, and appends its tokens.
    pub fn put(&mut self, codes: &[u64], out: &mut Vec<Token>) {
        let mut sorted = codes.to_vec();
        sorted.sort_unstable();
        self.members.clear();
        self.members.extend(
            sorted
                .chunk_by(|a, b| a == b)
                .map(|equal| (equal[0], equal.len().min(MANY.into()) as u8)),
        );
        let before = self.first.replace(sorted[0]);
        out.push(Token::new(
            FIRST,
            before.is_some().into(),
            sorted[0].wrapping_sub(before.unwrap_or(0)).cast_signed(),
        ));
        let (mut records, mut gap) = (codes.len(), 0);
        for (index, &(code, uses)) in self.members.iter().enumerate() {
            let next = self.members.get(index + 1);
            let number = uses - 1 + MANY * u8::from(next.is_none());
            out.push(Token::new(USES, uses_context(index, records), number.into()));
            records -= usize::from(uses);
            if let Some((next, _)) = next {
                out.push(Token::new(GAP, gap_context(gap), (next - code).cast_signed()));
                gap = next - code;
            }
        }
        self.start_picks();
    }

    /// Reads the set of a piece of `records` records.
    pub fn read(&mut self, tokens: &mut TokenReader, mut records: usize) -> Result<()> {
        let mut code = self
            .first
            .unwrap_or(0)
            .wrapping_add_signed(tokens.read(FIRST, self.first.is_some().into()));
        self.first = Some(code);
        self.members.clear();
        let mut gap = 0;
        loop {
            let number =
                tokens.read(USES, uses_context(self.members.len(), records)).cast_unsigned();
            let (uses, is_last) = ((number % u64::from(MANY)) as u8 + 1, number >= MANY.into());
            let needed = usize::from(uses) + usize::from(!is_last);
            ensure(number < (2 * MANY).into() && needed <= records, "a set is too large")?;
            records -= usize::from(uses);
            self.members.push((code, uses));
            if is_last {
                self.start_picks();
                return Ok(());
            }
            gap = tokens.read(GAP, gap_context(gap)).cast_unsigned();
            code = code.wrapping_add(gap);
        }
    }

    fn start_picks(&mut self) {
        self.live.clear();
        self.live.extend(0..self.members.len() as u16);
        self.range = range_class(self.live.len());
        self.steady.fill(UNSTEADY);
        (0..self.live.len().min(STEADY_PLACES)).for_each(|place| self.note_steady(place));
    }

    fn note_steady(&mut self, place: usize) {
        let member = self.live.get(place).map(|&member| self.members[usize::from(member)]);
        self.steady[place] = if let Some((code, MANY)) = member { code } else { UNSTEADY };
    }

    /// What the next pick counts from, and its context. The record has this place in its pair.
    #[inline]
    pub fn next_pick(&self, is_sorted: bool, (is_first, left): (bool, usize)) -> (usize, usize) {
        let (floor, range) = self.next_range(is_sorted && !is_first);
        (floor, if is_sorted { records_left_context(left) + range } else { range })
    }

    /// What the next pick counts from, and the class of the number of members from there on.
    #[inline(always)]
    pub fn next_range(&self, counts_on: bool) -> (usize, usize) {
        if counts_on {
            // As a branch, this lets the other picks start before the last one is known.
            std::hint::cold_path();
            return (self.last_pick, range_class(self.live.len() - self.last_pick));
        }
        (0, self.range)
    }

    pub fn place_of(&self, code: u64) -> usize {
        self.live.partition_point(|&member| self.members[usize::from(member)].0 < code)
    }

    /// The code at `place` among the live members.
    #[inline(always)]
    pub fn pick(&mut self, place: usize) -> Option<u64> {
        self.last_pick = place;
        match self.steady.get(place) {
            None | Some(&UNSTEADY) => self.pick_unsteady(place),
            code => code.copied(),
        }
    }

    #[cold]
    #[inline(never)]
    fn pick_unsteady(&mut self, place: usize) -> Option<u64> {
        self.last_pick = place.min(self.live.len());
        let (code, uses) = &mut self.members[usize::from(*self.live.get(place)?)];
        *uses -= u8::from(*uses < MANY);
        let code = *code;
        if *uses == 0 {
            self.live.remove(place);
            self.range = range_class(self.live.len());
            if place < STEADY_PLACES {
                self.steady.copy_within(place + 1.., place);
                self.note_steady(STEADY_PLACES - 1);
            }
        }
        Some(code)
    }
}
