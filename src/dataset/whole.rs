//! Work on all of a dataset within a budget: its settings, and counting.

use std::path::PathBuf;

use bigc_format::Side;

use super::Dataset;
use crate::spill::{Budget, DistinctNames, LEAST_MEMORY, Sorter, for_each_slice};
use crate::{Graph, Part, Result};

impl Dataset {
    /// Makes counting and exporting keep to so many bytes, in place of the
    /// [manifest's budget](crate::Manifest::memory).
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Makes counting and exporting keep what does not fit in `folder`, in place of the system's temporary one.
    #[must_use]
    pub fn with_temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(folder.into());
        self
    }

    /// The number of distinct vertices on `side`. It reads that side's names in every part.
    pub fn vertex_count(&self, side: Side) -> Result<u64> {
        if let [only] = self.manifest().parts() {
            return Ok(only.vertex_count(side).into());
        }
        let (budget, schema) = (self.budget()?, self.schema_with(None)?);
        let (mut distinct, mut count) = (DistinctNames::new(&budget), 0);
        for index in 0..self.manifest().parts().len() {
            let names = self.store.open_part(index)?.name_table(side);
            let names = names.map_err(|cause| self.store.blame(index)(cause.into()))?;
            let names = schema.name_kinds[side].convert(names).0;
            let linked = vec![false; names.count() as usize];
            distinct.add(names, &linked)?;
        }
        distinct.for_each(|_, _| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// The number of distinct edges. If the ranges of parts from different writes overlap, it sorts
    /// the edges of those parts.
    pub fn edge_count(&self) -> Result<u64> {
        let (manifest, parts) = (self.manifest(), self.manifest().parts());
        let (budget, schema) = (self.budget()?, self.schema_with(None)?);
        let (mut sorter, mut count) = (Sorter::new(&budget, &schema, manifest.side), 0);
        for (index, part) in parts.iter().enumerate() {
            match manifest.overlaps_another(index) {
                true => {
                    self.slices(index, None, &budget, |slice| sorter.add(slice.conformed(&schema)))?
                }
                false => count += part.edge_count(),
            }
        }
        Ok(count + sorter.count_pairs()?)
    }

    /// The number of records, which without values is that of the edges.
    pub fn record_count(&self) -> Result<u64> {
        match self.manifest().keeps_repeats() {
            true => Ok(self.manifest().parts().iter().map(Part::record_count).sum()),
            false => self.edge_count(),
        }
    }

    pub(super) fn budget(&self) -> Result<Budget<'static>> {
        let bytes = self.memory.unwrap_or(self.manifest().memory().max(LEAST_MEMORY));
        Budget::new(bytes, self.temp_dir.clone(), None)
    }

    pub(super) fn slices(
        &self,
        index: usize,
        columns: Option<&[usize]>,
        budget: &Budget,
        visit: impl FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        let reader = self.store.open_part(index)?;
        for_each_slice(&reader, columns, true, budget, visit).map_err(self.store.blame(index))
    }
}
