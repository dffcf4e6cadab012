//! Runs of rows that repeat earlier rows: their columns with a shift, or their records.
//!
//! Only the other rows are *listed*. A run names a distance and not a row, so one run covers a
//! pattern of any period, and a row anywhere in it is traced back by a division.

mod coding;
mod shifts;
mod write;

use std::ops::Range;

use self::coding::{MOST_RUNS, RunCoder};
pub use self::coding::{Repeated, RowRun};
pub use self::shifts::{ShiftedRows, Shifts, shift_list, shifts_section};
pub use self::write::{listed_rows, runs_section};
use crate::arithmetic::BitDecoder;
use crate::container::{Body, Fields};
use crate::entries::{MOST_DEPTH, TOO_DEEP};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::sequence::{Access, Sequence};
use crate::{Error, Result};

const BROKEN: &str = "its runs contradict its rows";

/// A run, and the listed rows before it. The last of a block may have no rows.
#[derive(Clone, Default)]
pub struct Stretch {
    pub start: u32,
    /// The number of row `start` among the listed rows.
    first_listed: u32,
    pub run: RowRun,
}

/// How a row follows from a listed one.
#[derive(Clone, Copy)]
pub struct Descent {
    /// The listed row, and its number among those.
    pub row: u32,
    pub listed: u32,
    pub shift: u32,
    /// The runs that lie between them.
    pub depth: u8,
}

pub struct Runs {
    pub listed_rows: u32,
    repeated: Repeated,
    block_rows: Sequence,
    block_listed: Sequence,
    block_bytes: Sequence,
    data: Range<usize>,
    blocks: Pieces<Vec<Stretch>>,
}

impl Runs {
    pub fn open(mut fields: Fields, rows: u32, repeated: Repeated) -> Result<Self> {
        let block_rows = Sequence::open_bounds(&mut fields, Access::ByValue, rows.into())?;
        let block_listed = Sequence::open(&mut fields, Access::ByIndex)?;
        let block_bytes = Sequence::open(&mut fields, Access::ByIndex)?;
        let listed_rows = block_listed.last(fields.body)?;
        let fits = listed_rows <= rows.into()
            && block_listed.get(fields.body, 0)? == 0
            && [&block_listed, &block_bytes].iter().all(|each| each.count() == block_rows.count());
        ensure(fits, BROKEN)?;
        Ok(Self {
            listed_rows: listed_rows as u32,
            repeated,
            blocks: Pieces::new(block_rows.count() as usize),
            block_rows,
            block_listed,
            block_bytes,
            data: fields.rest(),
        })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.block_rows.verify(body, Access::ByValue)?;
        self.block_listed.verify(body, Access::ByIndex)?;
        self.block_bytes.verify(body, Access::ByIndex)?;
        (0..self.block_rows.count() - 1).try_for_each(|block| self.decode(body, block).map(drop))
    }

    /// The stretch that holds `row`.
    #[inline]
    pub fn stretch_of(&self, body: Body, row: u32) -> Result<&Stretch> {
        let block = match self.block_rows.count() {
            2 => 0,
            _ => self.block_rows.piece_with(body, row.into())?.0,
        };
        let stretches = self.blocks.get(block as usize, || self.decode(body, block))?;
        let stretch = stretches.get(stretches.partition_point(|each| each.run.rows.end <= row));
        stretch.filter(|stretch| stretch.start <= row).ok_or(Error::Damaged(BROKEN))
    }

    /// Follows `row`, which lies in `stretch`, back to a listed row.
    #[inline]
    pub fn descent<'a>(
        &'a self,
        body: Body,
        mut row: u32,
        mut stretch: &'a Stretch,
    ) -> Result<Descent> {
        let (mut shift, mut depth) = (0u32, 0);
        while let Some(past) = row.checked_sub(stretch.run.rows.start) {
            ensure(depth < MOST_DEPTH, TOO_DEEP)?;
            let periods = past / stretch.run.distance + 1;
            row -= periods * stretch.run.distance;
            (shift, depth) =
                (shift.wrapping_add(periods.wrapping_mul(stretch.run.shift)), depth + 1);
            if row < stretch.start {
                stretch = self.stretch_of(body, row)?;
            }
        }
        Ok(Descent { row, listed: stretch.first_listed + (row - stretch.start), shift, depth })
    }

    fn decode(&self, body: Body, block: u64) -> Result<Vec<Stretch>> {
        let (rows, listed) =
            (self.block_rows.piece(body, block)?, self.block_listed.piece(body, block)?);
        let is_inside = rows.end <= self.block_rows.last(body)?
            && listed.end <= self.listed_rows.into()
            && !rows.is_empty();
        ensure(is_inside, BROKEN)?;
        let mut coder = RunCoder::new(
            BitDecoder::new(self.block_bytes.bytes_of(body, block, &self.data)?),
            self.repeated,
        );
        let (mut start, mut first_listed, mut stretches) =
            (rows.start as u32, listed.start, Vec::new());
        while u64::from(start) < rows.end {
            let run = coder.code(start..rows.end as u32, &RowRun::default());
            let run = run.filter(|_| stretches.len() <= MOST_RUNS).ok_or(Error::Damaged(BROKEN))?;
            let (gap, end) = (run.rows.start - start, run.rows.end);
            stretches.push(Stretch { start, first_listed: first_listed as u32, run });
            (start, first_listed) = (end, first_listed + u64::from(gap));
        }
        ensure(first_listed == listed.end, BROKEN).map(|()| stretches)
    }
}
