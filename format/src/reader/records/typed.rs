//! Turns the codes of one column into a slice of its type.

use crate::container::Container;
use crate::values::{Catalog, Cell, Dictionary, Float, Notation, Sheet, StoredCodebook};
use crate::{Reader, Result, ValueType, Values};

pub struct TypedColumn<'r> {
    file: &'r Container,
    catalog: &'r Catalog,
    index: usize,
    buffer: Buffer<'r>,
    nulls: Option<Vec<bool>>,
}

enum Buffer<'r> {
    Bool(Vec<bool>),
    Int(Vec<i64>),
    UInt(Vec<u64>),
    Float32(Vec<f32>),
    Float64(Vec<f64>),
    Decimal(Vec<i128>),
    Text(Vec<&'r str>),
}

impl Buffer<'_> {
    fn new(kind: &ValueType) -> Self {
        use ValueType::*;
        match kind {
            Bool => Self::Bool(Vec::new()),
            Int8 | Int16 | Int32 | Int64 | Date | Timestamp { .. } | Time(_) | Duration(_) => {
                Self::Int(Vec::new())
            }
            UInt8 | UInt16 | UInt32 | UInt64 => Self::UInt(Vec::new()),
            Float32 => Self::Float32(Vec::new()),
            Float64 => Self::Float64(Vec::new()),
            Decimal { .. } => Self::Decimal(Vec::new()),
            Text => Self::Text(Vec::new()),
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

    pub fn fill(&mut self, sheet: &Sheet) -> Result<()> {
        let (file, book, codes) = (self.file, self.codebook()?, &sheet.codes[self.index][..]);
        if book.has_nulls {
            let is_null = |code: u64| {
                code.checked_sub(book.book.count)
                    .is_some_and(|odd| book.book.oddities[odd as usize].key.is_none())
            };
            let nulls = self.nulls.get_or_insert_default();
            nulls.clear();
            nulls.extend(codes.iter().map(|&code| is_null(code)));
        }
        match &mut self.buffer {
            Buffer::Bool(out) => book.fill(file, codes, out, |key| key != 0),
            Buffer::Int(out) => book.fill(file, codes, out, |key| key as i64),
            Buffer::UInt(out) => book.fill(file, codes, out, |key| key as u64),
            Buffer::Float32(out) => book.fill(file, codes, out, f32::from_key),
            Buffer::Float64(out) => book.fill(file, codes, out, f64::from_key),
            Buffer::Decimal(out) => book.fill(file, codes, out, |key| key),
            Buffer::Text(out) => {
                out.clear();
                for &code in codes {
                    out.push(if let Cell::Text(text) = book.cell(file, code)? { text } else { "" });
                }
                Ok(())
            }
        }
    }

    pub fn values(&self) -> Values<'_> {
        match &self.buffer {
            Buffer::Bool(values) => Values::Bool(values),
            Buffer::Int(values) => Values::Int(values),
            Buffer::UInt(values) => Values::UInt(values),
            Buffer::Float32(values) => Values::Float32(values),
            Buffer::Float64(values) => Values::Float64(values),
            Buffer::Decimal(values) => Values::Decimal(values),
            Buffer::Text(values) => Values::Text(values),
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
