//! Names as NumPy arrays, in both directions.

use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::types::*;
use arrow_array::{ArrayRef, PrimitiveArray};
use bigc::{Name, Reader, Side, ValueType};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::threads::run;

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

/// The names of `vertices`: as 64-bit integers, or as strings if they or their column are text.
pub fn numpy_array<'py>(
    py: Python<'py>,
    reader: &Reader,
    side: Side,
    vertices: impl FnOnce() -> bigc::Result<Vec<u32>> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let name = |vertex| Ok(reader.name(side, vertex)?);
    let (names, last, is_relabelled) = run(py, || {
        let names = vertices()?.into_iter().map(name).collect::<bigc::Result<Vec<_>>>()?;
        let last = reader.vertex_count(side).checked_sub(1).map(name).transpose()?;
        Ok((names, last, reader.info()?.is_relabelled))
    })?;
    let stated = reader.schema().filter(|_| !is_relabelled).map(|schema| &schema.ends[side].kind);
    if stated == Some(&ValueType::Text) || matches!(last, Some(Name::Text(_))) {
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
    let is_large = matches!(last, Some(Name::Unsigned(id)) if id.cast_signed() < 0);
    match stated {
        _ if is_large => ids.call_method1("view", ("uint64",)),
        None | Some(ValueType::Int64 | ValueType::Decimal { .. }) => Ok(ids),
        Some(narrow) => ids.call_method1("astype", (narrow.to_string(),)),
    }
}
