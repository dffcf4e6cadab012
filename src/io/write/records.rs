//! A line for each record of a graph.

use std::ops::Range;

use bigc_format::Side;
use bigc_format::raw::{NameTable, TextNames};

use super::failure::Result;
use super::parallel::{lines_a_piece, write_pieces};
use super::spelling::Spelling;
use super::{ExportOptions, Piece};
use crate::Format;
use crate::output::Stream;

/// Joins names and fields to lines.
pub struct RecordLines<'a> {
    pub names: Spelling<'a>,
    pub separator: u8,
}

impl<'a> RecordLines<'a> {
    /// For TSV or CSV, whose header would start with `label`.
    pub fn for_table(
        names: &'a [NameTable; 2],
        label: &str,
        options: &ExportOptions,
    ) -> Result<Self> {
        Ok(match options.to {
            Format::Csv => {
                Self { names: Spelling::csv(names, options.formulas, label)?, separator: b',' }
            }
            _ => Self { names: Spelling::tsv(names)?, separator: b'\t' },
        })
    }

    /// Appends the line of one record, whose `fields` are spelled and escaped already.
    #[inline(always)]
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

    /// Appends a line for each neighbour of `vertex`, whose own name is spelled only once.
    pub fn push_row(&self, side: Side, vertex: u32, row: &[u32], text: &mut Vec<u8>) {
        let mut own: Option<Range<usize>> = None;
        let mut push_own = |text: &mut Vec<u8>| match &own {
            Some(span) => text.extend_from_within(span.clone()),
            None => {
                let start = text.len();
                self.names.push(side, vertex, text);
                own = Some(start..text.len());
            }
        };
        for &neighbor in row {
            for (end, after) in [(Side::Left, self.separator), (Side::Right, b'\n')] {
                match end == side {
                    true => push_own(text),
                    false => self.names.push(end, neighbor, text),
                }
                text.push(after);
            }
        }
    }
}

/// All records of a graph as text, in pieces that can be spelled in parallel.
pub struct RecordText<'a> {
    lines: RecordLines<'a>,
    graph: Piece<'a>,
    /// For each column, each cell as it is written.
    pub fields: Vec<TextNames>,
    /// Whether empty fields, which are then all at the end of their lines, are left off.
    is_ragged: bool,
    piece_records: usize,
}

impl<'a> RecordText<'a> {
    pub fn new(
        lines: RecordLines<'a>,
        graph: Piece<'a>,
        fields: Vec<TextNames>,
        is_ragged: bool,
    ) -> Self {
        let piece_records = lines_a_piece(graph.names, &fields);
        Self { lines, graph, fields, is_ragged, piece_records }
    }

    pub fn piece_count(&self) -> usize {
        self.graph.record_count().div_ceil(self.piece_records)
    }

    pub fn push_piece(&self, piece: usize, text: &mut Vec<u8>) {
        let columns = self.graph.columns().iter().zip(&self.fields);
        let is_written = |field: &&str| !(self.is_ragged && field.is_empty());
        self.graph.for_each_record(
            piece * self.piece_records..(piece + 1) * self.piece_records,
            #[inline(always)]
            |ends, record| {
                let fields =
                    columns.clone().map(|(column, fields)| fields.get(column.cells[record]));
                self.lines.push(ends, fields.filter(is_written), text);
            },
        );
    }

    pub fn write(&self, out: &mut Stream) -> Result<()> {
        let spell = |piece, text: &mut Vec<u8>| {
            self.push_piece(piece, text);
            Ok(())
        };
        write_pieces(0..self.piece_count(), &spell, out)
    }
}
