//! Where an input goes that is read within a budget: to disk, a chunk at a time.
//!
//! A chunk is a graph of some records of one file. Its text fields have no type yet, since that
//! depends on the whole input.

use std::mem::take;

use bigc_format::Side;
use bigc_format::raw::Cell;

use super::doubts;
use crate::graph::NameKind;
use crate::graph::values::concatenated;
use crate::spill::{Budget, GraphFile, GraphSize};
use crate::{Graph, Result, ValueColumn};

pub struct Overflow<'a> {
    pub budget: &'a Budget<'a>,
    pub spool: GraphFile<'a>,
    /// The file that each chunk is of.
    pub owners: Vec<usize>,
    pub kinds: [NameKind; 2],
    /// All chunks together.
    pub load: GraphSize,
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
        let spool = GraphFile::new(budget)?;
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
