//! One way to take the graph as rows: a side, and which of its lists are merged in what order.
//!
//! Plans are many and lists are large, so a plan keeps this recipe and builds the lists on demand.

use std::borrow::Cow;

use bigc_format::Side;
use bigc_format::raw::Lists;

use crate::compress::reference::{Distinct, Groups};

#[derive(Clone, Copy, PartialEq)]
pub enum RowOrder {
    Input,
    /// Lexicographic, which brings all equal lists together.
    Sorted,
    /// The one that the options name.
    Asked,
}

pub struct RowSource<'a> {
    /// The graph, as the left side's lists.
    left: &'a Lists,
    pub side: Side,
    pub order: RowOrder,
    groups: Groups,
    /// What the file spends on undoing the order of the rows.
    pub order_bits: f64,
}

pub fn lists_of(left: &Lists, side: Side) -> Cow<'_, Lists> {
    if side == Side::Left { Cow::Borrowed(left) } else { Cow::Owned(left.transposed()) }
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
        Self { left, side, order, groups, order_bits }
    }

    /// The rows, with column `c` renumbered `positions[c]`.
    pub fn rows(&self, positions: Option<&[u32]>) -> Distinct {
        Distinct::new(&lists_of(self.left, self.side), self.groups.clone(), positions)
    }
}
