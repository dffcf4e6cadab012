//! A whole file, a few batches at a time.

use std::collections::VecDeque;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use rayon::prelude::*;

use super::ArrowRecords;
use crate::Result;

/// So many batches of a file reuse one buffer.
const BATCHES_A_TASK: usize = 4;

/// The iterator of [`ArrowRecords::batches`]. It decodes on the current rayon pool, and ends after
/// an error, which is an [`ArrowError::ExternalError`] that holds an [`Error`](crate::Error).
#[derive(Debug)]
pub struct ArrowBatches {
    table: ArrowRecords,
    /// The first of the file's batches that is not decoded yet; `None` at the end.
    next: Option<usize>,
    ready: VecDeque<RecordBatch>,
}

impl ArrowBatches {
    pub(super) fn new(table: ArrowRecords) -> Self {
        Self { table, next: Some(0), ready: VecDeque::new() }
    }

    fn decode_from(&mut self, start: usize) -> Result<()> {
        let (table, reader) = (&self.table, &self.table.reader);
        // A batch of a file that is not made for queries has millions of edges.
        let is_small = reader.info()?.stores[0].is_seekable;
        let step = if is_small { BATCHES_A_TASK } else { 1 };
        let count = reader.records().batch_count();
        let end = count.min(start + step * rayon::current_num_threads());
        let task = |first: usize| {
            let (mut records, mut batches) = (reader.records_with(&table.columns)?, Vec::new());
            for index in first..end.min(first + step) {
                records.read_batch(index)?;
                batches.extend(table.convert(&records, reader.stored_side(), true)?);
            }
            Ok(batches)
        };
        let tasks: Vec<_> =
            (start..end).into_par_iter().step_by(step).map(task).collect::<Result<_>>()?;
        self.ready.extend(tasks.into_iter().flatten());
        self.next = (end < count).then_some(end);
        Ok(())
    }
}

impl Iterator for ArrowBatches {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            let start = self.next.take()?;
            if let Err(error) = self.decode_from(start) {
                return Some(Err(ArrowError::ExternalError(error.into())));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl RecordBatchReader for ArrowBatches {
    fn schema(&self) -> SchemaRef {
        self.table.schema()
    }
}
