"""What `compress` takes, as the native module takes it."""

import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pandas
from ._columns import position
from ._native import Input, Stream
from ._optional import is_pandas, is_sparse

MOST_VERTICES = 2**31 - 1


@dataclass(frozen=True)
class Request:
    """What the caller said of the input."""

    ends: tuple[Hashable, Hashable] | None
    values: Sequence[Hashable] | None
    skip_incomplete: bool
    file_options: dict[str, Any]

    def options(self, spell: Callable[[Hashable], str]) -> dict[str, Any]:
        """The library's options, where no list of values means none and an empty one all."""
        values = None if self.values == [] else [spell(label) for label in self.values or ()]
        return {
            "columns": self.ends and [spell(label) for label in self.ends],
            "values": values,
            "no_values": values is None,
            "skip_incomplete": self.skip_incomplete,
            **self.file_options,
        }


def prepare(data: Any, request: Request) -> tuple[Path | Stream | Input, dict[str, Any]]:
    """The data, and the options to read it with."""
    if isinstance(data, Path):
        return data, request.options(str)
    if request.file_options:
        raise TypeError(f"`{next(iter(request.file_options))}` is only an option for a path")
    if is_sparse(data):
        return _from_sparse(data, request), {}
    stream = _stream(data, request)
    # The library would take a name such as "2" for a number from 1.
    return stream, request.options(lambda label: str(position(label, stream.labels) + 1))


def _stream(data: Any, request: Request) -> Stream:
    if isinstance(data, tuple) and len(data) == 2:
        left, right = _names(data[0]), _names(data[1])
        if len(left) != len(right):
            raise ValueError(f"there are {len(left)} left names, but {len(right)} right ones")
        return Stream.of_names(left, right)
    if is_pandas(data):
        values = None if request.values is None else [str(label) for label in request.values]
        data = _pandas.to_batches(data, [str(label) for label in request.ends or ()], values)
    if (polars := sys.modules.get("polars")) and isinstance(
        data, polars.DataFrame | polars.LazyFrame
    ):
        data = _from_polars(polars, data, request)
    if (files := sys.modules.get("pyarrow.dataset")) and isinstance(data, files.Dataset):
        data = data.scanner().to_reader()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(
            f"cannot compress a {type(data).__name__}; give a DataFrame or other Arrow data, "
            "a scipy.sparse array, a tuple of two arrays of names, or a path"
        )
    return Stream(data.__arrow_c_stream__())


def _from_polars(polars: Any, frame: Any, request: Request) -> Any:
    """Polars hands some columns over in a form that Arrow does not allow."""
    for place, (label, kind) in enumerate(frame.collect_schema().items()):
        if str(kind) in ("Int128", "UInt128"):
            is_end = label in request.ends if request.ends else place < 2
            if is_end or request.values is None or label in request.values:
                raise ValueError(
                    f"the column {label!r} holds 128-bit integers; cast it to Int64 or to "
                    "Decimal(38, 0), or list the others in `values`"
                )
            frame = frame.with_columns(polars.lit(None).alias(label))
    frame = frame.cast({polars.Null: polars.String})
    return frame.collect_batches() if isinstance(frame, polars.LazyFrame) else frame


def _names(given: Any) -> NDArray[Any]:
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
    return _plain(names) if names.dtype.kind in "iu" else np.asarray(names, dtype=object)


def _numbers(items: list[Any]) -> NDArray[Any]:
    """NumPy would make floats of integers on both sides of 2**63."""
    numbers = np.array(items)
    is_unsigned = (isinstance(own, (int, np.integer)) and own >= 0 for own in items)
    if numbers.dtype.kind == "f" and items and all(is_unsigned):
        return np.array(items, dtype=np.uint64)
    return numbers


def _from_sparse(matrix: Any, request: Request) -> Input:
    if request.ends:
        raise TypeError("a matrix has no columns to name as `left` and `right`")
    if matrix.ndim != 2 or max(matrix.shape) > MOST_VERTICES:
        raise ValueError(f"a matrix has two sides of at most {MOST_VERTICES}, not {matrix.shape}")
    rows = matrix.tocsr()
    # The arrays are shared with the caller, and scipy's own check does not look at indices.
    indices = rows.indices[: rows.nnz]
    if rows.nnz and not 0 <= indices.min() <= indices.max() < rows.shape[1]:
        raise ValueError(f"the matrix has an index outside its shape {rows.shape}")
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    data = rows.data[: rows.nnz]
    columns = [("value", "", data)]
    if data.dtype.kind == "c":
        columns = [("real", "complex", data.real), ("imaginary", "complex", data.imag)]
    if request.values is not None:
        labels = [label for label, _, _ in columns]
        columns = [columns[position(label, labels)] for label in request.values]
    return Input.from_csr(
        rows.shape[1],
        _plain(rows.indptr, np.int64),
        _plain(rows.indices[: rows.nnz], np.int32),
        [(label, hint, _plain(array)) for label, hint, array in columns],
    )


def _plain(array: NDArray[Any], dtype: Any = None) -> NDArray[Any]:
    """The array as Rust can borrow it."""
    return np.require(array, dtype or array.dtype.newbyteorder("="), ["C", "A", "E"])
