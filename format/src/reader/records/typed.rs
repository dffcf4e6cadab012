//! Turns the codes of one column into a slice of its type.

use fearless_simd::dispatch;

use crate::container::Container;
use crate::values::{Catalog, Cell, Dictionary, Float, Notation, RecordRows, StoredCodebook};
use crate::{Reader, Result, ValueType, Values};

/// The most codes whose values a buffer keeps.
const MOST_KEPT: u64 = 1 << 20;

pub struct TypedColumn<'r> {
    file: &'r Container,
    catalog: &'r Catalog,
    index: usize,
    buffer: Buffer<'r>,
    nulls: Option<Vec<bool>>,
}

enum Buffer<'r> {
    Bool(Typed<bool>),
    Int(Typed<i64>),
    UInt(Typed<u64>),
    Float32(Typed<f32>),
    Float64(Typed<f64>),
    Decimal(Typed<i128>),
    Text(Typed<&'r str>),
}

#[derive(Default)]
pub struct Typed<T> {
    pub values: Vec<T>,
    /// The value of every code, once as many have been looked up one by one.
    kept: Vec<T>,
    look_ups: u64,
}

impl<T: Copy> Typed<T> {
    /// Appends the values of codes that count steps from a first key, which needs no look-up.
    #[inline]
    pub fn count<C: Copy + Into<u64>>(
        &mut self,
        codes: &[C],
        [first, step]: [u64; 2],
        value: impl Fn(u64) -> T,
    ) {
        let codes = codes.iter().map(|&code| code.into());
        dispatch!(crate::simd::level(), _ => match step {
            1 => self.values.extend(codes.map(|code| value(code.wrapping_add(first)))),
            _ => {
                let key = |code: u64| code.wrapping_mul(step).wrapping_add(first);
                self.values.extend(codes.map(|code| value(key(code))));
            }
        });
    }

    /// Appends the values of `codes`, which are below `count`.
    #[inline]
    pub fn look_up<C: Copy + Into<u64>>(
        &mut self,
        codes: &[C],
        count: u64,
        value: impl Fn(u64) -> Result<T>,
    ) -> Result<()> {
        self.look_ups += codes.len() as u64;
        if self.kept.is_empty() && count <= self.look_ups.min(MOST_KEPT) {
            // A code that no record has need not be sound.
            self.kept = (0..count).map(&value).collect::<Result<_>>().unwrap_or_default();
            self.look_ups = 0;
        }
        let mut codes = codes.iter().map(|&code| code.into());
        if self.kept.is_empty() {
            return codes.try_for_each(|code| value(code).map(|value| self.values.push(value)));
        }
        let kept = &self.kept[..];
        self.values.extend(codes.map(|code| kept[code as usize]));
        Ok(())
    }

    /// Replaces the values by those of `codes`.
    #[inline]
    fn fill(&mut self, codes: &[u64], count: u64, value: impl Fn(u64) -> Result<T>) -> Result<()> {
        self.values.clear();
        self.look_up(codes, count, value)
    }
}

impl Buffer<'_> {
    fn new(kind: &ValueType) -> Self {
        use ValueType::*;
        match kind {
            Bool => Self::Bool(Typed::default()),
            Int8 | Int16 | Int32 | Int64 | Date | Timestamp { .. } | Time(_) | Duration(_) => {
                Self::Int(Typed::default())
            }
            UInt8 | UInt16 | UInt32 | UInt64 => Self::UInt(Typed::default()),
            Float32 => Self::Float32(Typed::default()),
            Float64 => Self::Float64(Typed::default()),
            Decimal { .. } => Self::Decimal(Typed::default()),
            Text => Self::Text(Typed::default()),
        }
    }
}

impl<'r> TypedColumn<'r> {
    pub fn new(reader: &'r Reader, index: usize) -> Self {
        let catalog = reader.catalog.as_ref().expect("a file with a column has a schema");
        let buffer = Buffer::new(&catalog.schema.values[index].kind);
        Self { file: &reader.file, catalog, index, buffer, nulls: None }
    }

