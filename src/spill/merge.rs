//! Merges spill files into one sorted stream of records.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io;
use std::mem::swap;

use super::file::{Record, SortKey, SpillReader};
use super::wire::compare_cells;

/// How a record differs from the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    NewRow,
    NewColumn,
    SamePair,
}

/// Rows are compared once, and not for each of their records: a spill file waits in one heap until its row
/// comes, and is then in another.
pub struct Merge {
    waiting: BinaryHeap<Least<false>>,
    in_row: BinaryHeap<Least<true>>,
    keeps_repeats: bool,
    pub record: Record,
}

impl Merge {
    pub fn new(files: Vec<File>, has_cells: bool, keeps_repeats: bool) -> io::Result<Self> {
        let mut waiting = BinaryHeap::new();
        for mut file in files.into_iter().map(|file| Box::new(SpillReader::new(file, has_cells))) {
            waiting.extend(file.advance()?.map(|_| Least(file)));
        }
        Ok(Self { waiting, in_row: BinaryHeap::new(), keeps_repeats, record: Record::default() })
    }

    /// Moves on to the next [`Self::record`]. `None` at the end.
    #[inline]
    pub fn advance(&mut self) -> io::Result<Option<Step>> {
        loop {
            let is_new_row = self.in_row.is_empty();
            if is_new_row {
                self.start_row();
            }
            let Some(mut least) = self.in_row.peek_mut() else { return Ok(None) };
            let own = &mut least.0.record;
            let record = &mut self.record;
            let step = match is_new_row {
                true => Step::NewRow,
                false if own.column == record.column => Step::SamePair,
                false => Step::NewColumn,
            };
            swap(&mut own.column, &mut record.column);
            swap(&mut own.cells, &mut record.cells);
            match least.0.advance()? {
                Some(false) => {}
                Some(true) => self.waiting.push(Least(PeekMut::pop(least).0)),
                None => drop(PeekMut::pop(least)),
            }
            if step != Step::SamePair || self.keeps_repeats && record.is_edge() {
                return Ok(Some(step));
            }
        }
    }

    fn start_row(&mut self) {
        let Some(first) = self.waiting.peek() else { return };
        self.record.row.clone_from(first.key());
        while let Some(next) = self.waiting.peek_mut().filter(|file| *file.key() == self.record.row)
        {
            self.in_row.push(Least(PeekMut::pop(next).0));
        }
    }
}

/// Orders spill files so that a max-heap gives the least row first, or the least column and values.
struct Least<const BY_COLUMN: bool>(Box<SpillReader>);

impl<const BY_COLUMN: bool> Least<BY_COLUMN> {
    #[inline]
    fn key(&self) -> &SortKey {
        if BY_COLUMN { &self.0.record.column } else { &self.0.record.row }
    }
}

impl<const BY_COLUMN: bool> Ord for Least<BY_COLUMN> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_cells = || match BY_COLUMN {
            true => compare_cells(&other.0.record.cells, &self.0.record.cells),
            false => Ordering::Equal,
        };
        other.key().cmp(self.key()).then_with(by_cells)
    }
}

impl<const BY_COLUMN: bool> PartialOrd for Least<BY_COLUMN> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const BY_COLUMN: bool> PartialEq for Least<BY_COLUMN> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<const BY_COLUMN: bool> Eq for Least<BY_COLUMN> {}
