"""A matrix in batches of rows, for training loops and for dask."""

import collections
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._optional import require

READS_AHEAD = 2
# Where every read scans the file, it takes batches of about so many entries together.
SCAN_ENTRIES = 1 << 24


def read_batches(
    matrix: Any, order: NDArray[np.intp], size: int, is_indexed: bool
) -> Iterator[tuple[NDArray[np.intp], Any]]:
    together = 1 if is_indexed else SCAN_ENTRIES * len(order) // max(1, matrix.nnz * size)
    step = size * max(1, together)

    def read(start: int) -> list[tuple[NDArray[np.intp], Any]]:
        positions = order[start : start + step]
        rows = matrix[positions]
        if len(positions) <= size:
            return [(positions, rows)]
        spans = (slice(at, at + size) for at in range(0, len(positions), size))
        return [(positions[span], rows[span]) for span in spans]

    threads = ThreadPoolExecutor(READS_AHEAD, thread_name_prefix="bigc")
    reads: collections.deque[Any] = collections.deque()
    try:
        for start in range(0, len(order), step):
            reads.append(threads.submit(read, start))
            if len(reads) > READS_AHEAD:
                yield from reads.popleft().result()
        while reads:
            yield from reads.popleft().result()
    finally:
        threads.shutdown(cancel_futures=True)


def to_dask(matrix: Any, rows: int) -> Any:
    array, sparse = require("dask.array", "to_dask"), require("scipy.sparse", "to_dask")
    return array.from_array(
        matrix,
        chunks=(rows, -1),
        # dask would otherwise pickle the matrix to name it, and make each chunk dense.
        name=f"bigc-{uuid.uuid4().hex}",
        asarray=False,
        fancy=False,
        meta=sparse.csr_array((0, 0), dtype=matrix.dtype),
    )
