"""An open file or dataset."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypeAlias, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from . import _pandas
from ._anndata import LAYOUT, to_anndata
from ._filters import Filters
from ._handle import Handle, Source
from ._inputs import SIDES
from ._matrix import Combine, Matrix
from ._names import is_many, spelled
from ._optional import require
from ._places import is_url
from ._polars import lazy_frame
from ._remote import redacted

if TYPE_CHECKING:
    import anndata
    import pandas
    import polars
    import pyarrow
    import scipy.sparse

Name: TypeAlias = str | SupportsIndex
Names: TypeAlias = Name | Iterable[Name]
Side: TypeAlias = Literal["left", "right"]
Missing: TypeAlias = Literal["error", "skip"]
Answer = TypeVar("Answer")


def open(source: Source, *, storage_options: Mapping[str, Any] | None = None) -> Graph:
    """Opens a bigc file or dataset: a path, bytes, or an fsspec URL with its `storage_options`.

    A path is mapped into memory, and read as queries need it. From a URL, only the
    ranges that queries need are fetched.
    """
    return Graph(source, storage_options)


class Graph(Handle):
    """An open bigc file or dataset, as `bigc.open` returns it. Threads may share it.

    It pickles as its path or URL, and hands its records to any reader of Arrow streams.
    """

    __module__ = "bigc"

    @property
    def schema(self) -> pyarrow.Schema:
        """The columns: the left names, the right names, then the values; or as `keep_order` found them."""
        return require("pyarrow", "schema").schema(self._table(None).in_input_order())

    def names(self, side: Side) -> NDArray[Any]:
        """The names of a side, in the order of the matrix's rows ("left") or columns ("right").

        Where a vertex has been removed under stable positions, a string is None and an integer masked.
        """
        return self._file.names(_axis(side))

    def table(self, side: Side) -> pyarrow.Table:
        """The table of a side, in the order of `names`: the names, then any attributes."""
        return require("pyarrow", "table").table(self._file.table(_axis(side)))

    def degrees(self, side: Side, *, filters: Filters | None = None) -> NDArray[np.int64]:
        """The number of distinct neighbours of each vertex of a side, in the order of `names`."""
        return self._filtered(self._tree(filters)).degrees(_axis(side)).astype(np.int64)

    def contains(self, *, left: Names | None = None, right: Names | None = None) -> Any:
        """Whether a side has each of some names, as an array; for one name alone, as a `bool`."""
        found = self._ask(self._file.contains, left, right)
        return np.array(found, dtype=bool) if is_many(right if left is None else left) else found[0]

    def positions(
        self, *, left: Names | None = None, right: Names | None = None, missing: Missing = "error"
    ) -> NDArray[np.intp]:
        """The matrix's rows for some `left` names, or its columns for some `right` names."""
        return np.array(self._ask(self._file.positions, left, right, missing), dtype=np.intp)

    def neighbors(
        self, *, left: Name | None = None, right: Name | None = None, filters: Filters | None = None
    ) -> NDArray[Any]:
        """The names that one vertex is joined to, each once, in the order of `names`."""
        file = self._filtered(self._tree(filters))
        sides = [None if name is None else [name] for name in (left, right)]
        return self._ask(lambda axis, names: file.neighbors(axis, *names), sides[0], sides[1])

    def common_neighbors(
        self,
        *,
        left: Names | None = None,
        right: Names | None = None,
        filters: Filters | None = None,
        missing: Missing = "error",
    ) -> NDArray[Any]:
        """The names that all of some vertices are joined to, in the order of `names`."""
        return self._ask(self._filtered(self._tree(filters)).common_neighbors, left, right, missing)

    def records(
        self,
        *,
        left: Names | None = None,
        right: Names | None = None,
        values: Iterable[str] | None = None,
        filters: Filters | None = None,
        missing: Missing = "error",
    ) -> pyarrow.Table:
        """The records of some vertices of one side, in their order.

        Args:
            values: The value columns; by default all.
            filters: Only the records that pass, such as `[("rating", ">=", 4)]`. All tests of a
                list must hold, and of a list of such lists, any one of those.
            missing: "skip" leaves out the names that the side lacks, which otherwise are an error.
        """
        arrow = require("pyarrow", "records")
        return arrow.table(self._ask(self._table(values, filters).read, left, right, missing))

    def to_arrow(
        self, *, values: Iterable[str] | None = None, filters: Filters | None = None
    ) -> pyarrow.Table:
        """All records: as the input had them with `keep_order`, or else by left and then right name.

        The options are those of `records`.
        """
        arrow = require("pyarrow", "to_arrow")
        return arrow.table(self._table(values, filters).read_all())

    def to_pandas(
        self, *, values: Iterable[str] | None = None, filters: Filters | None = None
    ) -> pandas.DataFrame:
        """As `to_arrow`, in a DataFrame."""
        require("pandas", "to_pandas")
        require("pyarrow", "to_pandas")
        table = self.to_arrow(values=values, filters=filters)
        return _pandas.from_table(table, self._file.manifest.keeps_order)

    def to_anndata(
        self,
        value: str | None = None,
        *,
        combine: Combine | None = None,
        by: str | None = None,
        backed: bool = False,
    ) -> anndata.AnnData:
        """The AnnData that the file was made of. Of any other file, the matrix with its two tables.

        Args:
            value, combine, by: What becomes `X`, as for `matrix`.
            backed: Leave `X` and the layers in the file, as dask arrays.
        """
        return to_anndata(self, partial(self.matrix, combine=combine, by=by), value, backed)

    def lazy(self) -> polars.LazyFrame:
        """The records in stored order, of which a query decodes only the columns and rows it needs."""
        frame: polars.LazyFrame = lazy_frame(self)
        return frame

    def to_scipy(
        self,
        value: str | None = None,
        *,
        combine: Combine | None = None,
        by: str | None = None,
        filters: Filters | None = None,
    ) -> scipy.sparse.csr_array:
        """The whole of `matrix`, with sorted indices."""
        return self.matrix(value, combine=combine, by=by, filters=filters)[:]

    def matrix(
        self,
        value: str | None = None,
        *,
        combine: Combine | None = None,
        by: str | None = None,
        filters: Filters | None = None,
    ) -> Matrix:
        """The sparse matrix of one value column, which stays in the file.

        Args:
            value: It may be left out if there is at most one. Without values, each entry is 1.
            combine: What the records of a repeated pair become: "sum", "mean", "min", "max", "first",
                "last", or "count", which needs no `value`. A file with repeated pairs needs it.
            by: The column whose least value is the first, and whose greatest the last. Without it
                and in a tie, the input's order counts if it was kept.
            filters: Only the records that pass, as for `records`. The shape stays the same.
        """
        tree = self._tree(filters)
        if value is not None and value in self._own_patterns:
            is_stored = self._tree([(value, "not in", [None])])
            tree = ("and", [own for own in (tree, is_stored) if own is not None])
        return Matrix(self, value, combine, tree, by)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """All records in the input's order if that was kept, or else decoded as they are stored."""
        return self._table(None).in_input_order().__arrow_c_stream__()

    def __arrow_c_schema__(self) -> object:
        return self._table(None).in_input_order().__arrow_c_schema__()

    def __repr__(self) -> str:
        source = redacted(str(self._source)) if is_url(self._source) else self._source
        origin = repr(source) if isinstance(source, str) else "in memory"
        if (file := self._open_file) is None:
            return f"<bigc.Graph {origin}, closed>"
        manifest = file.manifest
        sizes = manifest.part_sizes
        if file.is_file:
            counts = f"{file.edge_count:,} edges, {file.record_count:,} records"
            names = [f"{count:,} names, " for count in file.shape]
        else:
            # Counting a dataset's names and pairs may take a look at every part.
            counts, names = f"a dataset, {len(sizes):,} parts", ["", ""]
        lines = [f"<bigc.Graph {origin}: {counts}, {sum(sizes):,} bytes"]
        if manifest.is_fragmented:
            lines[0] += "; bigc.compact would make queries quicker"
        sides = zip(SIDES, file.ends, names, file.stored, manifest.has_tables)
        for side, label, count, is_stored, has_table in sides:
            cost = "indexed" if is_stored else "a query scans the file"
            lines.append(f"  {side + ':':7} {label!r}, {count}{cost}{', with a table' * has_table}")
        if manifest.keeps_order:
            lines.append("  order:  the input's")
        values = ", ".join(f"{label!r} {kind}" for label, kind, _ in file.values)
        return "\n".join([*lines, f"  values: {values or 'none'}>"])

    @cached_property
    def _own_patterns(self) -> list[str]:
        """The value columns in which a null is no entry at all, as in an AnnData's layers."""
        labels = [label for label, _, _ in self._file.values]
        return labels if len(labels) > 1 and LAYOUT in self._file.attachment_names else []

    def _ask(
        self,
        call: Callable[[int, list[str]], Answer],
        left: Any,
        right: Any,
        missing: Missing = "error",
    ) -> Answer:
        """Calls with the axis and the names that are given."""
        if (left is None) == (right is None):
            raise TypeError("give either `left` or `right`")
        if missing not in get_args(Missing):
            raise ValueError(f"`missing` takes one of {get_args(Missing)}, not {missing!r}")
        axis, given = (1, right) if left is None else (0, left)
        names = list(given) if is_many(given) else [given]
        texts = [spelled(name) for name in names]
        if missing == "skip":
            texts = list(itertools.compress(texts, self._file.contains(axis, texts)))
        try:
            return call(axis, texts)
        except KeyError as unknown:
            raise KeyError(names[unknown.args[0]]) from None


def _axis(side: Side) -> int:
    if side not in SIDES:
        raise ValueError(f"a side is 'left' or 'right', not {side!r}")
    return SIDES.index(side)
