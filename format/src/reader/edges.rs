//! The edges of a file, one by one.

use std::fmt;
use std::iter::FusedIterator;

use super::{Batches, Reader};
use crate::rows::{Cursor, PAIRS};
use crate::{Result, Side};

/// The iterator of [`Reader::edges`]. It ends after an error.
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let edges: Vec<(u32, u32)> = reader.edges().collect::<Result<_, _>>()?;
/// assert_eq!(edges.len() as u64, reader.edge_count());
/// # Ok::<(), bigc_format::Error>(())
/// ```
pub struct Edges<'a> {
    /// Behind a pointer, so that the caller's loop can keep the two counters in registers.
    source: Box<Source<'a>>,
    given: usize,
    ready: usize,
}

struct Source<'a> {
    batches: Batches<'a>,
    cursor: Cursor,
    /// The left and the right ends of the next edges.
    ends: [[u32; PAIRS]; 2],
}

impl Source<'_> {
    /// Returns how many edges are ready, which is 0 only at the end.
    fn refill(&mut self) -> Result<usize> {
        let [left, right] = &mut self.ends;
        let is_left = self.batches.reader.stored_side() == Side::Left;
        let (rows, columns) = if is_left { (left, right) } else { (right, left) };
        loop {
            let ready = self.batches.batch.spread(&mut self.cursor, rows, columns);
            if ready > 0 {
                return Ok(ready);
            }
            if self.batches.next_batch()?.is_none() {
                return Ok(0);
            }
            self.cursor = Cursor::default();
        }
    }
}

impl Iterator for Edges<'_> {
    type Item = Result<(u32, u32)>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.given == self.ready {
            std::hint::cold_path();
            match self.source.refill() {
                Ok(0) => return None,
                Ok(ready) => (self.given, self.ready) = (0, ready),
                Err(error) => return Some(Err(error)),
            }
        }
        let ([left, right], index) = (&self.source.ends, self.given % PAIRS);
        self.given += 1;
        Some(Ok((left[index], right[index])))
    }
}

impl FusedIterator for Edges<'_> {}

impl fmt::Debug for Edges<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Edges").field("reader", self.source.batches.reader).finish_non_exhaustive()
    }
}

impl Reader {
    /// Every edge as a left and a right vertex, in stored order, decoded a batch at a time.
    #[inline]
    pub fn edges(&self) -> Edges<'_> {
        let (batches, cursor) = (self.batches(), Cursor::default());
        let source = Box::new(Source { batches, cursor, ends: [[0; PAIRS]; 2] });
        Edges { source, given: 0, ready: 0 }
    }
}
