"""pandas' frames to and from Arrow's tables."""

import datetime
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from ._optional import require

BATCH_ROWS = 1 << 17


def to_batches(data: Any, ends: Collection[str], values: Collection[str] | None) -> Any:
    """The levels of the index, then the columns. With `values`, only what is asked for."""
    arrow = require("pyarrow", "compressing a pandas frame")
    frame = data if data.ndim == 2 else data.to_frame("value" if data.name is None else data.name)
    columns = [(str(label), column) for label, column in frame.items()]
    columns[:0] = _index_columns(frame, {*ends, *(values or ())})
    labels, arrays = [label for label, _ in columns], []
    for place, (label, column) in enumerate(columns):
        is_end = label in ends if ends else place < 2
        is_needed = is_end or values is None or label in values
        arrays.append(_to_array(label, column) if is_needed else arrow.nulls(len(frame)))
    if frame.columns.name is not None and not ends and frame.dtypes.nunique() == 1:
        warnings.warn(
            f"the columns are values of {frame.columns.name!r}, as in a dense matrix, but the "
            f"cells of {labels[1:2]} were taken for names; give `frame.stack()`, or confirm the "
            "sides with `left` and `right`",
            stacklevel=5,
        )
    return arrow.Table.from_arrays(arrays, labels).to_reader(max_chunksize=BATCH_ROWS)


def to_vertex_table(frame: Any) -> Any:
    """The columns, and the index unless it only numbers the rows."""
    arrow = require("pyarrow", "a table in a pandas frame")
    is_named = any(name is not None for name in frame.index.names)
    try:
        return arrow.Table.from_pandas(frame, preserve_index=is_named or None)
    except (arrow.ArrowException, OverflowError, TypeError) as error:
        raise ValueError(f"the table does not convert to Arrow ({error})") from None


def _to_array(label: str, column: Any) -> Any:
    arrow = require("pyarrow", "compressing a pandas frame")
    if hasattr(column, "sparse"):
        raise ValueError(
            f"the column {label!r} is sparse; give `data.sparse.to_coo()` for a matrix, or "
            "convert the column with `sparse.to_dense()`"
        )
    try:
        array = arrow.Array.from_pandas(column)
    except (arrow.ArrowException, OverflowError, TypeError) as error:
        raise ValueError(f"the column {label!r} does not convert to Arrow ({error})") from None
    # Arrow goes by the first object, and cuts times and zones off those that follow.
    is_guessed = column.dtype == object and arrow.types.is_temporal(array.type)
    if is_guessed and not set(map(type, column)) <= {datetime.date, type(None)}:
        for row, (given, stored) in enumerate(zip(column, array.to_pylist(), strict=True)):
            if stored is not None and given != stored:
                raise ValueError(
                    f"row {row} (from 0) of the column {label!r} would change from {given!r} to "
                    f"{stored!r}; give the column one type, as `pandas.to_datetime` does"
                )
    return array


def _index_columns(frame: Any, asked: Collection[str]) -> list[tuple[str, Any]]:
    """The levels under the names that `reset_index` gives, but for those that are columns too."""
    pandas = require("pandas", "compressing a pandas frame")
    index, taken, levels = frame.index, {str(label) for label in frame.columns}, []
    for level, name in enumerate(index.names):
        is_lone = index.nlevels == 1 and "index" not in taken
        label = str(name) if name is not None else "index" if is_lone else f"level_{level}"
        column = index.get_level_values(level)
        # What filtering leaves of the row numbers is no data.
        is_numbering = name is None and index.nlevels == 1 and column.dtype.kind in "iu"
        namesakes = (pandas.Index(own) for key, own in frame.items() if key == name)
        is_copy = any(map(column.equals, namesakes))
        if not is_copy and (label in asked and label not in taken or not is_numbering):
            levels.append((label, column))
    return levels


def from_table(table: Any) -> Any:
    """Integers and booleans with nulls get pandas' nullable types: floats would round them."""
    pandas, types = require("pandas", "to_pandas"), require("pyarrow", "to_pandas").types
    columns = []
    for label, column in zip(table.column_names, table.columns):
        nullable = None
        if column.null_count and types.is_boolean(column.type):
            nullable = pandas.BooleanDtype()
        elif column.null_count and types.is_integer(column.type):
            name = str(column.type).replace("uint", "UInt").replace("int", "Int")
            nullable = pandas.api.types.pandas_dtype(name)
        elif column.null_count and types.is_floating(column.type) and _has_nan(column):
            message = f"the nulls of the column {label!r} become NaN, which it also holds"
            warnings.warn(f"{message}; `to_arrow` keeps them apart", stacklevel=3)
        series = column.to_pandas(types_mapper={column.type: nullable}.get)
        if types.is_dictionary(column.type):
            series = series.cat.reorder_categories(series.cat.categories.sort_values())
        columns.append(series)
    frame = pandas.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = table.column_names
    return frame


def _has_nan(column: Any) -> bool:
    return bool(np.isnan(column.drop_null().to_numpy()).any())
