//! Counts over all parts of a dataset, within its budget.

use bigc_format::Side;

use super::Dataset;
use super::decode::excerpts;
use super::handle::kept;
use crate::spill::{Budget, DistinctNames, Sorter, for_each_slice};
use crate::{Graph, Part, Result};

/// A slice of the records that pass a filter has about so many.
const FILTERED_SLICE: usize = 1 << 14;

impl Dataset {
    /// The number of distinct vertices on `side`. With several parts, the first call reads that
    /// side's names in each. Under stable positions, those that have been removed still count.
    pub fn vertex_count(&self, side: Side) -> Result<u64> {
        if let Some(rows) = self.table_rows(side)? {
            return Ok(rows);
        }
        match self.manifest().parts() {
            [only] => Ok(only.vertex_count(side).into()),
            _ => kept(&self.shared.vertex_counts[side], || self.count_vertices(side)).copied(),
        }
    }

    /// The number of distinct edges. If the ranges of parts from different writes overlap, the first
    /// call sorts the edges of those parts.
    /// With a filter, every call reads the records.
    pub fn edge_count(&self) -> Result<u64> {
        match self.filter {
            Some(_) => Ok(self.degrees(self.manifest().side)?.into_iter().map(u64::from).sum()),
            None => self.unfiltered_edge_count(),
        }
    }

    pub(crate) fn unfiltered_edge_count(&self) -> Result<u64> {
        match self.manifest().parts() {
            [only] => Ok(only.edge_count()),
            _ => kept(&self.shared.edge_count, || {
                Self { filter: None, ..self.clone() }.count_edges()
            })
            .copied(),
        }
    }

    /// The number of records, which without values is that of the edges.
    pub fn record_count(&self) -> Result<u64> {
        match self.manifest().keeps_repeats() {
            true if self.filter.is_some() => {
                let parts = self.matching_parts().into_iter();
                parts
                    .map(|index| self.in_part(index, || self.scan(index, &[])?.record_count()))
                    .sum()
            }
            true => Ok(self.manifest().parts().iter().map(Part::record_count).sum()),
            false => self.edge_count(),
        }
    }

    fn count_vertices(&self, side: Side) -> Result<u64> {
        let budget = self.budget()?;
        let mut distinct = DistinctNames::new(&budget);
        for index in self.indices() {
            let names = self.in_part(index, || Ok(self.part_once(index)?.name_table(side)?))?;
            let names = self.manifest().kinds()[side].convert(names).0;
            let linked = vec![false; names.count() as usize];
            distinct.add(names, &linked)?;
        }
        let mut count = 0;
        distinct.for_each(|_, _| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    fn count_edges(&self) -> Result<u64> {
        let budget = self.budget()?;
        let schema = self.schema_with(None)?;
        let mut sorter = Sorter::new(&budget, &schema, self.manifest().side);
        let mut count = 0;
        for (index, part) in self.manifest().parts().iter().enumerate() {
            match self.manifest().overlaps_another(index) {
                true => {
                    self.slices(index, None, &budget, |slice| sorter.add(slice.conformed(&schema)))?
                }
                false => count += part.edge_count(),
            }
        }
        Ok(count + sorter.count_pairs()?)
    }

    /// Hands a part to `visit` as graphs that each fit the budget.
    pub(super) fn slices(
        &self,
        index: usize,
        columns: Option<&[usize]>,
        budget: &Budget,
        mut visit: impl FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        self.in_part(index, || match self.filter {
            Some(_) => {
                let scan = self.scan_once(index, columns.unwrap_or_default())?;
                excerpts(&scan, columns, FILTERED_SLICE, &mut visit).and_then(visit)
            }
            None => for_each_slice(&*self.part_once(index)?, columns, true, budget, visit),
        })
    }
}
