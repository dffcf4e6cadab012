//! Lists row by row: their heads, and a stream of the gaps after each first column.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};

use super::OUT_OF_RANGE;
use super::areas::{AreaFields, Areas};
use super::heads::{Heads, RowHeads, put_heads};
use super::stream::{Buffer, OVERHANG, Stream, put_stream};
use crate::Result;
use crate::container::Body;
use crate::error::ensure;
use crate::lists::Lists;
use crate::values::RecordRows;

pub fn put_lists(areas: &mut Areas, lists: &Lists) {
    let mut gaps = Vec::with_capacity(lists.edges());
    for list in lists.iter() {
        gaps.extend(list.array_windows().map(|[low, high]| high - low - 1));
    }
    put_heads(areas, lists);
    put_stream(areas, &gaps);
}

pub struct RowLists {
    columns: u32,
    pub heads: RowHeads,
    pub gaps: Stream,
}

impl RowLists {
    pub fn open(areas: &mut AreaFields, rows: u32, columns: u32, edges: u64) -> Result<Self> {
        let heads = RowHeads::open(areas, rows, edges)?;
        let gaps = Stream::open_gaps(areas, edges - heads.firsts.count())?;
        Ok(Self { columns, heads, gaps })
    }

    /// Appends `rows` to `out`, and returns the indexes of their edges. Neighbours after the last
    /// row of `out` are room, which is left there so that it need not be cleared again.
    pub fn read(
        &self,
        body: Body,
        rows: Range<u32>,
        [for_degrees, for_firsts, for_gaps]: &mut [Buffer; 3],
        out: &mut RecordRows,
    ) -> Result<Range<u64>> {
        let Heads { degrees, firsts, edges, gaps } =
            self.heads.read(body, rows.clone(), [for_degrees, for_firsts])?;
        let sums = self.gaps.read_sums(body, gaps, for_gaps)?;

        let first_row = out.vertices.len();
        let start = out.starts[first_row];
        let end = start + (edges.end - edges.start) as usize;
        if out.neighbors.len() < end + OVERHANG {
            out.neighbors.resize(end + OVERHANG, 0);
        }
        out.starts.resize(first_row + 1 + degrees.len(), 0);
        out.vertices.extend(rows);
        let (ends, columns) = (&mut out.starts[first_row + 1..], &mut out.neighbors[..]);
        let lists = Streams { degrees, firsts, sums };
        let most = dispatch!(crate::simd::level(), simd => lists.join(simd, start, ends, columns));
        // Unless a gap is huge, a column passes the last one before any sum wraps around.
        let may_wrap = self.gaps.largest + u64::from(self.columns) > 1 << 32;
        let ascends = |ends: &[usize]| out.neighbors[ends[0]..ends[1]].is_sorted_by(|a, b| a < b);
        let all_ascend = !may_wrap || out.starts[first_row..].windows(2).all(ascends);
        ensure((start == end || most < self.columns) && all_ascend, OUT_OF_RANGE).map(|()| edges)
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.heads.verify(body)?;
        self.gaps.verify(body)
    }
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
