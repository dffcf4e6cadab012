"""An AnnData or an .h5ad as records, two tables and attachments."""

import contextlib
import dataclasses
import functools
import json
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._inputs import SIDES, Request
from .._optional import require
from .._pandas import to_vertex_table
from .blocks import DENSE, form_of, major_axis, read_blocks
from .elements import AXES, LAYOUT, SHAPE_KEY, packed

MAPPINGS = ("obsm", "varm", "obsp", "varp", "layers", "uns")


def is_anndata(data: Any) -> bool:
    if isinstance(data, Path):
        return data.suffix.lower() == ".h5ad"
    anndata = sys.modules.get("anndata")
    return anndata is not None and isinstance(data, anndata.AnnData)


@contextlib.contextmanager
def unpacked(data: Any, request: Request) -> Iterator[tuple[Any, Request, int]]:
    """The stream of the records, the request that brings the rest, and the axis of the lines of `X`."""
    given = {
        "left": request.ends,
        "values": request.values,
        "keep_order": request.keep_order or None,
        **{f"{side}_table": table for side, table in zip(SIDES, request.tables)},
        **{f"{side}_key": key for side, key in zip(SIDES, request.keys)},
        **request.file_options,
    }
    for option in (option for option, value in given.items() if value is not None):
        raise TypeError(f"an AnnData is kept whole, so it takes no `{option}`")
    with contextlib.ExitStack() as stack:
        source = data if isinstance(data, Path) else data.filename
        adata = _opened(data, stack) if isinstance(data, Path) else data
        matrices, layout = _value_columns(adata)
        attachments = {LAYOUT: json.dumps(layout).encode(), **dict(_attachments(adata))}
        tables = _table(adata, "obs"), _table(adata, "var")
        request = dataclasses.replace(
            request,
            ends=(tables[0].column_names[0], tables[1].column_names[0]),
            tables=tables,
            keys=(tables[0].column_names[0], tables[1].column_names[0]),
            attachments=attachments,
            source=source,
        )
        axis = major_axis(next(iter(matrices.values()), None))
        yield _records(matrices, tables, axis), request, axis


def _opened(path: Path, stack: contextlib.ExitStack) -> Any:
    """The elements, with the matrices left on disk. anndata's backed mode would load the layers."""
    anndata, h5py = require("anndata", "an .h5ad"), require("h5py", "an .h5ad")
    path.open("rb").close()
    if not h5py.is_hdf5(path):
        raise ValueError(f"{str(path)!r} is no HDF5 file")
    file = stack.enter_context(h5py.File(path))
    if not {*AXES} <= file.keys():
        raise ValueError(f"{str(path)!r} is no AnnData, since it lacks obs or var")
    for key in file.keys() - {"X", *AXES, *MAPPINGS, "raw", "raw.X", "raw.var", "raw.varm"}:
        raise ValueError(f"the element {key!r} of {str(path)!r} is no part of an AnnData")
    if file.attrs.get("encoding-type") != "anndata":
        adata = anndata.read_h5ad(path, backed="r")
        stack.callback(adata.file.close)
        return adata

    def matrix(stored: Any) -> Any:
        is_group = isinstance(stored, h5py.Group)
        return anndata.io.sparse_dataset(stored) if is_group else stored

    def elements(group: Any) -> Any:
        found = {key: anndata.io.read_elem(group[key]) for key in group.keys() - {"X", *lazy}}
        found["X"] = matrix(group["X"]) if "X" in group else None
        return SimpleNamespace(**{**{key: {} for key in MAPPINGS}, **found})

    lazy = ("layers", "obsp", "varp", "raw")
    adata = elements(file)
    for key in lazy[:-1]:
        setattr(adata, key, {name: matrix(own) for name, own in file.get(key, {}).items()})
    adata.raw = elements(file["raw"]) if isinstance(file.get("raw"), h5py.Group) else None
    return adata


def _layers(adata: Any) -> dict[str, Any]:
    """From 0.13 on, anndata lists `X` among them."""
    return {name: layer for name, layer in adata.layers.items() if name is not None}


def _is_column(layer: Any) -> bool:
    """A dense layer would join every vertex to every other."""
    return form_of(layer) not in (None, DENSE)


