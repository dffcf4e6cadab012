"""pandas' frames to and from Arrow's tables.

A table that is to come back as its frame has two entries in its metadata: ours, and the usual one, by
which pandas reads it once it has become Parquet.
"""

import contextlib
import json
import warnings
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np

from ._dtypes import converted, restored, to_array, to_described_array, whole
from ._optional import require

BATCH_ROWS = 1 << 17
METADATA_KEY = b"bigc.pandas"


def to_batches(
    data: Any,
    ends: Collection[str],
    values: Collection[str] | None,
    is_exact: bool,
    known_values: Collection[str] | None,
) -> Any:
    """The levels of the index, then the columns. With `values`, only what is asked for.

    `known_values` are the columns of the dataset that the frame is appended to.
    """
    arrow = require("pyarrow", "compressing a pandas frame")
    frame = data if data.ndim == 2 else data.to_frame("value" if data.name is None else data.name)
    levels = _level_labels(frame)
    columns = _columns(frame, levels)
    # What filtering leaves of the row numbers is no data, and no side.
    if _is_numbering(frame.index) and levels[0] not in {*ends, *(values or ())}:
        numbers = columns.pop(0)
        is_range = isinstance(frame.index, require("pandas", "a frame").RangeIndex)
        if is_exact and (not is_range if known_values is None else levels[0] in known_values):
            columns.append(numbers)
        elif is_exact and not is_range and len(frame):
            message = "the frame's index is not stored, since the dataset has no column for it"
            warnings.warn(message, stacklevel=5)
    labels = [label for label, _ in columns]
    if frame.columns.name is not None and not ends and frame.dtypes.nunique() == 1:
        warnings.warn(
            f"the columns are values of {frame.columns.name!r}, as in a dense matrix, but the "
            f"cells of {labels[1:2]} were taken for names; give `frame.stack()`, or confirm the "
            "sides with `left` and `right`",
            stacklevel=5,
        )
    needed = {*(ends or labels[:2]), *(labels if values is None else values)}
    kept = [(label, column) for label, column in columns if label in needed]
    if is_exact:
        table = _described_table(frame, levels, kept)
    else:
        table = arrow.table([to_array(*own) for own in kept], [label for label, _ in kept])
    for place, label in enumerate(labels):
        if label not in needed:
            table = table.add_column(place, label, arrow.nulls(len(frame)))
    return reader_of(table)


def reader_of(table: Any) -> Any:
    """A table's batches. It has one even without a row, since that brings the categories."""
    arrow = require("pyarrow", "compressing a table")
    if len(table):
        return table.to_reader(max_chunksize=BATCH_ROWS)
    batch = arrow.record_batch([whole(column) for column in table.columns], schema=table.schema)
    return arrow.RecordBatchReader.from_batches(table.schema, [batch])


def to_vertex_table(frame: Any, index_label: str | None = None) -> Any:
    """The index, unless it only numbers the rows and has no `index_label`, and then the columns."""
    levels = _level_labels(frame) if index_label is None else [index_label]
    is_left_out = index_label is None and _is_numbering(frame.index)
    return _described_table(frame, levels, _columns(frame, levels)[is_left_out:])


def from_table(table: Any, is_exact: bool) -> Any:
    """The frame. If the table `is_exact`, it is as the input had it, and its metadata counts."""
    pandas, types = require("pandas", "to_pandas"), require("pyarrow", "to_pandas").types
    metadata = table.schema.metadata or {}
    if is_exact and METADATA_KEY in metadata:
        try:
            return _described_frame(table, json.loads(metadata[METADATA_KEY]))
        except (AttributeError, LookupError, TypeError) as error:
            raise ValueError(f"the description of the frame is damaged ({error!r})") from None
    if is_exact and b"pandas" in metadata:
        return table.to_pandas()
    columns = []
    for label, column in zip(table.column_names, table.columns):
        series = converted(label, column)
        if types.is_dictionary(column.type) and not is_exact:
            series = series.cat.reorder_categories(series.cat.categories.sort_values())
        columns.append(series)
    frame = pandas.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = table.column_names
    return frame


def _is_numbering(index: Any) -> bool:
    return index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"


def _level_labels(frame: Any) -> list[str]:
    """The names that `reset_index` gives."""
    is_lone = frame.index.nlevels == 1 and "index" not in map(str, frame.columns)
    unnamed = ["index" if is_lone else f"level_{level}" for level in range(frame.index.nlevels)]
    return [other if name is None else str(name) for name, other in zip(frame.index.names, unnamed)]


