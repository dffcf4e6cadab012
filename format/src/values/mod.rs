//! Value columns, stored apart from the lists and from each other.
//!
//! A column's codebook gives each distinct value a *code*. Its model turns the codes of a block of
//! rows into numbers with contexts, and those are coded as tokens.

mod catalog;
mod codebook;
mod dictionary;
mod grid;
mod keys;
mod model;
mod notation;
mod record_rows;
mod schema;
mod section;
mod tokens;

pub use self::catalog::{Catalog, HIDDEN_TYPES, cell_count, put_field, read_field, schema_section};
pub use self::codebook::{Codebook, StoredCodebook};
pub use self::dictionary::{Cell, Dictionary, Exception};
pub use self::grid::Grid;
pub use self::keys::{Float, MOST_DIGITS, key_range};
pub use self::model::ValueBlocks;
pub use self::notation::{Exponent, Notation};
pub use self::record_rows::{Group, RecordRows};
pub use self::schema::{Field, Schema, TimeUnit, ValueType, Values};
pub use self::section::{StoredValues, TOO_LONG, ValueReader, Workspace};

/// What a writer needs to choose and write models.
pub mod writing {
    pub use super::model::{
        Classes, ColumnModel, MOST_CLASSES, MOST_CONTEXTS, MOST_PREVIOUS, NUMBER, Scale, Sets,
        Source,
    };
    pub use super::section::{decoding_order, values_section};
    pub use super::tokens::{Binning, Histograms, Token, estimate_bits};
    pub use super::{Codebook, Grid, Group, RecordRows, schema_section};
}
