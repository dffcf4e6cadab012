//! Reads many blocks side by side, each in one lane of the processor's vectors.
//!
//! A token's code depends on the token before it, so one block cannot be read faster than the
//! processor's caches answer. Lanes hide that wait. They read lists, roots and repeats by
//! themselves; plain code starts their blocks, and reads the heads of children.

mod ahead;
mod arrivals;
mod contexts;
mod feed;
mod lanes;
mod load;
mod step;
mod tables;

use std::cmp::Reverse;

use fearless_simd::{Level, Simd, dispatch};

pub use self::feed::Lockstep;
use self::feed::{Feeder, LaneBlock};
use self::lanes::{LANES, LEAST_BUSY};
use self::step::LaneInput;
use self::tables::FAR;
pub use self::tables::LaneTables;
use super::EntropyDecoder;
use crate::Result;
use crate::container::Body;
use crate::entries::{Entries, Limits, RowBlock};

/// Lanes need gathers, and shifts by a different count in each. Other processors read block by block.
#[inline(always)]
pub fn has_lanes(level: Level) -> bool {
    match level {
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) | Level::Avx512(_) => true,
        _ => false,
    }
}

impl Lockstep {
    /// Appends the entries of some first `blocks`, in their order, and returns how many blocks that
    /// were: none if lanes would not pay. The values get padding, which `limits` is raised by.
    pub fn read(
        &mut self,
        decoder: &EntropyDecoder,
        body: Body,
        blocks: &[RowBlock],
        limits: &mut Limits,
        out: &mut Entries,
    ) -> Result<usize> {
        if !has_lanes(decoder.level) {
            return Ok(0);
        }
        let origin = blocks.first().map_or(0, |first| first.bits.start / 8 * 8);
        let is_near = |block: &&RowBlock| {
            origin <= block.bits.start && block.bits.end < origin + u64::from(FAR)
        };
        let blocks = &blocks[..blocks.iter().take_while(is_near).count()];
        if blocks.len() < LEAST_BUSY || limits.columns >= FAR || out.values.len() >= FAR as usize {
            return Ok(0);
        }
        let tables = decoder.tables.get_or_init(|| LaneTables::new(&decoder.heads, &decoder.body));
        let Some(tables) = tables else { return Ok(0) };
        for block in blocks {
            // This checks the block's pages, and brings its start into the cache.
            std::hint::black_box(body.bits(block.bits.clone())?.peek());
        }
        let stream = &body.bits(origin..origin)?.bytes()[(origin / 8) as usize..];
        let source = LaneInput {
            tables,
            stream: &stream[..stream.len().min(FAR as usize / 8)],
            columns: limits.columns,
            is_anchored: decoder.is_anchored,
            spare: limits.pad(out, 1).start as u32,
        };

        self.readers.resize_with(LANES, LaneBlock::default);
        self.readers.iter_mut().for_each(LaneBlock::clear);
        self.plan(blocks);
        self.arrivals.entries.clear();
        self.arrivals.origins.clear();
        std::mem::swap(&mut self.arrivals.entries, &mut out.entries);
        let feeder = Feeder { decoder, source: &source, origin, blocks, limits, out, memory: self };
        let outcome = dispatch!(decoder.level, simd => match has_lanes(simd.level()) {
            true => feeder.read_all(simd),
            false => unreachable!("this arm keeps the lanes from being compiled for every level"),
        });
        std::mem::swap(&mut self.arrivals.entries, &mut out.entries);
        outcome.and_then(|()| self.arrivals.sort_into(blocks.len(), out)).map(|()| blocks.len())
    }

    /// Long blocks go first, or they would be left running when the other lanes are idle.
    fn plan(&mut self, blocks: &[RowBlock]) {
        // All but the last entry of a block are short.
        let bits = |index: u32| match &blocks[index as usize] {
            block if block.until == block.rows.end => block.bits.end - block.bits.start,
            _ => 0,
        };
        let all = (0..blocks.len() as u32).rev();
        let long = all.clone().map(bits).sum::<u64>() / (8 * LANES as u64);
        self.queue.clear();
        self.queue.extend(all.clone().filter(|&index| bits(index) <= long));
        let short = self.queue.len();
        self.queue.extend(all.filter(|&index| bits(index) > long));
        self.queue[short..].sort_unstable_by_key(|&index| (bits(index), Reverse(index)));
    }
}
