//! Decoded values straight into the Arrow arrays that are laid out much as they are.

use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::*;
use arrow_schema::{DataType, TimeUnit};
use bigc_format::Values;

/// `None` for the rarer types, which [`array_of`](super::array_of) makes, and for a value that does not fit.
pub fn plain_array(kind: &DataType, values: Values, nulls: Option<&[bool]>) -> Option<ArrayRef> {
    use DataType::*;
    use TimeUnit::*;
    macro_rules! numbers {
        ($arrow:ty, $values:expr) => {
            numbers::<$arrow, _>(kind, $values, nulls)
        };
    }
    macro_rules! texts {
        ($array:ty, $texts:expr) => {{
            let is_null = |index: usize| nulls.is_some_and(|nulls| nulls[index]);
            let texts = $texts.iter().enumerate().map(|(at, text)| (!is_null(at)).then_some(*text));
            Some(Arc::new(<$array>::from_iter(texts)))
        }};
    }
    match (kind, values) {
        (Int8, Values::Int(all)) => numbers!(Int8Type, all),
        (Int16, Values::Int(all)) => numbers!(Int16Type, all),
        (Int32, Values::Int(all)) => numbers!(Int32Type, all),
        (Int64, Values::Int(all)) => numbers!(Int64Type, all),
        (UInt8, Values::UInt(all)) => numbers!(UInt8Type, all),
        (UInt16, Values::UInt(all)) => numbers!(UInt16Type, all),
        (UInt32, Values::UInt(all)) => numbers!(UInt32Type, all),
        (UInt64, Values::UInt(all)) => numbers!(UInt64Type, all),
        (Float32, Values::Float32(all)) => numbers!(Float32Type, all),
        (Float64, Values::Float64(all)) => numbers!(Float64Type, all),
        (Decimal128(..), Values::Decimal(all)) => numbers!(Decimal128Type, all),
        (Date32, Values::Int(all)) => numbers!(Date32Type, all),
        (Timestamp(Second, _), Values::Int(all)) => numbers!(TimestampSecondType, all),
        (Timestamp(Millisecond, _), Values::Int(all)) => numbers!(TimestampMillisecondType, all),
        (Timestamp(Microsecond, _), Values::Int(all)) => numbers!(TimestampMicrosecondType, all),
        (Timestamp(Nanosecond, _), Values::Int(all)) => numbers!(TimestampNanosecondType, all),
        (Utf8, Values::Text(all)) => texts!(StringArray, all),
        (LargeUtf8, Values::Text(all)) => texts!(LargeStringArray, all),
        (Utf8View, Values::Text(all)) => texts!(StringViewArray, all),
        _ => None,
    }
}

fn numbers<A: ArrowPrimitiveType<Native: TryFrom<T>>, T: Copy>(
    kind: &DataType,
    values: &[T],
    nulls: Option<&[bool]>,
) -> Option<ArrayRef> {
    let narrow = |&value: &T| A::Native::try_from(value).ok();
    if !values.iter().fold(true, |fit, value| fit & narrow(value).is_some()) {
        return None;
    }
    let values = Vec::from_iter(values.iter().map(|value| narrow(value).unwrap_or_default()));
    let valid = nulls.map(|nulls| nulls.iter().map(|is_null| !is_null).collect());
    Some(Arc::new(PrimitiveArray::<A>::new(values.into(), valid).with_data_type(kind.clone())))
}
