"""The matrix that stays in the file."""

from __future__ import annotations

import copy
import functools
import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._batches import read_batches, to_dask
from ._columns import position
from ._filters import Tree
from ._handle import Handle
from ._indexing import Positions, plan, whole_rows
from ._optional import is_sparse, require

if TYPE_CHECKING:
    import scipy.sparse

Combine: TypeAlias = Literal["sum", "mean", "min", "max", "count", "first", "last"]
# With more entries than this, a matrix needs 64-bit indices.
MOST_NARROW_ENTRIES = 2**31 - 1
# Up to this share of the lines that are not stored, sorting what a scan finds of them is quick.
FEW_LINES = 1 / 16
WIDEST_INTEGER = {"b": np.int64, "i": np.int64, "u": np.uint64}


class Matrix:
    """A sparse matrix that is read as it is used, as `Graph.matrix` returns it.

    Indexing gives what a `scipy.sparse.csr_array` would. A product or a sum scans the file.
    """

    __module__ = "bigc"
    # Leaves `array @ matrix` to `__rmatmul__`.
    __array_ufunc__ = None

    def __init__(
        self,
        graph: Handle,
        value: str | None,
        combine: Combine | None,
        tree: Tree | None = None,
        by: str | None = None,
    ) -> None:
        if combine is not None and combine not in get_args(Combine):
            raise ValueError(f"`combine` takes one of {get_args(Combine)}, not {combine!r}")
        is_picked = combine in ("first", "last")
        if by is not None and not is_picked:
            raise TypeError(
                "`by` tells the first and the last record, so it needs such a `combine`"
            )
        if by is None and is_picked and not graph._file.manifest.keeps_order:
            raise ValueError(
                f"the file has no order; say with `by` which column tells the {combine}"
            )
        file = graph._filtered(tree)
        # Counting what passes a filter takes a scan.
        may_repeat = combine is None and graph.record_count > graph.edge_count
        if may_repeat and (repeats := file.record_count - file.edge_count):
            raise ValueError(
                f"the file has repeated pairs ({repeats:,}); say what their records become with "
                f"`combine`, one of {get_args(Combine)}"
            )
        self._graph, self._fingerprint = graph, graph._fingerprint
        self._tree = tree
        labels = [label for label, _, _ in graph._file.values]
        self._by = None if by is None else position(by, labels)
        if value is None and by is not None and len(labels) == 2:
            value = labels[labels[0] == by]
        self._columns, self._dtype = _entries(graph._file.values, value, combine)
        self._combine = "sum" if combine is None or combine == "count" else combine
        self._is_transposed = False

    @property
    def shape(self) -> tuple[int, int]:
        left, right = self._file.shape
        return (right, left) if self._is_transposed else (left, right)

    @property
    def ndim(self) -> int:
        return 2

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._dtype

    @functools.cached_property
    def nnz(self) -> int:
        """The number of stored entries, explicit zeros included."""
        return self._file.edge_count

    @property
    def T(self) -> Matrix:
        """The transpose, which stays in the file too."""
        transpose = copy.copy(self)
        transpose._is_transposed = not self._is_transposed
        return transpose

    def sum(self, axis: int | None = None) -> Any:
        """The sum of each column (`axis` 0), of each row (1), or of all entries."""
        matrix = self._reducing(axis)
        # Floats are added as doubles, since millions of terms would wear singles out.
        dtype = np.dtype(WIDEST_INTEGER.get(self.dtype.kind, self.dtype))
        wide = np.result_type(dtype, np.float64) if dtype.kind in "fc" else dtype
        sums = matrix @ np.ones(matrix.shape[1], dtype=wide)
        return (sums.sum() if axis is None else sums).astype(dtype)

    def mean(self, axis: int | None = None) -> Any:
        """As `sum`, divided by the number of places, where those that are not stored count as 0."""
        matrix = self._reducing(axis)
        dtype = self.dtype if self.dtype.kind in "fc" else np.dtype(np.float64)
        means = matrix @ np.ones(matrix.shape[1], np.result_type(dtype, np.float64))
        means = means / matrix.shape[1]
        return (means.mean() if axis is None else means).astype(dtype)

    def min(self, axis: int | None = None) -> Any:
        """The least of each column or row as a dense array, or of all. What is not stored is 0."""
        return self._extremes("min", axis)

    def max(self, axis: int | None = None) -> Any:
        """As `min`, the greatest."""
        return self._extremes("max", axis)

    def count_nonzero(self, axis: int | None = None) -> Any:
        """The number of entries that are not 0, in each column or row, or in all."""
        counts = self._reduced("count_nonzero", axis).astype(np.int64)
        return int(counts.sum()) if axis is None else counts

    def tocsr(self) -> scipy.sparse.csr_array:
        """The whole matrix in memory."""
        return self[:]

    def batches(
        self, size: int, *, shuffle: bool = False, seed: int | None = None
    ) -> Iterator[tuple[NDArray[np.intp], scipy.sparse.csr_array]]:
        """Yields the positions of `size` rows and those rows, until each row has come once.

        With `shuffle`, the order is drawn from `seed`. The next batches are decoded on other threads.
        """
        if operator.index(size) < 1:
            raise ValueError(f"a batch has at least one row, not {size}")
        count = self.shape[0]
        order = np.random.default_rng(seed).permutation(count) if shuffle else np.arange(count)
        return read_batches(self, order, size, self._file.stored[self._is_transposed])

    def to_dask(self, rows: int = 10_000) -> Any:
        """A dask array whose chunks are `csr_array`s of so many `rows`, which are read when needed."""
        if operator.index(rows) < 1:
            raise ValueError(f"a chunk has at least one row, not {rows}")
        return to_dask(self, rows)

    def __getitem__(self, key: Any) -> Any:
        # A batch of rows is decoded in the order asked for, so that nothing is copied again.
        rows = whole_rows(key, self.shape[0])
        if rows is not None and self._axis_to_read([rows, None]) == 0:
            return self._fetch([rows, None], 0)
        fetch, steps = plan(key, self.shape)
        part = self._fetch(fetch, self._axis_to_read(fetch))
        for step in steps:
            part = part[step]
        if getattr(part, "format", None) == "csr":
            part.sort_indices()
        return part

    def __matmul__(self, other: ArrayLike) -> NDArray[Any]:
        factor = _dense(other)
        rows, columns = self.shape
        if len(factor) != columns:
            raise ValueError(f"cannot multiply the shapes {self.shape} and {factor.shape}")
        dtype = np.result_type(self.dtype, factor.dtype)
        # Narrow integers wrap around the same way if they are cut down at the end.
        wide = WIDEST_INTEGER.get(dtype.kind) or np.result_type(dtype, np.float32)
        cells = np.require(factor if factor.ndim == 2 else factor[:, None], wide, ["C", "A"])
        product = np.empty((rows, cells.shape[1]), dtype=wide)
        self._native().multiply(int(self._is_transposed), cells, product)
        return product.astype(dtype, copy=False).reshape(rows, *factor.shape[1:])

    def __rmatmul__(self, other: ArrayLike) -> NDArray[Any]:
        return (self.T @ _dense(other).T).T

    def matvec(self, vector: ArrayLike) -> NDArray[Any]:
        """`self @ vector`. With `rmatvec`, it lets scipy.sparse.linalg take the matrix."""
        return self @ vector

    def rmatvec(self, vector: ArrayLike) -> NDArray[Any]:
        """The conjugate transpose times `vector`."""
        return (self.T @ _dense(vector).conj()).conj()

    def rmatmat(self, matrix: ArrayLike) -> NDArray[Any]:
        """As `rmatvec`, for many columns in one scan."""
        return self.rmatvec(matrix)

    def __array__(self, *arguments: object, **keywords: object) -> NDArray[Any]:
        """Refuses, since NumPy would otherwise make an array of one object."""
        raise TypeError("the matrix stays in its file; matrix[:].toarray() is the dense array")

    def __repr__(self) -> str:
        if self._graph._open_file is None:
            return "<bigc.Matrix of a closed file>"
        rows, columns = self.shape
        return f"<bigc.Matrix {rows:,} × {columns:,} of {self.dtype}, {self.nnz:,} entries>"

    @property
    def _file(self) -> _native.Dataset:
        """A pickle holds the path, where other rows may lie by the time that it is loaded."""
        if self._graph._fingerprint != self._fingerprint:
            raise ValueError("the file has changed since this matrix was made; make it again")
        return self._graph._filtered(self._tree)

    def _reducing(self, axis: int | None) -> Matrix:
        """The matrix whose rows are to be reduced."""
        if axis not in (None, 0, 1, -1, -2):
            raise ValueError(f"`axis` is 0, 1 or None, not {axis!r}")
        return self.T if axis in (0, -2) else self

    def _reduced(self, how: str, axis: int | None) -> NDArray[Any]:
        wide = np.dtype(WIDEST_INTEGER.get(self.dtype.kind, self.dtype))
        return self._native().reduce(int(self._reducing(axis)._is_transposed), how, wide)

    def _extremes(self, how: str, axis: int | None) -> Any:
        if not self._reducing(axis).shape[1] or axis is None and not self.shape[0]:
            raise ValueError(f"there is no {how} of no numbers")
        found = self._reduced(how, axis).astype(self.dtype)
        return getattr(found, how)() if axis is None else found

    def _native(self) -> _native.Matrix:
        return _native.Matrix(self._file, self._columns, self._combine, self._by)

    def _axis_to_read(self, positions: Positions) -> int:
        """The axis along which the part at some rows and columns is found soonest."""
        file = self._file
        scanned = file.scanned_axis ^ self._is_transposed
        other = 1 - scanned
        shares = [
            (size if own is None else len(own)) / max(size, 1)
            for own, size in zip(positions, self.shape)
        ]
        if all(file.stored):
            return other if shares[other] < shares[scanned] else scanned
        # Either way takes a scan, but asking for few lines decodes only their values.
        return other if shares[scanned] == 1 and shares[other] <= FEW_LINES else scanned

    def _fetch(self, positions: Positions, axis: int) -> scipy.sparse.csr_array:
        """The part of the matrix at some rows and columns, which ascend across the `axis` read."""
        shape = tuple(size if own is None else len(own) for own, size in zip(positions, self.shape))
        sparse = require("scipy.sparse", "a sparse array")
        part = copy.copy(_blank(sparse.csc_array if axis else sparse.csr_array, shape))
        # Booleans travel as bytes.
        dtype = np.dtype(np.uint8) if self.dtype.kind == "b" else self.dtype
        data, indices, offsets = self._native().select(
            axis ^ self._is_transposed, positions[axis], positions[1 - axis], dtype
        )
        is_narrow = len(indices) <= MOST_NARROW_ENTRIES and part.indptr.dtype == np.int32
        index = np.int32 if is_narrow else np.int64
        part.data = data.view(self.dtype)
        part.indices, part.indptr = indices.astype(index, copy=False), offsets.astype(index)
        part = part.tocsr()
        part.has_canonical_format = True
        return part


