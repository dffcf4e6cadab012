//! A stream of 32-bit numbers that vector instructions decode, in chunks that stand alone.
//!
//! A chunk has four groups of numbers, and each group names one of the stream's tables. A number
//! is a bin of that table, in a fixed width, and then the raw bits that the bin asks for.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod fit;
mod table;
#[cfg(test)]
mod tests;
mod unpack;
mod write;

use std::ops::Range;

use fearless_simd::Level;

use self::table::{TABLES, Table};
use self::unpack::{Request, Sums, WINDOW, unpack};
pub use self::write::{put_series, put_stream, series_bits};
use super::BROKEN;
use super::areas::AreaFields;
use super::array::Array;
use crate::Result;
use crate::container::Body;
use crate::error::ensure;

pub const CHUNK: usize = 128;
const GROUP: usize = 32;
/// The numbers after those asked for that [`Stream::read_sums`] gives, to be read in whole vectors.
pub const OVERHANG: usize = 16;

/// Working memory for reading a stream.
#[derive(Default)]
pub struct Buffer(Vec<[u32; GROUP]>);

pub struct Stream {
    count: u64,
    tables: Box<[Table; TABLES]>,
    sums: Sums,
    /// An upper bound on the numbers. In a stream of gaps it bounds each gap, and not their sums.
    pub largest: u64,
    /// Where each chunk starts in `data`, then where the last one ends. With no `data`, all
    /// numbers are 0.
    offsets: Array,
    data: Range<usize>,
    level: Level,
}

impl Stream {
    /// A stream of `count` numbers.
    pub fn open(areas: &mut AreaFields, count: u64) -> Result<Self> {
        let used = usize::from(areas.head.byte()?);
        ensure(used <= TABLES, BROKEN)?;
        let mut tables = Box::new([Table::default(); TABLES]);
        for table in &mut tables[..used] {
            *table = Table::read(&mut areas.head)?;
        }
        let (mut offsets, mut data) = Default::default();
        if used > 0 {
            data = areas.data.skip(areas.head.varint()?)?;
            offsets = Array::open(areas, count.div_ceil(CHUNK as u64) + 1)?;
        }
        let largest = tables.iter().map(Table::largest).max().unwrap_or(0);
        let level = crate::simd::level();
        Ok(Self { count, tables, sums: Sums::None, largest, offsets, data, level })
    }

    /// A stream that [`put_series`] wrote.
    pub fn open_series(areas: &mut AreaFields, count: u64) -> Result<Self> {
        let sums = if areas.head.flag()? { Sums::Signed } else { Sums::None };
        Ok(Self { sums, ..Self::open(areas, count)? })
    }

    /// A stream of gaps, each stored less 1, for [`Self::read_sums`].
    pub fn open_gaps(areas: &mut AreaFields, count: u64) -> Result<Self> {
        let mut stream = Self::open(areas, count)?;
        stream.tables.iter_mut().for_each(|table| *table = table.raised(1));
        Ok(Self { sums: Sums::Running, largest: stream.largest + 1, ..stream })
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn chunk_count(&self) -> u64 {
        self.count.div_ceil(CHUNK as u64)
    }

    pub fn data_bytes(&self) -> usize {
        self.data.len()
    }

    /// The numbers at `indexes`.
    #[inline(always)]
    pub fn read<'a>(
        &self,
        body: Body,
        indexes: Range<u64>,
        buffer: &'a mut Buffer,
    ) -> Result<&'a [u32]> {
        let place = self.decode(body, indexes, buffer)?;
        Ok(&buffer.0.as_flattened()[place])
    }

    /// The running sum of a stream of gaps before `indexes` and at each of them, then [`OVERHANG`]
    /// numbers that mean nothing. The sums start with the first group that is read, and wrap around.
    #[inline(always)]
    pub fn read_sums<'a>(
        &self,
        body: Body,
        indexes: Range<u64>,
        buffer: &'a mut Buffer,
    ) -> Result<&'a [u32]> {
        let place = self.decode(body, indexes, buffer)?;
        Ok(&buffer.0.as_flattened()[place.start - 1..place.end + OVERHANG])
    }

    /// Checks that each chunk ends where the next starts, as a read of several takes for granted.
    pub fn verify(&self, body: Body) -> Result<()> {
        let mut buffer = Buffer::default();
        chunks(self.count).try_for_each(|chunk| self.decode(body, chunk, &mut buffer).map(drop))
    }

    /// Decodes whole groups, after one that ends in 0. Returns the place of `indexes` in `buffer`.
    fn decode(&self, body: Body, indexes: Range<u64>, buffer: &mut Buffer) -> Result<Range<usize>> {
        ensure(indexes.start <= indexes.end && indexes.end <= self.count, BROKEN)?;
        let first_chunk = indexes.start / CHUNK as u64;
        let skipped = if indexes.is_empty() { 0 } else { indexes.start as usize % CHUNK };
        let length = skipped + (indexes.end - indexes.start) as usize;
        let groups = length.div_ceil(GROUP);
        if buffer.0.len() < groups + 2 {
            buffer.0.resize(groups + 2, [0; GROUP]);
        }
        // A difference needs all those before it in its chunk.
        let skipped_groups = if self.sums == Sums::Signed { 0 } else { skipped / GROUP };
        let out = &mut buffer.0[1..groups + 1];
        if self.offsets.count() == 0 {
            let step = u32::from(self.sums == Sums::Running);
            out[skipped_groups..]
                .as_flattened_mut()
                .iter_mut()
                .zip(1..)
                .for_each(|(slot, at)| *slot = at * step);
        } else if groups > 0 {
            let chunks = first_chunk..first_chunk + length.div_ceil(CHUNK) as u64;
            let left_over = self.unpack_chunks(body, chunks, skipped_groups, out)?;
            let is_whole = groups.is_multiple_of(CHUNK / GROUP) || indexes.end == self.count;
            ensure(left_over == 0 || !is_whole, BROKEN)?;
        }
        buffer.0[skipped_groups][GROUP - 1] = 0;
        Ok(GROUP + skipped..GROUP + length)
    }

    /// Returns how many bytes of `chunks` were not needed to fill `out`, past its `skipped` groups.
    #[inline(always)]
    fn unpack_chunks(
        &self,
        body: Body,
        chunks: Range<u64>,
        skipped: usize,
        out: &mut [[u32; GROUP]],
    ) -> Result<usize> {
        let bytes = self.offsets.between(body, chunks, self.data.len() as u64)?;
        let place = self.data.start + bytes.start as usize..self.data.start + bytes.end as usize;
        let (mut left, mut rest) = (place.len(), body.bytes_and_rest(place)?);
        let mut request = Request { sums: self.sums, sum: 0, skipped };
        for groups in out.chunks_mut(CHUNK / GROUP) {
            let padded;
            let window = match rest.first_chunk() {
                Some(window) => window,
                None => {
                    padded = pad(rest);
                    &padded
                }
            };
            let taken = unpack(self.level, window, &self.tables, request, groups);
            ensure(taken <= left, BROKEN)?;
            (left, rest) = (left - taken, &rest[taken..]);
            request.skipped = 0;
            if self.sums == Sums::Running {
                request.sum = groups[groups.len() - 1][GROUP - 1];
            }
        }
        Ok(left)
    }
}

/// The indexes of each chunk of `count` numbers.
pub fn chunks(count: u64) -> impl Iterator<Item = Range<u64>> {
    (0..count).step_by(CHUNK).map(move |start| start..count.min(start + CHUNK as u64))
}

#[cold]
fn pad(bytes: &[u8]) -> [u8; WINDOW] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}
