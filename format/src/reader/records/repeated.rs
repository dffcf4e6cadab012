//! Gives rows the records of the listed rows that they repeat.

use super::decoder::{RecordOrigin, RowDecoder};
use crate::error::ensure;
use crate::runs::Runs;
use crate::values::RecordRows;
use crate::{Error, Result};

const UNLIKE: &str = "a row repeats the records of an unlike one";

#[derive(Default)]
pub struct RepeatResolver {
    listed_decoder: RowDecoder,
    edges: RecordRows,
}

impl RepeatResolver {
    /// Replaces the edges of some distinct stored `rows`, in `record_rows`, by their records.
    pub fn add_records(
        &mut self,
        origin: RecordOrigin,
        runs: &Runs,
        rows: impl ExactSizeIterator<Item = u32>,
        record_rows: &mut RecordRows,
    ) -> Result<()> {
        let (Self { listed_decoder, edges }, body) = (self, origin.reader.file.body());
        let listed = |row| Ok(runs.descent(body, row, runs.stretch_of(body, row)?)?.row);
        listed_decoder.read_listed(origin, runs, rows.map(listed))?;
        let listed_records = &listed_decoder.record_rows;
        std::mem::swap(edges, record_rows);
        std::mem::swap(&mut edges.codes, &mut record_rows.codes);
        record_rows.clear();
        record_rows.codes.resize_with(listed_records.codes.len(), Vec::new);
        for ((vertex, own), &place) in edges.rows(&edges.all_rows()).zip(&listed_decoder.places) {
            let (records, start) =
                (listed_records.records(&(place..place + 1)), record_rows.neighbors.len());
            ensure((start + records.len()) as u64 <= origin.reader.record_count(), UNLIKE)?;
            record_rows.copy_records(listed_records, records);
            let mut pairs = record_rows.neighbors[start..].chunk_by_mut(|a, b| a == b);
            for &neighbor in &edges.neighbors[own] {
                pairs.next().ok_or(Error::Damaged(UNLIKE))?.fill(neighbor);
            }
            ensure(pairs.next().is_none(), UNLIKE)?;
            record_rows.end_row(vertex);
        }
        Ok(())
    }
}
