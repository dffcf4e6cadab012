//! Rows as the block codecs read them, before their parents are looked up.

use std::ops::Range;

use super::difference::Patch;
use super::numbers::NumberBuffer;
use crate::error::ensure;
use crate::{Error, Result};

/// The most entries and values before the last entry of a seekable block: all that a query skips.
pub const MOST_SKIPPED: usize = 1 << 14;

/// A run of equal rows, told as a difference from its parent.
#[derive(Clone)]
pub struct Entry {
    pub rows: Range<u32>,
    pub parent: u32,
    /// Whether the positions name the parent's columns that are kept, or those that are dropped.
    pub keeps: bool,
    /// Where the positions start in [`Entries::values`]. The residuals follow them.
    pub start: usize,
    pub positions: u32,
    pub residuals: u32,
}

impl Entry {
    #[inline(always)]
    pub fn patch<'a>(&self, values: &'a [u32]) -> Patch<'a> {
        let (positions, rest) = values[self.start..].split_at(self.positions as usize);
        Patch { keeps: self.keeps, positions, residuals: &rest[..self.residuals as usize] }
    }
}

/// The entries of some blocks.
#[derive(Default)]
pub struct Entries {
    pub entries: Vec<Entry>,
    pub values: NumberBuffer,
}

impl Entries {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.values.clear();
    }

    /// The entry that holds `row`, among those at `within`, whose rows ascend.
    #[inline]
    pub fn find(&self, within: Range<usize>, row: u32) -> Option<usize> {
        let entries = &self.entries[within.clone()];
        let index = entries.partition_point(|entry| entry.rows.end <= row);
        (entries.get(index)?.rows.start <= row).then_some(within.start + index)
    }

    /// Like [`Self::find`] among all entries, for a row that is likely near entry `index`.
    #[inline(always)]
    pub fn find_near(&self, index: usize, row: u32) -> Option<usize> {
        // Every entry has a row, so the answer is no more entries away than it is rows away.
        let own = self.entries[index].rows.start;
        let reach = own.abs_diff(row) as usize;
        match row < own {
            true => self.find(index.saturating_sub(reach)..index, row),
            false => self.find(index..self.entries.len().min(index + reach + 1), row),
        }
    }
}

/// What a codec is asked to read: the start of one block.
pub struct Request {
    /// The block's rows.
    pub rows: Range<u32>,
    /// Reading stops once every row below this one is known.
    pub until: u32,
    pub all_rows: u32,
    pub columns: u32,
    /// [`Entries::values`] may not grow past this length.
    pub most_values: usize,
    pub most_skipped: usize,
}

/// Collects a block's entries and checks them against the request.
pub struct Collector<'a> {
    pub request: &'a Request,
    pub out: &'a mut Entries,
    first_entry: usize,
    first_value: usize,
    /// The next row to read.
    pub row: u32,
}

impl<'a> Collector<'a> {
    #[inline(always)]
    pub fn new(request: &'a Request, out: &'a mut Entries) -> Self {
        Self {
            request,
            first_entry: out.entries.len(),
            first_value: out.values.len(),
            out,
            row: request.rows.start,
        }
    }

    #[inline(always)]
    pub fn wants_more(&self) -> bool {
        self.row < self.request.until
    }

    /// The most values that the next list may have.
    #[inline(always)]
    pub fn longest_list(&self) -> u32 {
        let room = self.request.most_values.saturating_sub(self.out.values.len());
        room.min(self.request.columns as usize) as u32
    }

    /// Checks that a list of `count` values may follow.
    #[inline(always)]
    pub fn admit(&self, count: u64) -> Result<u32> {
        ensure(count <= self.longest_list().into(), "a list is too long").map(|()| count as u32)
    }

    /// The row `distance` before or after the next one.
    #[inline(always)]
    pub fn parent_at(&self, distance: u64, forward: bool) -> Result<u32> {
        let row = u64::from(self.row);
        let parent = if forward { row + distance } else { row.wrapping_sub(distance) };
        ensure(parent < self.request.all_rows.into(), "a parent is out of range")?;
        Ok(parent as u32)
    }

    /// Ends the entry whose positions and residuals are the last values.
    #[inline(always)]
    pub fn push(&mut self, parent: u32, keeps: bool, positions: u32, residuals: u32) -> Result<()> {
        let start = self.out.values.len() - positions as usize - residuals as usize;
        let skipped = self.out.entries.len() - self.first_entry + start - self.first_value;
        ensure(skipped <= self.request.most_skipped, "a block is too long")?;
        let rows = self.row..self.row + 1;
        self.row = rows.end;
        self.out.entries.push(Entry { rows, parent, keeps, start, positions, residuals });
        Ok(())
    }

    /// Lets the last entry stand for `count` more rows.
    #[inline(always)]
    pub fn repeat(&mut self, count: u64) -> Result<()> {
        ensure(count <= (self.request.rows.end - self.row).into(), "repeats run past their block")?;
        let last =
            self.out.entries[self.first_entry..].last_mut().filter(|last| last.rows.len() == 1);
        self.row += count as u32;
        last.ok_or(Error::Damaged("a repeat follows no entry"))?.rows.end = self.row;
        Ok(())
    }
}
