//! Arrow's fields and arrays, to and from bigc's columns. Nothing here knows of Parquet.

mod input_schema;
#[cfg(feature = "arrow")]
mod plain;
mod read;
mod retype;
mod stream;
mod types;
mod vertex_table;
mod write;

pub use input_schema::InputSchema;
#[cfg(feature = "arrow")]
pub use plain::plain_array;
pub use read::{extend_column, keys_of_names, named_rows, spelled};
pub use stream::{from_stream, to_stream};
pub use types::{Unsupported, arrow_field, end_field_of, value_field_of};
pub use vertex_table::batch_of;
pub use write::{array_of, names_as_column};
