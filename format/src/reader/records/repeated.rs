//! Gives rows the records of the listed rows that they repeat.

use super::decoder::{Origin, RowDecoder};
use crate::error::ensure;
use crate::runs::Runs;
use crate::values::Sheet;
use crate::{Error, Result};

const UNLIKE: &str = "a row repeats the records of an unlike one";

#[derive(Default)]
pub struct Borrower {
    lender: RowDecoder,
    edges: Sheet,
}

impl Borrower {
    /// Turns a sheet with the edges of some distinct stored `rows` into one with their records.
    pub fn add_records(
        &mut self,
        origin: Origin,
        runs: &Runs,
        rows: impl ExactSizeIterator<Item = u32>,
        sheet: &mut Sheet,
    ) -> Result<()> {
        let (Self { lender, edges }, body) = (self, origin.reader.file.body());
        let listed = |row| Ok(runs.descent(body, row, runs.stretch_of(body, row)?)?.row);
        lender.read_listed(origin, runs, rows.map(listed))?;
        let lent = &lender.sheet;
        std::mem::swap(edges, sheet);
        std::mem::swap(&mut edges.codes, &mut sheet.codes);
        sheet.clear();
        sheet.codes.resize_with(lent.codes.len(), Vec::new);
        for ((vertex, own), &place) in edges.rows(&edges.all_rows()).zip(&lender.places) {
            let (records, start) = (lent.records(&(place..place + 1)), sheet.neighbors.len());
            ensure((start + records.len()) as u64 <= origin.reader.record_count(), UNLIKE)?;
            sheet.copy_records(lent, records);
            let mut pairs = sheet.neighbors[start..].chunk_by_mut(|a, b| a == b);
            for &neighbor in &edges.neighbors[own] {
                pairs.next().ok_or(Error::Damaged(UNLIKE))?.fill(neighbor);
            }
            ensure(pairs.next().is_none(), UNLIKE)?;
            sheet.end_row(vertex);
        }
        Ok(())
    }
}
