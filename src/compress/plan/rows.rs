//! One way to take the graph as rows: a side, and which of its lists are merged in what order.
//!
//! Plans are many and lists are large, so a plan keeps this recipe and builds the lists on demand.

use bigc_format::Side;
use bigc_format::raw::{Lists, ShiftedRows};

use crate::compress::reference::{Distinct, Groups};

#[derive(Clone, Copy, PartialEq)]
pub enum RowOrder {
    Input,
    /// Lexicographic, which brings all equal lists together.
    Sorted,
    /// The one that the options name.
    Asked,
    /// The input order, without the rows that are shifts of others.
    Shifted,
}

pub struct RowSource<'a> {
    /// The graph, as the left side's lists.
    left: &'a Lists,
    pub side: Side,
    pub order: RowOrder,
    groups: Groups,
    pub shifts: Option<ShiftedRows>,
    /// What the file spends on undoing the order of the rows, or on their shifts.
    pub order_bits: f64,
}

/// The left and right maps when `side` is the rows. Columns with no order keep their own.
pub fn maps_by_side(
    side: Side,
    rows: Vec<u32>,
    columns: Option<Vec<u32>>,
    column_count: u32,
) -> [Vec<u32>; 2] {
    let columns = columns.unwrap_or_else(|| (0..column_count).collect());
    if side == Side::Left { [rows, columns] } else { [columns, rows] }
}

impl<'a> RowSource<'a> {
    pub fn new(
        left: &'a Lists,
        side: Side,
        order: RowOrder,
        groups: Groups,
        is_free: bool,
    ) -> Self {
        let order_bits = if is_free || order == RowOrder::Input { 0.0 } else { groups.entropy() };
        Self { left, side, order, groups, shifts: None, order_bits }
    }

    /// `lists` are those of `side`.
    pub fn shifted(left: &'a Lists, side: Side, lists: &Lists, shifts: ShiftedRows) -> Self {
        let groups = Groups::new(lists, Some(shifts.listed.clone()));
        let order_bits = 8.0 * shifts.section.len() as f64;
        Self { left, side, order: RowOrder::Shifted, groups, shifts: Some(shifts), order_bits }
    }

    /// The rows in the input order of the columns, for `lists` that are those of the side.
    pub fn rows_of(&self, lists: &Lists) -> Distinct {
        Distinct::new(lists, self.groups.clone(), None)
    }

    /// The rows, with column `c` renumbered `positions[c]`.
    pub fn rows(&self, positions: Option<&[u32]>) -> Distinct {
        Distinct::new(&self.left.of_side(self.side), self.groups.clone(), positions)
    }
}
