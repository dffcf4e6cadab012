//! Assembles a file from sections that a codec has written.

use crate::Side;
use crate::container::{Counts, Section, write_container};
use crate::names::{NameTable, names_section};
use crate::values::cell_count;

/// The kind of section that holds a side's rows, and so its values.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Coded,
    Packed,
    Striped,
}

/// One side's rows section, with the shifts and the orders that it needs.
pub struct StoredSide {
    pub side: Side,
    pub layout: Layout,
    pub rows: Vec<u8>,
    pub shifts: Option<Vec<u8>>,
    pub row_order: Option<Vec<u8>>,
    pub column_order: Option<Vec<u8>>,
}

impl StoredSide {
    /// Coded rows with no shifts and no orders.
    pub fn new(side: Side, rows: Vec<u8>) -> Self {
        Self {
            side,
            layout: Layout::Coded,
            rows,
            shifts: None,
            row_order: None,
            column_order: None,
        }
    }

    pub fn bytes(&self) -> usize {
        self.rows.len()
            + [&self.shifts, &self.row_order, &self.column_order]
                .into_iter()
                .flatten()
                .map(Vec::len)
                .sum::<usize>()
    }
}

/// The sections of a graph's values.
pub struct StoredTable {
    pub records: u64,
    pub columns: usize,
    pub schema: Vec<u8>,
    /// One for each stored side.
    pub values: Vec<StoredRecords>,
}

/// One side's values section, and its runs of rows that repeat the records of others.
pub struct StoredRecords {
    pub side: Side,
    pub values: Vec<u8>,
    pub runs: Option<Vec<u8>>,
}

impl StoredRecords {
    pub fn bytes(&self) -> usize {
        self.values.len() + self.runs.as_ref().map_or(0, Vec::len)
    }
}

/// Everything that goes into a file.
pub struct Contents<'a> {
    pub vertices: [u32; 2],
    pub edges: u64,
    /// `None` for a relabelled file.
    pub names: Option<&'a [NameTable; 2]>,
    /// The section of each side that is taken in the order of its numbers of digits.
    pub digit_orders: [Option<Vec<u8>>; 2],
    pub stores: Vec<StoredSide>,
    pub table: Option<StoredTable>,
    /// Keys and values for people to read. Keys hold no `=`, and neither holds a line break.
    pub notes: Vec<(&'static str, String)>,
    pub maps_digest: Option<u64>,
}

impl Contents<'_> {
    pub fn into_file(self) -> Vec<u8> {
        let mut sections = Vec::new();
        if !self.notes.is_empty() {
            let lines = self.notes.iter().map(|(key, value)| format!("{key}={value}\n"));
            sections.push((Section::Notes, lines.collect::<String>().into_bytes()));
        }
        sections.extend(
            self.maps_digest.map(|digest| (Section::MapsDigest, digest.to_le_bytes().to_vec())),
        );
        if let Some(names) = self.names {
            sections
                .extend(Side::BOTH.map(|side| (Section::Names(side), names_section(&names[side]))));
        }
        for (side, order) in Side::BOTH.into_iter().zip(self.digit_orders) {
            sections.extend(order.map(|order| (Section::DigitOrder(side), order)));
        }
        let mut layouts = [Layout::Coded; 2];
        for StoredSide { side, layout, rows, shifts, row_order, column_order } in self.stores {
            sections.extend(row_order.map(|order| (Section::RowOrder(side), order)));
            sections.extend(column_order.map(|order| (Section::ColumnOrder(side), order)));
            sections.extend(shifts.map(|shifts| (Section::Shifts(side), shifts)));
            let section = match layout {
                Layout::Coded => Section::Rows(side),
                Layout::Packed => Section::PackedRows(side),
                Layout::Striped => Section::StripedRows(side),
            };
            sections.push((section, rows));
            layouts[side] = layout;
        }
        let cells = self.table.as_ref().map_or(0, |table| cell_count(table.records, table.columns));
        if let Some(StoredTable { schema, values, .. }) = self.table {
            sections.push((Section::Schema, schema));
            for StoredRecords { side, values, runs } in values {
                sections.extend(runs.map(|runs| (Section::RecordRuns(side), runs)));
                let section = match layouts[side] {
                    Layout::Coded => Section::Values(side),
                    Layout::Packed | Layout::Striped => Section::PackedValues(side),
                };
                sections.push((section, values));
            }
        }
        write_container(Counts { vertices: self.vertices, edges: self.edges }, cells, sections)
    }
}
