//! Names as NumPy arrays, in both directions.

use std::ops::RangeInclusive;
use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::types::*;
use arrow_array::{ArrayRef, PrimitiveArray};
use bigc::{Name, ValueType};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;

/// An array of integers, or any sequence of `str` and `None`.
pub fn array_of(names: &Bound<PyAny>) -> PyResult<ArrayRef> {
    macro_rules! integers {
        ($($arrow:ty),*) => {$(
            if let Ok(ids) = names.cast::<PyArray1<<$arrow as ArrowPrimitiveType>::Native>>() {
                return Ok(Arc::new(PrimitiveArray::<$arrow>::from(ids.to_vec()?)));
            }
        )*};
    }
    integers!(Int8Type, Int16Type, Int32Type, Int64Type);
    integers!(UInt8Type, UInt16Type, UInt32Type, UInt64Type);
    let mut texts = LargeStringBuilder::new();
    for (row, name) in names.try_iter()?.enumerate() {
        let name = name?;
        match name.cast::<PyString>() {
            Ok(text) => texts.append_value(text.to_str()?),
            Err(_) if name.is_none() || name.extract().is_ok_and(f64::is_nan) => {
                texts.append_null();
            }
            Err(_) => {
                return Err(PyTypeError::new_err(format!(
                    "row {row} has the name {name:?}; give an array of integers or one of strings"
                )));
            }
        }
    }
    Ok(Arc::new(texts.finish()))
}

/// `names` as strings if they or their column are text, and otherwise as integers.
/// A position that has no name is `None` among strings, and masked among integers.
///
/// The column's `kind` only advises: a file may state one that cannot hold its names.
pub fn numpy_array<'py>(
    py: Python<'py>,
    names: &[Name],
    kind: &ValueType,
) -> PyResult<Bound<'py, PyAny>> {
    const NAMELESS: Name = Name::Text("");
    if *kind == ValueType::Text
        || names.iter().any(|name| matches!(name, Name::Text(_)) && *name != NAMELESS)
    {
        let texts = names.iter().map(|name| match name {
            &NAMELESS => py.None(),
            Name::Text(text) => PyString::new(py, text).into_any().unbind(),
            id => PyString::new(py, &id.to_string()).into_any().unbind(),
        });
        return Ok(PyArray1::from_iter(py, texts).into_any());
    }
    let bits = names.iter().map(|name| match *name {
        Name::Unsigned(id) => id.cast_signed(),
        Name::Signed(id) => id,
        _ => 0,
    });
    let ids = Vec::from_iter(bits);
    let is_held = range_of(kind).is_some_and(|range| ids.iter().all(|id| range.contains(id)));
    let ids = ids.into_pyarray(py).into_any();
    let is_large =
        names.iter().any(|name| matches!(name, Name::Unsigned(id) if id.cast_signed() < 0));
    let ids = match (is_large, is_held) {
        (true, _) => ids.call_method1("view", ("uint64",))?,
        (false, true) => ids.call_method1("astype", (kind.to_string(),))?,
        (false, false) => ids,
    };
    if !names.contains(&NAMELESS) {
        return Ok(ids);
    }
    let mask = PyArray1::from_iter(py, names.iter().map(|&name| name == NAMELESS));
    py.import("numpy.ma")?.call_method1("masked_array", (ids, mask))
}

/// The `i64`s that another type of integers holds.
fn range_of(kind: &ValueType) -> Option<RangeInclusive<i64>> {
    Some(match kind {
        ValueType::Int8 => i8::MIN.into()..=i8::MAX.into(),
        ValueType::Int16 => i16::MIN.into()..=i16::MAX.into(),
        ValueType::Int32 => i32::MIN.into()..=i32::MAX.into(),
        ValueType::UInt8 => 0..=u8::MAX.into(),
        ValueType::UInt16 => 0..=u16::MAX.into(),
        ValueType::UInt32 => 0..=u32::MAX.into(),
        ValueType::UInt64 => 0..=i64::MAX,
        _ => return None,
    })
}

/// The `KeyError` holds the place of the first name that was not found.
pub fn all_found<T>(found: Vec<Option<T>>) -> PyResult<Vec<T>> {
    let known = |(place, own): (usize, Option<T>)| own.ok_or_else(|| PyKeyError::new_err(place));
    found.into_iter().enumerate().map(known).collect()
}

pub fn all_known(are_known: Vec<bool>) -> PyResult<()> {
    all_found(are_known.into_iter().map(|is_known| is_known.then_some(())).collect()).map(drop)
}

pub fn parsed(names: &[String]) -> Vec<Name<'_>> {
    names.iter().map(Name::from).collect()
}
