//! Arrow arrays as values and as names.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{AnyDictionaryArray, Array, ArrowPrimitiveType, OffsetSizeTrait};
use arrow_schema::{DataType, TimeUnit};
use bigc_format::{Side, Values};

use crate::ColumnBuilder;
use crate::error::Fault;
use crate::graph::input_order::{NIL_UUID, PLACEHOLDER};
use crate::graph::values::widen_half;
use crate::graph::{Key, Sink};

pub const MILLISECONDS_A_DAY: i64 = 86_400_000;
/// From here on, a 64-bit float may be an integer that was rounded.
const FLOAT_IDS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Appends `array`, whose type is that of the column.
pub fn extend_column(column: &mut ColumnBuilder, array: &dyn Array) -> Result<(), Fault> {
    let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
    let nulls: Option<Vec<bool>> = nulls.map(|nulls| nulls.iter().map(|valid| !valid).collect());
    with_values(array, &mut |values| Ok(column.extend(values, nulls.as_deref())?))
}

/// For each row, whether it holds a name: neither a null, nor the empty text, nor NaN.
pub fn named_rows(array: &dyn Array) -> Result<Vec<bool>, Fault> {
    let mut named = match array.logical_nulls() {
        Some(nulls) => nulls.iter().collect(),
        None => vec![true; array.len()],
    };
    if !array.data_type().is_integer() {
        with_values(array, &mut |values| {
            named.iter_mut().enumerate().for_each(|(row, named)| {
                *named &= match values {
                    Values::Text(texts) => !texts[row].is_empty(),
                    Values::Float64(ids) => !ids[row].is_nan(),
                    _ => true,
                };
            });
            Ok(())
        })?;
    }
    Ok(named)
}

/// The key of each name in `array`. A row that is not `named` gets a placeholder.
pub fn keys_of_names(
    array: &dyn Array,
    named: &[bool],
    side: Side,
    sink: &mut Sink,
) -> Result<Vec<Key>, Fault> {
    let values_type = match array.data_type() {
        DataType::Dictionary(_, values) => values,
        plain => plain,
    };
    let scale = match *values_type {
        DataType::Decimal32(_, scale) | DataType::Decimal64(_, scale) => scale,
        DataType::Decimal128(_, scale) | DataType::Decimal256(_, scale) => scale,
        _ => 0,
    };
    let one = 10i128.saturating_pow(scale.unsigned_abs().into());
    let no_integers = || {
        Fault::new(format!(
            "the {side} column holds neither integers nor text; cast it, or pick others with \
             `columns`"
        ))
    };
    let is_uuid = *values_type == DataType::FixedSizeBinary(16);
    let placeholder = if is_uuid { NIL_UUID } else { PLACEHOLDER };
    let mut keys = Vec::with_capacity(array.len());
    with_values(array, &mut |values| {
        for row in 0..array.len() {
            keys.push(match values {
                _ if !named[row] => sink.key(side, placeholder),
                Values::Int(ids) => sink.name_key(side, ids[row].into()),
                Values::UInt(ids) => sink.name_key(side, ids[row].into()),
                Values::Text(texts) => sink.key(side, texts[row]),
                Values::Decimal(ids) if ids[row] % one == 0 => {
                    sink.key(side, itoa::Buffer::new().format(ids[row] / one))
                }
                Values::Float64(ids) if ids[row].fract() == 0.0 && ids[row].abs() < FLOAT_IDS => {
                    sink.name_key(side, (ids[row] as i64).into())
                }
                _ => Err(no_integers()),
            }?);
        }
        Ok(())
    })?;
    Ok(keys)
}

/// Each row as text, for a guess at what the column is.
pub fn spelled(array: &dyn Array) -> Result<Vec<String>, Fault> {
    let mut texts = Vec::new();
    with_values(array, &mut |values| {
        let spell = |row| match values {
            _ if array.is_null(row) => String::new(),
            Values::Bool(all) => all[row].to_string(),
            Values::Int(all) if array.data_type().is_integer() => all[row].to_string(),
            Values::UInt(all) => all[row].to_string(),
            Values::Float32(all) => all[row].to_string(),
            Values::Float64(all) => all[row].to_string(),
            Values::Text(all) => all[row].into(),
            _ => array.data_type().to_string(),
        };
        texts.extend((0..array.len()).map(spell));
        Ok(())
    })?;
    Ok(texts)
}

