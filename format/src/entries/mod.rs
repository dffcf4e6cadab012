//! What all codecs share: rows as entries, each coded as a difference from its parent.

mod collect;
mod cuts;
mod difference;
mod encoded;
mod entry;
mod forest;
mod numbers;
mod patch;

pub use self::collect::{Collector, Limits, MOST_SKIPPED, Progress, RowBlock};
pub use self::cuts::Blocks;
pub use self::difference::Difference;
pub use self::encoded::{BitUse, EncodedBatch, EncodedRows, Spent};
pub use self::entry::{Entries, Entry, Parent, Resolver};
#[cfg(test)]
pub use self::forest::sample_forest;
pub use self::forest::{BATCH_WEIGHT, Cuts, EntryWriter, Forest};
pub use self::numbers::{NumberBuffer, SLACK};

/// Stands for the parent of a root.
pub const NO_PARENT: u32 = u32::MAX;
/// The most references between a row and the root of its tree.
pub const MOST_DEPTH: u8 = 32;
pub const TOO_DEEP: &str = "a chain of references is too long or a cycle";
