//! Decodes stored rows with the codes that the values section holds for them.

use std::ops::Range;

use crate::entries::MOST_SKIPPED;
use crate::error::ensure;
use crate::rows::{Gather, Query};
use crate::runs::Runs;
use crate::store::Store;
use crate::values::{RecordRows, TOO_LONG, ValueBlocks, Workspace};
use crate::{Reader, Result, Side};

/// What rows are read from, and the value columns that are wanted of them.
#[derive(Clone, Copy)]
pub struct RecordOrigin<'a> {
    pub reader: &'a Reader,
    pub store: &'a Store,
    pub wanted: &'a [usize],
}

impl<'a> RecordOrigin<'a> {
    /// The runs of rows that repeat the records of others, if there are any.
    #[inline]
    pub fn runs(&self) -> Option<&'a Runs> {
        self.reader.value_reader(self.store.side)?.stored.runs.as_ref()
    }

    /// The block of values that holds `row`, and its rows. Without values, a row stands alone.
    #[inline]
    pub fn block_of(&self, row: u32) -> Result<(u64, Range<u32>)> {
        match self.reader.value_reader(self.store.side) {
            Some(values) => values.stored.block_of(self.reader.file.body(), row),
            None => Ok((0, row..row + 1)),
        }
    }
}

#[derive(Default)]
pub struct RowDecoder {
    /// The rows last read.
    pub record_rows: RecordRows,
    /// For each row that was last asked for, its place in `record_rows`.
    pub places: Vec<usize>,
    /// The stored rows to read for those, and the blocks of values that cover `record_rows`.
    pub rows: Vec<u32>,
    pub blocks: ValueBlocks,
    query: Query,
    /// Each question's stored row, with the question's number.
    asked: Vec<(u32, usize)>,
    gather: Gather,
    work: Workspace,
    /// The columns to decode for the side last read.
    needed: Option<(Side, Vec<usize>)>,
}

impl RowDecoder {
    /// Reads stored `rows` that are in none of `runs`, and those before them in their blocks.
    pub fn read_listed(
        &mut self,
        origin: RecordOrigin,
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
        origin.store.to_vertices(
            body,
            &mut self.record_rows.vertices,
            &mut self.record_rows.neighbors,
        )?;
        self.decode_values(origin)
    }

    /// Fills `record_rows` with the rows that have been found, in positions.
    pub fn read_lists(&mut self, origin: RecordOrigin) -> Result<()> {
        let Self { record_rows, query, rows, gather, blocks, .. } = self;
        let (body, store) = (origin.reader.file.body(), origin.store);
        record_rows.clear();
        if let [row] = rows[..] {
            store.rows.read_row(body, row, query)?;
            record_rows.push_row(row, &query.row);
        } else {
            let mut block = 0;
            store.coded().expect("packed records are read apart").gather(
                body,
                rows,
                gather,
                |place, columns| {
                    block += usize::from(place == blocks.rows[block + 1]);
                    let first = blocks.rows[block];
                    ensure(
                        place - first + record_rows.records(&(first..place)).len() <= MOST_SKIPPED,
                        TOO_LONG,
                    )?;
                    record_rows.push_row(rows[place], columns);
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Lists the stored rows to read for `questions`, their blocks, and each question's place.
    pub fn find_rows(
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

    pub fn decode_values(
        &mut self,
        RecordOrigin { reader, store, wanted }: RecordOrigin,
    ) -> Result<()> {
        let Some(values) = reader.value_reader(store.side) else { return Ok(()) };
        let (_, needed) = match &mut self.needed {
            Some(known) if known.0 == store.side => known,
            other => other.insert((store.side, values.with_needs(wanted)?)),
        };
        values.decode(&self.blocks, needed, &mut self.record_rows, &mut self.work)
    }
}