@functools.lru_cache(maxsize=16)
def _blank(array_type: Any, shape: tuple[int, ...]) -> Any:
    """A sparse array to copy and fill. scipy's constructor takes as long as reading fifty rows."""
    blank = array_type(shape)
    blank.indptr = np.empty(0, blank.indptr.dtype)
    return blank


def _entries(
    values: list[tuple[str, str, str]], value: str | None, combine: Combine | None
) -> tuple[list[int], np.dtype[Any]]:
    """The columns that make the entries, and the type of those."""
    labels = [label for label, _, _ in values]
    columns = list(range(len(values))) if value is None else [position(value, labels)]
    is_complex = len(columns) == 2 and all("complex" in hint.split() for _, _, hint in values)
    if combine == "count":
        columns = []
    if len(columns) > 1 and not is_complex:
        raise ValueError(f"choose the matrix's `value` among {labels}")
    dtypes = [_dtype(*values[column]) for column in columns]
    if len(dtypes) == 2:
        dtypes.append(np.dtype(np.complex64))
    # Products of matrices count common neighbours, which would overflow a narrower type.
    dtype = np.result_type(*dtypes or [np.dtype(np.int32)])
    if dtype.kind in WIDEST_INTEGER and combine in ("sum", "count"):
        dtype = np.dtype(WIDEST_INTEGER[dtype.kind])
    if dtype.kind in WIDEST_INTEGER and combine == "mean":
        dtype = np.dtype(np.float64)
    return columns, dtype


def _dtype(label: str, kind: str, hint: str) -> np.dtype[Any]:
    # Matrix Market's reals are doubles, whatever type spells them best.
    is_real = any(word.startswith("mtx=") and "integer" not in word for word in hint.split())
    if is_real or kind.startswith("decimal"):
        return np.dtype(np.float64)
    if kind.startswith(("bool", "int", "uint", "float")):
        return np.dtype(kind)
    raise ValueError(
        f"the column {label!r} holds {kind}, not numbers; `combine='count'` needs no value"
    )


def _dense(factor: Any) -> NDArray[Any]:
    if is_sparse(factor) or isinstance(factor, Matrix):
        raise TypeError("the other factor must be dense; matrix[:] is a sparse array in memory")
    array = np.asarray(factor)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"the other factor must hold numbers, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"the other factor has one or two dimensions, not {array.ndim}")
    return array
