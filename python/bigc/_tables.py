"""A side's table, as the native module takes it."""

import os
import sys
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from . import _pandas
from ._columns import position
from ._names import names_array
from ._native import Stream
from ._optional import is_pandas


def native_table(
    side: str, table: Any, key: Hashable | None, label: str
) -> tuple[Path | Stream, str | None] | None:
    """The rows and the key. `label` is what a sequence of names is called."""
    if table is None:
        if key is not None:
            raise TypeError(f"`{side}_key` is a column of `{side}_table`, so give that too")
        return None
    if isinstance(table, (str, os.PathLike)):
        return Path(table).expanduser(), None if key is None else str(key)
    if not _is_frame(table):
        if key is not None:
            raise TypeError(f"`{side}_table` is a sequence of names, so it has no `{side}_key`")
        names = table.to_pylist() if hasattr(table, "to_pylist") else table
        names = names if hasattr(names, "dtype") and hasattr(names, "ndim") else list(names)
        return Stream.of_names([(label, names_array(names))]), "1"
    if is_pandas(table):
        table = _pandas.to_vertex_table(table)
    elif (polars := sys.modules.get("polars")) and isinstance(table, polars.LazyFrame):
        table = table.collect()
    if (arrow := sys.modules.get("pyarrow")) and isinstance(table, arrow.Table):
        table = _pandas.reader_of(table)
    stream = Stream(table.__arrow_c_stream__())
    # The library would take a name such as "2" for a number from 1.
    return stream, None if key is None else str(position(key, stream.labels) + 1)


def _is_frame(table: Any) -> bool:
    """A series is an Arrow stream too, but of one column."""
    kinds = ("columns", "collect_schema", "read_next_batch")
    return any(hasattr(type(table), kind) for kind in kinds)
