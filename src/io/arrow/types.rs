//! Arrow's types as bigc's. Where several of them are one of ours, a hint tells them apart.

use arrow_schema::extension::EXTENSION_TYPE_NAME_KEY;
use arrow_schema::{DataType, Field as ArrowField, TimeUnit as ArrowUnit};
use bigc_format::raw::MOST_DIGITS;
use bigc_format::{Field, TimeUnit, ValueType};

use crate::graph::hints::{self, UUID};

const UUID_EXTENSION: &str = "arrow.uuid";
/// The key of the type of a dictionary's indices.
const DICTIONARY: &str = "dictionary";

/// The types that have no parameters, each with its hint. The one with none comes last of its kind.
const SIMPLE: [(DataType, ValueType, &str); 22] = [
    (DataType::Boolean, ValueType::Bool, ""),
    (DataType::Int8, ValueType::Int8, ""),
    (DataType::Int16, ValueType::Int16, ""),
    (DataType::Int32, ValueType::Int32, ""),
    (DataType::Int64, ValueType::Int64, ""),
    (DataType::UInt8, ValueType::UInt8, ""),
    (DataType::UInt16, ValueType::UInt16, ""),
    (DataType::UInt32, ValueType::UInt32, ""),
    (DataType::UInt64, ValueType::UInt64, ""),
    (DataType::Float16, ValueType::Float32, hints::HALF),
    (DataType::Float32, ValueType::Float32, ""),
    (DataType::Float64, ValueType::Float64, ""),
    (DataType::Date64, ValueType::Date, "date64"),
    (DataType::Date32, ValueType::Date, ""),
    (DataType::Null, ValueType::Text, hints::NULL),
    (DataType::FixedSizeBinary(16), ValueType::Text, UUID),
    (DataType::Binary, ValueType::Text, "binary"),
    (DataType::LargeBinary, ValueType::Text, "large_binary"),
    (DataType::BinaryView, ValueType::Text, "binary_view"),
    (DataType::LargeUtf8, ValueType::Text, "large"),
    (DataType::Utf8View, ValueType::Text, "view"),
    (DataType::Utf8, ValueType::Text, ""),
];
const UNITS: [ArrowUnit; 4] =
    [ArrowUnit::Second, ArrowUnit::Millisecond, ArrowUnit::Microsecond, ArrowUnit::Nanosecond];

/// Why a column is not read.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Unsupported {
    #[error("holds bytes")]
    Bytes,
    #[error("holds lists")]
    Lists,
    #[error("is nested")]
    Nested,
    #[error("holds calendar intervals")]
    Intervals,
    #[error("holds decimals of more than 38 digits or of a negative scale")]
    Decimals,
    #[error("holds neither integers nor text")]
    NoNames,
}

/// The field of a column of values.
pub fn value_field_of(arrow: &ArrowField) -> Result<Field, Unsupported> {
    let field = field_of(arrow)?;
    if field.hint.contains("binary") { Err(Unsupported::Bytes) } else { Ok(field) }
}

/// The field of a column of names.
pub fn end_field_of(arrow: &ArrowField) -> Result<Field, Unsupported> {
    use ValueType::*;
    let field = field_of(arrow)?;
    match field.kind {
        Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64 => Ok(field),
        Decimal { .. } | Text => Ok(field),
        _ => Err(Unsupported::NoNames),
    }
}

fn field_of(arrow: &ArrowField) -> Result<Field, Unsupported> {
    let (indices, values) = match arrow.data_type() {
        DataType::Dictionary(indices, values) => (Some(&**indices), &**values),
        plain => (None, plain),
    };
    let (kind, hint) = kind_of(values)?;
    if hint == UUID && arrow.extension_type_name() != Some(UUID_EXTENSION) {
        return Err(Unsupported::Bytes);
    }
    let mut field = Field::new(arrow.name(), kind);
    (field.is_nullable, field.hint) = (arrow.is_nullable(), hint.into());
    if let Some(indices) = indices {
        hints::set(&mut field, DICTIONARY, &kind_of(indices)?.0.to_string());
    }
    Ok(field)
}

