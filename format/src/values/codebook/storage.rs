//! A codebook as bytes.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;

use super::{Codebook, StoredCodebook};
use crate::container::{Fields, put_blob, put_varint, take_varint};
use crate::error::ensure;
use crate::names::{Names, names_section};
use crate::values::{Exception, Exponent, Grid, Notation, ValueType};
use crate::{Error, Result};

const DEFLATE_LEVEL: u8 = 7;
const BROKEN: &str = "a codebook contradicts itself";

impl Codebook {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        put_notation(&mut out, &self.notation);
        put_blob(&mut out, &exceptions_to_bytes(&self.exceptions));
        out.extend(match self.grid {
            Grid::Keys => [0, 0],
            Grid::Decimals(decimals) => [1, decimals],
            Grid::Significant(digits) => [2, digits],
        });
        [self.first, self.step].into_iter().for_each(|number| put_wide(&mut out, number));
        put_varint(&mut out, self.count);
        out.extend(self.list.iter().flat_map(names_section));
        out
    }
}

impl StoredCodebook {
    /// Opens that of a column of `kind` with `records` records.
    pub fn open(mut fields: Fields, kind: &ValueType, records: u64) -> Result<Self> {
        let notation = read_notation(&mut fields)?;
        let exceptions =
            exceptions_from_bytes(fields.blob()?, records).ok_or(Error::Damaged(BROKEN))?;
        let grid = match (fields.byte()?, fields.byte()?) {
            (0, _) => Grid::Keys,
            (1, decimals) => Grid::Decimals(decimals),
            (2, digits) => Grid::Significant(digits),
            (other, _) => return Err(Error::Unsupported(format!("a grid of kind {other}"))),
        };
        let mut wide = || -> Result<i128> { Ok(from_halves(fields.varint()?, fields.varint()?)) };
        let (first, step, count) = (wide()?, wide()?, fields.varint()?);
        let has_list = !fields.rest().is_empty();
        let fits = count.checked_add(exceptions.len() as u64).is_some()
            && (!has_list || count <= records.min(u32::MAX.into()));
        let is_float = matches!(kind, ValueType::Float32 | ValueType::Float64);
        ensure(fits && grid.is_valid() && (is_float || grid == Grid::Keys), BROKEN)?;
        let list = has_list.then(|| Names::open(Some(fields), count as u32)).transpose()?;
        let has_texts = matches!(list, Some(Names::Text(_)));
        ensure(count == 0 || has_texts == (*kind == ValueType::Text), BROKEN)?;
        Self::new(kind, Codebook { notation, exceptions, count, list, grid, first, step })
    }
}

/// The low and the high half of 0, −1, 1, −2, … as 0, 1, 2, 3, …
fn put_wide(out: &mut Vec<u8>, number: i128) {
    let folded = (number << 1 ^ number >> 127).cast_unsigned();
    [folded as u64, (folded >> 64) as u64].into_iter().for_each(|half| put_varint(out, half));
}

fn from_halves(low: u64, high: u64) -> i128 {
    let folded = u128::from(high) << 64 | u128::from(low);
    (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed()
}

fn exceptions_to_bytes(exceptions: &[Exception]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for Exception { key, spelling } in exceptions {
        bytes.push(u8::from(key.is_some()) | u8::from(spelling.is_some()) << 1);
        key.inspect(|&key| put_wide(&mut bytes, key));
        spelling.iter().for_each(|text| put_blob(&mut bytes, text.as_bytes()));
    }
    if bytes.is_empty() { bytes } else { compress_to_vec(&bytes, DEFLATE_LEVEL) }
}

fn exceptions_from_bytes(deflated: &[u8], most: u64) -> Option<Vec<Exception>> {
    let bytes = if deflated.is_empty() { Vec::new() } else { decompress_to_vec(deflated).ok()? };
    let (mut rest, mut exceptions) = (&bytes[..], Vec::new());
    while let Some(&parts) = rest.split_off_first() {
        let mut exception = Exception::default();
        if parts > 3 || exceptions.len() as u64 == most {
            return None;
        }
        if parts & 1 == 1 {
            exception.key = Some(from_halves(take_varint(&mut rest)?, take_varint(&mut rest)?));
        }
        if parts & 2 == 2 {
            let length = usize::try_from(take_varint(&mut rest)?).ok()?;
            exception.spelling = Some(str::from_utf8(rest.split_off(..length)?).ok()?.into());
        }
        exceptions.push(exception);
    }
    Some(exceptions)
}

fn put_notation(out: &mut Vec<u8>, notation: &Notation) {
    let exponent = notation.exponent;
    let flags = [
        notation.has_decimal_comma,
        exponent.is_capital,
        exponent.has_plus,
        notation.has_space,
        notation.has_seconds,
    ];
    out.push(flags.iter().rev().fold(0, |byte, &flag| byte << 1 | u8::from(flag)));
    out.extend([
        notation.digits,
        notation.least_whole,
        notation.least_fraction,
        exponent.least_fraction,
        exponent.least_digits,
    ]);
    out.extend(
        [exponent.plain_from, exponent.plain_until, notation.offset_minutes]
            .map(i16::to_le_bytes)
            .as_flattened(),
    );
    put_blob(out, notation.suffix.as_bytes());
}

fn read_notation(fields: &mut Fields) -> Result<Notation> {
    let bytes = fields.bytes(12)?;
    let flag = |bit: u8| bytes[0] >> bit & 1 == 1;
    let short = |at: usize| i16::from_le_bytes([bytes[at], bytes[at + 1]]);
    let suffix = fields.text()?;
    ensure(suffix.len() <= u8::MAX.into(), BROKEN)?;
    Ok(Notation {
        digits: bytes[1],
        least_whole: bytes[2],
        least_fraction: bytes[3],
        has_decimal_comma: flag(0),
        exponent: Exponent {
            plain_from: short(6),
            plain_until: short(8),
            least_fraction: bytes[4],
            least_digits: bytes[5],
            is_capital: flag(1),
            has_plus: flag(2),
        },
        has_space: flag(3),
        has_seconds: flag(4),
        offset_minutes: short(10),
        suffix: suffix.into(),
    })
}
