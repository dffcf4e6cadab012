//! Zuckerli's two modes, and the row that each gives.

use crate::cli::compare::row::{Contract, Row};

pub const METHOD: &str = "zuckerli";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Sequential,
    RandomAccess,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sequential => "sequential",
            Self::RandomAccess => "random access",
        }
    }

    /// A row for a file of this mode, which holds no names.
    pub fn row(self, bytes: u64) -> Row {
        Row {
            contract: Contract::Relabel,
            method: METHOD,
            variant: self.name(),
            bytes,
            is_queryable: self == Self::RandomAccess,
            ..Row::default()
        }
    }
}
