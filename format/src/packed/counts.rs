//! How many items each owner has, such as the edges of each row, with the index that finds them.

use std::ops::Range;

use fearless_simd::dispatch;

use super::BROKEN;
use super::areas::{AreaFields, Areas};
use super::array::{Array, put_array};
use super::stream::{Buffer, CHUNK, Stream, chunks, put_series};
use crate::Result;
use crate::container::Body;
use crate::error::ensure;

pub fn put_counts(areas: &mut Areas, counts: &[u32]) {
    put_series(areas, counts);
    put_array(areas, &chunk_totals(counts, u64::from));
}

/// The total `weight` of the `counts` before each chunk, then that of all.
pub fn chunk_totals(counts: &[u32], weight: impl Fn(u32) -> u64) -> Vec<u64> {
    let mut totals = vec![0];
    for chunk in counts.chunks(CHUNK) {
        totals.push(chunk.iter().fold(totals[totals.len() - 1], |sum, &count| sum + weight(count)));
    }
    totals
}

pub struct Counts {
    pub stream: Stream,
    /// The items before each chunk, then their number.
    totals: Array,
    total: u64,
}

/// What [`Counts::read`] finds.
pub struct Counted<'a> {
    pub counts: &'a [u32],
    /// The counts before those, from the start of their chunk.
    pub earlier: &'a [u32],
    pub items: Range<u64>,
}

impl Counts {
    /// The counts of so many `owners`, which add up to `total`.
    pub fn open(areas: &mut AreaFields, owners: u64, total: u64) -> Result<Self> {
        let stream = Stream::open_series(areas, owners)?;
        Ok(Self { totals: Array::open(areas, stream.chunk_count() + 1)?, stream, total })
    }

    #[inline(always)]
    pub fn read<'a>(
        &self,
        body: Body,
        owners: Range<u64>,
        buffer: &'a mut Buffer,
    ) -> Result<Counted<'a>> {
        let skipped = owners.start % CHUNK as u64;
        let before = self.totals.get(body, owners.start / CHUNK as u64)?;
        let all = self.stream.read(body, owners.start - skipped..owners.end, buffer)?;
        let (earlier, counts) = all.split_at(skipped as usize);
        let sums = dispatch!(crate::simd::level(), _ => [sum(earlier), sum(counts)]);
        let start = before.saturating_add(sums[0]);
        let items = start..start.saturating_add(sums[1]);
        ensure(items.end <= self.total, BROKEN).map(|()| Counted { counts, earlier, items })
    }

    /// Checks the index against the counts.
    pub fn verify(&self, body: Body) -> Result<()> {
        let (mut buffer, mut end) = (Buffer::default(), 0);
        for owners in chunks(self.stream.count()) {
            let items = self.read(body, owners, &mut buffer)?.items;
            ensure(items.start == end, BROKEN)?;
            end = items.end;
        }
        let last = self.totals.get(body, self.stream.chunk_count())?;
        ensure(end == self.total && last == end, BROKEN)
    }
}

#[inline(always)]
fn sum(counts: &[u32]) -> u64 {
    counts.iter().fold(0, |sum, &count| sum.wrapping_add(count.into()))
}
