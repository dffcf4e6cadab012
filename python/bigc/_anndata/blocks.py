"""Reads a matrix in blocks of rows or columns, whether it is dense, sparse, on disk or in dask."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._optional import is_sparse, require

# A block takes about 60 bytes for each while it is converted.
BLOCK_ENTRIES = 1 << 17
DENSE = "dense"
SPARSE_FORMS = ("csr_matrix", "csr_array", "csc_matrix", "csc_array")


def form_of(matrix: Any) -> str | None:
    """The class that it comes back as, or None if it is no matrix of real numbers."""
    dtype = getattr(matrix, "dtype", None)
    if not isinstance(dtype, np.dtype) or len(matrix.shape) != 2:
        return None
    if dtype.kind not in "biu" and dtype.newbyteorder("=") not in (np.float32, np.float64):
        return None
    sample = matrix._meta if _is_dask(matrix) else matrix
    if type(sample).__name__ in SPARSE_FORMS:
        return type(sample).__name__
    if not hasattr(sample, "format"):
        return None if np.ma.is_masked(sample) else DENSE
    is_array = is_sparse(sample) and not require("scipy.sparse", "AnnData").isspmatrix(sample)
    return f"{'csc' if sample.format == 'csc' else 'csr'}_{'array' if is_array else 'matrix'}"


def major_axis(matrix: Any) -> int:
    return int(str(form_of(matrix)).startswith("csc"))


def read_blocks(matrices: Sequence[Any], axis: int) -> Iterator[tuple[int, list[Any]]]:
    """The first line of each block along `axis`, and each matrix's lines as the rows of a CSR array."""
    in_memory = "csc" if axis else "csr"
    matrices = [own.asformat(in_memory) if is_sparse(own) else own for own in matrices]
    length = matrices[0].shape[axis]
    entries = np.cumsum(sum(_entry_counts(matrix, axis) for matrix in matrices))
    cuts = 1 + np.flatnonzero(np.diff(entries // BLOCK_ENTRIES, prepend=0))
    for start, stop in itertools.pairwise(sorted({0, *cuts.tolist(), length})):
        yield start, [_block(matrix, axis, slice(start, stop)) for matrix in matrices]


def in_form(matrix: Any, form: str) -> Any:
    """A CSR array as the class that `form_of` named."""
    if form in SPARSE_FORMS:
        return getattr(require("scipy.sparse", "AnnData"), form)(matrix)
    # `toarray` adds, which would lose the sign of a zero.
    dense, entries = np.zeros(matrix.shape, matrix.dtype), matrix.tocoo()
    dense[entries.row, entries.col] = entries.data
    return dense


def _is_dask(matrix: Any) -> bool:
    return hasattr(matrix, "dask")


def _entry_counts(matrix: Any, axis: int) -> Any:
    """About those of each line."""
    length, width = matrix.shape[axis], matrix.shape[1 - axis]
    if _is_dask(matrix):
        # A chunk is computed whole, so it is a block.
        counts = np.zeros(length + 1, np.int64)
        counts[np.cumsum(matrix.chunks[axis])] = BLOCK_ENTRIES
        return counts[1:]
    if form_of(matrix) == DENSE:
        return np.full(length, width)
    offsets = matrix.indptr if is_sparse(matrix) else matrix.group["indptr"][:]
    if major_axis(matrix) == axis:
        return np.diff(offsets).astype(np.int64)
    return np.full(length, offsets[-1] // max(length, 1))


def _block(matrix: Any, axis: int, lines: slice) -> Any:
    sparse = require("scipy.sparse", "AnnData")
    if hasattr(matrix, "group") and major_axis(matrix) != axis and min(matrix.shape):
        # anndata would load all of it to cut across its lines.
        pieces = [own[:, lines] for _, [own] in read_blocks([matrix], 1 - axis)]
        return sparse.vstack(pieces).T.tocsr()
    block = matrix[:, lines] if axis else matrix[lines]
    block = block.compute() if _is_dask(block) else block
    block = block.T if axis else block
    if is_sparse(block):
        block = sparse.csr_array(block, copy=True)
        block.check_format(full_check=True)
        block.sum_duplicates()
        return block
    block = np.asarray(block, block.dtype.newbyteorder("="))
    places = np.nonzero(block.view(f"u{block.itemsize}"))
    return sparse.csr_array((block[places], places), shape=block.shape)
