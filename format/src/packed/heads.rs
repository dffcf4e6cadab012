//! The degree and the first column of each row, which say where its gaps lie.

use std::ops::Range;
use std::slice;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use super::BROKEN;
use super::areas::{AreaFields, Areas};
use super::array::{Array, put_array};
use super::counts::{Counted, Counts, chunk_totals, put_counts};
use super::stream::{Buffer, CHUNK, Stream, chunks, put_series};
use crate::Result;
use crate::container::{Body, put_varint};
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::lists::Lists;

/// A look-up in the streams takes about as long as decoding this many rows' heads.
const ROWS_PER_LOOK_UP: u64 = 32;

pub fn put_heads(areas: &mut Areas, lists: &Lists) {
    let degrees = Vec::from_iter(lists.iter().map(|list| list.len() as u32));
    let firsts = Vec::from_iter(lists.iter().filter_map(|list| list.first().copied()));
    put_varint(&mut areas.head, (degrees.len() - firsts.len()) as u64);
    put_counts(areas, &degrees);
    put_array(areas, &chunk_totals(&degrees, |degree| (degree == 0).into()));
    put_series(areas, &firsts);
}

/// A single row is looked up in the streams, until that has cost about as much as decoding them
/// whole. Then the heads are decoded and kept, if there is room.
pub struct RowHeads {
    pub degrees: Counts,
    empty_rows: u64,
    /// The empty rows before each chunk of degrees. They have no first column.
    empty_before: Array,
    pub firsts: Stream,
    may_keep: bool,
    look_ups: AtomicU32,
    kept: OnceLock<Vec<KeptHead>>,
}

struct KeptHead {
    degree: u32,
    first: u32,
    edges_before: u32,
    gaps_before: u32,
}

/// The heads of some consecutive rows, and the indexes of their edges and gaps.
pub struct Heads<'a> {
    pub degrees: &'a [u32],
    pub firsts: &'a [u32],
    pub edges: Range<u64>,
    pub gaps: Range<u64>,
}

impl RowHeads {
    pub fn open(areas: &mut AreaFields, rows: u32, edges: u64) -> Result<Self> {
        let empty_rows = areas.head.varint()?;
        let filled = u64::from(rows).wrapping_sub(empty_rows);
        ensure(empty_rows <= rows.into() && filled <= edges, BROKEN)?;
        // The kept heads take no more memory than the lists do in the file.
        let fits = rows as usize <= areas.data.rest().len() / size_of::<KeptHead>();
        let degrees = Counts::open(areas, rows.into(), edges)?;
        Ok(Self {
            empty_rows,
            empty_before: Array::open(areas, degrees.stream.chunk_count() + 1)?,
            degrees,
            firsts: Stream::open_series(areas, filled)?,
            may_keep: fits && edges <= u32::MAX.into(),
            look_ups: AtomicU32::new(0),
            kept: OnceLock::new(),
        })
    }

