//! The plain code that serves stopped lanes: it reads what they cannot, and gives them more work.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::arrivals::{ArrivalOrigin, Arrivals};
use super::lanes::{LEAST_BUSY, Lanes, Roots};
use super::step::LaneInput;
use super::tables::FAR;
use crate::Result;
use crate::bits::BitReader;
use crate::codecs::entropy::EntropyDecoder;
use crate::codecs::entropy::contexts::LastEntry;
use crate::codecs::entropy::decode::BlockState;
use crate::codecs::entropy::gaps::Gaps;
use crate::codecs::marks::{OUT_OF_RANGE, PAST_THE_END};
use crate::entries::{Collector, Entries, Limits, Progress, RowBlock};
use crate::error::ensure;

/// A shorter list is not worth a lane.
const LEAST_GAPS: u32 = 3;
/// A lane gets room for this many inline values at a time, once it has less than an eighth left.
const ROOM: usize = 512;

/// The block that one lane is in.
#[derive(Default)]
pub struct LaneBlock {
    block: u32,
    /// The bit of the stream at which the block ends.
    end: u64,
    progress: Progress,
    state: BlockState,
    /// Whether the lane reads roots by itself. It writes them inline, from the start of `room`.
    is_packing: bool,
    room: Range<usize>,
}

impl LaneBlock {
    pub fn clear(&mut self) {
        (self.progress, self.is_packing, self.room) = Default::default();
        self.state.restart();
    }
}

pub struct Feeder<'a> {
    pub decoder: &'a EntropyDecoder,
    pub source: &'a LaneInput<'a>,
    /// The bit of the body at which the source's stream starts.
    pub origin: u64,
    pub blocks: &'a [RowBlock],
    pub limits: &'a mut Limits,
    pub out: &'a mut Entries,
    pub memory: &'a mut Lockstep,
}

impl Feeder<'_> {
    #[inline(always)]
    pub fn read_all<S: Simd>(mut self, simd: S) -> Result<()> {
        let mut lanes = Lanes::idle(simd, &self.decoder.contexts.columns);
        let (mut busy, mut stopped, mut uses_lanes) = (0u32, u32::MAX, true);
        loop {
            while stopped != 0 {
                let lane = stopped.trailing_zeros() as usize;
                stopped &= stopped - 1;
                let is_busy = self.feed(simd, &mut lanes, lane, uses_lanes)?;
                busy = busy & !(1 << lane) | u32::from(is_busy) << lane;
            }
            if busy == 0 {
                return Ok(());
            }
            uses_lanes = busy.count_ones() as usize >= LEAST_BUSY;
            stopped = busy;
            if uses_lanes {
                stopped &= lanes.advance(self.source, self.out.values.and_room())?;
            }
        }
    }

    /// Reads on in `lane`'s block, and then in others, until there is work for the lane. Returns
    /// whether there was any.
    #[inline(always)]
    fn feed<S: Simd>(
        &mut self,
        simd: S,
        lanes: &mut Lanes<S>,
        lane: usize,
        uses_lanes: bool,
    ) -> Result<bool> {
        let Self { decoder, source, origin, blocks, limits, out, memory } = self;
        let Lockstep { readers, queue, arrivals } = memory;
        let reader = &mut readers[lane];
        let (bit, mut gaps) = lanes.take_list(lane, out.values.and_room());
        let mut bits = BitReader::new(source.stream, bit);
        ensure(gaps.next <= limits.columns, OUT_OF_RANGE)?;
        if gaps.left > 0 && uses_lanes {
            decoder.read_past_token(&mut bits, &mut gaps, limits.columns, out.values.and_room())?;
        }
        loop {
            ensure(bits.position() <= reader.end, PAST_THE_END)?;
            let uses_lanes = uses_lanes && out.values.len() + ROOM < FAR as usize;
            if uses_lanes && gaps.left >= LEAST_GAPS {
                lanes.put_list(lane, bits.position(), &gaps);
                return Ok(true);
            } else if gaps.left > 0 {
                decoder.read_list_within(
                    simd,
                    &mut bits,
                    gaps,
                    limits.columns,
                    out.values.and_room(),
                )?;
                gaps.left = 0;
                continue;
            }

            let mut block = Collector { limits, out, progress: reader.progress };
            let was_packing = std::mem::take(&mut reader.is_packing);
            if was_packing && reader.end_packing(lanes.take_roots(lane), gaps.end, &mut block)? {
                arrivals.origins.push(ArrivalOrigin { block: reader.block, is_inline: true });
            }
            reader.progress = block.progress;
            // A lane that has just stopped at a head would stop there again.
            let mut may_pack = uses_lanes && !was_packing;
            if !block.wants_more() && !reader.state.is_within_entry() {
                let Some(index) = queue.pop() else { return Ok(false) };
                bits = reader.start(index, &blocks[index as usize], *origin, source.stream);
                may_pack = uses_lanes;
            }
            if may_pack && let Some(roots) = reader.roots() {
                if reader.room.len() < ROOM / 8 {
                    reader.room = limits.pad(out, ROOM);
                }
                lanes.put_roots(lane, bits.position(), roots, &reader.room);
                reader.is_packing = true;
                return Ok(true);
            }
            let mut block = Collector { limits, out, progress: reader.progress };
            gaps =
                decoder.next_list(&mut bits, &mut reader.state, &mut block)?.unwrap_or(Gaps::NONE);
            reader.progress = block.progress;
            if arrivals.origins.len() < out.entries.len() {
                arrivals.origins.push(ArrivalOrigin { block: reader.block, is_inline: false });
            }
        }
    }
}

impl LaneBlock {
    #[inline(always)]
    fn start<'a>(
        &mut self,
        index: u32,
        block: &RowBlock,
        origin: u64,
        stream: &'a [u8],
    ) -> BitReader<'a> {
        (self.block, self.end) = (index, block.bits.end - origin);
        self.progress = Progress::start(block);
        self.state.restart();
        BitReader::new(stream, block.bits.start - origin)
    }

    /// The state for a lane to read roots with, if the last entry is a root or there is none.
    #[inline(always)]
    fn roots(&self) -> Option<Roots> {
        let Progress { row, until, .. } = self.progress;
        let (latest_row, latest) = self.state.path.latest_root()?;
        (until - row < FAR / 2).then(|| Roots {
            rows_left: (until - row) as i32,
            head: self.state.last.root_state(),
            latest,
            latest_rows_left: until.wrapping_sub(latest_row) as i32,
        })
    }

    /// Takes over from a lane that has written roots inline up to `end`. Returns whether there were any.
    #[inline(always)]
    fn end_packing(&mut self, roots: Roots, end: usize, block: &mut Collector) -> Result<bool> {
        let place = std::mem::replace(&mut self.room.start, end)..end;
        if place.is_empty() {
            return Ok(false);
        }
        let Progress { row, until, .. } = block.progress;
        let rows = (until - row).wrapping_sub(roots.rows_left as u32);
        self.state.last = LastEntry::after_root(roots.head, roots.latest.count);
        self.state.path.restart();
        self.state.path.descend(until.wrapping_sub(roots.latest_rows_left as u32), roots.latest);
        block.push_inline(place, rows, roots.head < LastEntry::REPEATED).map(|()| true)
    }
}

/// Working memory for reading in lockstep.
#[derive(Default)]
pub struct Lockstep {
    pub readers: Vec<LaneBlock>,
    /// The blocks that no lane has started yet, the next one last.
    pub queue: Vec<u32>,
    pub arrivals: Arrivals,
}
