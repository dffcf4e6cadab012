//! Keeps a reading within its budget, by writing what it holds to disk in time.

use std::fs::File;
use std::mem::take;

use bigc_format::Side;

use super::order::add_positions;
use super::reading::Reading;
use crate::error::Fault;
use crate::graph::input_order::HIDDEN;
use crate::graph::{Attached, return_freed_memory};
use crate::spill::{Budget, Footprint, GraphSize};
use crate::{ColumnBuilder, ValueColumn};

/// The edges that a reader takes between two calls of [`Reading::relieve`], if it can choose.
const STEP_EDGES: u64 = 1 << 17;
/// The same for their values, which makes the steps of a wide table shorter.
const STEP_VALUES: u64 = 1 << 24;

impl<'a> Reading<'a> {
    /// Readers call this whenever they have added a step's worth, with no sink left open and a value
    /// in every column for every edge.
    pub fn relieve(&mut self) -> Result<(), Fault> {
        let Some(budget) = self.budget() else {
            if !self.keeps_repeats() {
                self.intake.thin_out();
            }
            return Ok(());
        };
        budget.check_cancelled()?;
        let hidden = if self.keeps_order { HIDDEN - 1 } else { 0 };
        let width = self.intake.fields.count() + self.builders.len() + hidden;
        let mut size = GraphSize {
            records: self.intake.pairs(),
            rows: self.intake.vertices(),
            width: self.keeps_repeats().then_some(width as u64),
            ..GraphSize::default()
        };
        Side::BOTH.into_iter().for_each(|side| size.add_names(self.intake.interned(side)));
        let built = self.builders.iter().map(ColumnBuilder::size);
        self.intake.fields.sizes().chain(built).for_each(|values| size.add_values(values));
        // The next step must fit too, and a chunk's records are numbered in 32 bits.
        let room = budget.room() - self.dictionary_bytes;
        match Footprint::HOLDING.of(&size) >= room / 4 * 3 || size.records >= 1 << 30 {
            true => self.spill(),
            false => Ok(()),
        }
    }

    /// The number of records in a step, if each has `width` values.
    pub fn step(&self, width: usize) -> usize {
        self.step_with_texts(width, 0)
    }

    /// The same if each also has so many bytes of text.
    pub fn step_with_texts(&self, width: usize, text_bytes: u64) -> usize {
        let record = GraphSize {
            records: 1,
            rows: 1,
            width: Some(width as u64),
            values: (0, text_bytes),
            ..GraphSize::default()
        };
        let most = self.budget().map(|budget| budget.room() / 16 / Footprint::HOLDING.of(&record));
        most.unwrap_or(STEP_VALUES / width.max(1) as u64).clamp(1, STEP_EDGES) as usize
    }

    pub fn budget(&self) -> Option<&'a Budget<'a>> {
        self.chunks.as_ref().map(|chunks| chunks.budget)
    }

    /// A new file that has no name.
    pub fn temporary_file(&self) -> Result<File, Fault> {
        Ok(match self.budget() {
            Some(budget) => budget.file()?,
            None => tempfile::tempfile()?,
        })
    }

    /// Within a budget, writes what the intake holds to disk as a chunk.
    pub fn spill(&mut self) -> Result<(), Fault> {
        if self.chunks.is_none() {
            return Ok(());
        }
        let width = self.intake.fields.count();
        let mut columns = self.take_values()?;
        let forms = self.take_forms(&mut columns, self.intake.pairs());
        self.file.columns.observe(&columns);
        forms.into_iter().for_each(|forms| add_positions(&mut columns, forms));
        let intake = take(&mut self.intake);
        let pairs = intake.pairs();
        let chunk = match self.keeps_repeats() {
            true => intake.finish_with_values(None, Attached { ends: None, columns })?,
            false => intake.finish(None)?,
        };
        let file = self.earlier.len();
        self.chunks.iter_mut().try_for_each(|chunks| chunks.push(&chunk, pairs, file))?;
        drop(chunk);
        self.expect_fields(width);
        return_freed_memory();
        Ok(())
    }

    /// The values that the sinks or the builders have taken since the last call.
    pub(super) fn take_values(&mut self) -> Result<Vec<ValueColumn>, Fault> {
        let mut columns = take(&mut self.intake.fields).into_columns()?;
        for builder in &mut self.builders {
            columns.push(builder.take()?);
        }
        Ok(columns)
    }
}
