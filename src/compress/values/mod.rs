//! Chooses how each value column is coded, by estimated size, and writes it.

mod classes;
mod codebook;
mod column_data;
mod factors;
mod features;
mod repeating;
mod search;
mod sets;
mod stored_order;
mod symbols;

use bigc_format::raw::values::{decoding_order, schema_section, values_section};
use bigc_format::raw::{Repeated, StoredRecords, StoredTable, runs_section};
use rayon::prelude::*;

pub use self::codebook::Numbering;
use self::column_data::ColumnData;
use self::search::{Choice, Shortlist};
use self::stored_order::StoredOrder;
use super::codec::Placement;
use super::control::Stop;
use super::runs::{empty_runs, side_without_search};
use crate::graph::values::ValueTable;
use crate::{Graph, Level, Result, Side};

/// About what a block costs each column: its place in the index, and a state to start from.
const BLOCK_BITS: f64 = 18.0;

/// The schema of `table` with its codebooks, and the `values` of the stored sides.
pub fn stored_table(
    table: &ValueTable,
    records: u64,
    numberings: &[Numbering],
    values: Vec<StoredRecords>,
) -> StoredTable {
    let codebooks: Vec<Vec<u8>> =
        numberings.par_iter().map(|numbering| numbering.book.to_bytes()).collect();
    let schema = schema_section(&table.schema(), records, &codebooks);
    StoredTable { records, columns: codebooks.len(), schema, values }
}

/// The values of one graph on their way into a file.
pub struct ValueWriter<'a> {
    table: &'a ValueTable,
    numberings: Vec<Numbering>,
    /// The column that the records of a pair are sorted by.
    leader: usize,
    level: Level,
    stop: Stop<'a>,
    /// For each side that has been estimated, what was best for each column, and then the repeats.
    shortlists: [Option<Vec<Shortlist>>; 2],
}

impl<'a> ValueWriter<'a> {
    pub fn new(table: &'a ValueTable, level: Level, stop: Stop<'a>) -> Self {
        let numberings: Vec<Numbering> = table.columns.par_iter().map(Numbering::new).collect();
        // Sorting a pair's records saves most in the column that tells them apart best.
        let leader = if table.starts.is_some() { table.most_varied_column() } else { 0 };
        Self { table, numberings, leader, level, stop, shortlists: [None, None] }
    }

    /// About the bits that the values take if `side` is stored.
    pub fn estimate(&mut self, graph: &Graph, side: Side) -> Result<f64> {
        // The planner then has no choice to make.
        if side_without_search(&graph.lists, &Side::BOTH).is_some() {
            return Ok(0.0);
        }
        let stored =
            self.stored(graph, &Placement::in_input_order(side, graph.vertex_count(side)), true);
        let choices =
            self.for_each_column(&stored, |_, data| data.choose(None).without_tables())?;
        // The hidden columns must not turn the side that queries are quick on.
        let hidden = self.table.shown_count()..self.numberings.len();
        let counted = choices.iter().enumerate().filter(|own| !hidden.contains(&own.0));
        let counted = counted.map(|(_, choice)| choice);
        let streams =
            counted.clone().filter(|(bits, _)| *bits > stored.block_count() as f64).count();
        let bits: f64 = counted.map(|(bits, _)| bits).sum();
        self.shortlists[side] = Some(choices.into_iter().map(|(_, shortlist)| shortlist).collect());
        Ok(bits + BLOCK_BITS * (streams * stored.block_count()) as f64)
    }

    /// The sections for the stored sides of `graph`, which is the writer's own or a renumbering.
    pub fn write(
        &self,
        graph: &Graph,
        placements: &[Placement],
        is_seekable: bool,
    ) -> Result<StoredTable> {
        let section = |placement: &Placement| {
            let side = placement.side;
            let mut stored = self.stored(graph, placement, is_seekable);
            if let Some(runs) = empty_runs(&stored.records.starts).filter(|_| is_seekable) {
                stored.cut_around(&runs);
                let values = self.section(&stored, None)?;
                let runs = Some(runs_section(graph.vertex_count(side), &runs, Repeated::Records));
                return Ok(StoredRecords { side, values, runs });
            }
            let values = self.section(&stored, self.shortlists[side].as_deref())?;
            let whole = StoredRecords { side, values, runs: None };
            // A scan asks for the rows that are repeated by queries.
            let Some(runs) = is_seekable.then(|| repeating::find_runs(&stored.records)).flatten()
            else {
                return Ok(whole);
            };
            let values = self.section(&stored.without(&runs), None)?;
            let runs = Some(runs_section(graph.vertex_count(side), &runs, Repeated::Records));
            Ok(std::cmp::min_by_key(
                whole,
                StoredRecords { side, values, runs },
                StoredRecords::bytes,
            ))
        };
        let values = placements.iter().map(section).collect::<Result<_>>()?;
        Ok(stored_table(self.table, graph.record_count(), &self.numberings, values))
    }

    fn section(&self, stored: &StoredOrder, shortlists: Option<&[Shortlist]>) -> Result<Vec<u8>> {
        let mut columns = self.for_each_column(stored, |index, data| {
            let Choice { mut model, .. } = data.choose(shortlists.map(|all| &all[index]));
            classes::refine(&mut model, &data);
            model.write(data.record_rows, data.codes, data.bounds)
        })?;
        let repeats = columns.split_off(self.numberings.len()).concat();
        Ok(values_section(&stored.bounds, self.leader, &repeats, &columns))
    }

    fn stored(&self, graph: &Graph, placement: &Placement, is_seekable: bool) -> StoredOrder {
        StoredOrder::new(graph, placement, &self.numberings, self.leader, is_seekable)
    }

    /// What `work` makes of each column, and then of the repeats if there are any.
    fn for_each_column<T: Send>(
        &self,
        stored: &StoredOrder,
        work: impl Fn(usize, ColumnData) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (level, columns) = (self.level, self.numberings.len());
        let order = |column| decoding_order(column, self.leader);
        let data = |index: usize| match &stored.pairs {
            Some((record_rows, repeats)) if index == columns => {
                ColumnData::new(stored, record_rows, repeats, level)
            }
            _ => {
                let earlier = (0..columns).filter(|&other| order(other) < order(index));
                let earlier =
                    earlier.map(|other| (other, self.numberings[other].book.code_count()));
                ColumnData::new(stored, &stored.records, &stored.records.codes[index], level)
                    .in_table(earlier.collect(), index == self.leader, self.numberings[index].scale)
            }
        };
        let indexes =
            (0..columns + usize::from(stored.pairs.is_some())).into_par_iter().with_max_len(1);
        indexes.map(|index| self.stop.check().map(|()| work(index, data(index)))).collect()
    }
}