def _value_columns(adata: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The matrices by their columns, and for each column the name of its layer and its form."""
    is_missing = getattr(adata, "isbacked", False) and "X" not in adata.file
    named = {} if is_missing or adata.X is None else {None: adata.X}
    if named and not form_of(adata.X):
        raise ValueError(
            f"X cannot be kept as a {type(adata.X).__name__} of {adata.X.dtype}; it takes booleans, "
            "integers, float32 or float64, without a mask"
        )
    layers = {name: layer for name, layer in _layers(adata).items() if _is_column(layer)}
    taken = ("X", "obs_names", "var_names", "", *SIDES)
    matrices, layout = {}, {}
    for name, matrix in [*named.items(), *layers.items()]:
        label = "X" if name is None else f"layers/{name}" if name in taken else name
        matrices[label], layout[label] = matrix, {"layer": name, "form": form_of(matrix)}
    return matrices, layout


def _attachments(adata: Any) -> Iterator[tuple[str, bytes]]:
    """One whose name starts with a side goes by that side's positions, which then cannot change."""
    for side, axis in zip(SIDES, AXES):
        for key, element in getattr(adata, f"{axis}m").items():
            if not _fits_table(element):
                yield f"{side}/{axis}m/{key}", packed(f"{axis}m[{key!r}]", element, True)
        for key, element in getattr(adata, f"{axis}p").items():
            yield f"{side}/{axis}p/{key}", packed(f"{axis}p[{key!r}]", element, True)
    for key, layer in _layers(adata).items():
        if not _is_column(layer):
            yield f"left/layers/{key}", packed(f"layers[{key!r}]", layer, True)
            yield f"right/layers/{key}", b""
    for key, element in adata.uns.items():
        if str(key) != key:
            raise ValueError(f"uns cannot be kept with its key {key!r}; give text")
        yield f"uns/{key}", packed(f"uns[{key!r}]", element)
    if (raw := adata.raw) is not None:
        yield "left/raw/X", packed("raw.X", raw.X, True)
        yield "raw/var", packed("raw.var", raw.var)
        yield "raw/varm", packed("raw.varm", dict(raw.varm))


def _fits_table(element: Any) -> bool:
    is_plain = isinstance(element, np.ndarray) and not np.ma.isMaskedArray(element)
    return is_plain and element.dtype.kind in "biuf" and all(element.shape[1:])


def _table(adata: Any, axis: str) -> Any:
    """Its first column has the names of the vertices."""
    arrow = require("pyarrow", "AnnData")
    frame = getattr(adata, axis)
    try:
        table = to_vertex_table(frame, f"{axis}_names")
    except ValueError as error:
        raise ValueError(f"{axis} cannot be kept: {error}") from None
    index = frame.index
    if index.has_duplicates or index.hasnans or "" in index:
        message = f"{axis}_names repeat or are empty, so queries go by position"
        warnings.warn(f"{message}; `to_anndata` gives the names back", stacklevel=2)
        table = table.add_column(0, f"{axis}_position", arrow.array(np.arange(len(index))))
    else:
        names = arrow.array(index.to_numpy(object), arrow.string() if index.empty else None)
        table = table.drop_columns(f"{axis}_names").add_column(0, f"{axis}_names", names)
    for key, element in getattr(adata, f"{axis}m").items():
        if _fits_table(element):
            cells = arrow.array(np.asarray(element, element.dtype.newbyteorder("=")).ravel())
            lists = arrow.FixedSizeListArray.from_arrays(cells, int(np.prod(element.shape[1:])))
            metadata = {SHAPE_KEY: json.dumps(element.shape[1:])}
            field = arrow.field(f"{axis}m/{key}", lists.type, metadata=metadata)
            table = table.append_column(field, lists)
    return table


def _records(matrices: Mapping[str, Any], tables: Sequence[Any], axis: int) -> Any:
    arrow = require("pyarrow", "AnnData")
    names = [table.column(0).combine_chunks() for table in tables]
    ends = [
        (table.column_names[0], arrow.dictionary(arrow.int32(), own.type))
        for table, own in zip(tables, names)
    ]
    kinds = [arrow.from_numpy_dtype(own.dtype.newbyteorder("=")) for own in matrices.values()]
    schema = arrow.schema([*ends, *zip(matrices, kinds)])

    def batch(start: int, blocks: Sequence[Any]) -> Any:
        height, width = blocks[0].shape
        cells = [
            np.repeat(np.arange(height), np.diff(own.indptr)) * width + own.indices
            for own in blocks
        ]
        union = functools.reduce(_union, cells)
        own_names = names[axis].slice(start, height), names[1 - axis]
        sides = [
            arrow.DictionaryArray.from_arrays(indices.astype(np.int32), own)
            for indices, own in zip(np.divmod(union, max(width, 1)), own_names)
        ]
        values = [_spread(block.data, own, union) for block, own in zip(blocks, cells)]
        return arrow.record_batch([sides[axis], sides[1 - axis], *values], schema=schema)

    blocks = read_blocks(list(matrices.values()), axis) if matrices else ()
    return arrow.RecordBatchReader.from_batches(schema, (batch(*own) for own in blocks))


def _union(cells: Any, others: Any) -> Any:
    return cells if np.array_equal(cells, others) else np.union1d(cells, others)


def _spread(data: Any, cells: Any, union: Any) -> Any:
    """The `data` of some `cells` at their places in the `union`, and nulls elsewhere."""
    arrow = require("pyarrow", "AnnData")
    if len(cells) == len(union):
        return arrow.array(data)
    places = np.searchsorted(union, cells)
    values, is_null = np.zeros(len(union), data.dtype), np.ones(len(union), bool)
    values[places], is_null[places] = data, False
    return arrow.array(values, mask=is_null)
