//! The distinct values of a column, in memory.

use super::{Notation, ValueType};
use crate::names::TextNames;

/// A column's *cells*: first its ordinary values, ascending, and then its exceptions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dictionary {
    /// The ordinary values of any type but text.
    pub keys: Vec<i128>,
    pub texts: TextNames,
    pub exceptions: Vec<Exception>,
    /// How an ordinary key is spelled.
    pub notation: Notation,
}

/// A null, or a value that was not typed as the column's notation has it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exception {
    pub key: Option<i128>,
    /// Without one, a key is spelled by the notation, and a null as nothing.
    pub spelling: Option<String>,
}

/// One value. Cells sort as they stand in a dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell<'a> {
    Key(i128),
    Text(&'a str),
    Exception(&'a Exception),
}

impl Dictionary {
    pub fn ordinary_count(&self) -> usize {
        self.keys.len() + self.texts.count() as usize
    }

    pub fn count(&self) -> usize {
        self.ordinary_count() + self.exceptions.len()
    }

    /// Adds `cell` after the others of its kind.
    pub fn push(&mut self, cell: Cell) {
        match cell {
            Cell::Key(key) => self.keys.push(key),
            Cell::Text(text) => self.texts.push(text),
            Cell::Exception(exception) => self.exceptions.push(exception.clone()),
        }
    }

    #[inline]
    pub fn cell(&self, index: u32) -> Cell<'_> {
        match (self.keys.get(index as usize), (index as usize).checked_sub(self.ordinary_count())) {
            (Some(&key), _) => Cell::Key(key),
            (_, Some(index)) => Cell::Exception(&self.exceptions[index]),
            _ => Cell::Text(self.texts.get(index)),
        }
    }
}

impl Cell<'_> {
    /// `None` for a null or a text.
    #[inline]
    pub fn key(self) -> Option<i128> {
        match self {
            Self::Key(key) => Some(key),
            Self::Exception(exception) => exception.key,
            Self::Text(_) => None,
        }
    }

    pub fn is_null(self) -> bool {
        matches!(self, Self::Exception(Exception { key: None, .. }))
    }

    /// Appends the value as it was typed.
    pub fn spell(self, kind: &ValueType, notation: &Notation, out: &mut String) {
        match self {
            Self::Text(text) => out.push_str(text),
            Self::Exception(Exception { spelling: Some(text), .. }) => out.push_str(text),
            Self::Key(key) | Self::Exception(&Exception { key: Some(key), .. }) => {
                notation.spell(kind, key, out)
            }
            Self::Exception(_) => {}
        }
    }
}
