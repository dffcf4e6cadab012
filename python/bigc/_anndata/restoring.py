"""A file or a dataset as an AnnData."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._inputs import SIDES
from .._matrix import Matrix
from .._optional import require
from .._pandas import from_table
from .blocks import in_form
from .elements import AXES, LAYOUT, SHAPE_KEY, loaded

if TYPE_CHECKING:
    from .._graph import Graph


def to_anndata(
    graph: Graph, matrix_of: Callable[[str | None], Matrix], value: str | None, backed: bool
) -> Any:
    anndata = require("anndata", "to_anndata")
    stored = graph._file.attachment(LAYOUT)
    layout, is_anndata = json.loads(stored or "{}"), stored is not None
    tables = [graph.table("left"), graph.table("right")]
    # A position whose vertex has been removed has no name.
    named = [table.column(0).is_valid().to_numpy() for table in tables]
    parts: dict[str, Any] = {"layers": {}, "uns": {}, "obsp": {}, "varp": {}, "raw": {}}
    for axis, table, is_named in zip(AXES, tables, named):
        table = table if is_named.all() else table.filter(is_named)
        parts[axis], parts[f"{axis}m"] = _annotations(table, axis, is_anndata)

    def matrix(label: str | None, form: str) -> Any:
        own = matrix_of(label)
        found = own.to_dask() if backed else own[:]
        found = found if named[0].all() else found[np.flatnonzero(named[0])]
        found = found if named[1].all() else found[:, np.flatnonzero(named[1])]
        if not backed:
            return in_form(found, form)
        sample = in_form(found._meta, form)
        return found.map_blocks(functools.partial(in_form, form=form), meta=sample)

    for label, _, _ in graph._file.values if is_anndata else ():
        # A column that the last write lacked is a layer of an earlier one.
        entry = layout.get(label, {"layer": None if label == "X" else label, "form": "csr_matrix"})
        if entry["layer"] is not None:
            parts["layers"][entry["layer"]] = matrix(label, entry["form"])
        elif value is None:
            parts["X"] = matrix(label, entry["form"])
    if not is_anndata or value is not None:
        parts["X"] = matrix(value, "csr_matrix")
    for name in graph._file.attachment_names if is_anndata else ():
        path = name.partition("/")[2] if name.partition("/")[0] in SIDES else name
        group, _, key = path.partition("/")
        if group in parts and (data := graph._file.attachment(name)):
            parts[group][key] = loaded(data)
    parts["raw"] = parts["raw"] or None
    return anndata.AnnData(**parts)


def _annotations(table: Any, axis: str, is_anndata: bool) -> tuple[Any, dict[str, Any]]:
    """`obs` and `obsm`, or `var` and `varm`."""
    pandas = require("pandas", "to_anndata")
    fields = [field for field in table.schema if SHAPE_KEY in (field.metadata or {})]
    arrays = {
        field.name.partition("/")[2]: _array(
            table[field.name], json.loads(field.metadata[SHAPE_KEY])
        )
        for field in fields
    }
    table = table.drop_columns([field.name for field in fields])
    key = table.column_names[0]
    if is_anndata:
        return from_table(
            table if key == f"{axis}_names" else table.drop_columns(key), True
        ), arrays
    frame = from_table(table.drop_columns(key), True) if table.num_columns > 1 else None
    frame = pandas.DataFrame(index=range(len(table))) if frame is None else frame
    frame = frame.reset_index(drop=frame.index.names == [None])
    frame.index = pandas.Index([str(name) for name in table[key].to_pylist()], object, name=key)
    return frame, arrays


def _array(lists: Any, shape: list[int]) -> Any:
    """The rows that an append left out are NaN."""
    cells = lists.combine_chunks().flatten().to_numpy(zero_copy_only=False, writable=True)
    if not lists.null_count:
        return cells.reshape(len(lists), *shape)
    array = np.full((len(lists), *shape), np.nan, np.result_type(cells.dtype, np.float16))
    array[lists.is_valid().to_numpy()] = cells.reshape(-1, *shape)
    return array
