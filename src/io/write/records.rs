//! A line for each record of a graph that has values.

use std::ops::Range;

use bigc_format::Side;
use bigc_format::raw::{Lists, TextNames};

use super::edges::{PIECE_EDGES, rows_in, write_pieces};
use super::spelling::Spelling;
use super::{Result, Stream};
use crate::graph::values::Table;

/// Joins names and fields to lines.
pub struct RecordLines<'a> {
    pub names: Spelling<'a>,
    pub separator: u8,
}

impl RecordLines<'_> {
    /// Appends the line of one record, whose `fields` are spelled and escaped already.
    #[inline]
    pub fn push<'f>(
        &self,
        [left, right]: [u32; 2],
        fields: impl Iterator<Item = &'f str>,
        text: &mut Vec<u8>,
    ) {
        self.names.push(Side::Left, left, text);
        text.push(self.separator);
        self.names.push(Side::Right, right, text);
        for field in fields {
            text.push(self.separator);
            text.extend_from_slice(field.as_bytes());
        }
        text.push(b'\n');
    }
}

/// All records of a graph as text, in pieces that can be spelled in parallel.
pub struct RecordText<'a> {
    pub lines: RecordLines<'a>,
    pub lists: &'a Lists,
    pub table: &'a Table,
    /// For each column, each cell as it is written.
    pub fields: Vec<TextNames>,
    /// Whether empty fields at the end of a line are left off.
    pub is_ragged: bool,
}

impl RecordText<'_> {
    pub fn piece_count(&self) -> usize {
        self.table.records(0..self.lists.edges()).len().div_ceil(PIECE_EDGES)
    }

    pub fn push_piece(&self, piece: usize, text: &mut Vec<u8>) {
        let span = piece * PIECE_EDGES..(piece + 1) * PIECE_EDGES;
        for_each_record(self.lists, self.table, span, |ends, record| {
            let columns = self.table.columns.iter().zip(&self.fields);
            let fields = columns.map(|(column, fields)| fields.get(column.cells[record]));
            self.lines.push(
                ends,
                fields.filter(|field| !(self.is_ragged && field.is_empty())),
                text,
            );
        });
    }

    pub fn write(&self, out: &mut Stream) -> Result<()> {
        let spell = |piece, text: &mut Vec<u8>| {
            self.push_piece(piece, text);
            Ok(())
        };
        write_pieces(0..self.piece_count(), spell, out)
    }
}

/// Calls `visit` with the ends and the number of each record in `span`, which may pass the last.
pub fn for_each_record(
    lists: &Lists,
    table: &Table,
    span: Range<usize>,
    mut visit: impl FnMut([u32; 2], usize),
) {
    let edge_of = |record: usize| match &table.starts {
        Some(starts) => starts.partition_point(|&start| start as usize <= record) - 1,
        None => record,
    };
    let mut edge = edge_of(span.start);
    for (left, row) in rows_in(lists, edge..edge_of(span.end) + 1) {
        for &right in row {
            let own = table.records(edge..edge + 1);
            (own.start.max(span.start)..own.end.min(span.end))
                .for_each(|r| visit([left, right], r));
            edge += 1;
        }
    }
}
