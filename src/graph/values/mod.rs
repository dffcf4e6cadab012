//! The records of a graph that has values: any number for each edge, each with a cell of every
//! column.

mod assemble;
mod builder;
mod cast;
mod column;
mod concatenate;
mod fields;
mod infer;

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use bigc_format::raw::Lists;
use bigc_format::{Field, Schema};
use rayon::prelude::*;

pub use self::assemble::{MAX_RECORDS, assemble_records};
pub use self::builder::{ColumnBuilder, check_type};
#[cfg(feature = "parquet")]
pub use self::cast::widen_half;
pub use self::cast::{cast_key, is_integer, narrow_to_half, scale_of};
pub use self::column::{ValueColumn, rank_numbers};
pub use self::concatenate::concatenated;
pub use self::fields::{FieldSink, Fields, single_field};
pub use self::infer::{Guess, Survey, Typing, is_null_word};
use super::input_order::{HIDDEN, InputOrder};
use crate::error::Fault;

/// Records stand in the order of their edges, and those of one edge in the order of their cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueTable {
    pub ends: [Field; 2],
    pub is_named: bool,
    /// Where each edge's records start, then where the last one's end; `None` if each has one.
    pub starts: Option<Vec<u32>>,
    pub columns: Vec<ValueColumn>,
    /// With an order, the last columns are the hidden ones.
    pub order: Option<Arc<InputOrder>>,
}

impl ValueTable {
    /// A table of one record for each edge.
    pub fn new(ends: [Field; 2], is_named: bool, columns: Vec<ValueColumn>) -> Self {
        Self { ends, is_named, starts: None, columns, order: None }
    }

    /// A [new](Self::new) table with the ends of this one.
    pub fn with_columns(&self, columns: Vec<ValueColumn>) -> Self {
        Self::new(self.ends.clone(), self.is_named, columns)
    }

    /// The number of columns before the hidden ones.
    pub fn shown_count(&self) -> usize {
        self.columns.len() - if self.order.is_some() { HIDDEN } else { 0 }
    }

    /// The first of the shown columns that have the most distinct values, or 0 if there are none.
    pub fn most_varied_column(&self) -> usize {
        let variety = |&column: &usize| (self.columns[column].dictionary.count(), Reverse(column));
        (0..self.shown_count()).max_by_key(variety).unwrap_or(0)
    }

    /// With the hidden columns.
    pub fn schema(&self) -> Schema {
        let values = self.columns.iter().map(|column| column.field.clone()).collect();
        let mut schema = Schema::new(self.ends.clone(), values);
        schema.is_named = self.is_named;
        schema
    }

    /// The records of some consecutive edges.
    #[inline]
    pub fn records(&self, edges: Range<usize>) -> Range<usize> {
        match &self.starts {
            Some(starts) => starts[edges.start] as usize..starts[edges.end] as usize,
            None => edges,
        }
    }

    /// Sorts the records of each edge by the column `first`, and then by all in turn.
    pub fn sort_repeats(&mut self, first: usize) {
        let Some((starts, first)) = self.starts.as_ref().zip(self.columns.get(first)) else {
            return;
        };
        let columns = || std::iter::once(first).chain(&self.columns);
        let cells = |record: u32| columns().map(move |column| column.cells[record as usize]);
        let mut order = Vec::from_iter(0..first.cells.len() as u32);
        for &[start, end] in starts.array_windows() {
            order[start as usize..end as usize].sort_unstable_by(|&a, &b| cells(a).cmp(cells(b)));
        }
        self.columns = self.columns.iter().map(|column| column.rearranged(&order)).collect();
    }

    /// The table whose edge `k` is this one's edge `edges[k]`.
    pub fn rearranged(&self, edges: &[u32]) -> ValueTable {
        let records = |&edge: &u32| self.records(edge as usize..edge as usize + 1);
        let mut starts = None;
        let mut order = None::<Vec<u32>>;
        if self.starts.is_some() {
            let ends = edges.iter().scan(0, |end, edge| {
                *end += records(edge).len() as u32;
                Some(*end)
            });
            starts = Some(std::iter::once(0).chain(ends).collect());
            order = Some(edges.iter().flat_map(records).map(|record| record as u32).collect());
        }
        let order = order.as_deref().unwrap_or(edges);
        let columns = self.columns.iter().map(|column| column.rearranged(order)).collect();
        ValueTable { starts, order: self.order.clone(), ..self.with_columns(columns) }
    }
}

pub fn check_value_count(count: usize) -> Result<(), Fault> {
    if count > Schema::MOST_VALUES {
        return Err(Fault::new(format!(
            "{count} value columns are past the limit of {}; pick some with `values = A,B`",
            Schema::MOST_VALUES
        )));
    }
    Ok(())
}

/// For each edge of `lists` as the other side lists them, its index in `lists`.
pub fn edges_when_transposed(lists: &Lists) -> Vec<u32> {
    let mut next = lists.column_degrees();
    next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    let mut edges = vec![0; lists.edges()];
    for (&column, edge) in lists.items().iter().zip(0..) {
        edges[next[column as usize] as usize] = edge;
        next[column as usize] += 1;
    }
    edges
}

/// For each edge of `lists.rearranged(rows, positions)`, its index in `lists`.
pub fn edges_when_rearranged(lists: &Lists, rows: &[u32], positions: Option<&[u32]>) -> Vec<u32> {
    let mut edges = vec![0; lists.edges()];
    let mut rest = &mut edges[..];
    let filled = rows.iter().filter(|&&row| lists.degree(row) > 0);
    let rooms = filled.filter_map(|&row| Some((rest.split_off_mut(..lists.degree(row))?, row)));
    Vec::from_iter(rooms).into_par_iter().for_each_init(Vec::new, |keys, (room, row)| {
        let position =
            |column: u32| positions.map_or(column, |positions| positions[column as usize]);
        let own = lists.row(row).iter().zip(lists.offsets()[row as usize] as u64..);
        keys.clear();
        keys.extend(own.map(|(&column, edge)| u64::from(position(column)) << 32 | edge));
        keys.sort_unstable();
        room.iter_mut().zip(&*keys).for_each(|(slot, &key)| *slot = key as u32);
    });
    edges
}
