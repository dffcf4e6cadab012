//! What a column's codes stand for. The ordinary values come first, and then the exceptions.

mod storage;

use super::{Cell, Dictionary, Exception, Grid, Notation, ValueType, key_range};
use crate::container::Container;
use crate::error::ensure;
use crate::names::{NameTable, Names, TextNames};
use crate::{Error, Name, Result};

const OUT_OF_RANGE: &str = "a value is out of range";

/// A writer holds the list as a table, and a reader decodes it as it goes.
pub struct Codebook<L = NameTable> {
    pub notation: Notation,
    pub exceptions: Vec<Exception>,
    /// The number of ordinary codes.
    pub count: u64,
    /// Ordinary code `c` is the point `first + step · n` of the grid. `n` is item `c` of the list,
    /// or `c` itself if there is none. In a column of text, the list holds the values.
    pub list: Option<L>,
    pub grid: Grid,
    pub first: i128,
    pub step: i128,
}

impl<L> Codebook<L> {
    /// The number of all codes.
    pub fn code_count(&self) -> u64 {
        self.count + self.exceptions.len() as u64
    }
}

/// A codebook in an open file.
pub struct StoredCodebook {
    pub book: Codebook<Names>,
    kind: ValueType,
    pub has_nulls: bool,
}

impl StoredCodebook {
    fn new(kind: &ValueType, book: Codebook<Names>) -> Result<Self> {
        let is_sound = |exception: &Exception| {
            exception
                .key
                .is_none_or(|key| *kind != ValueType::Text && key_range(kind).contains(&key))
        };
        ensure(book.exceptions.iter().all(is_sound), OUT_OF_RANGE)?;
        let has_nulls = book.exceptions.iter().any(|exception| exception.key.is_none());
        Ok(Self { book, kind: kind.clone(), has_nulls })
    }

    /// The value of `code`, which is below the number of codes.
    #[inline]
    pub fn cell(&self, file: &Container, code: u64) -> Result<Cell<'_>> {
        let book = &self.book;
        if let Some(index) = code.checked_sub(book.count) {
            return Ok(Cell::Exception(&book.exceptions[index as usize]));
        }
        let item = book
            .list
            .as_ref()
            .map_or(Ok(Name::Unsigned(code)), |list| list.get(file, code as u32))?;
        match (item, self.kind == ValueType::Text) {
            (Name::Text(text), true) => Ok(Cell::Text(text)),
            (Name::Unsigned(steps), false) => {
                let point = book.first.wrapping_add(book.step.wrapping_mul(steps.into()));
                let key = book.grid.key(&self.kind, point);
                ensure(key_range(&self.kind).contains(&key), OUT_OF_RANGE).map(|()| Cell::Key(key))
            }
            _ => Err(Error::Damaged("a list of values is of the wrong kind")),
        }
    }

    /// The first key and the step, modulo 2^64, if every code is a sound key that many steps on.
    pub fn even_steps(&self) -> Option<[u64; 2]> {
        let Codebook { list: None, grid: Grid::Keys, first, step, count, exceptions, .. } =
            &self.book
        else {
            return None;
        };
        let last = step.checked_mul(count.checked_sub(1)?.into())?.checked_add(*first)?;
        let is_sound = [first, &last].iter().all(|key| key_range(&self.kind).contains(key));
        (is_sound && exceptions.is_empty()).then_some([*first as u64, *step as u64])
    }

    /// The texts and the exceptions, which have the last codes, and the first code of theirs.
    pub fn irregular_cells(&self, file: &Container) -> Result<(u64, Dictionary)> {
        let Codebook { notation, exceptions, count, .. } = &self.book;
        let first = if self.kind == ValueType::Text { 0 } else { *count };
        let mut texts = TextNames::default();
        for code in first..*count {
            if let Cell::Text(text) = self.cell(file, code)? {
                texts.push(text);
            }
        }
        let (exceptions, notation) = (exceptions.clone(), notation.clone());
        Ok((first, Dictionary { keys: Vec::new(), texts, exceptions, notation }))
    }

    /// Decodes and checks the whole list.
    pub fn verify(&self, file: &Container) -> Result<()> {
        self.book.list.as_ref().map_or(Ok(()), |list| list.table(file.body()).map(drop))
    }
}
