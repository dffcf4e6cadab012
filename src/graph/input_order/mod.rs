//! The order in which an input had its records, and what else it takes to give that input back.
//!
//! Three hidden columns follow the values. The records are in the input's order when they are sorted
//! by their *run*, then by a *key* of some sides and values, and last by their *rank*. A new run starts
//! wherever the input steps back in the key, and the rank counts the records that tie in it. So both
//! are constant, and cost nothing, if the input was sorted. The third column is each record's [`Form`].

mod bytes;
mod form;
mod key;
mod numbering;
mod restore;
pub mod template;

use bigc_format::Field;
use bigc_format::raw::HIDDEN_TYPES;
use encoding_rs::Encoding;

#[cfg(feature = "parquet")]
pub use self::form::NIL_UUID;
pub use self::form::{Form, PLACEHOLDER, Presence, form_column, placeholder, without_templates};
pub use self::key::{Direction, SortColumn};
pub use self::numbering::{RunNumbering, position_column};
pub use self::restore::OrderedRecords;
use crate::Format;

/// The number of hidden columns.
pub const HIDDEN: usize = HIDDEN_TYPES.len();

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InputOrder {
    pub key: Vec<SortColumn>,
    pub layout: InputLayout,
}

/// What an input had besides its records.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputLayout {
    /// Where the left and the right column stood among the columns.
    pub end_places: [usize; 2],
    pub text: Option<TextLayout>,
    /// An Arrow table with no rows, which has the input's metadata and categories. It may be empty.
    pub arrow: Vec<u8>,
}

/// What surrounds the records of a CSV or TSV file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextLayout {
    pub delimiter: String,
    /// The format that its delimiter suggests, and the one that its name did.
    pub formats: [Format; 2],
    pub encoding: &'static Encoding,
    /// The text above the first record, with any byte-order mark, and that below the last.
    pub opening: String,
    pub closing: String,
}

impl Default for InputLayout {
    fn default() -> Self {
        Self { end_places: [0, 1], text: None, arrow: Vec::new() }
    }
}

impl InputLayout {
    /// The two sides and so many `values` in the input's order, each as its index in that list.
    pub fn arrangement(&self, values: usize) -> Vec<usize> {
        let mut values = 2..2 + values;
        let side_at = |place| self.end_places.iter().position(|&own| own == place);
        (0..values.end).filter_map(|place| side_at(place).or_else(|| values.next())).collect()
    }
}

impl InputOrder {
    pub fn hidden_fields() -> [Field; HIDDEN] {
        HIDDEN_TYPES.map(|kind| Field::new("", kind))
    }

    /// The order of an answer that has the `asked` ones of so many value `columns`.
    pub fn for_columns(&self, asked: &[usize], columns: usize) -> Self {
        let mut order = self.clone();
        if !asked.iter().copied().eq(0..columns) {
            order.layout = InputLayout { arrow: order.layout.arrow, ..InputLayout::default() };
        }
        order
    }

    /// The same for the graph with its sides swapped.
    pub(super) fn transposed(&self) -> Self {
        let mut order = self.clone();
        order.layout.end_places.reverse();
        order.key.iter_mut().filter(|own| own.column < 2).for_each(|own| own.column ^= 1);
        order
    }
}
