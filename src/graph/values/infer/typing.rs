//! A type for a column of text, with the notation that spells its values.

use bigc_format::ValueType;
use bigc_format::raw::Notation;

#[derive(Clone)]
pub struct Typing {
    pub kind: ValueType,
    pub notation: Notation,
    /// Whether the type was given and not inferred. It then also takes spellings that would have
    /// suggested another type, such as `4.0` for an integer.
    pub is_given: bool,
}

impl Typing {
    pub fn usual(kind: ValueType) -> Self {
        Self { notation: Notation::usual_for(&kind), kind, is_given: false }
    }
}
