//! What the numbers in a lane stand for.

use std::ops::Range;

use super::row_sets::{RowSet, pieces};
use crate::values::RecordRows;
use crate::values::tokens::{TokenReader, Track};
use crate::{Error, Result};

pub const NO_MEMBER: Error = Error::Damaged("a value is not in its set");
/// Marks the slot of a record that is not the first of its pair, where picks count on.
pub const COUNTS_ON: u64 = 1 << 63;

/// A slot holds its context, and gets the number itself.
pub struct Numbers<'a> {
    /// The first record of each block, then the number of records.
    pub bounds: &'a [usize],
    pub block: Option<usize>,
}

impl Track for Numbers<'_> {
    fn start(&mut self, block: usize) {
        self.block = Some(block);
    }

    fn next_stretch(&mut self, _: &mut TokenReader) -> Result<Option<Range<usize>>> {
        Ok(self.block.take().map(|block| self.bounds[block]..self.bounds[block + 1]))
    }

    #[inline(always)]
    fn step(&mut self, held: u64, read: impl FnOnce(usize) -> i64) -> u64 {
        read(held as usize).cast_unsigned()
    }
}

/// A slot holds its context but for the size of the row's set, and gets the code that is picked.
pub struct Picks<'a> {
    record_rows: &'a RecordRows,
    /// The first row of each block, then the number of rows.
    block_rows: &'a [usize],
    /// The rows of the block that are not begun, and what is left of the one that is.
    rows: Range<usize>,
    records: Range<usize>,
    set: &'a mut RowSet,
    has_failed: bool,
}

impl<'a> Picks<'a> {
    pub fn new(record_rows: &'a RecordRows, block_rows: &'a [usize], set: &'a mut RowSet) -> Self {
        Self { record_rows, block_rows, rows: 0..0, records: 0..0, set, has_failed: false }
    }
}

impl Track for Picks<'_> {
    fn start(&mut self, block: usize) {
        self.rows = self.block_rows[block]..self.block_rows[block + 1];
        self.set.start_block();
    }

    fn next_stretch(&mut self, tokens: &mut TokenReader) -> Result<Option<Range<usize>>> {
        if self.has_failed {
            return Err(NO_MEMBER);
        }
        loop {
            if let Some(piece) = pieces(self.records.clone()).next() {
                self.records.start = piece.end;
                return self.set.read(tokens, piece.len()).map(|()| Some(piece));
            }
            let Some(row) = self.rows.next() else { return Ok(None) };
            self.records = self.record_rows.records(&(row..row + 1));
        }
    }

    #[inline(always)]
    fn step(&mut self, held: u64, read: impl FnOnce(usize) -> i64) -> u64 {
        let (floor, range) = self.set.next_range(held & COUNTS_ON != 0);
        let pick = read((held & !COUNTS_ON) as usize + range).wrapping_add(floor as i64);
        let code = self.set.pick(pick.cast_unsigned().try_into().unwrap_or(usize::MAX));
        code.unwrap_or_else(|| {
            std::hint::cold_path();
            self.has_failed = true;
            0
        })
    }
}
