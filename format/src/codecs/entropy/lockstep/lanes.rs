//! The lanes as plain code sees them: it puts work in, lets them step, and takes the rest out.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x8, i32x16, mask32x16, u32x8, u32x16};

use super::ahead::Ahead;
use super::contexts::Contexts;
use super::step::{HALF, Half, LaneInput, step};
use crate::Result;
use crate::codecs::entropy::contexts::{History, List};
use crate::codecs::entropy::gaps::Gaps;
use crate::codecs::entropy::path::Sibling;
use crate::codecs::entropy::zones::Zones;
use crate::codecs::marks::OUT_OF_RANGE;
use crate::error::ensure;

pub const LANES: usize = 2 * HALF;
/// With fewer blocks, it is quicker to read them one by one.
pub const LEAST_BUSY: usize = LANES / 3;
/// The steps between two looks at which lanes have stopped.
const STEPS: usize = 8;
/// While this many lanes are at a head or anchored, the steps that leave them out do not pay.
const MANY_WAITING: u32 = 8;
/// A longer run is written at once, and not a value a step.
const LONG_RUN: i32 = 24;

/// What a lane needs to read roots by itself.
#[derive(Clone, Copy)]
pub struct Roots {
    /// Negative after a repeat that passes the last row wanted.
    pub rows_left: i32,
    /// A `LastEntry::root_state`.
    pub head: u8,
    pub latest: Sibling,
    /// The rows that were left before the latest root.
    pub latest_rows_left: i32,
}

pub struct Lanes<S: Simd> {
    simd: S,
    halves: [Half<S>; 2],
    lists: i16x32<S>,
    contexts: Contexts<S>,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn idle(simd: S, columns: &Zones) -> Self {
        let contexts = Contexts::new(simd, columns);
        Self { simd, halves: [Half::idle(simd); 2], lists: i16x32::splat(simd, 0), contexts }
    }

    #[inline(always)]
    fn lane(&mut self, lane: usize) -> (&mut Half<S>, usize) {
        (&mut self.halves[lane / HALF % 2], lane % HALF)
    }

    /// Lets `lane` read `gaps`, whose tokens start at `bit` of the stream.
    #[inline(always)]
    pub fn put_list(&mut self, lane: usize, bit: u64, gaps: &Gaps) {
        self.lists[lane % LANES] = gaps.list as i16;
        let (half, at) = self.lane(lane);
        (half.bit[at], half.place[at]) = (bit as i32, gaps.place() as i32);
        (half.left[at], half.next[at]) = (gaps.left as i32, gaps.next as i32);
        (half.class[at], half.mean[at]) = (gaps.history.class as i32, gaps.history.mean as i32);
        half.anchor_place[at] = gaps.anchors.start as i32;
        half.anchors[at] = gaps.anchors.count as i32;
    }

    /// Ends the run that `lane` is in, and takes its next bit and the rest of its list.
    #[inline(always)]
    pub fn take_list(&mut self, lane: usize, values: &mut [u32]) -> (u64, Gaps) {
        let list = List::ALL[self.lists[lane % LANES] as usize % List::ALL.len()];
        let (half, at) = self.lane(lane);
        let [left, anchors, run] = [&mut half.left, &mut half.anchors, &mut half.run]
            .map(|numbers| std::mem::take(&mut numbers[at]) as u32);
        let mut gaps = Gaps {
            list,
            end: half.place[at] as usize + left as usize,
            left,
            next: half.next[at] as u32,
            history: History { class: half.class[at] as u32, mean: half.mean[at] as u32 },
            anchors: Sibling { start: half.anchor_place[at] as usize, count: anchors },
        };
        match (run, anchors) {
            (0, _) => {}
            (_, 0) => gaps.take_run(run, values),
            _ => gaps.take_shared(run, values),
        }
        (half.bit[at] as u64, gaps)
    }

    /// Lets `lane` read `roots` from `bit` on, and write them inline into `room`.
    #[inline(always)]
    pub fn put_roots(&mut self, lane: usize, bit: u64, roots: Roots, room: &Range<usize>) {
        self.lists[lane % LANES] = List::RootColumns as i16;
        let (half, at) = self.lane(lane);
        (half.bit[at], half.place[at]) = (bit as i32, room.start as i32);
        (half.limit[at], half.head[at]) = (room.end as i32, roots.head.into());
        (half.rows_left[at], half.root_rows_left[at]) = (roots.rows_left, roots.latest_rows_left);
        half.root_place[at] = roots.latest.start as i32;
        half.root_degree[at] = roots.latest.count as i32;
    }

