//! Lists row by row, as three streams: the degrees, the first columns, and the gaps after those.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};

use super::areas::{AreaFields, Areas};
use super::array::{Array, put_array};
use super::counts::{Counted, Counts, chunk_totals, put_counts};
use super::stream::{Buffer, CHUNK, OVERHANG, Stream, chunks, put_series, put_stream};
use super::{BROKEN, OUT_OF_RANGE};
use crate::Result;
use crate::container::{Body, put_varint};
use crate::error::ensure;
use crate::lists::Lists;
use crate::values::RecordRows;

pub fn put_lists(areas: &mut Areas, lists: &Lists) {
    let degrees = Vec::from_iter(lists.iter().map(|list| list.len() as u32));
    let firsts = Vec::from_iter(lists.iter().filter_map(|list| list.first().copied()));
    let mut gaps = Vec::with_capacity(lists.edges() - firsts.len());
    for list in lists.iter() {
        gaps.extend(list.array_windows().map(|[low, high]| high - low - 1));
    }
    put_varint(&mut areas.head, (degrees.len() - firsts.len()) as u64);
    put_counts(areas, &degrees);
    put_array(areas, &chunk_totals(&degrees, |degree| (degree == 0).into()));
    put_series(areas, &firsts);
    put_stream(areas, &gaps);
}

pub struct RowLists {
    columns: u32,
    pub degrees: Counts,
    empty_rows: u64,
    /// The empty rows before each chunk of degrees. They have no first column.
    empty_before: Array,
    pub firsts: Stream,
    pub gaps: Stream,
}

impl RowLists {
    pub fn open(areas: &mut AreaFields, rows: u32, columns: u32, edges: u64) -> Result<Self> {
        let empty_rows = areas.head.varint()?;
        let filled = u64::from(rows).wrapping_sub(empty_rows);
        ensure(empty_rows <= rows.into() && filled <= edges, BROKEN)?;
        let degrees = Counts::open(areas, rows.into(), edges)?;
        Ok(Self {
            columns,
            empty_rows,
            empty_before: Array::open(areas, degrees.stream.chunk_count() + 1)?,
            degrees,
            firsts: Stream::open_series(areas, filled)?,
            gaps: Stream::open_gaps(areas, edges - filled)?,
        })
    }

    /// Appends `rows` to `out`, and returns the indexes of their edges. Neighbours after the last
    /// row of `out` are overwritten, so a caller that leaves them saves clearing the room again.
    pub fn read(
        &self,
        body: Body,
        rows: Range<u32>,
        [for_degrees, for_firsts, for_gaps]: &mut [Buffer; 3],
        out: &mut RecordRows,
    ) -> Result<Range<u64>> {
        let counted = self.degrees.read(body, rows.start.into()..rows.end.into(), for_degrees)?;
        let filled = self.filled_rows(body, &rows, &counted)?;
        let Counted { counts: degrees, items: edges, .. } = counted;
        ensure(filled.start <= edges.start && filled.end <= edges.end, BROKEN)?;
        let gaps = edges.start - filled.start..edges.end - filled.end;
        let firsts = self.firsts.read(body, filled, for_firsts)?;
        let sums = self.gaps.read_sums(body, gaps, for_gaps)?;

        let first_row = out.vertices.len();
        let start = out.starts[first_row];
        let end = start + (edges.end - edges.start) as usize;
        out.neighbors.resize(end + OVERHANG, 0);
        out.starts.resize(first_row + 1 + degrees.len(), 0);
        out.vertices.extend(rows);
        let (ends, columns) = (&mut out.starts[first_row + 1..], &mut out.neighbors[..]);
        let lists = Streams { degrees, firsts, sums };
        let most = dispatch!(crate::simd::level(), simd => lists.join(simd, start, ends, columns));
        out.neighbors.truncate(end);
        // Unless a gap is huge, a column passes the last one before any sum wraps around.
        let may_wrap = self.gaps.largest + u64::from(self.columns) > 1 << 32;
        let ascends = |ends: &[usize]| out.neighbors[ends[0]..ends[1]].is_sorted_by(|a, b| a < b);
        let all_ascend = !may_wrap || out.starts[first_row..].windows(2).all(ascends);
        ensure((start == end || most < self.columns) && all_ascend, OUT_OF_RANGE).map(|()| edges)
    }

    /// The indexes, among the rows that are not empty, of those in `rows`.
    #[inline(always)]
    fn filled_rows(&self, body: Body, rows: &Range<u32>, counted: &Counted) -> Result<Range<u64>> {
        let (start, end) = (u64::from(rows.start), u64::from(rows.end));
        if self.empty_rows == 0 {
            return Ok(start..end);
        }
        let before = self.empty_before.get(body, start / CHUNK as u64)?;
        let before = before.saturating_add(zeros(counted.earlier));
        ensure(before <= start, BROKEN)?;
        Ok(start - before..end - before - zeros(counted.counts))
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.degrees.verify(body)?;
        let (degrees, mut buffer, mut empty) = (&self.degrees.stream, Buffer::default(), 0);
        for (rows, chunk) in chunks(degrees.count()).zip(1..) {
            let own = self.empty_before.between(body, chunk - 1..chunk, self.empty_rows)?;
            let end = empty + zeros(degrees.read(body, rows, &mut buffer)?);
            ensure(own == (empty..end), BROKEN)?;
            empty = end;
        }
        ensure(empty == self.empty_rows, BROKEN)?;
        self.firsts.verify(body)?;
        self.gaps.verify(body)
    }
}

fn zeros(degrees: &[u32]) -> u64 {
    degrees.iter().map(|&degree| u32::from(degree == 0)).sum::<u32>().into()
}

/// What the streams hold for some rows.
#[derive(Clone, Copy)]
struct Streams<'a> {
    degrees: &'a [u32],
    firsts: &'a [u32],
    /// The running sums of the gaps, across all the rows.
    sums: &'a [u32],
}

impl Streams<'_> {
    /// Writes the lists into `columns` from `start` on, and where each of them `ends`. Returns the
    /// largest column, or `u32::MAX` if the streams do not fit together.
    #[inline(always)]
    fn join<S: Simd>(self, simd: S, start: usize, ends: &mut [usize], columns: &mut [u32]) -> u32 {
        let (mut at, mut gap, mut firsts) = (start, 0, self.firsts.iter());
        for (&degree, end) in self.degrees.iter().zip(ends) {
            let degree = degree as usize;
            if degree > 0 {
                let room = degree.next_multiple_of(OVERHANG);
                let Some((first, sums)) = firsts.next().zip(self.sums.get(gap..gap + room)) else {
                    return u32::MAX;
                };
                // A list is a stretch of the sums, moved so that it starts with its first column.
                // It is written in whole vectors, so that a short one takes no guessed branch.
                let shift = u32x16::splat(simd, first.wrapping_sub(sums[0]));
                let slots = columns[at..at + room].chunks_exact_mut(OVERHANG);
                for (slots, sums) in slots.zip(sums.chunks_exact(OVERHANG)) {
                    (u32x16::from_slice(simd, sums) + shift).store_slice(slots);
                }
                (at, gap) = (at + degree, gap + degree - 1);
            }
            *end = at;
        }
        columns[start..at].iter().fold(0, |most, &column| most.max(column))
    }
}
