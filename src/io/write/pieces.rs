//! A graph as a series of pieces, which the writers may go through several times.

use bigc_format::{Name, Side};

use super::Piece;
use super::failure::Result;
use crate::ValueColumn;
use crate::graph::input_order::InputLayout;
use crate::graph::values::ValueTable;

pub type Visit<'v> = dyn FnMut(Piece) -> Result<()> + 'v;

/// A graph in memory is one piece. There is always one, and they follow each other by left name.
#[derive(Clone, Copy)]
pub struct Pieces<'a> {
    pub pieces: &'a dyn Fn(&mut Visit) -> Result<()>,
    pub is_split: bool,
    /// It has the fields that every piece has.
    pub table: Option<&'a ValueTable>,
    /// If the pieces follow each other in the input's order instead.
    pub layout: Option<&'a InputLayout>,
    pub sides: &'a [NameSummary; 2],
    pub edges: u64,
    pub records: u64,
    #[cfg_attr(
        not(feature = "parquet"),
        expect(dead_code, reason = "only Parquet types its ends")
    )]
    pub is_renumbered: bool,
    /// The most bytes that a writer may hold back.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code, reason = "only Parquet holds any"))]
    pub most_held: usize,
}

impl<'a> Pieces<'a> {
    pub fn for_each(self, mut visit: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        (self.pieces)(&mut visit)
    }

    /// For what must be checked or known before the first byte. A lone piece is not visited, so the
    /// writer does the same again for the first piece that it writes.
    pub fn check_first(self, visit: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        if self.is_split { self.for_each(visit) } else { Ok(()) }
    }

    /// The value columns, for their fields alone: each piece has its own cells.
    pub fn columns(self) -> &'a [ValueColumn] {
        self.table.map_or(&[], |table| &table.columns)
    }

    pub fn isolated_vertices(self, side: Side) -> usize {
        self.sides[side].isolated as usize
    }
}

/// What the writers need to know of all names of one side.
#[derive(Clone, Debug, Default)]
pub struct NameSummary {
    pub count: u64,
    pub isolated: u64,
    /// The first and the last name, if they are unsigned integers.
    pub ids: Option<[u64; 2]>,
    /// The first name that is no integer, or else the first of all.
    pub example: String,
    has_word: bool,
}

impl NameSummary {
    /// Takes the names in their order.
    #[inline]
    pub fn add(&mut self, name: Name, is_linked: bool) {
        let is_word =
            |name| matches!(name, Name::Text(text) if matches!(text.into(), Name::Text(_)));
        if self.count == 0 || !self.has_word && is_word(name) {
            (self.example, self.has_word) = (name.to_string(), is_word(name));
        }
        if let Name::Unsigned(id) = name {
            self.ids.get_or_insert([id; 2])[1] = id;
        }
        self.count += 1;
        self.isolated += u64::from(!is_linked);
    }

    /// The same side with the numbers from `first` for names.
    pub fn renumbered(&self, first: u64) -> Self {
        let ids = self.count.checked_sub(1).map(|last| [first, first + last]);
        Self { ids, example: first.to_string(), has_word: false, ..*self }
    }
}
