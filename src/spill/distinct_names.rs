//! The distinct names of one side of several graphs, in order.

use std::sync::LazyLock;

use bigc_format::raw::{Lists, NameTable, running_totals};
use bigc_format::{Name, Side};

use super::merge::Step;
use super::{Budget, Sorter};
use crate::graph::{GraphSchema, numbered};
use crate::{Graph, Result};

/// Sorts names on disk as the rows of a graph with one column, in which a name that has an edge gets one.
pub struct DistinctNames<'a>(Sorter<'a>);

impl<'a> DistinctNames<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Self {
        static PAIRS: LazyLock<GraphSchema> = LazyLock::new(GraphSchema::default);
        Self(Sorter::new(budget, &PAIRS, Side::Left))
    }

    /// Adds `names`, which are of one kind with all others, and whether each has an edge.
    pub fn add(&mut self, names: NameTable, linked: &[bool]) -> Result<()> {
        let offsets = running_totals(linked.iter().map(|&is_linked| is_linked.into()));
        let items = vec![0; offsets[linked.len()]];
        let lists = Lists::from_parts(offsets, items, 1);
        self.0.add(Graph::new([names, numbered(0, 1)], lists, None))
    }

    /// Calls `visit` with each name, and whether it has an edge in any graph.
    pub fn for_each(self, mut visit: impl FnMut(Name, bool) -> Result<()>) -> Result<()> {
        let budget = self.0.budget;
        let mut merge = self.0.finish()?;
        let failure = |cause| budget.failure(cause);
        let mut step = merge.advance().map_err(failure)?;
        while step.is_some() {
            let row = merge.record.row.clone();
            let mut is_linked = !merge.record.column.is_none();
            step = merge.advance().map_err(failure)?;
            if step == Some(Step::NewColumn) {
                (is_linked, step) = (true, merge.advance().map_err(failure)?);
            }
            row.name().map_err(failure)?.map_or(Ok(()), |name| visit(name, is_linked))?;
        }
        Ok(())
    }
}
