//! The least and the greatest value of a column in one part, by which a filter passes the part over.

use bigc_format::raw::{Cell, Fields, key_range, put_blob};
use bigc_format::{Error, Field, Result, ValueType};

use crate::ValueColumn;

/// A longer text is cut, and the greatest then ends with a byte that no text has.
const MOST_TEXT_BYTES: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueRange {
    pub has_null: bool,
    /// `None` if the column has only nulls.
    pub bounds: Option<Bounds>,
}

/// No value is below the first or above the second. Minus zero counts as zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bounds {
    Keys([i128; 2]),
    Texts([Vec<u8>; 2]),
}

impl ValueRange {
    pub fn of(ValueColumn { field, dictionary, .. }: &ValueColumn) -> Self {
        let cells = (0..dictionary.count() as u32).map(|cell| dictionary.cell(cell));
        let is_float = matches!(field.kind, ValueType::Float32 | ValueType::Float64);
        let minus_zero = is_float.then(|| *key_range(&field.kind).start());
        let keys = cells.clone().filter_map(Cell::key);
        let keys = keys.map(|key| if Some(key) == minus_zero { 0 } else { key });
        let bounds = match dictionary.texts.count().checked_sub(1) {
            Some(last) => {
                let mut ends =
                    [0, last].map(|index| dictionary.texts.get(index).as_bytes().to_vec());
                let is_cut = ends[1].len() > MOST_TEXT_BYTES;
                ends.iter_mut().for_each(|text| text.truncate(MOST_TEXT_BYTES));
                ends[1].extend(is_cut.then_some(u8::MAX));
                Some(Bounds::Texts(ends))
            }
            None => keys.clone().min().zip(keys.max()).map(|ends| Bounds::Keys(ends.into())),
        };
        Self { has_null: dictionary.exceptions.iter().any(|own| own.key.is_none()), bounds }
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        out.extend([self.has_null, self.bounds.is_some()].map(u8::from));
        match &self.bounds {
            Some(Bounds::Texts(ends)) => ends.iter().for_each(|text| put_blob(out, text)),
            Some(Bounds::Keys(ends)) => ends.iter().for_each(|&key| {
                let zigzag = (key << 1 ^ key >> 127).cast_unsigned();
                let length = (u128::BITS - zigzag.leading_zeros()).div_ceil(8) as usize;
                put_blob(out, &zigzag.to_le_bytes()[..length]);
            }),
            None => {}
        }
    }

    pub(super) fn read(fields: &mut Fields, field: &Field) -> Result<Self> {
        let has_null = fields.flag()?;
        if !fields.flag()? {
            return Ok(Self { has_null, bounds: None });
        }
        let ends = [fields.blob()?, fields.blob()?];
        let key = |bytes: &[u8]| {
            let zigzag = bytes.iter().rfold(0u128, |sum, &byte| sum << 8 | u128::from(byte));
            (zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed()
        };
        let (bounds, is_sound) = match field.kind {
            ValueType::Text => (Bounds::Texts(ends.map(Vec::from)), ends.is_sorted()),
            _ => {
                let fits = ends.iter().all(|bytes| bytes.len() <= size_of::<i128>());
                (Bounds::Keys(ends.map(key)), fits && ends.map(key).is_sorted())
            }
        };
        match is_sound {
            true => Ok(Self { has_null, bounds: Some(bounds) }),
            false => Err(Error::Damaged("a part's range of values is out of order")),
        }
    }
}
