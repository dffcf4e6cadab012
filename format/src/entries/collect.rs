//! Takes a block's entries from a codec, and checks them on the way.

use std::ops::Range;

use super::{Entries, Entry};
use crate::error::ensure;
use crate::{Error, Result};

/// The most entries and values before the last entry of a seekable block: all that a query skips.
pub const MOST_SKIPPED: usize = 1 << 14;
const TOO_LONG: &str = "a list is too long";
const PAST_THE_BLOCK: &str = "repeats run past their block";

/// A block, and how much of it is to be read.
#[derive(Clone, Debug, PartialEq)]
pub struct RowBlock {
    pub index: u64,
    pub rows: Range<u32>,
    /// Reading stops once every row below this one is known.
    pub until: u32,
    /// Where the block lies in the body.
    pub bits: Range<u64>,
}

/// What the entries must keep to.
#[derive(Clone, Copy)]
pub struct Limits {
    pub rows: u32,
    pub columns: u32,
    /// [`Entries::values`] may not grow past this length.
    pub most_values: usize,
    pub most_skipped: usize,
}

impl Limits {
    /// Adds `count` values that are free to use and do not count, and returns where they are.
    #[inline(always)]
    pub fn pad(&mut self, out: &mut Entries, count: usize) -> Range<usize> {
        out.values.pad(count);
        self.most_values = self.most_values.saturating_add(count);
        out.values.len() - count..out.values.len()
    }
}

/// How far the reading of a block has come.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// The next row to read.
    pub row: u32,
    pub until: u32,
    end: u32,
    /// The block's entries and values so far.
    skipped: usize,
    /// The entry that a repeat may follow.
    repeatable: Option<usize>,
}

impl Progress {
    #[inline(always)]
    pub fn start(block: &RowBlock) -> Self {
        let RowBlock { rows, until, .. } = block;
        Self { row: rows.start, until: *until, end: rows.end, skipped: 0, repeatable: None }
    }
}

/// Appends one block's entries to `out`. Several blocks may take turns at it.
pub struct Collector<'a> {
    pub limits: &'a mut Limits,
    pub out: &'a mut Entries,
    pub progress: Progress,
}

impl Collector<'_> {
    #[inline(always)]
    pub fn wants_more(&self) -> bool {
        self.progress.row < self.progress.until
    }

    /// The most values that the next list may have.
    #[inline(always)]
    pub fn longest_list(&self) -> u32 {
        let room = self.limits.most_values.saturating_sub(self.out.values.len());
        room.min(self.limits.columns as usize) as u32
    }

    /// Checks that a list of `count` values may follow.
    #[inline(always)]
    pub fn admit(&self, count: u64) -> Result<u32> {
        ensure(count <= self.longest_list().into(), TOO_LONG).map(|()| count as u32)
    }

    /// The row `distance` before or after the next one.
    #[inline(always)]
    pub fn parent_at(&self, distance: u64, forward: bool) -> Result<u32> {
        let row = u64::from(self.progress.row);
        let parent = if forward { row + distance } else { row.wrapping_sub(distance) };
        ensure(parent < self.limits.rows.into(), "a parent is out of range")?;
        Ok(parent as u32)
    }

    /// Adds the entry whose positions and residuals are the last values.
    #[inline(always)]
    pub fn push(&mut self, parent: u32, keeps: bool, positions: u32, residuals: u32) -> Result<()> {
        let Progress { row, skipped, repeatable, .. } = &mut self.progress;
        ensure(*skipped <= self.limits.most_skipped, "a block is too long")?;
        let values = positions as usize + residuals as usize;
        let (rows, start) = (*row..*row + 1, self.out.values.len() - values);
        (*row, *repeatable) = (rows.end, Some(self.out.entries.len()));
        *skipped += 1 + values;
        self.out.entries.push(Entry { rows, parent, keeps, depth: 0, start, positions, residuals });
        Ok(())
    }

    /// Adds one entry for some `rows` of roots, which lie with their heads in padding at `place`.
    #[inline(always)]
    pub fn push_inline(
        &mut self,
        place: Range<usize>,
        rows: u32,
        is_repeatable: bool,
    ) -> Result<()> {
        let Progress { row, end, repeatable, .. } = &mut self.progress;
        ensure(rows <= *end - *row, PAST_THE_BLOCK)?;
        // There are no more heads than rows.
        let room = self.limits.most_values.saturating_sub(self.out.values.len());
        let values = place.len().saturating_sub(rows as usize);
        ensure(values <= room, TOO_LONG)?;
        self.limits.most_values -= values;
        let (rows, residuals) = (*row..*row + rows, place.len() as u32);
        (*row, *repeatable) = (rows.end, is_repeatable.then_some(self.out.entries.len()));
        self.out.entries.push(Entry { rows, start: place.start, residuals, ..Entry::default() });
        Ok(())
    }

    /// Lets the last entry stand for `count` more rows.
    #[inline(always)]
    pub fn repeat(&mut self, count: u64) -> Result<()> {
        let Progress { row, end, repeatable, .. } = &mut self.progress;
        ensure(count <= (*end - *row).into(), PAST_THE_BLOCK)?;
        let entry = repeatable.take().ok_or(Error::Damaged("a repeat follows no entry"))?;
        *row += count as u32;
        self.out.entries[entry].rows.end = *row;
        Ok(())
    }
}
