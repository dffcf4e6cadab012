//! What all codecs share: rows as entries, each told as a difference from its parent.

mod collect;
mod difference;
mod encoded;
mod forest;
mod numbers;

pub use self::collect::{Collector, Entries, MOST_SKIPPED, Request};
pub use self::difference::{Difference, Patcher};
pub use self::encoded::{EncodedBatch, EncodedRows, Part, Spent};
#[cfg(test)]
pub use self::forest::sample_forest;
pub use self::forest::{BATCH_WEIGHT, EntryWriter, Forest};
pub use self::numbers::NumberBuffer;

/// Stands for the parent of a root.
pub const NO_PARENT: u32 = u32::MAX;
/// The most references between a row and the root of its tree.
pub const MOST_DEPTH: u8 = 32;
