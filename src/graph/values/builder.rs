//! Columns from values that already have a type.

use bigc_format::raw::{Cell, Float, MOST_DIGITS, Notation, Oddity, key_range};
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
    cells: Vec<u32>,
}

impl ColumnBuilder {
    /// A column with no values yet.
    pub fn new(field: Field) -> Self {
        let (keys, texts, cells) = Default::default();
        Self { field, keys, texts, cells }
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
        if let ValueType::Decimal { precision, scale } = self.field.kind
            && precision.max(scale) > MOST_DIGITS
        {
            return Err(self.refusal(&format!("is past the limit of {MOST_DIGITS} digits")));
        }
        let null = Oddity::default();
        let mut found = vec![Cell::Odd(&null); self.keys.len() + self.texts.len()];
        for (key, &number) in &self.keys {
            found[number as usize] = key.map_or(Cell::Odd(&null), Cell::Key);
        }
        self.texts.iter().for_each(|(text, &number)| found[number as usize] = Cell::Text(text));
        let notation = Notation::usual_for(&self.field.kind);
        Ok(ValueColumn::new(self.field, notation, &found, self.cells))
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
            match text.map(|text| (text, self.texts.get(text))) {
                None => self.push_key(None),
                Some((_, Some(&number))) => self.cells.push(number),
                Some((text, None)) => {
                    self.cells.push(self.next_number());
                    self.texts.insert(text.into(), self.next_number());
                }
            }
        }
        Ok(())
    }

    fn push_key(&mut self, key: Option<i128>) {
        let next = self.next_number();
        self.cells.push(*self.keys.entry(key).or_insert(next));
    }

    fn next_number(&self) -> u32 {
        (self.keys.len() + self.texts.len()) as u32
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
        Error::Edges(format!(
            "the {} column {} {cause}",
            self.field.kind,
            excerpt(&self.field.name)
        ))
    }
}
