//! A spill file: records in a temporary file, sorted by the name of their row and then of their column.
//!
//! A vertex with no edge is a record whose other name is [`SortKey::NONE`].

use std::cmp::Ordering;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};

use bigc_format::Name;

use super::wire::{BUFFER_BYTES, Get, Put, text_of};
use crate::graph::number_of;

/// What starts a record, or ends the spill file. A larger number is the step from the column before.
const END: u128 = 0;
const NEW_ROW: u128 = 1;
const NO_COLUMN: u128 = 2;
const TEXT_COLUMN: u128 = 3;
const FIRST_STEP: u128 = 4;
/// Steps wrap around here, so a negative id needs no sign.
const SPAN: i128 = 1 << 65;

/// A name. Those of one side sort as its names do, since all are integers or all are text.
#[derive(Clone, Debug, Default)]
pub struct SortKey {
    number: i128,
    /// Empty for an integer.
    text: Vec<u8>,
}

impl SortKey {
    pub const NONE: Self = Self { number: i64::MIN as i128 - 1, text: Vec::new() };

    #[inline]
    pub fn set(&mut self, name: Option<Name>) {
        self.text.clear();
        self.number = match name {
            Some(Name::Text(text)) => {
                self.text.extend(text.as_bytes());
                0
            }
            number => number.and_then(number_of).unwrap_or(Self::NONE.number),
        };
    }

    #[inline]
    pub fn name(&self) -> io::Result<Option<Name<'_>>> {
        Ok(match u64::try_from(self.number) {
            _ if !self.text.is_empty() => Some(Name::Text(text_of(&self.text)?)),
            Ok(id) => Some(Name::Unsigned(id)),
            Err(_) => i64::try_from(self.number).ok().map(Name::Signed),
        })
    }

    pub fn put(&self, out: &mut impl Put) -> io::Result<()> {
        out.put_signed(self.number)?;
        out.put_bytes(&self.text)
    }

    pub fn get(&mut self, from: &mut impl Get) -> io::Result<()> {
        self.number = from.get_signed()?;
        from.get_bytes(&mut self.text)
    }

    #[inline]
    pub fn is_none(&self) -> bool {
        self.number == Self::NONE.number
    }
}

impl Ord for SortKey {
    /// Comparing two empty texts would cost a call, and a slow one.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.text.is_empty() || other.text.is_empty() {
            true => self.number.cmp(&other.number),
            false => self.text.cmp(&other.text),
        }
    }
}

impl PartialOrd for SortKey {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SortKey {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for SortKey {}

#[derive(Default)]
pub struct Record {
    pub row: SortKey,
    pub column: SortKey,
    /// One for each value column, as [`Put::put_cell`] writes them.
    pub cells: Vec<u8>,
}

impl Record {
    #[inline]
    pub fn is_edge(&self) -> bool {
        !self.row.is_none() && !self.column.is_none()
    }

    pub fn text_bytes(&self) -> usize {
        self.row.text.len() + self.column.text.len() + self.cells.len()
    }
}

pub struct SpillWriter {
    out: BufWriter<File>,
    has_cells: bool,
    last_column: i128,
}

impl SpillWriter {
    pub fn new(file: File, has_cells: bool) -> Self {
        Self { out: BufWriter::with_capacity(BUFFER_BYTES, file), has_cells, last_column: 0 }
    }

    /// At least one record must follow.
    pub fn start_row(&mut self, row: &SortKey) -> io::Result<()> {
        self.last_column = 0;
        self.out.put(NEW_ROW)?;
        row.put(&mut self.out)
    }

    #[inline]
    pub fn push(&mut self, column: &SortKey, cells: &[u8]) -> io::Result<()> {
        if column.is_none() {
            self.out.put(NO_COLUMN)?;
        } else if column.text.is_empty() {
            let step = column.number - std::mem::replace(&mut self.last_column, column.number);
            self.out.put(FIRST_STEP + (step & (SPAN - 1)) as u128)?;
        } else {
            self.out.put(TEXT_COLUMN)?;
            self.out.put_bytes(&column.text)?;
        }
        if self.has_cells { self.out.put_bytes(cells) } else { Ok(()) }
    }

    pub fn finish(mut self) -> io::Result<File> {
        self.out.put(END)?;
        let mut file = self.out.into_inner()?;
        file.rewind().map(|()| file)
    }
}

pub struct SpillReader {
    from: BufReader<File>,
    has_cells: bool,
    last_column: i128,
    pub record: Record,
}

impl SpillReader {
    pub fn new(file: File, has_cells: bool) -> Self {
        let from = BufReader::with_capacity(BUFFER_BYTES, file);
        Self { from, has_cells, last_column: 0, record: Record::default() }
    }

    /// Reads the next record, and says whether it starts a row. `None` at the end.
    #[inline]
    pub fn advance(&mut self) -> io::Result<Option<bool>> {
        let Record { row, column, cells } = &mut self.record;
        let mut start = self.from.get()?;
        let is_new_row = start == NEW_ROW;
        if is_new_row {
            self.last_column = 0;
            row.get(&mut self.from)?;
            start = self.from.get()?;
        }
        match start {
            END => return Ok(None),
            NO_COLUMN => column.set(None),
            TEXT_COLUMN => {
                column.number = 0;
                self.from.get_bytes(&mut column.text)?;
            }
            step => {
                self.last_column += (step - FIRST_STEP) as i128;
                self.last_column -= if self.last_column >= SPAN / 2 { SPAN } else { 0 };
                column.number = self.last_column;
                column.text.clear();
            }
        }
        if self.has_cells {
            self.from.get_bytes(cells)?;
        }
        Ok(Some(is_new_row))
    }
}
