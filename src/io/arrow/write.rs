//! Values and names as Arrow arrays.

use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::*;
use arrow_schema::{ArrowError, DataType, TimeUnit};
use bigc_format::raw::{Cell, Dictionary, Float, NameTable, key_range};
use bigc_format::{Field, Name, ValueType};

use super::read::{MILLISECONDS_A_DAY, spell_uuid};
use crate::graph::end_field;
use crate::graph::hints;
use crate::graph::values::narrow_to_half;

type Result<T> = std::result::Result<T, ArrowError>;

/// The `names` as the cells of a column: of `field`, or of a plain type if they do not fit that, as
/// after a relabelling.
pub fn names_as_column(field: &Field, names: &NameTable) -> (Field, Dictionary) {
    let as_column = |field: Field| Some((cells_of(&field, names)?, field));
    let mut plain = end_field(field.name.clone(), names);
    plain.is_nullable = field.is_nullable;
    let found = as_column(field.clone()).or_else(|| as_column(plain));
    let (dictionary, field) = found.expect("the plain type is chosen to hold the names");
    (field, dictionary)
}

fn cells_of(field: &Field, names: &NameTable) -> Option<Dictionary> {
    let mut dictionary = Dictionary::default();
    let (range, is_uuid) = (key_range(&field.kind), hints::has(field, hints::UUID));
    let one = match field.kind {
        ValueType::Decimal { scale, .. } => 10i128.checked_pow(scale.into())?,
        _ => 1,
    };
    for name in (0..names.count()).map(|vertex| names.get(vertex)) {
        if field.kind == ValueType::Text {
            let text = name.to_string();
            (!hints::has(field, hints::NULL) && (!is_uuid || parse_uuid(&text).is_some()))
                .then_some(())?;
            dictionary.texts.push(&text);
            continue;
        }
        let id: i128 = match name {
            Name::Unsigned(id) => id.into(),
            Name::Signed(id) => id.into(),
            Name::Text(text) => text.parse().ok().filter(|id: &i128| id.to_string() == text)?,
            _ => return None,
        };
        dictionary.keys.push(id.checked_mul(one).filter(|key| range.contains(key))?);
    }
    Some(dictionary)
}

