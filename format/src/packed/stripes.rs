//! Lists in stripes of columns, which answer both sides from one copy.
//!
//! Each edge is a *cell*. The cells are numbered stripe by stripe, and within a stripe row by row,
//! and one stream holds their gaps. So a row takes a search in each stripe, and a column takes the
//! scan of one.

use std::ops::Range;

use fearless_simd::dispatch;

use super::areas::AreaFields;
use super::array::Array;
use super::stream::{Buffer, CHUNK, Stream, chunks};
use super::{BROKEN, OUT_OF_RANGE};
use crate::bits::bit_length;
use crate::container::Body;
use crate::error::ensure;
use crate::{Error, Result};

/// This bounds the work for one row.
pub const MOST_STRIPES: usize = 1024;

pub struct Stripe {
    pub columns: Range<u32>,
    /// Each row has `2^shift` cells, of which the last may lie past the columns.
    shift: u32,
    first_cell: u64,
}

impl Stripe {
    /// Stripes of these `widths`, unless they have more than 2^64 cells or 2^32 columns.
    pub fn of_widths(widths: &[u32], rows: u32) -> Option<Vec<Self>> {
        let (mut column, mut cell) = (0u32, 0u64);
        let stripe = |&width: &u32| {
            let (columns, first_cell) = (column..column.checked_add(width)?, cell);
            let shift = bit_length(width.checked_sub(1)?.into());
            (column, cell) = (columns.end, cell.checked_add(u64::from(rows) << shift)?);
            Some(Self { columns, shift, first_cell })
        };
        widths.iter().map(stripe).collect()
    }

    /// The first cell of `row`.
    #[inline(always)]
    pub fn cell(&self, row: u32) -> u64 {
        self.first_cell + (u64::from(row) << self.shift)
    }
}

pub struct StripedLists {
    pub stripes: Vec<Stripe>,
    /// For each chunk, the cell after the last edge before it; then the cell after the last of all.
    chunk_starts: Array,
    pub gaps: Stream,
    /// The high halves of the gaps, which are read only for a chunk that spans 2^32 cells.
    pub high_gaps: Stream,
}

/// Edges as two arrays, in the order of their cells.
#[derive(Default)]
pub struct Cells {
    /// This stays empty where only one row is read.
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    /// Their indexes among all edges.
    pub edges: Vec<Range<u64>>,
    pub search: Search,
}

/// Working memory for [`StripedLists::visit`].
#[derive(Default)]
pub struct Search {
    /// For each stripe, the cell and the chunk to start with.
    first_cells: Vec<u64>,
    first_chunks: Vec<u64>,
    buffers: [Buffer; 2],
}

/// Consecutive edges of one stripe. Each lies `origin` plus its sum cells into the stripe.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub stripe: &'a Stripe,
    origin: u64,
    pub sums: &'a [u32],
    /// The index of the first among all edges.
    pub first_edge: u64,
}

impl Stretch<'_> {
    #[inline(always)]
    pub fn row(&self, sum: u32) -> u32 {
        (self.origin.wrapping_add(sum.into()) >> self.stripe.shift) as u32
    }

    /// The edge's place among the stripe's columns. In a forged file it may be past the last.
    #[inline(always)]
    pub fn place(&self, sum: u32) -> u32 {
        (self.origin as u32).wrapping_add(sum) & ((1u64 << self.stripe.shift) - 1) as u32
    }
}

impl StripedLists {
    pub fn open(areas: &mut AreaFields, rows: u32, columns: u32, edges: u64) -> Result<Self> {
        let count = areas.head.varint()?;
        ensure(count <= MOST_STRIPES as u64, "it has too many stripes")?;
        let width = |_| Ok(areas.head.varint()?.try_into().unwrap_or(0));
        let widths = (0..count).map(width).collect::<Result<Vec<u32>>>()?;
        let stripes = Stripe::of_widths(&widths, rows).ok_or(Error::Damaged(BROKEN))?;
        ensure(stripes.last().map_or(0, |last| last.columns.end) == columns, BROKEN)?;
        Ok(Self {
            stripes,
            chunk_starts: Array::open(areas, edges.div_ceil(CHUNK as u64) + 1)?,
            gaps: Stream::open_gaps(areas, edges)?,
            high_gaps: Stream::open(areas, edges)?,
        })
    }

    /// Replaces `out` by the edges of `rows`.
    pub fn read(&self, body: Body, rows: &Range<u32>, out: &mut Cells) -> Result<()> {
        let Cells { rows: out_rows, columns, edges, search } = out;
        out_rows.clear();
        columns.clear();
        edges.clear();
        let mut is_inside = true;
        self.visit(
            body,
            &self.stripes,
            rows,
            search,
            #[inline(always)]
            |own: Stretch| {
                if rows.len() > 1 {
                    out_rows.extend(own.sums.iter().map(|&sum| own.row(sum)));
                }
                let places = own.sums.iter().map(|&sum| own.place(sum));
                is_inside &= places.clone().fold(0, u32::max) < own.stripe.columns.len() as u32;
                columns.extend(places.map(|place| own.stripe.columns.start.wrapping_add(place)));
                let end = own.first_edge + own.sums.len() as u64;
                match edges.last_mut() {
                    Some(last) if last.end == own.first_edge => last.end = end,
                    _ => edges.push(own.first_edge..end),
                }
            },
        )?;
        ensure(is_inside, OUT_OF_RANGE)
    }

