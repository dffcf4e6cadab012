//! Takes a batch a few edges at a time, however long its rows are.

use std::hint::select_unpredictable;

use fearless_simd::dispatch;

use super::Batch;
use crate::entries::SLACK;

/// The pairs that [`Batch::spread`] aims at.
const AIM: usize = 1024;
/// Rows are copied in whole vectors: first this many columns, which is all of most rows.
const FIRST: usize = 8;
/// Room for one more piece of a row, as a power of two.
pub const PAIRS: usize = 2 * AIM;

/// A place among the edges of a batch.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    entry: usize,
    repeat: u32,
    column: usize,
}

/// Some consecutive edges of a batch, as rows or parts of rows.
#[derive(Clone)]
pub struct Piece<'a> {
    batch: &'a Batch,
    cursor: Cursor,
    edges_left: usize,
}

impl<'a> Iterator for Piece<'a> {
    type Item = (u32, &'a [u32]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (Cursor { entry, repeat, column }, entries) = (self.cursor, &self.batch.entries);
        let rows = &entries.entries.get(entry).filter(|_| self.edges_left > 0)?.rows;
        let (row, rest) = (rows.start + repeat, &entries.columns(entry)[column..]);
        let taken = rest.len().min(self.edges_left);
        self.edges_left -= taken;
        self.cursor = if taken < rest.len() {
            Cursor { entry, repeat, column: column + taken }
        } else if row + 1 < rows.end {
            Cursor { entry, repeat: repeat + 1, column: 0 }
        } else {
            Cursor { entry: entry + 1, repeat: 0, column: 0 }
        };
        Some((self.batch.vertex(row), &rest[..taken]))
    }
}

impl Batch {
    /// The batch in pieces of at most `edges` edges.
    #[doc(hidden)]
    pub fn pieces(&self, edges: usize) -> impl Iterator<Item = Piece<'_>> {
        let piece = move |cursor: Cursor| {
            (cursor.entry < self.entries.entries.len()).then_some(Piece {
                batch: self,
                cursor,
                edges_left: edges,
            })
        };
        std::iter::successors(piece(Cursor::default()), move |before| {
            let mut before = before.clone();
            before.by_ref().for_each(drop);
            piece(before.cursor)
        })
    }

    /// Writes the ends of some edges from `cursor` on, and returns how many: 0 at the batch's end.
    pub(crate) fn spread(
        &mut self,
        cursor: &mut Cursor,
        rows: &mut [u32; PAIRS],
        columns: &mut [u32; PAIRS],
    ) -> usize {
        dispatch!(crate::simd::level(), _simd => self.spread_rows(cursor, rows, columns))
    }

    #[inline(always)]
    fn spread_rows(
        &mut self,
        cursor: &mut Cursor,
        rows: &mut [u32; PAIRS],
        columns: &mut [u32; PAIRS],
    ) -> usize {
        self.entries.values.with_room(SLACK);
        let (Cursor { mut entry, mut repeat, mut column }, mut count) = (*cursor, 0);
        let (first_row, vertices) = (self.rows.start, &self.vertices[..]);
        let (entries, values) = (&self.entries.entries[..], &*self.entries.values.and_room());
        while count < AIM
            && let Some(current) = entries.get(entry)
        {
            let row = current.rows.start + repeat;
            let vertex = vertices.get((row - first_row) as usize).copied().unwrap_or(row);
            let (start, rest) = (current.start + column, current.residuals as usize - column);
            columns[count..count + FIRST].copy_from_slice(&values[start..start + FIRST]);
            rows[count..count + FIRST].fill(vertex);
            if rest > FIRST {
                let (taken, mut copied) = (rest.min(AIM - SLACK), FIRST);
                while copied < taken {
                    let (from, to) = (start + copied, count + copied);
                    columns[to..to + SLACK].copy_from_slice(&values[from..from + SLACK]);
                    rows[to..to + SLACK].fill(vertex);
                    copied += SLACK;
                }
                if taken < rest {
                    (column, count) = (column + taken, count + taken);
                    continue;
                }
            }
            let is_last = row + 1 == current.rows.end;
            (entry, count) = (entry + usize::from(is_last), count + rest);
            (repeat, column) = (select_unpredictable(is_last, 0, repeat + 1), 0);
        }
        *cursor = Cursor { entry, repeat, column };
        count
    }
}
