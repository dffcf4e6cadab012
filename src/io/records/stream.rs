//! A whole file, a few batches at a time.

use std::collections::VecDeque;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use bigc_format::Side;
use rayon::prelude::*;

use super::ArrowRecords;
use crate::scan::{RecordOrder, Task};
use crate::{Error, Result};

/// Each thread holds a run, and more than these would outrun any consumer.
const MOST_THREADS: usize = 8;

/// The iterator of [`ArrowRecords::batches`]. It decodes on the current rayon pool, and ends after
/// an error, which is an [`ArrowError::ExternalError`] that holds an [`Error`].
#[derive(Debug)]
pub struct ArrowBatches {
    table: ArrowRecords,
    /// What is still to come, and of which side, once the scan has started.
    tasks: Option<(Side, VecDeque<Task>)>,
    ready: VecDeque<RecordBatch>,
}

impl ArrowRecords {
    /// All records in stored order. The stream holds the names, and a run for each of a few threads.
    pub fn batches(&self) -> ArrowBatches {
        ArrowBatches { table: self.clone(), tasks: None, ready: VecDeque::new() }
    }
}

impl ArrowBatches {
    pub(crate) fn next_batch(&mut self) -> Option<Result<RecordBatch>> {
        while self.ready.is_empty() {
            match self.decode_wave() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.pop_front().map(Ok)
    }

    /// Decodes a run on each thread. Returns whether there was any.
    fn decode_wave(&mut self) -> Result<bool> {
        let table = &self.table;
        let threads = rayon::current_num_threads().min(MOST_THREADS);
        let (side, mut tasks) = match self.tasks.replace((Side::Left, VecDeque::new())) {
            Some(known) => known,
            None => {
                let (side, tasks) = table.scan.all_tasks(threads)?;
                // A few rows need only their own names.
                let is_whole = matches!(tasks.first(), Some(Task::Run(_)));
                let shown =
                    |end: &&Side| is_whole && table.layout.shown.contains(&(**end as usize));
                Side::BOTH
                    .par_iter()
                    .filter(shown)
                    .try_for_each(|&end| table.name_column(end).keep_all())?;
                (side, tasks.into())
            }
        };
        let decode = |task| {
            let mut batches = Vec::new();
            table.scan.read(&[task], RecordOrder::Stored, |piece| {
                table.convert(piece, side).map(|own| batches.extend(own))
            })?;
            Ok(batches)
        };
        let wave: Vec<_> =
            tasks.par_drain(..threads.min(tasks.len())).map(decode).collect::<Result<_>>()?;
        self.tasks = Some((side, tasks));
        let is_any = !wave.is_empty();
        self.ready.extend(wave.into_iter().flatten());
        Ok(is_any)
    }
}

impl Iterator for ArrowBatches {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_batch()?.map_err(external_error))
    }
}

impl RecordBatchReader for ArrowBatches {
    fn schema(&self) -> SchemaRef {
        self.table.schema()
    }
}

pub fn external_error(error: Error) -> ArrowError {
    ArrowError::ExternalError(error.into())
}
