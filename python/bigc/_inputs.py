"""What `compress` takes, as the native module takes it."""

import os
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _pandas
from ._columns import position
from ._names import names_array, plain_array
from ._native import Input, Stream
from ._optional import is_pandas, is_sparse
from ._tables import native_table

MOST_VERTICES = 2**31 - 1
SIDES = ("left", "right")


@dataclass(frozen=True)
class Request:
    """What the caller said of the input."""

    ends: tuple[Hashable, Hashable] | None = None
    values: Sequence[Hashable] | None = None
    skip_incomplete: bool = False
    file_options: dict[str, Any] = field(default_factory=dict)
    keep_order: bool = False
    tables: tuple[Any, Any] = (None, None)
    keys: tuple[Hashable | None, Hashable | None] = (None, None)
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    known_values: Sequence[str] | None = None
    """The value columns of the dataset that the input is appended to."""
    source: str | os.PathLike[str] | None = None
    """The file that the data is drawn from, if that is not a path itself."""

    def files(self, data: Any) -> list[Path]:
        """All that are read for `data`."""
        given = data, self.source, *self.tables
        return [Path(own).expanduser() for own in given if isinstance(own, (str, os.PathLike))]

    def extras(self, labels: Sequence[str] = SIDES) -> dict[str, Any]:
        """The library's options for what goes beside the graph, whose sides have these `labels`."""
        given = zip(SIDES, self.tables, self.keys, labels)
        options: dict[str, Any] = {f"{own[0]}_table": native_table(*own) for own in given}
        options["attachments"] = list(self.attachments.items()) or None
        return {name: option for name, option in options.items() if option is not None}

    def options(self, spell: Callable[[Hashable], str]) -> dict[str, Any]:
        """The library's options, where no list of values means none and an empty one all."""
        values = None if self.values == [] else [spell(label) for label in self.values or ()]
        return {
            "columns": self.ends and [spell(label) for label in self.ends],
            "values": values,
            "no_values": values is None,
            "skip_incomplete": self.skip_incomplete,
            "keep_order": self.keep_order,
            **self.extras([str(label) for label in self.ends or SIDES]),
            **self.file_options,
        }


def prepare(data: Any, request: Request) -> tuple[Path | Stream | Input, dict[str, Any]]:
    """The data, and the options to read it with."""
    if isinstance(data, Path):
        return data, request.options(str)
    if request.file_options:
        raise TypeError(f"`{next(iter(request.file_options))}` is only an option for a path")
    if is_sparse(data):
        return from_sparse(data, request), request.extras()
    stream = _stream(data, request)
    # The library would take a name such as "2" for a number from 1.
    return stream, request.options(lambda label: str(position(label, stream.labels) + 1))


def _stream(data: Any, request: Request) -> Stream:
    if isinstance(data, tuple) and len(data) == 2:
        left, right = names_array(data[0]), names_array(data[1])
        if len(left) != len(right):
            raise ValueError(f"there are {len(left)} left names, but {len(right)} right ones")
        return Stream.of_names([("left", left), ("right", right)])
    if is_pandas(data):
        values = None if request.values is None else [str(label) for label in request.values]
        ends = [str(label) for label in request.ends or ()]
        data = _pandas.to_batches(data, ends, values, request.keep_order, request.known_values)
    if (polars := sys.modules.get("polars")) and isinstance(
        data, polars.DataFrame | polars.LazyFrame
    ):
        data = _from_polars(polars, data, request)
    if (files := sys.modules.get("pyarrow.dataset")) and isinstance(data, files.Dataset):
        data = data.scanner().to_reader()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(
            f"cannot compress a {type(data).__name__}; give a DataFrame or other Arrow data, "
            "a scipy.sparse array, an AnnData, a tuple of two arrays of names, or a path"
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


def from_sparse(matrix: Any, request: Request) -> Input:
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
        plain_array(rows.indptr, np.int64),
        plain_array(rows.indices[: rows.nnz], np.int32),
        [(label, hint, plain_array(array)) for label, hint, array in columns],
    )