    #[inline(always)]
    pub fn read<'a>(
        &'a self,
        body: Body,
        rows: Range<u32>,
        buffers: [&'a mut Buffer; 2],
    ) -> Result<Heads<'a>> {
        let Some(head) = self.kept(body, &rows)? else { return self.decode(body, rows, buffers) };
        let firsts = &slice::from_ref(&head.first)[..usize::from(head.degree > 0)];
        let span = |start: u32, length: u32| start.into()..u64::from(start + length);
        Ok(Heads {
            degrees: slice::from_ref(&head.degree),
            firsts,
            edges: span(head.edges_before, head.degree),
            gaps: span(head.gaps_before, head.degree.saturating_sub(1)),
        })
    }

    #[inline(always)]
    pub fn read_degrees<'a>(
        &'a self,
        body: Body,
        rows: Range<u32>,
        buffer: &'a mut Buffer,
    ) -> Result<&'a [u32]> {
        Ok(match self.kept(body, &rows)? {
            Some(head) => slice::from_ref(&head.degree),
            None => self.degrees.read(body, rows.start.into()..rows.end.into(), buffer)?.counts,
        })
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
        self.firsts.verify(body)
    }

    /// The head of `rows`, if that is a single row and the heads are kept by now.
    #[inline(always)]
    fn kept(&self, body: Body, rows: &Range<u32>) -> Result<Option<&KeptHead>> {
        let is_due = || {
            let look_ups = u64::from(self.look_ups.fetch_add(1, Ordering::Relaxed));
            look_ups * ROWS_PER_LOOK_UP > self.degrees.stream.count()
        };
        if self.may_keep && rows.len() == 1 && (self.kept.get().is_some() || is_due()) {
            return Ok(
                get_or_decode(&self.kept, || self.decode_all(body))?.get(rows.start as usize)
            );
        }
        Ok(None)
    }

    #[cold]
    fn decode_all(&self, body: Body) -> Result<Vec<KeptHead>> {
        let mut buffers = <[Buffer; 2]>::default();
        let all = self.decode(body, 0..self.degrees.stream.count() as u32, buffers.each_mut())?;
        let filled = all.degrees.len() as u64 - zeros(all.degrees);
        ensure(all.edges.start == 0 && filled == all.firsts.len() as u64, BROKEN)?;
        let (mut edges_before, mut filled_before) = (0, 0);
        let head = |&degree: &u32| {
            let first = all.firsts.get(filled_before as usize).copied().unwrap_or(0);
            let gaps_before = edges_before - filled_before;
            let head = KeptHead { degree, first, edges_before, gaps_before };
            edges_before += degree;
            filled_before += u32::from(degree > 0);
            head
        };
        Ok(all.degrees.iter().map(head).collect())
    }

    #[inline(always)]
    fn decode<'a>(
        &self,
        body: Body,
        rows: Range<u32>,
        [for_degrees, for_firsts]: [&'a mut Buffer; 2],
    ) -> Result<Heads<'a>> {
        let rows = rows.start.into()..rows.end.into();
        let counted = self.degrees.read(body, rows.clone(), for_degrees)?;
        let filled = self.filled_rows(body, rows, &counted)?;
        let Counted { counts: degrees, items: edges, .. } = counted;
        ensure(filled.start <= edges.start && filled.end <= edges.end, BROKEN)?;
        let gaps = edges.start - filled.start..edges.end - filled.end;
        Ok(Heads { degrees, firsts: self.firsts.read(body, filled, for_firsts)?, edges, gaps })
    }

    /// The indexes, among the rows that are not empty, of those in `rows`.
    #[inline(always)]
    fn filled_rows(&self, body: Body, rows: Range<u64>, counted: &Counted) -> Result<Range<u64>> {
        if self.empty_rows == 0 {
            return Ok(rows);
        }
        let before = self.empty_before.get(body, rows.start / CHUNK as u64)?;
        let before = before.saturating_add(zeros(counted.earlier));
        ensure(before <= rows.start, BROKEN)?;
        Ok(rows.start - before..rows.end - before - zeros(counted.counts))
    }
}

fn zeros(degrees: &[u32]) -> u64 {
    degrees.iter().map(|&degree| u32::from(degree == 0)).sum::<u32>().into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::{Container, Section};
    use crate::packed::lists::put_lists;

    const ROWS: u32 = 300;

    /// Whether the heads are kept after each row of such degrees has been asked for.
    fn are_kept(degree: impl Fn(u32) -> u32) -> bool {
        let (mut lists, mut random) = (Lists::new(1 << 20), fastrand::Rng::with_seed(1));
        for row in 0..ROWS {
            lists.push(&Vec::from_iter((0..degree(row)).map(|at| 999 * at + random.u32(..999))));
        }
        let mut areas = Areas::default();
        put_lists(&mut areas, &lists);
        let file = Container::holding(areas.into_bytes());
        let mut areas = AreaFields::open(file.fields(Section::Notes).unwrap()).unwrap();
        let heads = RowHeads::open(&mut areas, ROWS, lists.edges() as u64).unwrap();
        let [mut ours, mut theirs] = <[[Buffer; 2]; 2]>::default();
        for row in (0..ROWS).chain(0..ROWS) {
            let read = heads.read(file.body(), row..row + 1, ours.each_mut()).unwrap();
            let decoded = heads.decode(file.body(), row..row + 1, theirs.each_mut()).unwrap();
            assert_eq!((read.degrees, read.firsts), (decoded.degrees, decoded.firsts));
            assert_eq!((read.edges, read.gaps), (decoded.edges, decoded.gaps));
        }
        heads.kept.get().is_some()
    }

    #[test]
    fn kept_heads_are_those_of_the_streams() {
        assert!(are_kept(|row| 1 + row % 70));
        assert!(are_kept(|row| row % 3 * (row % 70)));
    }

    #[test]
    fn the_heads_of_short_rows_are_not_kept() {
        assert!(!are_kept(|row| row % 5));
    }
}
