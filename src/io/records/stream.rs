//! A whole file, a few batches at a time.

use std::collections::VecDeque;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use bigc_format::Run;
use rayon::prelude::*;

use super::ArrowRecords;
use super::names::NameColumn;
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
    /// Decodes a run on each thread. Returns whether there was any.
    fn decode_wave(&mut self) -> Result<bool> {
        let (table, threads) = (&self.table, rayon::current_num_threads().min(MOST_THREADS));
        let mut runs = match self.runs.replace(VecDeque::new()) {
            Some(runs) => runs,
            None => {
                table.names.par_iter().try_for_each(NameColumn::keep_all)?;
                table.new_buffer()?.runs(threads)?.into()
            }
        };
        let decode = |run| {
            let mut batches = Vec::new();
            table.new_buffer()?.scan(&run, |piece| {
                let side = table.reader.stored_side();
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
        while self.ready.is_empty() {
            match self.decode_wave() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(external_error(error))),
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

pub fn external_error(error: Error) -> ArrowError {
    ArrowError::ExternalError(error.into())
}
