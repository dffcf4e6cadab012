//! Reads a block's numbers back into entries.

use super::streams::{Codes, FIRST_PARENT, REPEAT, ROOT, SHORTEST_INTERVAL, STREAMS, Stream};
use crate::bits::BitReader;
use crate::codecs::marks::OUT_OF_RANGE;
use crate::codes::Code;
use crate::container::Fields;
use crate::entries::{Collector, NO_PARENT};
use crate::error::ensure;
use crate::{Error, Result};

pub struct ZetaDecoder {
    codes: Codes,
}

impl ZetaDecoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        let mut codes = [Code::Gamma; STREAMS];
        for code in &mut codes {
            *code = *Code::ALL
                .get(usize::from(fields.byte()?))
                .ok_or(Error::Damaged("a code is unknown"))?;
        }
        Ok(Self { codes })
    }

    /// Reads the entries that `block` asks for, and returns the bit after them.
    pub fn read(&self, bits: BitReader, block: Collector) -> Result<u64> {
        let mut reader = BlockReader { codes: &self.codes, bits, block, first_residual: 0 };
        while reader.block.wants_more() {
            reader.entry()?;
        }
        Ok(reader.bits.position())
    }
}

struct BlockReader<'a> {
    codes: &'a Codes,
    bits: BitReader<'a>,
    block: Collector<'a>,
    first_residual: u32,
}

impl BlockReader<'_> {
    #[inline(always)]
    fn number(&mut self, stream: Stream) -> u64 {
        self.codes[stream as usize].read(&mut self.bits)
    }

    /// A column coded as a folded difference from the latest first residual.
    fn near_first_residual(&mut self, stream: Stream) -> Result<u64> {
        let (folded, from) = (self.number(stream), u64::from(self.first_residual));
        let column = if folded.is_multiple_of(2) {
            Some(from + folded / 2)
        } else {
            from.checked_sub(folded.div_ceil(2))
        };
        column.ok_or(Error::Damaged(OUT_OF_RANGE))
    }

    /// Appends `length` consecutive values from `start`, and returns the one after them.
    #[inline(always)]
    fn append(&mut self, start: u64, length: u64) -> Result<u64> {
        self.block.admit(length)?;
        ensure(start + length <= self.block.limits.columns.into(), OUT_OF_RANGE)?;
        self.block.out.values.extend(start as u32..(start + length) as u32);
        Ok(start + length)
    }

    fn entry(&mut self) -> Result<()> {
        let start = self.block.out.values.len();
        let (parent, keeps) = match self.number(Stream::Reference) {
            ROOT => (NO_PARENT, false),
            REPEAT => {
                let count = self.number(Stream::CopyRun) + 1;
                return self.block.repeat(count);
            }
            reference => {
                let offset = reference - FIRST_PARENT;
                let parent = self.block.parent_at(offset / 2 + 1, offset % 2 == 1)?;
                let keeps = self.bits.read(1) == 1;
                self.positions()?;
                (parent, keeps)
            }
        };
        let positions = (self.block.out.values.len() - start) as u32;
        let residuals = self.residuals()?;
        self.block.push(parent, keeps, positions, residuals)
    }

    fn positions(&mut self) -> Result<()> {
        let count = self.number(Stream::CopyCount);
        ensure(count / 2 <= self.block.limits.columns.into(), OUT_OF_RANGE)?;
        if count.is_multiple_of(2) {
            let mut next = 0;
            for _ in 0..count / 2 {
                let (start, length) =
                    (next + self.number(Stream::CopyRun), self.number(Stream::CopyRun) + 1);
                next = self.append(start, length)? + 1;
            }
            return Ok(());
        }
        for position in 0..=count / 2 {
            if position == count / 2 || self.bits.read(1) == 1 {
                self.append(position, 1)?;
            }
        }
        Ok(())
    }

    fn residuals(&mut self) -> Result<u32> {
        let start = self.block.out.values.len();
        let count = self.number(Stream::Degree);
        let count = self.block.admit(count)?;
        let intervals =
            if count >= SHORTEST_INTERVAL { self.number(Stream::IntervalCount) } else { 0 };
        let mut next = 0;
        for interval in 0..intervals {
            let first = match interval {
                0 => self.near_first_residual(Stream::IntervalStart)?,
                _ => next + self.number(Stream::IntervalStart),
            };
            let length = self.number(Stream::IntervalLength) + u64::from(SHORTEST_INTERVAL);
            next = self.append(first, length)? + 1;
        }
        let singles = (count as usize).checked_sub(self.block.out.values.len() - start);
        for single in 0..singles.ok_or(Error::Damaged("intervals are longer than their list"))? {
            let column = match single {
                0 => self.near_first_residual(Stream::FirstResidual)?,
                _ => next + self.number(Stream::Residual),
            };
            next = self.append(column, 1)?;
        }

        let residuals = &mut self.block.out.values[start..];
        if intervals > 0 {
            // The stable sort finds the two ascending stretches and merges them.
            residuals.sort();
            ensure(residuals.is_sorted_by(|a, b| a < b), "a column appears twice in a row")?;
        }
        self.first_residual = residuals.first().copied().unwrap_or(self.first_residual);
        Ok(count)
    }
}