/// The array of these `cells` of `dictionary`, in a type that [`arrow_field`](super::arrow_field)
/// gave for their column. Their texts must be less than 2 GiB together.
pub fn array_of(data_type: &DataType, dictionary: &Dictionary, cells: &[u32]) -> Result<ArrayRef> {
    use DataType::*;
    use TimeUnit::*;
    let keys = || cells.iter().map(|&cell| dictionary.cell(cell).key());
    let texts = || {
        cells.iter().map(|&cell| match dictionary.cell(cell) {
            Cell::Text(text) => Some(text),
            _ => None,
        })
    };
    let bytes = || texts().map(|text| text.map(str::as_bytes));
    macro_rules! narrowed {
        ($arrow:ty) => {
            primitive::<$arrow>(data_type, keys(), |key| key.try_into().ok())
        };
    }
    macro_rules! collected {
        ($array:ty, $items:expr) => {
            Ok(Arc::new(<$array>::from_iter($items)))
        };
    }
    match data_type {
        Null if texts().all(|text| text.is_none()) => Ok(Arc::new(NullArray::new(cells.len()))),
        Boolean => collected!(BooleanArray, keys().map(|key| key.map(|key| key != 0))),
        Int8 => narrowed!(Int8Type),
        Int16 => narrowed!(Int16Type),
        Int32 => narrowed!(Int32Type),
        Int64 => narrowed!(Int64Type),
        UInt8 => narrowed!(UInt8Type),
        UInt16 => narrowed!(UInt16Type),
        UInt32 => narrowed!(UInt32Type),
        UInt64 => narrowed!(UInt64Type),
        Float16 => primitive::<Float16Type>(data_type, keys(), |key| {
            Some(<Float16Type as ArrowPrimitiveType>::Native::from_bits(narrow_to_half(
                f32::from_key(key),
            )?))
        }),
        Float32 => primitive::<Float32Type>(data_type, keys(), |key| Some(f32::from_key(key))),
        Float64 => primitive::<Float64Type>(data_type, keys(), |key| Some(f64::from_key(key))),
        Decimal32(..) => narrowed!(Decimal32Type),
        Decimal64(..) => narrowed!(Decimal64Type),
        Decimal128(..) => primitive::<Decimal128Type>(data_type, keys(), Some),
        Decimal256(..) => primitive::<Decimal256Type>(data_type, keys(), |key| {
            Some(<Decimal256Type as ArrowPrimitiveType>::Native::from_i128(key))
        }),
        Date32 => narrowed!(Date32Type),
        Date64 => primitive::<Date64Type>(data_type, keys(), |days| {
            i64::try_from(days).ok()?.checked_mul(MILLISECONDS_A_DAY)
        }),
        Timestamp(Second, _) => narrowed!(TimestampSecondType),
        Timestamp(Millisecond, _) => narrowed!(TimestampMillisecondType),
        Timestamp(Microsecond, _) => narrowed!(TimestampMicrosecondType),
        Timestamp(Nanosecond, _) => narrowed!(TimestampNanosecondType),
        Time32(Second) => narrowed!(Time32SecondType),
        Time32(Millisecond) => narrowed!(Time32MillisecondType),
        Time64(Microsecond) => narrowed!(Time64MicrosecondType),
        Time64(Nanosecond) => narrowed!(Time64NanosecondType),
        Duration(Second) => narrowed!(DurationSecondType),
        Duration(Millisecond) => narrowed!(DurationMillisecondType),
        Duration(Microsecond) => narrowed!(DurationMicrosecondType),
        Duration(Nanosecond) => narrowed!(DurationNanosecondType),
        Utf8 => collected!(StringArray, texts()),
        LargeUtf8 => collected!(LargeStringArray, texts()),
        Utf8View => collected!(StringViewArray, texts()),
        Binary => collected!(BinaryArray, bytes()),
        LargeBinary => collected!(LargeBinaryArray, bytes()),
        BinaryView => collected!(BinaryViewArray, bytes()),
        FixedSizeBinary(16) => {
            let uuid = |text| parse_uuid(text).ok_or_else(|| misfit(data_type));
            let uuids =
                texts().map(|text| text.map(uuid).transpose()).collect::<Result<Vec<_>>>()?;
            let array = FixedSizeBinaryArray::try_from_sparse_iter_with_size(uuids.into_iter(), 16);
            Ok(Arc::new(array?))
        }
        DataType::Dictionary(indices, values) => match **indices {
            Int8 => encoded::<Int8Type>(values, dictionary, cells),
            Int16 => encoded::<Int16Type>(values, dictionary, cells),
            Int64 => encoded::<Int64Type>(values, dictionary, cells),
            UInt8 => encoded::<UInt8Type>(values, dictionary, cells),
            UInt16 => encoded::<UInt16Type>(values, dictionary, cells),
            UInt32 => encoded::<UInt32Type>(values, dictionary, cells),
            UInt64 => encoded::<UInt64Type>(values, dictionary, cells),
            _ => encoded::<Int32Type>(values, dictionary, cells),
        },
        _ => Err(misfit(data_type)),
    }
}

fn primitive<A: ArrowPrimitiveType>(
    data_type: &DataType,
    keys: impl Iterator<Item = Option<i128>>,
    native: impl Fn(i128) -> Option<A::Native>,
) -> Result<ArrayRef> {
    let mut fits = true;
    let values = keys.map(|key| {
        let value = native(key?);
        fits &= value.is_some();
        value
    });
    let array = PrimitiveArray::<A>::from_iter(values).with_data_type(data_type.clone());
    if fits { Ok(Arc::new(array)) } else { Err(misfit(data_type)) }
}

/// A dictionary array with just the values that occur.
fn encoded<K: ArrowDictionaryKeyType<Native: TryFrom<usize>>>(
    values: &DataType,
    dictionary: &Dictionary,
    cells: &[u32],
) -> Result<ArrayRef> {
    let mut used: Vec<u32> = cells.to_vec();
    used.sort_unstable();
    used.dedup();
    used.retain(|&cell| !dictionary.cell(cell).is_null());
    let index = |cell| K::Native::try_from(used.binary_search(cell).ok()?).ok();
    let indices: PrimitiveArray<K> = cells.iter().map(index).collect();
    Ok(Arc::new(DictionaryArray::try_new(indices, array_of(values, dictionary, &used)?)?))
}

/// Only the spelling that reading gives, so that no two names become one.
fn parse_uuid(text: &str) -> Option<[u8; 16]> {
    let bytes = u128::from_str_radix(&text.replace('-', ""), 16).ok()?.to_be_bytes();
    (spell_uuid(&bytes) == text).then_some(bytes)
}

fn misfit(data_type: &DataType) -> ArrowError {
    ArrowError::InvalidArgumentError(format!("a value does not fit the type {data_type}"))
}
