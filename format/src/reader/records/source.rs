//! Decodes stored rows together with their codes.

use std::ops::Range;

use super::repeated::Borrower;
use crate::entries::MOST_SKIPPED;
use crate::error::ensure;
use crate::rows::{Batch, Gather, Query};
use crate::runs::Runs;
use crate::store::Store;
use crate::values::{Blocks, Sheet, TOO_LONG, Workspace};
use crate::{Reader, Result, Side};

/// What rows are read from, and the value columns that are wanted of them.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub reader: &'a Reader,
    pub store: &'a Store,
    pub wanted: &'a [usize],
}

impl<'a> Origin<'a> {
    /// The runs of rows that repeat the records of others, if there are any.
    #[inline]
    fn runs(&self) -> Option<&'a Runs> {
        self.reader.values[self.store.side].as_ref()?.runs.as_ref()
    }

    /// The block of values that holds `row`, and its rows. Without values, a row stands alone.
    #[inline]
    fn block_of(&self, row: u32) -> Result<(u64, Range<u32>)> {
        match self.reader.value_reader(self.store.side) {
            Some(values) => values.stored.block_of(self.reader.file.body(), row),
            None => Ok((0, row..row + 1)),
        }
    }
}

#[derive(Default)]
pub struct RowSource {
    /// The rows last read.
    pub sheet: Sheet,
    /// For each vertex that was last asked for, its row in the sheet.
    pub places: Vec<usize>,
    pub batch: Batch,
    query: Query,
    /// Each question's stored row, with the question's number.
    asked: Vec<(u32, usize)>,
    rows: Vec<u32>,
    gather: Gather,
    blocks: Blocks,
    work: Workspace,
    borrower: Option<Box<Borrower>>,
    /// The columns to decode for the side last read.
    needed: Option<(Side, Vec<usize>)>,
}

impl RowSource {
    pub fn read_batch(&mut self, origin: Origin, index: usize) -> Result<()> {
        let mut batch = std::mem::take(&mut self.batch);
        origin.store.read_batches(origin.reader.file.body(), index..index + 1, &mut batch)?;
        self.read_piece(origin, &mut batch.rows(), batch.stored_rows().start, usize::MAX)?;
        self.batch = batch;
        Ok(())
    }

    /// Takes the next of `lists`, which start at `first_row`, until they have `least` edges and
    /// rows and a block of values ends.
    pub fn read_piece<'b>(
        &mut self,
        origin: Origin,
        lists: &mut impl Iterator<Item = (u32, &'b [u32])>,
        first_row: u32,
        least: usize,
    ) -> Result<()> {
        let sheet = &mut self.sheet;
        sheet.clear();
        for (vertex, neighbors) in lists.by_ref() {
            sheet.push_row(vertex, neighbors);
            if sheet.neighbors.len() + sheet.vertices.len() >= least {
                break;
            }
        }
        let Some(values) = origin.reader.value_reader(origin.store.side) else { return Ok(()) };
        if let Some(runs) = origin.runs() {
            let rows = first_row..first_row + sheet.vertices.len() as u32;
            return self.borrower.get_or_insert_default().add_records(origin, runs, rows, sheet);
        }
        let (first_block, rows) = origin.block_of(first_row)?;
        ensure(rows.start == first_row, "a batch does not start a block of values")?;
        let next_row = first_row + sheet.vertices.len() as u32;
        let (last_block, rows) = origin.block_of(first_row.max(next_row.saturating_sub(1)))?;
        for (vertex, neighbors) in lists.take((rows.end - next_row) as usize) {
            sheet.push_row(vertex, neighbors);
        }
        let span = first_row..first_row + sheet.vertices.len() as u32;
        values.list_blocks(first_block..last_block + 1, span, &mut self.blocks)?;
        self.decode_values(origin)
    }

