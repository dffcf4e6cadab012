//! Numbers of one width, for indexes. They take a few more bits than a
//! [`Sequence`](crate::sequence::Sequence), but a look-up is a single load.

use std::ops::Range;

use super::BROKEN;
use super::areas::{AreaFields, Areas};
use crate::Result;
use crate::bits::{BitWriter, bit_length};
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

    /// From the number at the start of `indexes` to the one at their end, which is at most `limit`.
    #[inline(always)]
    pub fn between(&self, body: Body, indexes: Range<u64>, limit: u64) -> Result<Range<u64>> {
        let (start, end) = (self.get(body, indexes.start)?, self.get(body, indexes.end)?);
        ensure(start <= end && end <= limit, BROKEN).map(|()| start..end)
    }
}
