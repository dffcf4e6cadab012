//! A guess at a column's type, which numbers and times each propose.

use bigc_format::ValueType;
use bigc_format::raw::Notation;

/// One way to take a column.
#[derive(Clone)]
pub struct Typing {
    pub kind: ValueType,
    pub notation: Notation,
}

impl Typing {
    pub fn usual(kind: ValueType) -> Self {
        Self { notation: Notation::usual_for(&kind), kind }
    }
}
