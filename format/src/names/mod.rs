//! Vertex names.

mod table;

pub use table::{Name, NameTable, TextNames};