def _columns(frame: Any, levels: Sequence[str]) -> list[tuple[str, Any]]:
    """The levels of the index, but for those that are columns too, and then the columns."""
    pandas = require("pandas", "compressing a pandas frame")
    columns = [(str(label), column) for label, column in frame.items()]
    own = [(label, frame.index.get_level_values(level)) for level, label in enumerate(levels)]
    return [
        (label, level)
        for label, level in own
        if not any(level.equals(pandas.Index(other)) for key, other in columns if key == label)
    ] + columns


def _described_table(frame: Any, levels: Sequence[str], columns: Sequence[tuple[str, Any]]) -> Any:
    pandas, arrow = require("pandas", "a frame"), require("pyarrow", "compressing a pandas frame")
    labels = [label for label, _ in columns]
    for label in {label for label in labels if labels.count(label) > 1}:
        raise ValueError(f"the frame has more than one column or level {label!r}; rename one")
    found = [to_described_array(*own) for own in columns]
    index = frame.index
    is_range = isinstance(index, pandas.RangeIndex)
    description: dict[str, Any] = {
        "dtypes": {label: own for label, (_, own) in zip(labels, found)},
        "columns": {str(label): _plain(label) for label in frame.columns},
        "column_names": [_plain(name) for name in frame.columns.names],
        "column_dtype": str(frame.columns.dtype),
        "levels": {label: _plain(name) for label, name in zip(levels, index.names)},
        "attrs": _plain_attrs(frame.attrs),
        "range": [index.start, index.stop, index.step] if is_range else None,
        "freq": index.freqstr if index.dtype.kind in "mM" and hasattr(index, "freqstr") else None,
    }
    head = pandas.DataFrame({label: pandas.Series(own.array[:0]) for label, own in columns})
    usual = arrow.Schema.from_pandas(head, preserve_index=False).pandas_metadata
    only_levels = [own for own in levels if own in labels and own not in description["columns"]]
    usual["index_columns"] = only_levels
    for entry in usual["columns"]:
        if entry["name"] in only_levels and description["levels"][entry["name"]] is None:
            entry["name"] = None
    metadata = {METADATA_KEY: json.dumps(description), b"pandas": json.dumps(usual)}
    return arrow.table([array for array, _ in found], labels).replace_schema_metadata(metadata)


def _described_frame(table: Any, description: dict[str, Any]) -> Any:
    """The table may lack some of the frame's rows or columns, or have more."""
    pandas = require("pandas", "to_pandas")
    dtypes, given = description["dtypes"], description["columns"]
    series = {
        label: restored(label, column, dtypes[label])
        if label in dtypes
        else converted(label, column)
        for label, column in zip(table.column_names, table.columns)
    }
    levels = {label: name for label, name in description["levels"].items() if label in series}
    labels = [label for label in series if label in given or label not in levels]
    columns = {place: series[label] for place, label in enumerate(labels)}
    frame = pandas.DataFrame(columns, index=pandas.RangeIndex(len(table)), copy=False)

    keys = [_hashable(given.get(label, label)) for label in labels]
    names = [_hashable(name) for name in description["column_names"]]
    if len(names) > 1 and all(isinstance(key, tuple) for key in keys):
        frame.columns = pandas.MultiIndex.from_tuples(keys, names=names)
    else:
        is_stated = description["column_dtype"] == "object" or not keys
        dtype = description["column_dtype"] if is_stated else None
        frame.columns = pandas.Index(keys, dtype, name=names[0], tupleize_cols=False)

    arrays = [
        pandas.Index(series[label], series[label].dtype).rename(_hashable(name))
        for label, name in levels.items()
    ]
    if description["range"] and len(range(*description["range"])) == len(table) and not arrays:
        frame.index = pandas.RangeIndex(*description["range"])
    elif arrays:
        frame.index = arrays[0] if len(arrays) == 1 else pandas.MultiIndex.from_arrays(arrays)
    if description["freq"] and arrays:
        with contextlib.suppress(ValueError):
            frame.index.freq = description["freq"]
    frame.attrs = description.get("attrs", {})
    return frame


def _plain(label: Hashable) -> Any:
    """A label as JSON."""
    if isinstance(label, tuple):
        return [_plain(own) for own in label]
    if label is None or isinstance(label, (str, int, float)):
        return label
    if isinstance(label, (np.integer, np.floating, np.bool_)):
        return label.item()
    warnings.warn(f"the label {label!r} comes back as text", stacklevel=2)
    return str(label)


def _plain_attrs(attrs: dict[Hashable, Any]) -> dict[Hashable, Any]:
    with contextlib.suppress(TypeError, ValueError):
        if json.loads(json.dumps(attrs)) == attrs:
            return attrs
    warnings.warn("the frame's `attrs` are not stored, since JSON cannot hold them", stacklevel=2)
    return {}


def _hashable(plain: Any) -> Any:
    return tuple(map(_hashable, plain)) if isinstance(plain, list) else plain
