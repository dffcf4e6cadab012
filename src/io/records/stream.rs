//! A whole file, a few batches at a time.

use std::collections::VecDeque;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use bigc_format::{Run, Side};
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
    /// The runs that are still to come, once the scan has started.
    runs: Option<VecDeque<Run>>,
    ready: VecDeque<RecordBatch>,
}

impl ArrowRecords {
    /// All records in stored order. The stream holds the names, and a run for each of a few threads.
    pub fn batches(&self) -> ArrowBatches {
        ArrowBatches { table: self.clone(), runs: None, ready: VecDeque::new() }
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
        let mut runs = match self.runs.replace(VecDeque::new()) {
            Some(runs) => runs,
            None => {
                Side::BOTH.par_iter().try_for_each(|&side| table.name_column(side).keep_all())?;
                table.scan.runs(threads)?.into()
            }
        };
        let side = table.scan.reader.stored_side();
        let decode = |run| {
            let mut batches = Vec::new();
            table.scan.read(&[Task::Run(run)], RecordOrder::Stored, |piece| {
                table.convert(piece, side).map(|own| batches.extend(own))
            })?;
            Ok(batches)
        };
        let wave: Vec<_> =
            runs.par_drain(..threads.min(runs.len())).map(decode).collect::<Result<_>>()?;
        self.runs = Some(runs);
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
