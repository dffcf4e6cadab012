//! Graphs that do not fit in memory: kept in temporary files, sorted there, and cut into pieces that
//! do fit.
//!
//! A [`Spool`] holds graphs as they come. A [`Sorter`] turns each graph into a tape of records in the
//! order of one side's names and merges the tapes, and a [`Cutter`] makes graphs of the merged records
//! again. Every file is nameless, so it is private and goes when the process does.

mod budget;
mod census;
mod cutter;
mod load;
mod merge;
mod roll;
mod slices;
mod sorter;
mod spool;
mod tape;
mod wire;

pub use budget::{Budget, LEAST_MEMORY, parse_size};
pub use census::Census;
pub use cutter::Cutter;
pub use load::{Load, Prices};
pub use roll::Roll;
pub use slices::for_each_slice;
pub use sorter::Sorter;
pub use spool::Spool;
