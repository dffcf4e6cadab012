//! The subgraph under one node of the bisection tree.

use bigc_format::raw::Lists;

use super::Leaf;
use super::split::Split;

/// The rows of some columns. Rows are numbered afresh in each part so that their counters stay
/// in cache, and those with a single edge in it are left out, as they have no gap to shorten.
pub struct Part(Lists);

impl Part {
    /// The whole graph, with one column for each leaf.
    pub fn root(columns: &Lists, leaves: &[Leaf]) -> Self {
        let firsts: Vec<u32> = leaves.iter().map(|leaf| leaf.column).collect();
        Self(columns.rearranged(Some(&firsts), None))
    }

    /// The number of columns.
    pub fn len(&self) -> usize {
        self.0.rows() as usize
    }

    pub fn rows(&self) -> usize {
        self.0.columns() as usize
    }

    pub fn edges(&self) -> usize {
        self.0.edges()
    }

    /// The rows of one column.
    #[inline]
    pub fn column(&self, column: usize) -> &[u32] {
        self.0.row(column as u32)
    }

    /// The columns that `split` puts on `side`.
    pub fn half(&self, split: &Split, side: u8) -> Self {
        const DROPPED: u32 = u32::MAX;
        let (mut rows, mut edges) = (0, 0);
        let renumber = |counts: &[u32; 2]| {
            let count = counts[usize::from(side)];
            let kept = count > 1;
            let number = if kept { rows } else { DROPPED };
            rows += u32::from(kept);
            edges += count as usize * usize::from(kept);
            number
        };
        let numbers: Vec<u32> = split.counts.iter().map(renumber).collect();

        // Every row is written and only kept ones advance `end`, which needs a spare slot.
        let mut items = vec![0; edges + 1];
        let mut offsets = Vec::with_capacity(split.halves[usize::from(side)].leaves + 1);
        let mut end = 0;
        offsets.push(end);
        for (list, _) in self.0.iter().zip(&split.sides).filter(|&(_, &its)| its == side) {
            for &row in list {
                let number = numbers[row as usize];
                items[end] = number;
                end += usize::from(number != DROPPED);
            }
            offsets.push(end);
        }
        items.truncate(edges);
        Self(Lists::from_parts(offsets, items, rows))
    }
}
