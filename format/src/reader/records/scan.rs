//! Scans the records in pieces that stay in the processor's cache.

use std::ops::Range;

use super::Records;
use super::decoder::RecordOrigin;
use crate::{Error, Result};

/// A piece ends with the block of values in which it reaches this many edges and rows.
const PIECE_WEIGHT: usize = 1 << 13;

/// A stretch of a file that one thread scans, from [`Records::runs`].
#[derive(Clone, Debug)]
pub struct Run {
    batches: Range<usize>,
    edges: u64,
}

impl Run {
    /// The number of distinct pairs in it.
    pub fn edge_count(&self) -> u64 {
        self.edges
    }
}

impl Records<'_> {
    /// Cuts the file into about equal runs for [`Self::scan`], as many for each of `threads`.
    pub fn runs(&self, threads: usize) -> Result<Vec<Run>> {
        let (reader, store) = (self.reader, &self.reader.stores[0]);
        let (body, values) = (reader.file.body(), reader.value_reader(store.side));
        // Threads that raced for these would each decode them.
        let (orders, models) = rayon::join(
            || store.whole_orders(body),
            || values.map(|values| values.with_needs(&self.wanted)).transpose(),
        );
        orders.and(models)?;
        let count = store.rows.spans(body, threads)?.len();
        let run = |batches| Ok(Run { edges: store.rows.edges_in(body, &batches)?, batches });
        store
            .rows
            .spans(body, count.next_multiple_of(threads.max(1)))?
            .into_iter()
            .map(run)
            .collect()
    }

    /// Calls `visit` with the rows of `run` in stored order, a few thousand records at a time. This
    /// is the quickest way to read.
    ///
    /// ```
    /// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../../ratings.bigc"))?;
    /// let (mut records, mut count) = (reader.records(), 0);
    /// for run in records.runs(1)? {
    ///     records.scan(&run, |piece| {
    ///         count += piece.len() as u64;
    ///         Ok::<(), bigc_format::Error>(())
    ///     })?;
    /// }
    /// assert_eq!(count, reader.record_count());
    /// # Ok::<(), bigc_format::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `run` is of another file, and lies outside this one.
    pub fn scan<E: From<Error>>(
        &mut self,
        run: &Run,
        mut visit: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        self.scan_pieces(run, false, &mut visit)
    }

    /// As [`Self::scan`], with the records of each row ascending by neighbour.
    pub fn scan_ascending<E: From<Error>>(
        &mut self,
        run: &Run,
        mut visit: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        self.scan_pieces(run, true, &mut visit)
    }

    fn scan_pieces<E: From<Error>>(
        &mut self,
        run: &Run,
        must_ascend: bool,
        visit: &mut dyn FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        assert!(run.batches.end <= self.batch_count(), "the run is of another file");
        let (store, body) = (&self.reader.stores[0], self.reader.file.body());
        if store.coded().is_none() {
            return run.batches.clone().try_for_each(|index| {
                let batch = index..index + 1;
                self.overwrite(|records| records.take_packed_batches(store, &batch, must_ascend))?;
                visit(self)
            });
        }
        let mut batch = std::mem::take(&mut self.source.batch);
        self.fill(|_| store.read_batches(body, run.batches.clone(), &mut batch))?;
        let must_sort = must_ascend && store.whole_orders(body)?[1].is_some();
        let (mut lists, mut left) = (batch.rows(), batch.stored_rows());
        while !left.is_empty() {
            self.fill(|records| records.take_piece(&mut lists, left.start, must_sort))?;
            left.start += self.found.vertices.len().max(1) as u32;
            visit(self)?;
        }
        drop(lists);
        self.source.batch = batch;
        Ok(())
    }

    fn take_piece<'b>(
        &mut self,
        lists: &mut impl Iterator<Item = (u32, &'b [u32])>,
        first_row: u32,
        must_sort: bool,
    ) -> Result<()> {
        let Self { reader, wanted, found, source, sorter, .. } = self;
        let store = &reader.stores[0];
        source.read_piece(
            RecordOrigin { reader, store, wanted },
            lists,
            first_row,
            PIECE_WEIGHT,
        )?;
        if must_sort {
            for row in source.decoder.record_rows.all_rows() {
                sorter.append(&source.decoder.record_rows, row, store.columns, found);
            }
        } else {
            std::mem::swap(found, &mut source.decoder.record_rows);
        }
        Ok(())
    }
}
