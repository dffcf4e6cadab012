//! Numbers of one width, for indexes. They take a few more bits than a
//! [`Sequence`](crate::sequence::Sequence), but a look-up is a single load.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::BROKEN;
use super::areas::{AreaFields, Areas};
use crate::Result;
use crate::bits::{BitWriter, WINDOW_BITS, bit_length, window};
use crate::container::Body;
use crate::error::ensure;

pub fn put_array(areas: &mut Areas, numbers: &[u64]) {
    let width = bit_length(numbers.iter().copied().max().unwrap_or(0));
    areas.head.push(width as u8);
    let mut bits = BitWriter::default();
    numbers.iter().for_each(|&number| bits.write(number, width));
    areas.index.extend(bits.finish());
}

#[derive(Default)]
pub struct Array {
    count: u64,
    width: u32,
    first_bit: u64,
}

impl Array {
    pub fn open(areas: &mut AreaFields, count: u64) -> Result<Self> {
        let width = u32::from(areas.head.byte()?);
        ensure(width <= u64::BITS, BROKEN)?;
        let place = areas.index.skip(count.saturating_mul(width.into()).div_ceil(8))?;
        Ok(Self { count, width, first_bit: place.start as u64 * 8 })
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline(always)]
    pub fn get(&self, body: Body, index: u64) -> Result<u64> {
        ensure(index < self.count, BROKEN)?;
        match self.width {
            0 => Ok(0),
            width => body.number(self.first_bit + index * u64::from(width), width),
        }
    }

    /// For each of `values`, the last of the first `count` numbers that is at most that, or 0. The
    /// searches go side by side, so that no load waits for the one before.
    pub fn search_all(
        &self,
        body: Body,
        count: u64,
        values: &[u64],
        found: &mut Vec<u64>,
    ) -> Result<()> {
        /// So many numbers lie in a page or two, which are then checked once for all steps.
        const NEARBY: u64 = 1 << 12;
        found.clear();
        found.resize(values.len(), 0);
        let (width, mut left) = (u64::from(self.width), count);
        while left > NEARBY || left > 1 && !(1..=WINDOW_BITS).contains(&self.width) {
            for (index, &value) in found.iter_mut().zip(values) {
                *index +=
                    select_unpredictable(self.get(body, *index + left / 2)? <= value, left / 2, 0);
            }
            left -= left / 2;
        }
        let mut bytes: &[u8] = &[];
        for &index in found.iter() {
            let first_bit = self.first_bit + index * width;
            bytes = body.bits(first_bit..first_bit + left * width)?.bytes();
        }
        while left > 1 {
            for (index, &value) in found.iter_mut().zip(values) {
                let bits = window(bytes, self.first_bit + (*index + left / 2) * width);
                *index += select_unpredictable(bits >> (64 - width) <= value, left / 2, 0);
            }
            left -= left / 2;
        }
        Ok(())
    }

    /// From the number at the start of `indexes` to the one at their end, which is at most `limit`.
    #[inline(always)]
    pub fn between(&self, body: Body, indexes: Range<u64>, limit: u64) -> Result<Range<u64>> {
        let (start, end) = (self.get(body, indexes.start)?, self.get(body, indexes.end)?);
        ensure(start <= end && end <= limit, BROKEN).map(|()| start..end)
    }
}
