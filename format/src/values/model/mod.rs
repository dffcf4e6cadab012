//! How one column's codes become tokens.
//!
//! The *source* says what a record's number is: the code, a difference, or a pick from a set. The
//! *features* give the number its context. A writer holds the tables that these need in memory, and
//! a reader decodes them as it goes, so the types take them as parameters.

mod classes;
mod contexts;
mod decode;
mod encode;
mod factors;
mod row_sets;
mod sets;
mod storage;
mod tracks;

pub use self::classes::{Classes, MOST_CLASSES};
use self::contexts::{PAIR_SIZES, SET_SIZES};
pub use self::decode::{ColumnDecoder, Scratch, ValueBlocks};
pub use self::factors::Scale;
pub use self::sets::Sets;
pub use self::storage::ColumnBounds;
use super::Group;

/// The most contexts of a column's numbers.
pub const MOST_CONTEXTS: usize = 1 << 12;
/// The most classes of the number before.
pub const MOST_PREVIOUS: usize = 8;
/// The token model of the numbers. A source may have others after it.
pub const NUMBER: usize = 0;

pub struct ColumnModel<C = Classes, S = Sets> {
    pub source: Source<S>,
    /// A class for each group, which is part of the context.
    pub classes: Vec<(Group, C)>,
    /// How many of these bounds the block's previous number has reached is part of the context.
    pub previous_bounds: Vec<i64>,
}

#[derive(Clone)]
pub enum Source<S = Sets> {
    /// The code itself.
    Plain,
    /// The code less that of the pair's previous record, if there is one.
    AfterPair,
    /// The code less that of the block's previous record.
    AfterRecord,
    /// The code less that of another column.
    AfterColumn(usize),
    /// A pick from the row's set, which precedes the row. If the records of a pair are sorted by
    /// this column, each pick counts from the one before.
    RowSet { is_sorted: bool },
    /// A pick from the group's set.
    Set(Group, S),
    /// A float that is about a multiple of its row's factor times its neighbour's: the multiple.
    Multiple(Scale, Box<[S; 2]>),
}

impl<S> Source<S> {
    /// The number of contexts of each token model, before any feature multiplies the first.
    pub fn contexts(&self) -> Vec<usize> {
        match self {
            Self::Plain | Self::AfterColumn(_) => vec![1],
            Self::AfterPair => vec![2 * PAIR_SIZES],
            Self::AfterRecord => vec![2],
            Self::RowSet { .. } => row_sets::CONTEXTS.into(),
            Self::Set(..) => vec![SET_SIZES],
            Self::Multiple(..) => vec![1, factors::ERROR_CONTEXTS],
        }
    }
}

impl<C, S> ColumnModel<C, S> {
    /// The columns that must be decoded before this one.
    pub fn needs(&self) -> impl Iterator<Item = usize> {
        let own = match self.source {
            Source::AfterColumn(column) => Some(Group::Column(column)),
            Source::Set(group, _) => Some(group),
            _ => None,
        };
        let groups = self.classes.iter().map(|(group, _)| *group).chain(own);
        groups
            .filter_map(|group| if let Group::Column(column) = group { Some(column) } else { None })
    }

    /// The context of a number, from the one that its classes and its source give together.
    #[inline(always)]
    fn context_after(&self, known: usize, previous: i64) -> usize {
        let reached = self.previous_bounds.iter().filter(|&&bound| bound <= previous).count();
        known * (self.previous_bounds.len() + 1) + reached
    }

    /// The number of contexts of each token model, where the classes make `of_classes`.
    fn contexts(&self, of_classes: usize) -> Vec<usize> {
        let mut contexts = self.source.contexts();
        contexts[NUMBER] *= of_classes * (self.previous_bounds.len() + 1);
        contexts
    }
}
