//! A piece of a graph as the writers see it.

use std::ops::Range;

use bigc_format::raw::{Lists, NameTable};

use crate::ValueColumn;
use crate::graph::input_order::OrderedRecords;
use crate::graph::values::ValueTable;

/// A piece of a graph, under the names that it is written with. Without a table, each edge is one record.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub names: &'a [NameTable; 2],
    pub lists: &'a Lists,
    pub table: Option<&'a ValueTable>,
    /// If the records stand in the input's order. Their ends are then here, and not in the lists.
    pub in_order: Option<&'a OrderedRecords>,
    pub is_first: bool,
    /// Whether its first row is the rest of the last row before it.
    pub is_continued: bool,
}

impl<'a> Piece<'a> {
    pub fn columns(self) -> &'a [ValueColumn] {
        self.table.map_or(&[], |table| &table.columns)
    }

    /// The records of some consecutive edges.
    #[inline]
    pub fn records(self, edges: Range<usize>) -> Range<usize> {
        self.table.map_or(edges.clone(), |table| table.records(edges))
    }

    pub fn record_count(self) -> usize {
        self.in_order.map_or_else(|| self.records(0..self.lists.edges()).len(), OrderedRecords::len)
    }

    /// Calls `visit` with the ends and the number of each record in `span`, which may pass the last.
    pub fn for_each_record(self, span: Range<usize>, mut visit: impl FnMut([u32; 2], usize)) {
        if let Some(OrderedRecords { ends: [lefts, rights], .. }) = self.in_order {
            let span = span.start..span.end.min(lefts.len());
            return span.for_each(|record| visit([lefts[record], rights[record]], record));
        }
        let edge_of = |record: usize| match self.table.and_then(|table| table.starts.as_ref()) {
            Some(starts) => starts.partition_point(|&start| start as usize <= record) - 1,
            None => record,
        };
        let mut edge = edge_of(span.start);
        for (left, row) in rows_in(self.lists, edge..edge_of(span.end) + 1) {
            for &right in row {
                let own = self.records(edge..edge + 1);
                for record in own.start.max(span.start)..own.end.min(span.end) {
                    visit([left, right], record);
                }
                edge += 1;
            }
        }
    }
}

/// The parts of rows that the edges in `span` are.
pub fn rows_in(lists: &Lists, span: Range<usize>) -> impl Iterator<Item = (u32, &[u32])> {
    let offsets = lists.offsets();
    let first = offsets.partition_point(|&start| start <= span.start) - 1;
    let rows = offsets[first..].windows(2).zip(first as u32..);
    rows.take_while(move |(ends, _)| ends[0] < span.end).map(move |(ends, row)| {
        (row, &lists.items()[ends[0].max(span.start)..ends[1].min(span.end)])
    })
}
