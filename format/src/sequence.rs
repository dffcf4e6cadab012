//! Non-decreasing numbers in Elias–Fano form, read in place.
//!
//! Each number is split into low bits, stored as they are, and a high part. The high parts are a
//! bit string with a one for each number and a zero for each step up. Samples of the ones' and the
//! zeros' positions make a look-up start near its answer (Vigna, *Quasi-succinct indices*, 2013).

use std::ops::Range;

use crate::bits::{BitWriter, bit_length};
use crate::container::{Body, Fields, put_varint};
use crate::error::ensure;
use crate::lists::running_totals;
use crate::{Error, Result};

const SAMPLE_STEP: u64 = 64;
/// The bits of the high string that one step of a scan looks at.
const SCAN_BITS: u64 = 56;
const BROKEN: &str = "an index contradicts itself";

/// Whether a sequence carries the samples that [`Sequence::last_at_most`] needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    ByIndex,
    ByValue,
}

/// Where consecutive pieces of the given lengths start, then where the last one ends.
pub fn bounds(lengths: impl ExactSizeIterator<Item = usize>) -> Vec<u64> {
    running_totals(lengths).into_iter().map(|bound| bound as u64).collect()
}

/// Appends the sequence of `values`.
pub fn put_sequence(out: &mut Vec<u8>, values: &[u64], access: Access) {
    let (count, largest) = (values.len() as u64, values.last().copied().unwrap_or(0));
    let low_width = bit_length(largest / count.max(1)).saturating_sub(1);
    let steps = largest >> low_width;
    put_varint(out, count);
    put_varint(out, steps);
    out.push(low_width as u8);

    let mut bits = BitWriter::default();
    values.iter().for_each(|value| bits.write(value & ((1 << low_width) - 1), low_width));
    let mut high = 0;
    for value in values {
        bits.write_unary((value >> low_width) - high);
        high = value >> low_width;
    }
    let sample_width = bit_length(count + steps);
    for index in (0..count).step_by(SAMPLE_STEP as usize) {
        bits.write((values[index as usize] >> low_width) + index, sample_width);
    }
    if access == Access::ByValue {
        for step in (0..steps).step_by(SAMPLE_STEP as usize) {
            let ones_before = values.partition_point(|value| value >> low_width <= step);
            bits.write(step + ones_before as u64, sample_width);
        }
    }
    out.extend(bits.finish());
}

/// The place of a sequence in a file. All positions are in bits.
pub struct Sequence {
    count: u64,
    steps: u64,
    low_width: u32,
    sample_width: u32,
    lows: u64,
    highs: u64,
    one_samples: u64,
    zero_samples: u64,
}

impl Sequence {
    pub fn open(fields: &mut Fields, access: Access) -> Result<Self> {
        let (count, steps, low_width) = (fields.varint()?, fields.varint()?, fields.byte()?.into());
        ensure(count.saturating_add(steps) <= fields.rest().len() as u64 * 8, BROKEN)?;
        ensure(low_width < 64 && bit_length(steps) + low_width <= 64, BROKEN)?;
        let sample_width = bit_length(count + steps);
        let sample_bits = |of: u64| of.div_ceil(SAMPLE_STEP) * u64::from(sample_width);
        let lows = fields.rest().start as u64 * 8;
        let highs = lows + count * u64::from(low_width);
        let one_samples = highs + count + steps;
        let zero_samples = one_samples + sample_bits(count);
        let end = zero_samples + if access == Access::ByValue { sample_bits(steps) } else { 0 };
        fields.skip((end - lows).div_ceil(8))?;
        Ok(Self { count, steps, low_width, sample_width, lows, highs, one_samples, zero_samples })
    }