    pub fn clear(&mut self) {
        (self.buffer, self.nulls) = (Buffer::new(self.kind()), None);
    }

    pub fn fill(&mut self, record_rows: &RecordRows) -> Result<()> {
        let (file, book, codes) = (self.file, self.codebook()?, &record_rows.codes[self.index][..]);
        if book.has_nulls {
            let is_null = |code: u64| {
                code.checked_sub(book.book.count)
                    .is_some_and(|index| book.book.exceptions[index as usize].key.is_none())
            };
            let nulls = self.nulls.get_or_insert_default();
            nulls.clear();
            nulls.extend(codes.iter().map(|&code| is_null(code)));
        }
        let (count, cell) = (book.book.code_count(), |code| book.cell(file, code));
        let key = |code| cell(code).map(|cell| cell.key().unwrap_or(0));
        match &mut self.buffer {
            Buffer::Int(typed) if let Some(steps) = book.even_steps() => {
                typed.values.clear();
                typed.count(codes, steps, u64::cast_signed);
                Ok(())
            }
            Buffer::UInt(typed) if let Some(steps) = book.even_steps() => {
                typed.values.clear();
                typed.count(codes, steps, |key| key);
                Ok(())
            }
            Buffer::Bool(typed) => typed.fill(codes, count, |code| key(code).map(|key| key != 0)),
            Buffer::Int(typed) => typed.fill(codes, count, |code| key(code).map(|key| key as i64)),
            Buffer::UInt(typed) => typed.fill(codes, count, |code| key(code).map(|key| key as u64)),
            Buffer::Float32(typed) => typed.fill(codes, count, |code| key(code).map(f32::from_key)),
            Buffer::Float64(typed) => typed.fill(codes, count, |code| key(code).map(f64::from_key)),
            Buffer::Decimal(typed) => typed.fill(codes, count, key),
            Buffer::Text(typed) => typed.fill(codes, count, |code| {
                cell(code).map(|cell| if let Cell::Text(text) = cell { text } else { "" })
            }),
        }
    }

    pub fn values(&self) -> Values<'_> {
        match &self.buffer {
            Buffer::Bool(typed) => Values::Bool(&typed.values),
            Buffer::Int(typed) => Values::Int(&typed.values),
            Buffer::UInt(typed) => Values::UInt(&typed.values),
            Buffer::Float32(typed) => Values::Float32(&typed.values),
            Buffer::Float64(typed) => Values::Float64(&typed.values),
            Buffer::Decimal(typed) => Values::Decimal(&typed.values),
            Buffer::Text(typed) => Values::Text(&typed.values),
        }
    }

    pub fn nulls(&self) -> Option<&[bool]> {
        self.nulls.as_deref()
    }

    /// `code` is one that [`Self::fill`] has looked up.
    pub fn spell(&self, code: u64, out: &mut String) {
        let known =
            self.codebook().and_then(|book| Ok((book.cell(self.file, code)?, &book.book.notation)));
        let (cell, notation) = known.expect("what has been decoded is kept");
        cell.spell(self.kind(), notation, out);
    }

    pub fn cells(&self, codes: &[u64]) -> Result<(&'r Notation, Vec<Cell<'r>>)> {
        let book = self.codebook()?;
        let cells = codes.iter().map(|&code| book.cell(self.file, code));
        Ok((&book.book.notation, cells.collect::<Result<_>>()?))
    }

    pub fn irregular_cells(&self) -> Result<(u64, Dictionary)> {
        self.codebook()?.irregular_cells(self.file)
    }

    fn kind(&self) -> &'r ValueType {
        &self.catalog.schema.values[self.index].kind
    }

    fn codebook(&self) -> Result<&'r StoredCodebook> {
        self.catalog.codebook(self.file, self.index)
    }
}
