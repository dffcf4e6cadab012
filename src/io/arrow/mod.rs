//! Arrow's fields and arrays, to and from bigc's columns. Nothing here knows of Parquet.

#[cfg(feature = "arrow")]
mod plain;
mod read;
mod types;
mod write;

#[cfg(feature = "arrow")]
pub use plain::plain_array;
pub use read::{extend_column, keys_of_names, named_rows, spelled};
pub use types::{Unsupported, arrow_field, end_field_of, value_field_of};
pub use write::{array_of, names_as_column};
