//! The paper's codec: gaps, intervals and copy bit arrays under universal codes, as in WebGraph
//! (Boldi and Vigna, 2004), with parents before or after the row.

mod decode;
mod encode;
mod numbers;

pub use self::decode::Decoder;
pub use self::encode::encode;
pub use self::numbers::price;
use crate::codes::Code;
use crate::entries::Part;

/// The fewest consecutive residuals that are stored as an interval.
const SHORTEST_INTERVAL: u32 = 4;

/// The kinds of number in a block. Each has its own code.
#[derive(Clone, Copy)]
enum Stream {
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

const STREAMS: usize = Stream::Residual as usize + 1;
type Codes = [Code; STREAMS];

/// In the reference stream: a root, a repeat, then parents alternately before and after.
const ROOT: u64 = 0;
const REPEAT: u64 = 1;
const FIRST_PARENT: u64 = 2;

impl Stream {
    fn part(self) -> Part {
        match self {
            Self::Reference => Part::References,
            Self::CopyCount | Self::CopyRun => Part::Copies,
            Self::Degree => Part::Degrees,
            _ => Part::Gaps,
        }
    }
}
