//! Reads a dataset with its hidden columns: to give its records in the input's order, or to write them
//! again.

use bigc_format::Side;
use bigc_format::raw::{Notation, Section};

use super::Dataset;
use super::decode::union;
use crate::graph::extras::incomplete_records;
use crate::graph::input_order::{InputOrder, OrderedRecords};
use crate::graph::{GraphSchema, NameKind};
use crate::spill::{Budget, OrderedPieces, for_each_slice};
use crate::{Graph, Result};

/// Some columns of all records that pass a dataset's filter, in [keyed](InputOrder::keyed) graphs.
pub struct OrderedScan {
    dataset: Dataset,
    pub order: InputOrder,
    /// That of the keyed graphs.
    pub schema: GraphSchema,
    columns: Vec<usize>,
    /// That of the `columns`.
    stored: GraphSchema,
    has_incomplete: bool,
}

impl Dataset {
    /// `None` if the dataset keeps no order. Unless the scan `has_incomplete` records, it passes over
    /// those that lack a name.
    pub(crate) fn ordered_scan(
        &self,
        asked: &[usize],
        has_incomplete: bool,
    ) -> Result<Option<OrderedScan>> {
        let Some(order) = &self.manifest().order else { return Ok(None) };
        self.schema_with(Some(asked))?;
        let values = self.manifest().graph_schema().values().len();
        let columns = order.stored_columns(asked, values);
        let mut stored = self.manifest().stored_schema().with_columns(Some(&columns))?;
        if has_incomplete {
            stored.name_kinds = self.kinds_with_incomplete(self.indices())?;
        }
        self.take_notations(&mut stored, &self.matching_parts(), &columns)?;
        let schema = GraphSchema::of(&order.keyed(stored.empty_graph()));
        let schema = GraphSchema { name_kinds: stored.name_kinds, ..schema };
        let order = order.for_columns(asked, values);
        Ok(Some(OrderedScan {
            dataset: self.clone(),
            order,
            schema,
            columns,
            stored,
            has_incomplete,
        }))
    }

    /// The kinds that hold all vertices, and the names in the incomplete records of some `parts`.
    pub(super) fn kinds_with_incomplete(
        &self,
        parts: impl Iterator<Item = usize>,
    ) -> Result<[NameKind; 2]> {
        let mut kinds = self.manifest().kinds();
        let has_incomplete =
            |&index: &usize| self.manifest().parts()[index].has(Section::IncompleteRecords);
        for index in parts.filter(has_incomplete) {
            self.in_part(index, || {
                let Some(file) = incomplete_records(&*self.part_once(index)?)? else {
                    return Ok(());
                };
                for side in Side::BOTH {
                    let last = file.vertex_count(side).checked_sub(1);
                    let last = last.map(|last| file.name(side, last)).transpose()?;
                    kinds[side] = kinds[side].join(NameKind::ending_in(last));
                }
                Ok(())
            })?;
        }
        Ok(kinds)
    }

    /// Makes `schema` spell its `columns` as the largest of some `parts` does.
    pub(super) fn take_notations(
        &self,
        schema: &mut GraphSchema,
        parts: &[usize],
        columns: &[usize],
    ) -> Result<()> {
        let records = |&&index: &&usize| self.manifest().parts()[index].record_count();
        let Some(&largest) = parts.iter().max_by_key(records) else { return Ok(()) };
        self.in_part(largest, || {
            let part = self.part_once(largest)?;
            let records = part.stored_records(columns)?;
            for (place, notation) in schema.notations.iter_mut().enumerate().take(columns.len()) {
                *notation = Notation::clone(records.cells(place, &[])?.0);
            }
            Ok(())
        })
    }

    /// Hands the records of a part that lack a name to `visit`, with all stored columns.
    pub(super) fn incomplete_slices(
        &self,
        index: usize,
        budget: Option<&Budget>,
        mut visit: impl FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        if !self.manifest().parts()[index].has(Section::IncompleteRecords) {
            return Ok(());
        }
        let columns = Vec::from_iter(0..self.manifest().stored_schema().values().len());
        let mut visit = |slice: Graph| match &self.filter {
            Some(filter) => visit(
                slice.retained_incomplete(|names, own| filter.passes(names, slice.columns(), own)),
            ),
            None => visit(slice),
        };
        self.in_part(index, || match (incomplete_records(&*self.part_once(index)?)?, budget) {
            (None, _) => Ok(()),
            (Some(file), Some(budget)) => {
                for_each_slice(&file, Some(&columns), false, budget, visit)
            }
            (Some(file), None) => visit(Graph::decode_stored(&file, Some(&columns))?),
        })
    }

    /// Counts the runs of a `slice` of the part at `index` over the whole dataset. They are in the
    /// column at `place`.
    pub(super) fn shift_runs(&self, index: usize, slice: &mut Graph, place: usize) {
        let first = i128::from(self.manifest().parts()[index].first_run);
        slice.columns_mut()[place].dictionary.keys.iter_mut().for_each(|run| *run += first);
    }
}

impl OrderedScan {
    /// Without a `budget`, each part is one graph.
    pub fn for_each(
        &self,
        budget: Option<&Budget>,
        visit: &mut dyn FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        let Self { dataset, columns, .. } = self;
        let runs = self.schema.values().len() - self.order.sort_column_count();
        for index in dataset.indices() {
            let mut visit = |mut slice: Graph| {
                dataset.shift_runs(index, &mut slice, runs);
                visit(self.order.keyed(slice.respelled(&self.stored)))
            };
            match budget {
                _ if !dataset.may_match(index) => {}
                Some(budget) => dataset.slices(index, Some(columns), budget, &mut visit)?,
                None => visit(dataset.decode_whole_part(index, Some(columns))?)?,
            }
            if self.has_incomplete {
                dataset.incomplete_slices(index, budget, |own| visit(own.with_columns(columns)))?;
            }
        }
        Ok(())
    }

    /// All in one graph.
    pub fn whole(&self) -> Result<Graph> {
        let mut graphs = Vec::new();
        self.for_each(None, &mut |graph| {
            graphs.push(Ok(graph));
            Ok(())
        })?;
        union(graphs.into_iter(), &self.schema)
    }

    /// The records in the input's order, in at least one piece. With a `budget` they are sorted on disk.
    pub fn pieces(
        &self,
        budget: Option<&Budget>,
    ) -> Result<Box<dyn Iterator<Item = Result<OrderedRecords>> + Send>> {
        let Some(budget) = budget else {
            return Ok(Box::new([Ok(self.order.restore(&self.whole()?))].into_iter()));
        };
        let slices =
            |visit: &mut dyn FnMut(Graph) -> Result<()>| self.for_each(Some(budget), visit);
        Ok(Box::new(OrderedPieces::new(&slices, &self.schema, &self.order, budget)?.pieces()?))
    }
}
