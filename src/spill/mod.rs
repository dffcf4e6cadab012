//! Graphs that do not fit in memory: kept in temporary files, sorted there, and cut into pieces that
//! do fit.
//!
//! A [`GraphFile`] holds graphs as they come. A [`Sorter`] turns each graph into a spill file of
//! records in the order of one side's names and merges those files, and a [`Cutter`] makes graphs of
//! the merged records again. Every file is nameless, so it is private and goes when the process does.

mod budget;
mod cutter;
mod distinct_names;
mod file;
mod footprint;
mod graph_file;
mod merge;
mod name_file;
mod slices;
mod sorted;
mod sorter;
mod wire;

pub use budget::{Budget, LEAST_MEMORY, parse_size, room_in};
pub use cutter::Cutter;
pub use distinct_names::DistinctNames;
pub use footprint::{Footprint, GraphSize};
pub use graph_file::GraphFile;
pub use name_file::NameFile;
pub use slices::for_each_slice;
pub use sorted::{OrderedPieces, Slices, SortedPieces};
pub use sorter::Sorter;