/// Lends `take` the values of `array`. What a null holds is arbitrary.
fn with_values(
    array: &dyn Array,
    take: &mut dyn FnMut(Values) -> Result<(), Fault>,
) -> Result<(), Fault> {
    use DataType::*;
    use TimeUnit::*;
    macro_rules! widened {
        ($variant:ident, $arrow:ty) => {
            take(Values::$variant(&converted::<$arrow, _>(array, Into::into)))
        };
    }
    match array.data_type() {
        Null => take(Values::Text(&vec![""; array.len()])),
        Boolean => take(Values::Bool(&Vec::from_iter(array.as_boolean().values()))),
        Int8 => widened!(Int, Int8Type),
        Int16 => widened!(Int, Int16Type),
        Int32 => widened!(Int, Int32Type),
        Int64 => widened!(Int, Int64Type),
        UInt8 => widened!(UInt, UInt8Type),
        UInt16 => widened!(UInt, UInt16Type),
        UInt32 => widened!(UInt, UInt32Type),
        UInt64 => widened!(UInt, UInt64Type),
        Float16 => take(Values::Float32(&converted::<Float16Type, _>(array, |half| {
            widen_half(half.to_bits())
        }))),
        Float32 => widened!(Float32, Float32Type),
        Float64 => widened!(Float64, Float64Type),
        Decimal32(..) => widened!(Decimal, Decimal32Type),
        Decimal64(..) => widened!(Decimal, Decimal64Type),
        Decimal128(..) => widened!(Decimal, Decimal128Type),
        // What does not fit is past the range of every column, and is refused there.
        Decimal256(..) => take(Values::Decimal(&converted::<Decimal256Type, _>(array, |wide| {
            wide.to_i128().unwrap_or(i128::MAX)
        }))),
        Date32 => widened!(Int, Date32Type),
        Date64 => take(Values::Int(&converted::<Date64Type, _>(array, |moment| {
            if moment % MILLISECONDS_A_DAY == 0 { moment / MILLISECONDS_A_DAY } else { i64::MAX }
        }))),
        Timestamp(Second, _) => widened!(Int, TimestampSecondType),
        Timestamp(Millisecond, _) => widened!(Int, TimestampMillisecondType),
        Timestamp(Microsecond, _) => widened!(Int, TimestampMicrosecondType),
        Timestamp(Nanosecond, _) => widened!(Int, TimestampNanosecondType),
        Time32(Second) => widened!(Int, Time32SecondType),
        Time32(Millisecond) => widened!(Int, Time32MillisecondType),
        Time64(Microsecond) => widened!(Int, Time64MicrosecondType),
        Time64(Nanosecond) => widened!(Int, Time64NanosecondType),
        Duration(Second) => widened!(Int, DurationSecondType),
        Duration(Millisecond) => widened!(Int, DurationMillisecondType),
        Duration(Microsecond) => widened!(Int, DurationMicrosecondType),
        Duration(Nanosecond) => widened!(Int, DurationNanosecondType),
        Utf8 => take(Values::Text(&texts(array.as_string::<i32>()))),
        LargeUtf8 => take(Values::Text(&texts(array.as_string::<i64>()))),
        Utf8View => take(Values::Text(&texts(array.as_string_view()))),
        Binary => take(Values::Text(&decoded(array.as_binary::<i32>())?)),
        LargeBinary => take(Values::Text(&decoded(array.as_binary::<i64>())?)),
        BinaryView => take(Values::Text(&decoded(array.as_binary_view())?)),
        FixedSizeBinary(16) => {
            let uuids = array.as_fixed_size_binary().iter().map(|uuid| uuid.map(spell_uuid));
            let uuids: Vec<_> = uuids.collect();
            take(Values::Text(&texts(uuids.iter().map(Option::as_deref))))
        }
        Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            if let Some(texts) = picked::<i32>(dictionary).or_else(|| picked::<i64>(dictionary)) {
                return take(Values::Text(&texts));
            }
            let plain = arrow_select::take::take(dictionary.values(), dictionary.keys(), None);
            with_values(&plain.map_err(Fault::damaged)?, take)
        }
        other => Err(Fault::new(format!("a column of the type {other} is not read"))),
    }
}

fn converted<A: ArrowPrimitiveType, T>(array: &dyn Array, to: impl Fn(A::Native) -> T) -> Vec<T> {
    array.as_primitive::<A>().values().iter().copied().map(to).collect()
}

/// The rows of a dictionary of texts. Copies could pass the 2 GiB that an array holds.
fn picked<O: OffsetSizeTrait>(dictionary: &dyn AnyDictionaryArray) -> Option<Vec<&str>> {
    let entries = dictionary.values().as_string_opt::<O>().filter(|entries| !entries.is_empty())?;
    Some(dictionary.normalized_keys().into_iter().map(|key| entries.value(key)).collect())
}

fn texts<'a>(array: impl IntoIterator<Item = Option<&'a str>>) -> Vec<&'a str> {
    array.into_iter().map(Option::unwrap_or_default).collect()
}

fn decoded<'a>(array: impl IntoIterator<Item = Option<&'a [u8]>>) -> Result<Vec<&'a str>, Fault> {
    let texts = array.into_iter().map(|bytes| str::from_utf8(bytes.unwrap_or_default()));
    let cause = "a column holds bytes that are not UTF-8; write them as hex";
    texts.collect::<Result<_, _>>().map_err(|_| Fault::new(cause))
}

pub fn spell_uuid(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(36);
    for (index, byte) in bytes.iter().enumerate() {
        if matches!(index, 4 | 6 | 8 | 10) {
            text.push('-');
        }
        text.extend(
            [byte >> 4, byte & 15].into_iter().flat_map(|d| char::from_digit(d.into(), 16)),
        );
    }
    text
}