    #[inline(always)]
    pub fn take_roots(&mut self, lane: usize) -> Roots {
        let (half, at) = self.lane(lane);
        Roots {
            rows_left: std::mem::take(&mut half.rows_left[at]),
            head: half.head[at] as u8,
            latest: Sibling {
                start: half.root_place[at] as usize,
                count: half.root_degree[at] as u32,
            },
            latest_rows_left: half.root_rows_left[at],
        }
    }

    /// Takes some steps. Returns a bit for each lane that is idle, stuck or in a long run.
    #[inline(always)]
    pub fn advance(&mut self, source: &LaneInput, values: &mut [u32]) -> Result<u32> {
        // A head and an anchored token take two steps.
        let mut steps = 0;
        while steps < STEPS && self.waiting() >= if steps < 2 { 1 } else { MANY_WAITING } {
            self.step_all(source, values);
            steps += 1;
        }
        if steps < STEPS {
            self.step_through_gaps(source, values);
        }
        let mut stopped = 0;
        for half in self.halves.iter_mut().rev() {
            ensure(!half.has_failed.any_true(), OUT_OF_RANGE)?;
            let is_idle = half.left.simd_eq(0) & half.rows_left.simd_lt(1);
            let is_stuck =
                std::mem::replace(&mut half.is_stuck, mask32x16::splat(self.simd, false));
            let lanes = is_idle | is_stuck | half.run.simd_gt(LONG_RUN);
            stopped = stopped << HALF | lanes.to_bitmask() as u32;
        }
        Ok(stopped)
    }

    #[inline(always)]
    fn waiting(&self) -> u32 {
        self.halves[0].waiting() + self.halves[1].waiting()
    }

    #[inline(always)]
    fn step_all(&mut self, source: &LaneInput, values: &mut [u32]) {
        let Self { simd, halves, lists, contexts } = self;
        let windows = [halves[0].windows(*simd, source), halves[1].windows(*simd, source)];
        let writes = step::<S, true>(*simd, halves, windows, *lists, contexts, source, values);
        // Loading the numbers from memory is quicker than taking them out of the registers.
        for writes in std::hint::black_box(&writes) {
            for (&place, &number) in writes.places.iter().zip(writes.numbers.iter()) {
                values[place as usize] = number;
            }
        }
    }

    /// In these steps a lane writes until it stops, so its values can be stored as one vector.
    #[inline(always)]
    fn step_through_gaps(&mut self, source: &LaneInput, values: &mut [u32]) {
        let Self { simd, halves, lists, contexts } = self;
        let starts = [halves[0].place, halves[1].place];
        let mut found = [[u32x16::splat(*simd, 0); 2]; STEPS];
        let mut aheads = [
            Ahead::load(*simd, source.stream, halves[0].bit),
            Ahead::load(*simd, source.stream, halves[1].bit),
        ];
        for found in &mut found {
            let (windows, bits) =
                ([aheads[0].windows(), aheads[1].windows()], [halves[0].bit, halves[1].bit]);
            let [low, high] =
                step::<S, false>(*simd, halves, windows, *lists, contexts, source, values);
            aheads[0].skip(halves[0].bit - bits[0]);
            aheads[1].skip(halves[1].bit - bits[1]);
            *found = [low.numbers, high.numbers];
        }
        store_lanes(*simd, &found, 0, starts[0], halves[0].place, values);
        store_lanes(*simd, &found, 1, starts[1], halves[1].place, values);
    }
}

/// Writes what one `half` of the lanes has `found` in each step, from their `starts` to their `ends`.
#[inline(always)]
fn store_lanes<S: Simd>(
    simd: S,
    found: &[[u32x16<S>; 2]; STEPS],
    half: usize,
    starts: i32x16<S>,
    ends: i32x16<S>,
    values: &mut [u32],
) {
    let by_lane = by_lane(std::array::from_fn(|step| found[step][half]));
    let (steps, counts) = (i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]), ends - starts);
    for (pair, found) in by_lane.iter().enumerate() {
        let (even, odd) = found.split();
        for (lane, own) in [(2 * pair, even), (2 * pair + 1, odd)] {
            let room = &mut values[starts[lane] as u32 as usize..][..STEPS];
            steps
                .simd_lt(counts[lane])
                .select(own, u32x8::from_slice(simd, room))
                .store_slice(room);
        }
    }
}

/// Turns a vector for each step into one for each two lanes, by three perfect shuffles.
#[inline(always)]
fn by_lane<S: Simd>(mut vectors: [u32x16<S>; STEPS]) -> [u32x16<S>; STEPS] {
    for _ in 0..STEPS.ilog2() {
        let before = vectors;
        for pair in 0..STEPS / 2 {
            (vectors[2 * pair], vectors[2 * pair + 1]) =
                before[pair].interleave(before[pair + STEPS / 2]);
        }
    }
    vectors
}
