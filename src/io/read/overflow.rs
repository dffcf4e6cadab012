//! Where an input goes that is read within a budget: to disk, a chunk at a time.
//!
//! A chunk is a graph of some records of one file. Its text fields have no type yet, since that
//! depends on the whole input.

use std::fs::File;
use std::mem::take;

use bigc_format::Side;
use bigc_format::raw::Cell;

use super::{Reading, doubts};
use crate::error::Fault;
use crate::graph::values::{Fields, concatenated};
use crate::graph::{Attached, NameKind, return_freed_memory};
use crate::spill::{Budget, Load, Prices, Spool};
use crate::{ColumnBuilder, Graph, Result, ValueColumn};

/// The edges that a reader takes between two calls of [`Reading::relieve`], if it can choose.
const STEP_EDGES: u64 = 1 << 17;
/// The same for their values, which makes the steps of a wide table shorter.
const STEP_VALUES: u64 = 1 << 24;

pub struct Overflow<'a> {
    pub budget: &'a Budget<'a>,
    pub spool: Spool<'a>,
    /// The file that each chunk is of.
    pub owners: Vec<usize>,
    pub kinds: [NameKind; 2],
    /// All chunks together.
    pub load: Load,
    /// The pairs that the chunks were made of, repeats included.
    pub pairs: u64,
    /// For each side, the first that some chunk's names gave cause for.
    pub name_doubts: [Option<String>; 2],
    /// The doubt about the columns, if every chunk gave cause for it.
    pub column_doubt: Option<String>,
    /// For each column of the present file, one with its field and its most telling cell.
    stubs: Vec<ValueColumn>,
}

impl<'a> Overflow<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Result<Self> {
        let (owners, kinds, load, pairs, name_doubts, column_doubt, stubs) = Default::default();
        let spool = Spool::new(budget)?;
        Ok(Self { budget, spool, owners, kinds, load, pairs, name_doubts, column_doubt, stubs })
    }

    /// Adds a chunk that the file number `owner` made of so many `pairs`.
    pub fn push(&mut self, chunk: &Graph, pairs: u64, owner: usize) -> Result<()> {
        let stub = |(place, column): (usize, &ValueColumn)| match self.stubs.get(place) {
            Some(earlier) => stub(&concatenated(&[(0, Some(earlier)), (0, Some(&stub(column)))])),
            None => stub(column),
        };
        self.stubs = chunk.columns().iter().enumerate().map(stub).collect();
        if Side::BOTH.iter().all(|&side| chunk.vertex_count(side) == 0) {
            return Ok(());
        }
        for side in Side::BOTH {
            self.kinds[side] = self.kinds[side].join(chunk.kinds()[side]);
            let earlier = self.name_doubts[side].take();
            self.name_doubts[side] = earlier.or_else(|| doubts::about_side(chunk, side));
        }
        if pairs > 0 {
            let is_new =
                |doubt: &String| self.pairs == 0 || self.column_doubt.as_ref() == Some(doubt);
            self.column_doubt = doubts::about_columns(chunk, pairs).filter(is_new);
        }
        self.load.add_graph(chunk);
        self.pairs += pairs;
        self.owners.push(owner);
        self.spool.push(chunk)
    }

    /// What stands for the columns of the file that has ended.
    pub fn take_stubs(&mut self) -> Vec<ValueColumn> {
        take(&mut self.stubs)
    }
}

fn stub(ValueColumn { field, dictionary, .. }: &ValueColumn) -> ValueColumn {
    let mut cells = (0..dictionary.count() as u32).map(|index| dictionary.cell(index));
    let cell = cells.clone().find(|&cell| cell != Cell::Text("") && !cell.is_null());
    let found = Vec::from_iter(cell.or(cells.next_back()));
    ValueColumn::new(field.clone(), dictionary.notation.clone(), &found, vec![0; found.len()])
}

impl Reading<'_> {
    /// Readers call this whenever they have added a step's worth, with no sink left open and a value
    /// in every column for every edge.
    pub fn relieve(&mut self) -> Result<(), Fault> {
        let Some(Overflow { budget, .. }) = self.overflow else {
            if !self.keeps_repeats() {
                self.intake.thin_out();
            }
            return Ok(());
        };
        budget.check_cancelled()?;
        let (rows, records) = (self.intake.vertices(), self.intake.pairs());
        let fields = &self.intake.fields;
        let width = self.keeps_repeats().then_some((fields.count() + self.builders.len()) as u64);
        let mut load = Load { records, rows, width, ..Load::default() };
        Side::BOTH.into_iter().for_each(|side| load.add_names(self.intake.interned(side)));
        let sizes = fields.sizes().chain(self.builders.iter().map(ColumnBuilder::size));
        sizes.for_each(|size| load.add_values(size));
        // The next step must fit too, and a chunk's records are numbered in 32 bits.
        match Prices::HOLDING.of(&load) >= budget.room() / 4 * 3 || records >= 1 << 30 {
            true => self.hand_over(),
            false => Ok(()),
        }
    }

    /// The number of records in a step, if each has `width` values.
    pub fn step(&self, width: usize) -> usize {
        let record = Load { records: 1, rows: 1, width: Some(width as u64), ..Load::default() };
        let most = self.budget().map(|budget| budget.room() / 16 / Prices::HOLDING.of(&record));
        most.unwrap_or(STEP_VALUES / width.max(1) as u64).clamp(1, STEP_EDGES) as usize
    }

    pub fn budget(&self) -> Option<&Budget<'_>> {
        self.overflow.as_ref().map(|overflow| overflow.budget)
    }

    /// A new file that has no name.
    pub fn temporary_file(&self) -> Result<File, Fault> {
        Ok(match self.budget() {
            Some(budget) => budget.file()?,
            None => tempfile::tempfile()?,
        })
    }

    /// Makes a chunk of what the intake holds.
    pub(super) fn hand_over(&mut self) -> Result<(), Fault> {
        let (keeps_repeats, owner) = (self.keeps_repeats(), self.earlier.len());
        let Some(overflow) = &mut self.overflow else { return Ok(()) };
        let mut intake = take(&mut self.intake);
        self.intake.fields = Fields::new(intake.fields.count());
        let mut columns = take(&mut intake.fields).into_texts()?;
        self.builders.iter_mut().try_for_each(|own| own.take().map(|own| columns.push(own)))?;
        let pairs = intake.pairs();
        let chunk = match keeps_repeats {
            true => intake.finish_with_values(None, Attached { ends: None, columns })?,
            false => intake.finish(None)?,
        };
        overflow.push(&chunk, pairs, owner)?;
        drop(chunk);
        return_freed_memory();
        Ok(())
    }
}
