//! Estimates the peak memory of a task from the size of its graph.
//!
//! The library cannot count its allocations, so the prices are upper bounds that were measured on
//! graphs of many shapes. `benches/datasets.py` shows whether they still hold.

use bigc_format::Side;
use bigc_format::raw::NameTable;

use crate::{Graph, Index, Level, Options};

/// The price of a name or a value leaves enough for a text of so many bytes.
const SHORT_TEXT_BYTES: u64 = 32;
/// What each further byte takes in any task: in the graph, in the codebook, in the matches that the
/// coder finds, and in the output.
const LONG_TEXT_BYTE: u64 = 6;

/// The size of a graph.
#[derive(Clone, Copy, Debug, Default)]
pub struct GraphSize {
    pub records: u64,
    /// The vertices of the side that it is sorted by, and those of the other.
    pub rows: u64,
    pub columns: u64,
    /// The names that are no small ids, and their bytes.
    pub names: (u64, u64),
    /// The number of value columns, if it has records.
    pub width: Option<u64>,
    /// The distinct values of all columns, and the bytes of their texts.
    pub values: (u64, u64),
}

/// The bytes that each of these takes at the peak.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    fixed: u64,
    edge: u64,
    row: u64,
    column: u64,
    name: u64,
    text_byte: u64,
    /// What an edge takes more for being a record, and for each of its values.
    record: u64,
    cell: u64,
    value: u64,
}

impl Footprint {
    /// For building a graph, and for sorting it or writing it out. Integer names may have to be
    /// spelled out, and the distinct small integers of a text's column are not counted.
    pub const HOLDING: Self = Self {
        fixed: 0,
        edge: 24,
        row: 80,
        column: 80,
        name: 32,
        text_byte: 4,
        record: 32,
        cell: 96,
        value: 96,
    };

    /// On at most so many `threads`.
    pub fn of_compressing(options: &Options, threads: usize) -> Self {
        let one_side = Self {
            fixed: 6 << 20,
            edge: 22,
            row: 90,
            column: 80,
            name: 24,
            text_byte: 3,
            record: 16,
            cell: 16,
            value: 128,
        };
        let mut footprint = match options.index {
            Index::Left | Index::Right => one_side,
            _ => Self { edge: 28, row: 130, column: 130, ..one_side },
        };
        if options.level == Level::Max {
            // Each thread has a model of its own, and up to four plans are written at once.
            footprint.fixed += threads as u64 * (24 << 20);
            footprint.edge *= 2;
            footprint.column += 64 * threads.min(4) as u64;
            footprint.row = footprint.row.max(footprint.column);
        }
        footprint
    }

    pub fn of(&self, size: &GraphSize) -> u64 {
        let values = size.width.map_or(0, |width| self.record + width * self.cell);
        self.fixed
            + size.records * (self.edge + values)
            + size.rows * self.row
            + size.columns * self.column
            + size.names.0 * self.name
            + size.values.0 * self.value
            + self.of_texts(size.names)
            + self.of_texts(size.values)
    }

    fn of_texts(&self, (count, bytes): (u64, u64)) -> u64 {
        let short = bytes.min(count * SHORT_TEXT_BYTES);
        short * self.text_byte + (bytes - short) * LONG_TEXT_BYTE
    }
}

impl GraphSize {
    pub fn add_names(&mut self, (count, bytes): (u64, u64)) {
        self.names = (self.names.0 + count, self.names.1 + bytes);
    }

    pub fn add_values(&mut self, (count, bytes): (u64, u64)) {
        self.values = (self.values.0 + count, self.values.1 + bytes);
    }

    /// Adds a graph that may share no name and no value with the rest. Its left side is the rows.
    pub fn add_graph(&mut self, graph: &Graph) {
        self.records += graph.record_count();
        self.rows += u64::from(graph.vertex_count(Side::Left));
        self.columns += u64::from(graph.vertex_count(Side::Right));
        for names in &graph.names {
            if let NameTable::Text(texts) = names {
                self.add_names((texts.count().into(), texts.iter().map(|t| t.len() as u64).sum()));
            }
        }
        self.width = self.width.max(graph.table.as_ref().map(|table| table.columns.len() as u64));
        for column in graph.columns() {
            let bytes = column.dictionary.texts.iter().map(|text| text.len() as u64).sum();
            self.add_values((column.dictionary.count() as u64, bytes));
        }
    }
}