    /// Opens the bounds of consecutive pieces, which must start at 0 and end at `total`.
    pub fn open_bounds(fields: &mut Fields, access: Access, total: u64) -> Result<Self> {
        let bounds = Self::open(fields, access)?;
        ensure(bounds.get(fields.body, 0)? == 0 && bounds.last(fields.body)? == total, BROKEN)?;
        Ok(bounds)
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn get(&self, body: Body, index: u64) -> Result<u64> {
        ensure(index < self.count, BROKEN)?;
        self.value(body, index, self.select::<true>(body, index)?)
    }

    pub fn last(&self, body: Body) -> Result<u64> {
        self.get(body, self.count.wrapping_sub(1))
    }

    /// From number `index` to the next one.
    #[inline(always)]
    pub fn piece(&self, body: Body, index: u64) -> Result<Range<u64>> {
        ensure(index < self.count.saturating_sub(1), BROKEN)?;
        let one = self.select::<true>(body, index)?;
        let start = self.value(body, index, one)?;
        let end = self.value(body, index + 1, self.scan::<true>(body, one + 1, 0)?)?;
        ensure(start <= end, BROKEN)?;
        Ok(start..end)
    }

    /// Calls `visit` with the numbers at `indexes`, for far less than a look-up each.
    #[inline(always)]
    pub fn for_each(
        &self,
        body: Body,
        mut indexes: Range<u64>,
        mut visit: impl FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        ensure(indexes.start < indexes.end && indexes.end <= self.count, BROKEN)?;
        let mut position = self.select::<true>(body, indexes.start)?;
        loop {
            let mut word = self.high_word::<true>(body, position)?.reverse_bits();
            while word != 0 {
                let Some(index) = indexes.next() else { return Ok(()) };
                visit(self.value(body, index, position + u64::from(word.trailing_zeros()))?)?;
                word &= word - 1;
            }
            if indexes.is_empty() {
                return Ok(());
            }
            position += SCAN_BITS;
        }
    }

    /// Piece `index` of `data`, for a sequence of byte offsets.
    pub fn bytes_of<'a>(
        &self,
        body: Body<'a>,
        index: u64,
        data: &Range<usize>,
    ) -> Result<&'a [u8]> {
        let piece = self.piece(body, index)?;
        ensure(piece.end <= data.len() as u64, BROKEN)?;
        body.bytes(data.start + piece.start as usize..data.start + piece.end as usize)
    }

    /// Where piece `index` of `data` lies in the body, for a sequence of bit offsets.
    #[inline(always)]
    pub fn bits_of(&self, body: Body, index: u64, data: &Range<usize>) -> Result<Range<u64>> {
        let (piece, origin) = (self.piece(body, index)?, data.start as u64 * 8);
        ensure(piece.end <= data.len() as u64 * 8, BROKEN)?;
        Ok(origin + piece.start..origin + piece.end)
    }

    /// The index of the last number that is at most `value`.
    #[inline(always)]
    pub fn last_at_most(&self, body: Body, value: u64) -> Result<Option<u64>> {
        let high = value >> self.low_width;
        if high > self.steps {
            return Ok(self.count.checked_sub(1));
        }
        let first = if high == 0 { 0 } else { self.select::<false>(body, high - 1)? + 1 };
        let end = if high == self.steps {
            self.count + high
        } else {
            self.scan::<false>(body, first, 0)?
        };
        ensure(high <= first && end - high <= self.count, BROKEN)?;
        // The numbers that share the high part differ in their low bits alone.
        let (mut below, mut above) = (first - high, end - high);
        while below < above {
            let middle = below.midpoint(above);
            match high << self.low_width | self.low(body, middle)? <= value {
                true => below = middle + 1,
                false => above = middle,
            }
        }
        Ok(below.checked_sub(1))
    }

    /// The piece that `value` falls in, with its index.
    #[inline(always)]
    pub fn piece_with(&self, body: Body, value: u64) -> Result<(u64, Range<u64>)> {
        let index = self.last_at_most(body, value)?.ok_or(Error::Damaged(BROKEN))?;
        let piece = self.piece(body, index)?;
        ensure(piece.contains(&value), BROKEN)?;
        Ok((index, piece))
    }

    /// Checks that the samples agree with the bits, so that every look-up finds what a scan would.
    pub fn verify(&self, body: Body, access: Access) -> Result<()> {
        let (mut ones, mut zeros, mut previous) = (0, 0, 0);
        for position in 0..self.count + self.steps {
            if body.number(self.highs + position, 1)? == 1 {
                let value = self.get(body, ones)?;
                ensure(value == self.value(body, ones, position)? && value >= previous, BROKEN)?;
                (ones, previous) = (ones + 1, value);
            } else {
                ensure(zeros < self.steps, BROKEN)?;
                ensure(
                    access == Access::ByIndex || self.select::<false>(body, zeros)? == position,
                    BROKEN,
                )?;
                zeros += 1;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn low(&self, body: Body, index: u64) -> Result<u64> {
        body.number(self.lows + index * u64::from(self.low_width), self.low_width)
    }

    /// Number `index`, whose one stands at `position` of the high string.
    #[inline(always)]
    fn value(&self, body: Body, index: u64, position: u64) -> Result<u64> {
        Ok(position.wrapping_sub(index) << self.low_width | self.low(body, index)?)
    }

    /// The position in the high string of the `BIT` that has `rank` others before it.
    #[inline(always)]
    fn select<const BIT: bool>(&self, body: Body, rank: u64) -> Result<u64> {
        let samples = if BIT { self.one_samples } else { self.zero_samples };
        let sample = samples + rank / SAMPLE_STEP * u64::from(self.sample_width);
        self.scan::<BIT>(body, body.number(sample, self.sample_width)?, (rank % SAMPLE_STEP) as u32)
    }

    /// Which of the [`SCAN_BITS`] of the high string from `position` on are `BIT`, first highest.
    #[inline(always)]
    fn high_word<const BIT: bool>(&self, body: Body, position: u64) -> Result<u64> {
        let width = (self.count + self.steps).saturating_sub(position).min(SCAN_BITS) as u32;
        ensure(width > 0, BROKEN)?;
        let bits = body.number(self.highs + position, width)?;
        Ok(if BIT { bits } else { !bits } << (u64::BITS - width))
    }

    /// Like [`Self::select`], counting from `position`.
    #[inline(always)]
    fn scan<const BIT: bool>(&self, body: Body, mut position: u64, mut rank: u32) -> Result<u64> {
        loop {
            let word = self.high_word::<BIT>(body, position)?;
            if rank == 0 && word != 0 {
                return Ok(position + u64::from(word.leading_zeros()));
            }
            if rank < word.count_ones() {
                return Ok(position + u64::from(select_in_word(word, rank)));
            }
            rank -= word.count_ones();
            position += SCAN_BITS;
        }
    }
}

/// How many bits lie above the set bit of `word` that has `rank` set bits above it.
#[inline(always)]
pub fn select_in_word(mut word: u64, mut rank: u32) -> u32 {
    let mut position = 0;
    for width in [32, 16, 8, 4, 2, 1] {
        let above = (word >> (u64::BITS - width)).count_ones();
        let lies_below = u32::from(rank >= above);
        rank -= lies_below * above;
        word <<= lies_below * width;
        position += lies_below * width;
    }
    position
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::container::{Container, Section};

    proptest! {
        #![proptest_config(crate::seeded(100))]

        #[test]
        fn look_ups_agree_with_a_plain_array(
            values in prop::collection::vec((any::<u64>(), 0..8u32), 0..300),
            shift in 0..64u32,
        ) {
            let mut values: Vec<u64> = values.iter().map(|(value, more)| value >> shift >> more).collect();
            values.sort_unstable();
            let mut section = Vec::new();
            put_sequence(&mut section, &values, Access::ByValue);
            let file = Container::holding(section);
            let sequence = Sequence::open(&mut file.fields(Section::Notes).unwrap(), Access::ByValue).unwrap();
            sequence.verify(file.body(), Access::ByValue).unwrap();
            for (index, &value) in values.iter().enumerate() {
                let mut rest = Vec::new();
                let push = |value| { rest.push(value); Ok(()) };
                sequence.for_each(file.body(), index as u64..sequence.count(), push).unwrap();
                prop_assert_eq!(&rest, &values[index..]);
                prop_assert_eq!(sequence.get(file.body(), index as u64).unwrap(), value);
                for near in [value.wrapping_sub(1), value, value.wrapping_add(1)] {
                    let expected = (values.partition_point(|&other| other <= near) as u64).checked_sub(1);
                    prop_assert_eq!(sequence.last_at_most(file.body(), near).unwrap(), expected);
                }
            }
        }
    }
}
