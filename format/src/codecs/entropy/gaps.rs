//! Reads one list, a token at a time: its anchored values, then its gaps and runs.
//!
//! Each token's code depends on the token before it, so the time is that of one chain of loads.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::u32x8;

use super::EntropyDecoder;
use super::contexts::{History, List, least_alike};
use super::gap_tables::{CLASSES, Effect};
use super::path::Sibling;
use super::symbols::{RELEASE, SHARE, UPPER};
use crate::Result;
use crate::bits::BitReader;
use crate::codecs::marks::OUT_OF_RANGE;
use crate::error::ensure;

/// How far past the end of a list [`EntropyDecoder::read_list`] may write.
pub const OVERSHOOT: usize = 8;
/// In a list this long, the zone and the class of the length change seldom enough to branch on.
const STEADY: u32 = 64;
/// That holds until so few values are left.
const LEAST_STEADY: i64 = 18;

/// The part of a list that is still to be read.
#[derive(Clone, Copy)]
pub struct Gaps {
    pub list: List,
    /// Where the list ends among the values.
    pub end: usize,
    pub left: u32,
    /// The last value plus one.
    pub next: u32,
    pub history: History,
    /// The sibling's values that the next ones may still start from.
    pub anchors: Sibling,
}

impl Gaps {
    pub const NONE: Self = Self::new(List::RootColumns, 0, 0, Sibling { start: 0, count: 0 });

    /// A whole list of `count` values that ends at `end`.
    #[inline(always)]
    pub const fn new(list: List, end: usize, count: u32, mut anchors: Sibling) -> Self {
        anchors.count = if anchors.count < count { anchors.count } else { count };
        let history = History::before_gaps(anchors.count > 0, false);
        Self { list, end, left: count, next: 0, history, anchors }
    }

    /// Where the next value goes.
    #[inline(always)]
    pub fn place(&self) -> usize {
        self.end - self.left as usize
    }

    /// Writes `count` consecutive values.
    #[inline(always)]
    pub fn take_run(&mut self, count: u32, values: &mut [u32]) {
        let run = values[self.place()..][..count as usize].iter_mut();
        run.zip(self.next..self.next + count).for_each(|(slot, value)| *slot = value);
        (self.next, self.left) = (self.next + count, self.left - count);
    }

    /// Copies the next `count` anchors.
    #[inline(always)]
    pub fn take_shared(&mut self, count: u32, values: &mut [u32]) {
        for _ in 0..count {
            let (value, place) = (values[self.anchors.start], self.place());
            (values[place], self.next, self.left) = (value, value + 1, self.left - 1);
            self.anchors = Sibling { start: self.anchors.start + 1, count: self.anchors.count - 1 };
        }
        self.history = History::before_gaps(self.anchors.count > 0, true);
    }
}

/// [`Gaps`] while they are read. These numbers are wide enough for any token.
struct Walk<'a> {
    decoder: &'a EntropyDecoder,
    list: List,
    /// The list's room, and [`OVERSHOOT`] more.
    out: &'a mut [u32],
    /// If a run is cut short by the list's end, this is negative, and `next` as much too large.
    left: i64,
    next: u64,
    history: History,
}

impl<'a> Walk<'a> {
    /// The next token's code under each history.
    #[inline(always)]
    fn codes(&self) -> &'a [u8; CLASSES] {
        self.decoder.gaps.codes(self.list, self.next as u32, self.left as u64)
    }

    #[inline(always)]
    fn code(&self, codes: &[u8; CLASSES]) -> u8 {
        codes[self.history.class as usize % CLASSES]
    }

    /// Reads a token, and returns its [`History::pull`]. A gap is taken as a run of one, since the
    /// two alternate too randomly to branch on.
    #[inline(always)]
    fn read(&mut self, simd: impl Simd, bits: &mut BitReader, code: u8) -> u32 {
        let Effect { advance, values, pull } =
            self.decoder.gaps.read(&self.decoder.body, bits, code);
        let (place, next) = (self.out.len() - OVERSHOOT - self.left as usize, self.next + advance);
        let run = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + (next - values) as u32;
        run.store_slice(&mut self.out[place..place + OVERSHOOT]);
        if values > OVERSHOOT as u64 {
            std::hint::cold_path();
            for written in (OVERSHOOT..values.min(self.left as u64) as usize).step_by(OVERSHOOT) {
                (run + written as u32).store_slice(&mut self.out[place + written..][..OVERSHOOT]);
            }
        }
        (self.next, self.left) = (next, self.left - values as i64);
        pull
    }
}

