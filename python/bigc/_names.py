"""Names as NumPy arrays and as the text that the native module is asked by."""

import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray


def is_many(given: Any) -> bool:
    return np.iterable(given) and not isinstance(given, (str, bytes))


def spelled(name: Any) -> str:
    if isinstance(name, str):
        return name
    try:
        return str(operator.index(name))
    except TypeError:
        raise TypeError(f"a name is an integer or a string, not {name!r}") from None


def names_array(given: Any) -> NDArray[Any]:
    # NumPy would turn a list's NaN into the text "nan".
    names = np.asanyarray(given, dtype=None if hasattr(given, "dtype") else object)
    if names.ndim != 1:
        raise ValueError(f"an array of names has one dimension, not {names.ndim}")
    is_null = np.ma.getmaskarray(names)
    if names.dtype == object and not (len(names) and isinstance(names[0], str)):
        numbers = _numbers(np.where(np.equal(names, np.array(None)), np.nan, names).tolist())
        names = numbers if numbers.dtype.kind in "iuf" and numbers.ndim == 1 else names
    if names.dtype.kind == "f":
        is_null = is_null | np.isnan(names)
    if is_null.any():
        raise ValueError(f"row {is_null.argmax()} (from 0) has a null name; leave such rows out")
    return plain_array(names) if names.dtype.kind in "iu" else np.asarray(names, dtype=object)


def _numbers(items: list[Any]) -> NDArray[Any]:
    """NumPy would make floats of integers on both sides of 2**63."""
    numbers = np.array(items)
    is_unsigned = (isinstance(own, (int, np.integer)) and own >= 0 for own in items)
    if numbers.dtype.kind == "f" and items and all(is_unsigned):
        return np.array(items, dtype=np.uint64)
    return numbers


def plain_array(array: NDArray[Any], dtype: Any = None) -> NDArray[Any]:
    """The array as Rust can borrow it."""
    return np.require(array, dtype or array.dtype.newbyteorder("="), ["C", "A", "E"])