    /// Calls `visit` with the edges that `rows` have in `stripes`, a chunk at a time.
    #[inline(always)]
    pub fn visit(
        &self,
        body: Body,
        stripes: &[Stripe],
        rows: &Range<u32>,
        search: &mut Search,
        mut visit: impl FnMut(Stretch),
    ) -> Result<()> {
        let Search { first_cells, first_chunks, buffers } = search;
        first_cells.clear();
        first_cells.extend(stripes.iter().map(|stripe| stripe.cell(rows.start)));
        self.chunk_starts.search_all(body, self.gaps.chunk_count(), first_cells, first_chunks)?;
        dispatch!(crate::simd::level(), _ => {
            for (stripe, &first_chunk) in stripes.iter().zip(&*first_chunks) {
                let wanted = stripe.cell(rows.start)..stripe.cell(rows.end);
                for chunk in first_chunk..self.gaps.chunk_count() {
                    if self.visit_chunk(body, stripe, chunk, &wanted, buffers, &mut visit)? >= wanted.end {
                        break;
                    }
                }
            }
            Ok(())
        })
    }

    /// Calls `visit` with the edges of `chunk` in the cells `wanted`. Returns the cell after it.
    #[inline(always)]
    fn visit_chunk(
        &self,
        body: Body,
        stripe: &Stripe,
        chunk: u64,
        wanted: &Range<u64>,
        [for_lows, for_highs]: &mut [Buffer; 2],
        visit: &mut impl FnMut(Stretch),
    ) -> Result<u64> {
        let (cells, sums) = self.read_chunk(body, chunk, for_lows)?;
        let stretch = |origin: u64, sums, place: usize| Stretch {
            stripe,
            origin: origin.wrapping_sub(stripe.first_cell),
            sums,
            first_edge: chunk * CHUNK as u64 + place as u64,
        };
        if cells.end - cells.start >= 1 << 32 {
            let all = self.far_cells(body, chunk, &cells, sums, for_highs)?;
            let own =
                all[..sums.len()].iter().enumerate().filter(|(_, cell)| wanted.contains(cell));
            let visit: &mut dyn FnMut(Stretch) = visit;
            own.for_each(|(place, &cell)| visit(stretch(cell, &[0], place)));
            return Ok(cells.end);
        }
        // A sum counts the cells from the chunk's start up to and including an edge's.
        let (mut from, mut to) = (0, sums.len());
        if cells.start < wanted.start || cells.end > wanted.end {
            let [low, high] = [wanted.start, wanted.end]
                .map(|cell| cell.saturating_sub(cells.start).min(u32::MAX.into()) as u32);
            let count = |(from, to): (u32, u32), &sum: &u32| {
                (from + u32::from(sum <= low), to + u32::from(sum <= high))
            };
            let counts = sums.iter().fold((0, 0), count);
            (from, to) = (counts.0 as usize, counts.1 as usize);
        }
        if from < to {
            visit(stretch(cells.start.wrapping_sub(1), &sums[from..to], from));
        }
        Ok(cells.end)
    }

    /// The cells that `chunk` spans, and the running sums of the low halves of its gaps. They
    /// ascend if the span is below 2^32.
    #[inline(always)]
    fn read_chunk<'a>(
        &self,
        body: Body,
        chunk: u64,
        buffer: &'a mut Buffer,
    ) -> Result<(Range<u64>, &'a [u32])> {
        let cells = self.chunk_starts.between(body, chunk..chunk + 1, u64::MAX)?;
        let first = chunk * CHUNK as u64;
        let sums =
            self.gaps.read(body, first..self.gaps.count().min(first + CHUNK as u64), buffer)?;
        let span = cells.end - cells.start;
        let cannot_wrap = self.gaps.largest < (1 << 32) / CHUNK as u64;
        let ascends = || sums.array_windows().fold(sums[0] > 0, |all, [a, b]| all & (a < b));
        let fits = span >= 1 << 32 || cannot_wrap || ascends();
        ensure(fits && sums[sums.len() - 1] == span as u32, BROKEN).map(|()| (cells, sums))
    }

    /// The cells of a chunk whose gaps need their high halves.
    #[cold]
    fn far_cells(
        &self,
        body: Body,
        chunk: u64,
        span: &Range<u64>,
        sums: &[u32],
        buffer: &mut Buffer,
    ) -> Result<[u64; CHUNK]> {
        let first = chunk * CHUNK as u64;
        let highs = self.high_gaps.read(body, first..first + sums.len() as u64, buffer)?;
        let (mut cells, mut next, mut previous) = ([0; CHUNK], span.start, 0u32);
        for ((cell, &sum), &high) in cells.iter_mut().zip(sums).zip(highs) {
            let low = sum.wrapping_sub(previous).wrapping_sub(1);
            *cell = next.saturating_add(u64::from(high) << 32 | u64::from(low));
            ensure(*cell < span.end, BROKEN)?;
            (next, previous) = (*cell + 1, sum);
        }
        ensure(next == span.end, BROKEN).map(|()| cells)
    }

    /// Checks that the chunks follow each other, which a search takes for granted.
    pub fn verify(&self, body: Body) -> Result<()> {
        ensure(self.chunk_starts.get(body, 0)? == 0, BROKEN)?;
        let mut buffer = Buffer::default();
        for (_, chunk) in chunks(self.gaps.count()).zip(0..) {
            self.read_chunk(body, chunk, &mut buffer)?;
        }
        self.high_gaps.verify(body)
    }
}
