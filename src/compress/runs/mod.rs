//! Finds the rows that repeat earlier ones: most rows of a mesh, a stencil or a linear program are
//! an earlier row shifted, and often have its values too.

mod cover;
mod empty;
mod patterns;
mod shapes;

pub use self::cover::cover;
pub use self::empty::{empty_runs, hardly_repeats, is_mostly_empty, side_without_search};
pub use self::patterns::{Patterns, mix};
pub use self::shapes::{bits_an_edge, find_shifts, is_mostly_shifts};
