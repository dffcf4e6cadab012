//! Streams the values of a NumPy `.npy` array.

use std::io::Read;

use bigc_format::{Field, ValueType, Values};

use super::binary::Words;
use crate::ColumnBuilder;
use crate::error::{Fault, excerpt};
use crate::graph::hints;
use crate::io::format::{NPY_MAGIC, NUMPY_TYPES};

const MAX_HEADER_BYTES: u64 = 1 << 16;
const MAX_ITEM_BYTES: usize = 64;

pub struct Array<R> {
    words: Words<R>,
    /// NumPy's letter for the type: `i`, `u`, `f`, `b`, `S` and so on.
    kind: char,
    big_endian: bool,
    item_bytes: usize,
    pub length: u64,
    /// Whether a matrix is stored a column at a time.
    pub is_by_columns: bool,
}

impl<R: Read> Array<R> {
    pub fn open(stream: R) -> Result<Self, Fault> {
        let mut words = Words::new(stream);
        let length = match (words.take()?, words.take()?) {
            (NPY_MAGIC, [1, _]) => u16::from_le_bytes(words.take()?).into(),
            (NPY_MAGIC, [2 | 3, _]) => words.u32()?.min(MAX_HEADER_BYTES),
            _ => return Err(Fault::damaged("a member is no NumPy array")),
        };
        let mut header = vec![0; length as usize];
        words.fill(&mut header)?;
        let header = String::from_utf8_lossy(&header);
        Self::described(&header, words)
            .ok_or_else(|| Fault::damaged(format!("an array has the header {}", excerpt(&header))))
    }

    /// The header is like `{'descr': '<i4', 'fortran_order': False, 'shape': (3,), }`.
    fn described(header: &str, words: Words<R>) -> Option<Self> {
        let between = |key, open, close| header.split_once(key)?.1.split([open, close]).nth(1);
        let mut descr = between("'descr'", '\'', '\'')?.chars();
        let (order, kind) = (descr.next()?, descr.next()?);
        let size: u8 = descr.as_str().parse().ok()?;
        let item_bytes = usize::from(size) * if kind == 'U' { 4 } else { 1 };
        let extents = between("'shape'", '(', ')')?.split(',').map(|e| e.trim_matches([' ', 'L']));
        let length = extents
            .filter(|extent| !extent.is_empty())
            .try_fold(1u64, |product, extent| product.checked_mul(extent.parse().ok()?))?;
        let big_endian = order == '>';
        let is_by_columns = header.contains("'fortran_order': True");
        let array = Self { words, kind, big_endian, item_bytes, length, is_by_columns };
        (1..=MAX_ITEM_BYTES).contains(&item_bytes).then_some(array)
    }

    /// The next value, which must be an integer and not negative.
    #[inline]
    pub fn index(&mut self) -> Result<u64, Fault> {
        if !matches!(self.kind, 'i' | 'u') || self.item_bytes > 8 {
            return Err(Fault::damaged("its indices are not integers"));
        }
        let bits = self.bits(self.item_bytes)?;
        match self.kind == 'i' && bits >> (8 * self.item_bytes - 1) == 1 {
            true => Err(Fault::damaged("an index is negative")),
            false => Ok(bits),
        }
    }

    #[inline]
    fn bits(&mut self, size: usize) -> Result<u64, Fault> {
        let mut bytes = [0; 8];
        self.words.fill(&mut bytes[..size])?;
        if self.big_endian {
            bytes[..size].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }

    /// `None` unless the array is two indices.
    pub fn pair(mut self) -> Result<Option<[u64; 2]>, Fault> {
        if self.length != 2 {
            return Ok(None);
        }
        let pair = [self.index()?, self.index()?];
        self.finish().map(|()| Some(pair))
    }

    /// The ASCII text of an array of one string.
    pub fn text(mut self) -> Result<String, Fault> {
        let mut bytes = vec![0; self.item_bytes];
        self.words.fill(&mut bytes)?;
        Ok(bytes.into_iter().filter(|&byte| byte != 0).map(char::from).collect())
    }

    /// Whether the values say nothing that the pattern of entries does not.
    pub fn holds_only_ones(mut self) -> Result<bool, Fault> {
        let one = match (self.kind, self.item_bytes) {
            ('b' | 'i' | 'u', ..=8) => 1,
            ('f', 4) => 1f32.to_bits().into(),
            ('f', 8) => 1f64.to_bits(),
            _ => return Ok(self.length == 0),
        };
        for _ in 0..self.length {
            if self.bits(self.item_bytes)? != one {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The names of the columns that the values make.
    pub fn labels(&self) -> &'static [&'static str] {
        if self.kind == 'c' { &["real", "imaginary"] } else { &["value"] }
    }

    /// The type of each part of a value, and its bytes.
    fn part_type(&self) -> Result<(ValueType, usize), Fault> {
        let letter = if self.kind == 'c' { 'f' } else { self.kind };
        let stated = (letter, self.item_bytes / self.labels().len());
        let found = NUMPY_TYPES.into_iter().find(|own| (own.0, own.1) == stated);
        found.map(|(_, size, kind)| (kind, size)).ok_or_else(|| {
            Fault::new(format!(
                "values of the dtype {} are not read; cast them with astype, or leave out `values`",
                excerpt(&format!("{}{}", self.kind, self.item_bytes))
            ))
        })
    }

    /// An empty column for one of [`Self::labels`].
    pub fn builder(&self, part: usize) -> Result<ColumnBuilder, Fault> {
        let mut field = Field::new(self.labels()[part], self.part_type()?.0);
        field.is_nullable = false;
        if self.kind == 'c' {
            hints::add(&mut field, hints::COMPLEX);
        }
        Ok(ColumnBuilder::new(field))
    }

    /// Reads `count` values, and appends some of their parts to those parts' builders.
    pub fn extend<'b>(
        &mut self,
        count: usize,
        mut builders: impl Iterator<Item = (usize, &'b mut ColumnBuilder)>,
    ) -> Result<(), Fault> {
        let (kind, size) = self.part_type()?;
        let parts = self.labels().len();
        let bits = (0..count * parts).map(|_| self.bits(size)).collect::<Result<Vec<_>, _>>()?;
        Ok(builders.try_for_each(|(part, builder)| {
            extend(builder, &kind, size, bits[part..].iter().copied().step_by(parts))
        })?)
    }

    /// Reads on to the end, which is where the archive checks its checksum.
    pub fn finish(mut self) -> Result<(), Fault> {
        match self.words.at_end()? {
            true => Ok(()),
            false => Err(Fault::damaged("an array is longer than it declares")),
        }
    }
}

/// Appends values of `size` bytes each.
fn extend(
    column: &mut ColumnBuilder,
    kind: &ValueType,
    size: usize,
    bits: impl Iterator<Item = u64>,
) -> crate::Result<()> {
    use ValueType::*;
    let mut extend = |values: Values| column.extend(values, None);
    let signed = |bits: u64| ((bits << (64 - 8 * size)) as i64) >> (64 - 8 * size);
    match kind {
        Bool => extend(Values::Bool(&Vec::from_iter(bits.map(|bits| bits != 0)))),
        Int8 | Int16 | Int32 | Int64 => extend(Values::Int(&Vec::from_iter(bits.map(signed)))),
        Float32 => extend(Values::Float32(&Vec::from_iter(bits.map(|b| f32::from_bits(b as u32))))),
        Float64 => extend(Values::Float64(&Vec::from_iter(bits.map(f64::from_bits)))),
        _ => extend(Values::UInt(&Vec::from_iter(bits))),
    }
}
