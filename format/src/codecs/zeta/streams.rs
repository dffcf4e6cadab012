//! The kinds of numbers in a block, each with a code of its own.

use crate::codes::Code;
use crate::entries::BitUse;

/// The fewest consecutive residuals that are stored as an interval.
pub const SHORTEST_INTERVAL: u32 = 4;

#[derive(Clone, Copy)]
pub enum Stream {
    Reference,
    CopyCount,
    CopyRun,
    Degree,
    IntervalCount,
    IntervalStart,
    IntervalLength,
    FirstResidual,
    Residual,
}

pub const STREAMS: usize = Stream::Residual as usize + 1;

pub type Codes = [Code; STREAMS];

/// In the reference stream: a root, a repeat, then parents alternately before and after.
pub const ROOT: u64 = 0;
pub const REPEAT: u64 = 1;
pub const FIRST_PARENT: u64 = 2;

impl Stream {
    pub fn part(self) -> BitUse {
        match self {
            Self::Reference => BitUse::References,
            Self::CopyCount | Self::CopyRun => BitUse::Copies,
            Self::Degree => BitUse::Degrees,
            _ => BitUse::Gaps,
        }
    }
}
