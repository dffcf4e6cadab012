//! The packed layout: lists and values as plain streams of integers, for speed.
//!
//! The entropy codec's decoder waits on itself, follows parents and sorts. Here there is none of
//! that. Rows stand in their order, and a vector decodes many numbers at once.

mod areas;
mod array;
mod columns;
mod counts;
mod heads;
mod lists;
mod read;
mod rows;
mod stream;
mod stripes;
mod striping;
mod values;

pub use self::read::{PackedReader, PackedWork};
pub use self::rows::{PackedRows, packed_section, striped_section};
pub use self::striping::Striping;
pub use self::values::{
    ColumnReader, PackedColumn, PackedValues, PlainCodes, ValueWork, packed_values_section,
};

const BROKEN: &str = "a packed stream contradicts its index";
const OUT_OF_RANGE: &str = "a neighbour is out of range";