fn kind_of(arrow: &DataType) -> Result<(ValueType, &'static str), Unsupported> {
    let unit = |unit: &ArrowUnit| TimeUnit::ALL[UNITS.iter().take_while(|&u| u != unit).count()];
    let decimal = |precision: u8, scale: i8, hint| match u8::try_from(scale) {
        Ok(scale) if precision.max(scale) <= MOST_DIGITS => {
            Ok((ValueType::Decimal { precision, scale }, hint))
        }
        _ => Err(Unsupported::Decimals),
    };
    let kind = match arrow {
        &DataType::Decimal32(precision, scale) => return decimal(precision, scale, "decimal32"),
        &DataType::Decimal64(precision, scale) => return decimal(precision, scale, "decimal64"),
        &DataType::Decimal128(precision, scale) => return decimal(precision, scale, ""),
        &DataType::Decimal256(precision, scale) => return decimal(precision, scale, "decimal256"),
        DataType::Timestamp(own, zone) => {
            ValueType::Timestamp { unit: unit(own), zone: zone.as_deref().map(String::from) }
        }
        DataType::Time32(own) | DataType::Time64(own) => ValueType::Time(unit(own)),
        DataType::Duration(own) => ValueType::Duration(unit(own)),
        DataType::Struct(_) | DataType::Map(..) | DataType::Union(..) => {
            return Err(Unsupported::Nested);
        }
        DataType::Interval(_) => return Err(Unsupported::Intervals),
        list if list.is_nested() => return Err(Unsupported::Lists),
        simple => {
            let found = SIMPLE.into_iter().find(|(own, ..)| own == simple);
            return found.map(|(_, kind, hint)| (kind, hint)).ok_or(Unsupported::Bytes);
        }
    };
    Ok((kind, ""))
}

/// The Arrow field for a column of `distinct` values.
pub fn arrow_field(field: &Field, distinct: usize) -> ArrowField {
    let values = data_type(field);
    let extension = matches!(values, DataType::FixedSizeBinary(_))
        .then(|| (EXTENSION_TYPE_NAME_KEY.to_string(), UUID_EXTENSION.to_string()));
    let data_type = match hints::get(field, DICTIONARY) {
        None => values,
        Some(stated) => {
            let indices = match stated {
                "int8" if distinct <= i8::MAX as usize => DataType::Int8,
                "uint8" if distinct <= u8::MAX.into() => DataType::UInt8,
                "int16" if distinct <= i16::MAX as usize => DataType::Int16,
                "uint16" if distinct <= u16::MAX.into() => DataType::UInt16,
                "uint32" => DataType::UInt32,
                "int64" => DataType::Int64,
                "uint64" => DataType::UInt64,
                _ => DataType::Int32,
            };
            DataType::Dictionary(indices.into(), values.into())
        }
    };
    let metadata = std::collections::HashMap::<_, _>::from_iter(extension);
    ArrowField::new(&field.name, data_type, field.is_nullable).with_metadata(metadata)
}

fn data_type(field: &Field) -> DataType {
    let has = |hint: &str| hints::has(field, hint);
    match field.kind {
        ValueType::Decimal { precision, scale } => {
            let (precision, scale) = (precision.max(scale).max(1), scale as i8);
            match precision {
                ..=9 if has("decimal32") => DataType::Decimal32(precision, scale),
                ..=18 if has("decimal64") => DataType::Decimal64(precision, scale),
                _ if has("decimal256") => DataType::Decimal256(precision, scale),
                _ => DataType::Decimal128(precision, scale),
            }
        }
        ValueType::Timestamp { unit, ref zone } => {
            DataType::Timestamp(UNITS[unit as usize], zone.as_deref().map(Into::into))
        }
        ValueType::Time(unit) if unit.decimals() <= 3 => DataType::Time32(UNITS[unit as usize]),
        ValueType::Time(unit) => DataType::Time64(UNITS[unit as usize]),
        ValueType::Duration(unit) => DataType::Duration(UNITS[unit as usize]),
        ref kind => {
            let is_it =
                |(_, own, hint): &(_, _, &str)| own == kind && (hint.is_empty() || has(hint));
            SIMPLE.into_iter().find(is_it).map_or(DataType::Utf8, |(arrow, ..)| arrow)
        }
    }
}
