//! A graph as the writers see it.

use std::ops::Range;

use bigc_format::Side;
use bigc_format::raw::{Lists, NameTable};

use super::edges::rows_in;
use crate::ValueColumn;
use crate::graph::values::Table;

/// A graph under the names that it is written with. Without a table, each edge is one record.
#[derive(Clone, Copy)]
pub struct Listing<'a> {
    pub names: &'a [NameTable; 2],
    pub lists: &'a Lists,
    pub table: Option<&'a Table>,
    #[cfg_attr(
        not(feature = "parquet"),
        expect(dead_code, reason = "only Parquet types its ends")
    )]
    pub is_renumbered: bool,
}

impl<'a> Listing<'a> {
    pub fn columns(self) -> &'a [ValueColumn] {
        self.table.map_or(&[], |table| &table.columns)
    }

    /// The records of some consecutive edges.
    #[inline]
    pub fn records(self, edges: Range<usize>) -> Range<usize> {
        self.table.map_or(edges.clone(), |table| table.records(edges))
    }

    pub fn record_count(self) -> usize {
        self.records(0..self.lists.edges()).len()
    }

    pub fn has_repeats(self) -> bool {
        self.record_count() > self.lists.edges()
    }

    /// Calls `visit` with the ends and the number of each record in `span`, which may pass the last.
    pub fn for_each_record(self, span: Range<usize>, mut visit: impl FnMut([u32; 2], usize)) {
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

    pub fn isolated_vertices(self, side: Side) -> usize {
        match side {
            Side::Left => self.lists.iter().filter(|row| row.is_empty()).count(),
            Side::Right => {
                let mut isolated = vec![true; self.lists.columns() as usize];
                self.lists.items().iter().for_each(|&column| isolated[column as usize] = false);
                isolated.into_iter().filter(|&isolated| isolated).count()
            }
        }
    }
}
