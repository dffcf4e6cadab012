"""An open file or dataset."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _pandas
from ._handle import Handle, Source
from ._matrix import Combine, Matrix
from ._optional import require

if TYPE_CHECKING:
    import pandas
    import pyarrow
    import scipy.sparse

Name: TypeAlias = str | SupportsIndex
Answer = TypeVar("Answer")
SIDES = ("left", "right")


def open(source: Source, *, storage_options: Mapping[str, Any] | None = None) -> Graph:
    """Opens a bigc file or dataset: a path, bytes, or an fsspec URL with its `storage_options`.

    A path is mapped into memory, and read as queries need it. From a URL, a file is fetched
    whole, and a dataset's part when it is first needed.
    """
    return Graph(source, storage_options)


class Graph(Handle):
    """An open bigc file or dataset, as `bigc.open` returns it. Threads may share it.

    It pickles as its path or URL, and hands its records to any reader of Arrow streams.
    """

    __module__ = "bigc"

    @property
    def schema(self) -> pyarrow.Schema:
        """The columns: the left names, the right names, then the values."""
        return require("pyarrow", "schema").schema(self._table(None))

    def names(self, side: Literal["left", "right"]) -> NDArray[Any]:
        """The names of a side, in the order of the matrix's rows ("left") or columns ("right")."""
        if side not in SIDES:
            raise ValueError(f"a side is 'left' or 'right', not {side!r}")
        return self._file.names(SIDES.index(side))

    def positions(
        self,
        *,
        left: Name | Iterable[Name] | None = None,
        right: Name | Iterable[Name] | None = None,
    ) -> NDArray[np.intp]:
        """The matrix's rows for some `left` names, or its columns for some `right` names."""
        return np.array(_ask(self._file.positions, left, right), dtype=np.intp)

    def neighbors(self, *, left: Name | None = None, right: Name | None = None) -> NDArray[Any]:
        """The names that one vertex is joined to, each once, in the order of `names`."""
        file, sides = self._file, (None if name is None else [name] for name in (left, right))
        return _ask(lambda axis, names: file.neighbors(axis, *names), *sides)

    def records(
        self,
        *,
        left: Name | Iterable[Name] | None = None,
        right: Name | Iterable[Name] | None = None,
        values: Iterable[str] | None = None,
    ) -> pyarrow.Table:
        """The records of some vertices of one side, in their order, with all or these `values`."""
        arrow = require("pyarrow", "records")
        return arrow.table(_ask(self._table(values).read, left, right))

    def to_arrow(self, *, values: Iterable[str] | None = None) -> pyarrow.Table:
        """All records, sorted by left and then by right name, with all or these `values`."""
        arrow = require("pyarrow", "to_arrow")
        return arrow.table(self._table(values).read_all())

    def to_pandas(self, *, values: Iterable[str] | None = None) -> pandas.DataFrame:
        """As `to_arrow`, in a DataFrame."""
        require("pandas", "to_pandas")
        require("pyarrow", "to_pandas")
        return _pandas.from_table(self.to_arrow(values=values))

    def to_scipy(
        self, value: str | None = None, *, combine: Combine | None = None
    ) -> scipy.sparse.csr_array:
        """The whole of `matrix(value, combine=combine)`, with sorted indices."""
        return self.matrix(value, combine=combine)[:]

    def matrix(self, value: str | None = None, *, combine: Combine | None = None) -> Matrix:
        """The sparse matrix of one value column, which stays in the file.

        Args:
            value: It may be left out if there is at most one. Without values, each entry is 1.
            combine: What the records of a repeated pair become: "sum", "mean", "min", "max", or
                "count", which needs no `value`. A file with repeated pairs needs it.
        """
        return Matrix(self, value, combine)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """All records in stored order, decoded as they are asked for."""
        return self._table(None).__arrow_c_stream__()

    def __arrow_c_schema__(self) -> object:
        return self._table(None).__arrow_c_schema__()

    def __repr__(self) -> str:
        origin = repr(self._source) if isinstance(self._source, str) else "in memory"
        if (file := self._open_file) is None:
            return f"<bigc.Graph {origin}, closed>"
        sizes = [part.size for part in file.manifest.parts]
        if file.is_file:
            counts = f"{file.edge_count:,} edges, {file.record_count:,} records"
            names = [f"{count:,} names, " for count in file.shape]
        else:
            # Counting a dataset's names and pairs may take a look at every part.
            counts, names = f"a dataset, {len(sizes):,} parts", ["", ""]
        lines = [f"<bigc.Graph {origin}: {counts}, {sum(sizes):,} bytes"]
        for side, label, count, is_stored in zip(SIDES, file.ends, names, file.stored):
            cost = "indexed" if is_stored else "a query scans the file"
            lines.append(f"  {side + ':':7} {label!r}, {count}{cost}")
        values = ", ".join(f"{label!r} {kind}" for label, kind, _ in file.values)
        return "\n".join([*lines, f"  values: {values or 'none'}>"])


def _ask(call: Callable[[int, list[str]], Answer], left: Any, right: Any) -> Answer:
    """Calls with the axis and the names that are given."""
    if (left is None) == (right is None):
        raise TypeError("give either `left` or `right`")
    axis, given = (1, right) if left is None else (0, left)
    is_many = np.iterable(given) and not isinstance(given, (str, bytes))
    names = list(given) if is_many else [given]
    try:
        return call(axis, [_spelled(name) for name in names])
    except KeyError as unknown:
        raise KeyError(names[unknown.args[0]]) from None


def _spelled(name: Any) -> str:
    if isinstance(name, str):
        return name
    try:
        return str(operator.index(name))
    except TypeError:
        raise TypeError(f"a name is an integer or a string, not {name!r}") from None
