//! Names as NumPy arrays, in both directions.

use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::types::*;
use arrow_array::{ArrayRef, PrimitiveArray};
use bigc::{Name, ValueType};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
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

/// `names` as integers of this `kind`, or as strings if they or their column are text.
pub fn numpy_array<'py>(
    py: Python<'py>,
    names: &[Name],
    kind: &ValueType,
) -> PyResult<Bound<'py, PyAny>> {
    if *kind == ValueType::Text || matches!(names.last(), Some(Name::Text(_))) {
        let texts = names.iter().map(|name| match name {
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
    let ids = Vec::from_iter(bits).into_pyarray(py).into_any();
    let is_large = matches!(names.last(), Some(Name::Unsigned(id)) if id.cast_signed() < 0);
    match kind {
        _ if is_large => ids.call_method1("view", ("uint64",)),
        ValueType::Int64 | ValueType::Decimal { .. } => Ok(ids),
        other => ids.call_method1("astype", (other.to_string(),)),
    }
}
