//! The schema section: the number of records, and each column's name, type and codebook.

use std::ops::Range;
use std::sync::OnceLock;

use super::codebook::StoredCodebook;
use super::{Field, MOST_DIGITS, Schema, TimeUnit, ValueType};
use crate::container::{Container, Fields, Section, put_blob, put_varint};
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::{Error, Result};

/// The types with no parameter, each at the index that stands for it.
const PLAIN_TYPES: [ValueType; 13] = {
    use ValueType::*;
    [Bool, Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64, Float32, Float64, Date, Text]
};
const DECIMAL: u8 = 13;
const TIME: u8 = 14;
const DURATION: u8 = 15;
const LOCAL_TIMESTAMP: u8 = 16;
const ZONED_TIMESTAMP: u8 = 17;
/// The last columns of a file that keeps the input's order: each record's form, run and rank.
pub const HIDDEN_TYPES: [ValueType; 3] = [ValueType::Text, ValueType::UInt64, ValueType::UInt64];
const BROKEN: &str = "its schema contradicts itself";

/// The section for `schema`, with the bytes of each value column's codebook.
pub fn schema_section(schema: &Schema, records: u64, codebooks: &[Vec<u8>]) -> Vec<u8> {
    let mut out = Vec::new();
    put_varint(&mut out, records);
    out.push(schema.is_named.into());
    put_varint(&mut out, schema.values.len() as u64);
    schema.ends.iter().chain(&schema.values).for_each(|field| put_field(&mut out, field));
    codebooks.iter().for_each(|codebook| put_blob(&mut out, codebook));
    out
}

pub fn put_field(out: &mut Vec<u8>, field: &Field) {
    [&field.name, &field.hint].iter().for_each(|text| put_blob(out, text.as_bytes()));
    out.push(field.is_nullable.into());
    match &field.kind {
        &ValueType::Decimal { precision, scale } => out.extend([DECIMAL, precision, scale]),
        ValueType::Time(unit) => out.extend([TIME, *unit as u8]),
        ValueType::Duration(unit) => out.extend([DURATION, *unit as u8]),
        ValueType::Timestamp { unit, zone } => {
            out.extend([LOCAL_TIMESTAMP + u8::from(zone.is_some()), *unit as u8]);
            zone.iter().for_each(|zone| put_blob(out, zone.as_bytes()));
        }
        plain => out
            .push(PLAIN_TYPES.iter().position(|kind| kind == plain).expect("it has no parameter")
                as u8),
    }
}

pub fn read_field(fields: &mut Fields) -> Result<Field> {
    let (name, hint, is_nullable) = (fields.text()?.into(), fields.text()?.into(), fields.flag()?);
    let unit = |fields: &mut Fields| {
        TimeUnit::ALL.get(usize::from(fields.byte()?)).copied().ok_or(Error::Damaged(BROKEN))
    };
    let kind = match fields.byte()? {
        DECIMAL => {
            let (precision, scale) = (fields.byte()?, fields.byte()?);
            ensure(precision.max(scale) <= MOST_DIGITS, BROKEN)?;
            ValueType::Decimal { precision, scale }
        }
        TIME => ValueType::Time(unit(fields)?),
        DURATION => ValueType::Duration(unit(fields)?),
        LOCAL_TIMESTAMP => ValueType::Timestamp { unit: unit(fields)?, zone: None },
        ZONED_TIMESTAMP => {
            ValueType::Timestamp { unit: unit(fields)?, zone: Some(fields.text()?.into()) }
        }
        plain => PLAIN_TYPES
            .get(usize::from(plain))
            .cloned()
            .ok_or_else(|| Error::Unsupported(format!("values of type {plain}")))?,
    };
    Ok(Field { name, kind, is_nullable, hint })
}

/// The schema section of an open file.
pub struct Catalog {
    pub schema: Schema,
    /// The schema without the hidden columns, if there are any.
    pub shown: Option<Schema>,
    pub records: u64,
    /// Where each codebook lies. It is opened on first use.
    codebooks: Vec<(Range<usize>, OnceLock<StoredCodebook>)>,
}

impl Catalog {
    pub fn open(file: &Container) -> Result<Option<Self>> {
        let keeps_order = file.place(Section::InputOrder).is_some();
        let Some(mut fields) = file.fields(Section::Schema) else {
            return ensure(!keeps_order, "it has an order and no records").map(|()| None);
        };
        let (records, is_named, columns) = (fields.varint()?, fields.flag()?, fields.varint()?);
        let edges = file.counts.edges;
        let most_columns = (Schema::MOST_VALUES + HIDDEN_TYPES.len()) as u64;
        ensure(records >= edges && (edges > 0 || records == 0) && columns <= most_columns, BROKEN)?;
        file.check_items(cell_count(records, columns as usize))?;
        let ends = [read_field(&mut fields)?, read_field(&mut fields)?];
        let values = (0..columns).map(|_| read_field(&mut fields)).collect::<Result<_>>()?;
        let codebooks = (0..columns)
            .map(|_| Ok((fields.skip_blob()?, OnceLock::new())))
            .collect::<Result<_>>()?;
        let schema = Schema { ends, values, is_named };
        let shown = keeps_order.then(|| without_hidden(&schema)).transpose()?;
        Ok(Some(Self { schema, shown, records, codebooks }))
    }

    pub fn codebook(&self, file: &Container, column: usize) -> Result<&StoredCodebook> {
        let ((place, slot), kind) = (&self.codebooks[column], &self.schema.values[column].kind);
        get_or_decode(slot, || {
            StoredCodebook::open(file.fields_at(place.clone()), kind, self.records)
        })
    }

    pub fn codebook_bytes(&self, column: usize) -> usize {
        self.codebooks[column].0.len()
    }
}

fn without_hidden(schema: &Schema) -> Result<Schema> {
    let mut shown = schema.clone();
    let hidden = shown.values.split_off(schema.values.len().saturating_sub(HIDDEN_TYPES.len()));
    ensure(hidden.into_iter().map(|field| field.kind).eq(HIDDEN_TYPES), BROKEN).map(|()| shown)
}

/// What a table counts for in the bound on a file's items.
pub fn cell_count(records: u64, columns: usize) -> u64 {
    records.saturating_mul(columns.max(1) as u64)
}
