//! The subgraph under one node of the bisection tree.

use std::ops::Range;

use bigc_format::raw::Lists;

/// The rows of some columns, which stay in input order.
///
/// Rows are numbered afresh in each half so that their counters stay in cache, and those with a
/// single edge in it are left out, as they have no gap there to shorten.
pub struct BisectionPart(Lists);

/// Where each row of a part went in one half. The half's slots are its columns, then its rows:
/// a row that was left out has the slot of its only column.
pub struct RowSlots(pub Vec<u32>);

impl RowSlots {
    /// The slot of a row with no edge in the half.
    pub const ABSENT: u32 = u32::MAX;
}

impl BisectionPart {
    /// The part with one column for each list.
    pub fn new(columns: Lists) -> Self {
        Self(columns)
    }

    pub fn columns(&self) -> usize {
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

    /// The rows of a range of columns, one column after the other.
    pub fn edges_of(&self, columns: Range<usize>) -> &[u32] {
        &self.0.items()[self.0.offsets()[columns.start]..self.0.offsets()[columns.end]]
    }

    /// The part of the columns `members`, in which row `r` has `row_edges[r][side]` edges.
    pub fn half(&self, members: Vec<u32>, row_edges: &[[u32; 2]], side: usize) -> (Self, RowSlots) {
        let columns = members.len() as u32;
        let (mut rows, mut edges) = (0, 0);
        // A row that is left out starts at slot 0, and rises to its column's when that is copied.
        let slot = |row_edges: &[u32; 2]| {
            let count = row_edges[side];
            let kept = u32::from(count > 1);
            let slot = if count == 0 { RowSlots::ABSENT } else { (columns + rows) * kept };
            rows += kept;
            edges += (count * kept) as usize;
            slot
        };
        let mut slots: Vec<u32> = row_edges.iter().map(slot).collect();

        // To avoid a branch, every row is written and only kept ones advance `end`.
        let mut items = vec![0; edges + 1];
        let mut offsets = Vec::with_capacity(columns as usize + 1);
        let mut end = 0;
        offsets.push(end);
        for (column, new_column) in members.into_iter().zip(0..) {
            for &row in self.0.row(column) {
                let slot = &mut slots[row as usize];
                items[end] = slot.wrapping_sub(columns);
                end += usize::from(*slot >= columns);
                *slot = new_column.max(*slot);
            }
            offsets.push(end);
        }
        items.truncate(edges);
        (Self(Lists::from_parts(offsets, items, rows)), RowSlots(slots))
    }
}