    /// Reads the rows of `vertices`, and those before them in their blocks of values.
    pub fn read_rows(&mut self, origin: Origin, vertices: &[u32]) -> Result<()> {
        let (body, store, runs) = (origin.reader.file.body(), origin.store, origin.runs());
        let alone = |row| Ok((0, row..row + 1));
        self.find_rows(vertices.iter().map(|&vertex| store.row_of(body, vertex)), |row| {
            if runs.is_some() { alone(row) } else { origin.block_of(row) }
        })?;
        self.read_lists(origin)?;
        // The last row was asked for, so its vertex is known. Often it is the only one.
        let Self { sheet, places, rows, borrower, .. } = self;
        store.to_vertices(body, &mut sheet.vertices[..rows.len() - 1], &mut sheet.neighbors)?;
        places.iter().zip(vertices).for_each(|(&place, &vertex)| sheet.vertices[place] = vertex);
        match runs {
            Some(runs) => {
                let rows = rows.iter().copied();
                borrower.get_or_insert_default().add_records(origin, runs, rows, sheet)
            }
            None => self.decode_values(origin),
        }
    }

    /// As [`Self::read_rows`], for stored `rows` that are in none of `runs`.
    pub fn read_listed(
        &mut self,
        origin: Origin,
        runs: &Runs,
        rows: impl ExactSizeIterator<Item = Result<u32>>,
    ) -> Result<()> {
        let body = origin.reader.file.body();
        self.find_rows(rows, |row| {
            let ((block, rows), stretch) = (origin.block_of(row)?, runs.stretch_of(body, row)?);
            ensure(rows.start >= stretch.start, "a run does not end its block of values")?;
            Ok((block, rows.start..rows.end.min(stretch.run.rows.start)))
        })?;
        self.read_lists(origin)?;
        origin.store.to_vertices(body, &mut self.sheet.vertices, &mut self.sheet.neighbors)?;
        self.decode_values(origin)
    }

    /// Fills the sheet with the rows that have been found, in positions.
    fn read_lists(&mut self, origin: Origin) -> Result<()> {
        let Self { sheet, query, rows, gather, blocks, .. } = self;
        let (body, store) = (origin.reader.file.body(), origin.store);
        sheet.clear();
        if let [row] = rows[..] {
            store.rows.read_row(body, row, query)?;
            sheet.push_row(row, &query.row);
        } else {
            let mut block = 0;
            store.rows.gather(body, rows, gather, |place, columns| {
                block += usize::from(place == blocks.rows[block + 1]);
                let first = blocks.rows[block];
                ensure(
                    place - first + sheet.records(&(first..place)).len() <= MOST_SKIPPED,
                    TOO_LONG,
                )?;
                sheet.push_row(rows[place], columns);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Lists the stored rows to read for `questions`, their blocks, and each question's place.
    fn find_rows(
        &mut self,
        questions: impl ExactSizeIterator<Item = Result<u32>>,
        block_of: impl Fn(u32) -> Result<(u64, Range<u32>)>,
    ) -> Result<()> {
        let Self { places, asked, rows, blocks, .. } = self;
        places.resize(questions.len(), 0);
        asked.clear();
        for (question, row) in questions.enumerate() {
            asked.push((row?, question));
        }
        asked.sort_unstable();
        rows.clear();
        blocks.clear();
        let mut left = 0..0;
        for &(row, question) in asked.iter() {
            if row >= left.end {
                let (block, own) = block_of(row)?;
                ensure(own.start >= left.end, "blocks of values overlap")?;
                blocks.push(block, rows.len());
                left = own;
            }
            ensure(row.saturating_sub(left.start) <= MOST_SKIPPED as u32, TOO_LONG)?;
            rows.extend(left.start..row + 1);
            (left.start, places[question]) = (row + 1, rows.len() - 1);
        }
        blocks.rows.push(rows.len());
        Ok(())
    }

    fn decode_values(&mut self, Origin { reader, store, wanted }: Origin) -> Result<()> {
        let Some(values) = reader.value_reader(store.side) else { return Ok(()) };
        let (_, needed) = match &mut self.needed {
            Some(known) if known.0 == store.side => known,
            other => other.insert((store.side, values.with_needs(wanted)?)),
        };
        values.decode(&self.blocks, needed, &mut self.sheet, &mut self.work)
    }
}
