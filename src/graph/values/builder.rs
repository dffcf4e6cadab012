//! Columns from values that already have a type.

use std::collections::BTreeMap;

use bigc_format::raw::{Cell, Exception, Float, MOST_DIGITS, Notation, key_range};
use bigc_format::{Field, ValueType, Values};
use foldhash::HashMap;

use super::ValueColumn;
use super::fields::check_length;
use crate::error::excerpt;
use crate::{Error, Result};

/// Collects one column, a slice at a time, for [`GraphBuilder::build_with_values`](crate::GraphBuilder::build_with_values).
/// It holds four bytes a record and each distinct value once.
#[derive(Debug)]
pub struct ColumnBuilder {
    field: Field,
    /// The number of each distinct value, in order of first appearance. `None` is the null.
    keys: HashMap<Option<i128>, u32>,
    texts: HashMap<Box<str>, u32>,
    /// Those that have a spelling.
    exceptions: BTreeMap<Exception, u32>,
    text_bytes: u64,
    notation: Notation,
    cells: Vec<u32>,
}

impl ColumnBuilder {
    /// A column with no values yet.
    pub fn new(field: Field) -> Self {
        Self::in_notation(Notation::usual_for(&field.kind), field)
    }

    pub(crate) fn in_notation(notation: Notation, field: Field) -> Self {
        Self {
            field,
            keys: HashMap::default(),
            texts: HashMap::default(),
            exceptions: BTreeMap::new(),
            text_bytes: 0,
            notation,
            cells: Vec::new(),
        }
    }

    /// Builds the column of the values so far, and starts anew.
    pub(crate) fn take(&mut self) -> Result<ValueColumn> {
        let empty = Self::in_notation(self.notation.clone(), self.field.clone());
        std::mem::replace(self, empty).build()
    }

    /// The number of distinct values, and the bytes of their texts.
    pub(crate) fn size(&self) -> (u64, u64) {
        (self.next_number().into(), self.text_bytes)
    }

    /// Appends a cell of a column of the same type and notation.
    pub(crate) fn push(&mut self, cell: Cell) {
        let next = self.next_number();
        let (number, text) = match cell {
            Cell::Text(text) => match self.texts.get(text) {
                Some(&number) => (number, text),
                None => (*self.texts.entry(text.into()).or_insert(next), text),
            },
            Cell::Exception(exception @ Exception { spelling: Some(text), .. }) => {
                (*self.exceptions.entry(exception.clone()).or_insert(next), &**text)
            }
            plain => (*self.keys.entry(plain.key()).or_insert(next), ""),
        };
        self.text_bytes += if number == next { text.len() as u64 } else { 0 };
        self.cells.push(number);
    }

    /// Appends `values`, of which those that `nulls` marks are null.
    ///
    /// Fails, and appends nothing, if they are of another type than the field or past its range.
    pub fn extend(&mut self, values: Values, nulls: Option<&[bool]>) -> Result<()> {
        use ValueType::*;
        match (values, &self.field.kind) {
            (Values::Bool(values), Bool) => self.extend_keys(values, nulls, i128::from),
            (
                Values::Int(values),
                Int8 | Int16 | Int32 | Int64 | Date | Timestamp { .. } | Time(_) | Duration(_),
            ) => self.extend_keys(values, nulls, i128::from),
            (Values::UInt(values), UInt8 | UInt16 | UInt32 | UInt64) => {
                self.extend_keys(values, nulls, i128::from)
            }
            (Values::Float32(values), Float32) => self.extend_keys(values, nulls, Float::key),
            (Values::Float64(values), Float64) => self.extend_keys(values, nulls, Float::key),
            (Values::Decimal(values), Decimal { .. }) => self.extend_keys(values, nulls, |key| key),
            (Values::Text(values), Text) => self.extend_texts(values, nulls),
            _ => Err(self.refusal("was given values of another type")),
        }
    }

    /// Sorts the distinct values. Fails for a decimal of more than 38 digits.
    pub fn build(self) -> Result<ValueColumn> {
        check_type(&self.field)?;
        let null = Exception::default();
        let mut found = vec![Cell::Exception(&null); self.next_number() as usize];
        for (key, &number) in &self.keys {
            found[number as usize] = key.map_or(Cell::Exception(&null), Cell::Key);
        }
        self.texts.iter().for_each(|(text, &number)| found[number as usize] = Cell::Text(text));
        self.exceptions
            .iter()
            .for_each(|(exception, &number)| found[number as usize] = Cell::Exception(exception));
        Ok(ValueColumn::new(self.field, self.notation, &found, self.cells))
    }

    fn extend_keys<T: Copy>(
        &mut self,
        values: &[T],
        nulls: Option<&[bool]>,
        key: impl Fn(T) -> i128,
    ) -> Result<()> {
        let keys = self.present(values, nulls)?.map(|value| value.map(&key));
        let range = key_range(&self.field.kind);
        if let Some(key) = keys.clone().flatten().find(|key| !range.contains(key)) {
            return Err(self.refusal(&format!("cannot hold {key}")));
        }
        keys.for_each(|key| self.push_key(key));
        Ok(())
    }

    fn extend_texts(&mut self, texts: &[&str], nulls: Option<&[bool]>) -> Result<()> {
        let texts = self.present(texts, nulls)?;
        texts.clone().flatten().try_for_each(check_length)?;
        for text in texts {
            match text {
                None => self.push_key(None),
                Some(text) => self.push(Cell::Text(text)),
            }
        }
        Ok(())
    }

    fn push_key(&mut self, key: Option<i128>) {
        let next = self.next_number();
        self.cells.push(*self.keys.entry(key).or_insert(next));
    }

    fn next_number(&self) -> u32 {
        (self.keys.len() + self.texts.len() + self.exceptions.len()) as u32
    }

    /// Each value, or `None` for a null.
    fn present<'a, T: Copy>(
        &self,
        values: &'a [T],
        nulls: Option<&'a [bool]>,
    ) -> Result<impl Iterator<Item = Option<T>> + Clone + use<'a, T>> {
        if nulls.is_some_and(|nulls| nulls.len() != values.len()) {
            return Err(self.refusal("was given more or fewer marks of nulls than values"));
        }
        if !self.field.is_nullable && nulls.is_some_and(|nulls| nulls.contains(&true)) {
            return Err(self.refusal("is not nullable, but was given a null"));
        }
        let is_null = move |index: usize| nulls.is_some_and(|nulls| nulls[index]);
        Ok(values.iter().enumerate().map(move |(index, &value)| (!is_null(index)).then_some(value)))
    }

    fn refusal(&self, cause: &str) -> Error {
        refusal(&self.field, cause)
    }
}

/// Fails for a type that no file can state.
pub fn check_type(field: &Field) -> Result<()> {
    match field.kind {
        ValueType::Decimal { precision, scale } if precision.max(scale) > MOST_DIGITS => {
            Err(refusal(field, &format!("is past the limit of {MOST_DIGITS} digits")))
        }
        _ => Ok(()),
    }
}

fn refusal(field: &Field, cause: &str) -> Error {
    Error::Edges(format!("the {} column {} {cause}", field.kind, excerpt(&field.name)))
}
