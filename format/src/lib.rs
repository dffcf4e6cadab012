//! Reads and queries bigc files.

mod codes;
mod error;
mod lists;
mod names;
mod side;

pub use error::{Error, Result};
pub use names::Name;
pub use side::Side;

/// The layer the `bigc` crate writes files with. It may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::codes::Code;
    pub use crate::lists::{Lists, inverse, running_totals};
    pub use crate::names::{NameTable, TextNames};
}