impl EntropyDecoder {
    /// Reads the rest of a list into `values`.
    #[inline(always)]
    pub(super) fn read_list(
        &self,
        simd: impl Simd,
        bits: &mut BitReader,
        mut gaps: Gaps,
        columns: u32,
        values: &mut [u32],
    ) -> Result<()> {
        self.read_anchored(bits, &mut gaps, columns, values)?;
        let Gaps { list, end, left, next, history, .. } = gaps;
        let out = &mut values[gaps.place()..end + OVERSHOOT];
        let mut walk =
            Walk { decoder: self, list, out, left: left.into(), next: next.into(), history };
        if walk.left > 0 {
            let pull = walk.read(simd, bits, walk.code(walk.codes()));
            walk.history = walk.history.pulled(pull);
        }
        while left >= STEADY && walk.left >= LEAST_STEADY && walk.next < columns.into() {
            let (codes, least) = (walk.codes(), least_alike(walk.left as u32));
            let zone_end = self.contexts.zone_end(list, walk.next as u32);
            let (code, least) = (walk.code(codes), i64::from(least));
            while self.ignores_history && walk.next < zone_end && walk.left >= least {
                walk.read(simd, bits, code);
            }
            while walk.next < zone_end && walk.left >= least {
                let pull = walk.read(simd, bits, walk.code(codes));
                walk.history = walk.history.pulled_after_gaps(pull);
            }
        }
        while walk.left > 0 {
            let pull = walk.read(simd, bits, walk.code(walk.codes()));
            walk.history = walk.history.pulled_after_gaps(pull);
        }
        ensure(walk.next.wrapping_add_signed(walk.left) <= columns.into(), OUT_OF_RANGE)
    }

    /// [`Self::read_list`] for a list that other values follow.
    #[inline(always)]
    pub(super) fn read_list_within(
        &self,
        simd: impl Simd,
        bits: &mut BitReader,
        gaps: Gaps,
        columns: u32,
        values: &mut [u32],
    ) -> Result<()> {
        let following = u32x8::from_slice(simd, &values[gaps.end..][..OVERSHOOT]);
        self.read_list(simd, bits, gaps, columns, values)?;
        following.store_slice(&mut values[gaps.end..][..OVERSHOOT]);
        Ok(())
    }

    /// Reads a list's next token, or the rest of its anchored ones.
    pub(super) fn read_past_token(
        &self,
        bits: &mut BitReader,
        gaps: &mut Gaps,
        columns: u32,
        values: &mut [u32],
    ) -> Result<()> {
        if gaps.anchors.count > 0 {
            return self.read_anchored(bits, gaps, columns, values);
        }
        let context = self.contexts.list(gaps.list).at(gaps.next, gaps.left, gaps.history);
        let (symbol, value) = self.body.read(bits, context);
        let step = value.saturating_add(1);
        let (skipped, run) = if symbol < UPPER { (step, 1) } else { (0, step.min(gaps.left)) };
        ensure(gaps.next.saturating_add(skipped).saturating_add(run) <= columns, OUT_OF_RANGE)?;
        (gaps.next, gaps.history) = (gaps.next + skipped, gaps.history.after(symbol));
        gaps.take_run(run, values);
        Ok(())
    }

    /// Reads the values that start from those of the sibling.
    #[inline(always)]
    fn read_anchored(
        &self,
        bits: &mut BitReader,
        gaps: &mut Gaps,
        columns: u32,
        values: &mut [u32],
    ) -> Result<()> {
        let contexts = self.contexts.list(gaps.list);
        while gaps.anchors.count > 0 {
            let anchor = values[gaps.anchors.start];
            let (symbol, value) =
                self.body.read(bits, contexts.at(anchor, gaps.left, gaps.history));
            if (SHARE..UPPER).contains(&symbol) {
                ensure(value <= gaps.anchors.count, "a list shares more than its sibling has")?;
                gaps.take_shared(value, values);
                continue;
            }
            if symbol < RELEASE {
                let step = i64::from(value) + 1;
                let column = i64::from(anchor) + select_unpredictable(symbol < UPPER, step, -step);
                ensure((gaps.next.into()..columns.into()).contains(&column), OUT_OF_RANGE)?;
                values[gaps.place()] = column as u32;
                (gaps.next, gaps.left) = (column as u32 + 1, gaps.left - 1);
            }
            (gaps.anchors.count, gaps.history) = (0, History::before_gaps(false, gaps.next > 0));
            break;
        }
        Ok(())
    }
}
