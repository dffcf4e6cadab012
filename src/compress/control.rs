//! How a caller follows a compression, and ends it early.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use super::bisection_history::BisectionHistory;
use crate::{Error, Result};

/// A step of a compression. A step may be left out, or come again for another plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Estimating the ways to store the graph.
    Planning,
    /// Ordering the vertices by recursive bisection.
    Bisecting,
    /// Choosing the row that each row copies from.
    ChoosingReferences,
    /// Coding the lists.
    Coding,
    /// Choosing a model for each value column, and coding it.
    CodingValues,
    /// Coding the names, and putting the file together.
    WritingNames,
    /// Sorting the edges of a dataset on disk, or gathering its next part.
    Sorting,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Planning => "planning",
            Self::Bisecting => "bisecting",
            Self::ChoosingReferences => "choosing references",
            Self::Coding => "coding",
            Self::CodingValues => "coding values",
            Self::WritingNames => "writing names",
            Self::Sorting => "sorting",
        })
    }
}

/// The flag that a caller sets to cancel.
#[derive(Clone, Copy)]
pub struct Stop<'a>(pub(super) &'a AtomicBool);

impl Stop<'_> {
    /// For work that always runs to its end.
    pub fn never() -> Self {
        static UNSET: AtomicBool = AtomicBool::new(false);
        Self(&UNSET)
    }

    #[inline]
    pub(super) fn check(self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub progress: &'a (dyn Fn(Phase) + Sync),
    pub stop: Stop<'a>,
    pub history: Option<&'a BisectionHistory>,
}

impl Control<'_> {
    pub fn start(self, phase: Phase) -> Result<()> {
        self.stop.check().map(|()| (self.progress)(phase))
    }
}
