"""The matrices of a dataset's parts as one."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._optional import require

Picks: TypeAlias = NDArray[np.uint32] | None
# For each part that has been used, the dataset's numbers for its left and its right vertices.
Places: TypeAlias = dict[int, list[NDArray[np.uint32]]]
# Where pairs must be combined across parts, a product fetches about so many entries at a time.
BLOCK_ENTRIES = 1 << 22
REDUCERS: dict[str, np.ufunc] = {"sum": np.add, "min": np.minimum, "max": np.maximum}


class Joined:
    """It has the calls of `_native.Matrix`."""

    def __init__(
        self, dataset: _native.Dataset, places: Places, columns: Sequence[int], combine: str
    ) -> None:
        self._dataset, self._columns, self._manifest = dataset, columns, dataset.manifest
        # In a set, a pair that two parts hold is still a 1.
        self._combine = combine if self._manifest.keeps_repeats else "max"
        self._places = places

    def select(
        self, axis: int, lines: Picks, across: Picks, kind: np.dtype[Any]
    ) -> tuple[NDArray[Any], NDArray[np.int32], NDArray[np.int64]]:
        picks, shape = (lines, across), self._dataset.shape[:: -1 if axis else 1]
        count, width = (size if own is None else len(own) for own, size in zip(picks, shape))
        if self._combine == "mean":
            keys, data = self._entries(self._columns, "sum", axis, picks, width, kind)
            data /= self._entries([], "sum", axis, picks, width, np.dtype(np.int64))[1]
        else:
            keys, data = self._entries(self._columns, self._combine, axis, picks, width, kind)
        offsets = np.searchsorted(keys, np.arange(count + 1) * width)
        return data, (keys % max(width, 1)).astype(np.int32), offsets

    def multiply(self, axis: int, factor: NDArray[Any], out: NDArray[Any]) -> None:
        stored_pairs = sum(part.edge_count for part in self._manifest.parts)
        if self._combine != "sum" and self._dataset.edge_count < stored_pairs:
            self._multiply_in_blocks(axis, factor, out)
            return
        for part, places in self._parts():
            own = np.zeros((len(places[axis]), out.shape[1]), out.dtype)
            matrix = _native.Matrix(part, self._columns, self._combine)
            matrix.multiply(axis, factor[places[1 - axis]], own)
            out[places[axis]] += own

    def _multiply_in_blocks(self, axis: int, factor: NDArray[Any], out: NDArray[Any]) -> None:
        sparse = require("scipy.sparse", "a product of a dataset whose parts share pairs")
        stored = self._dataset.stored.index(True)
        count, width = self._dataset.shape[:: -1 if stored else 1]
        step = max(1, count * BLOCK_ENTRIES // self._dataset.edge_count)
        for start in range(0, count, step):
            lines = np.arange(start, min(start + step, count), dtype=np.uint32)
            arrays = self.select(stored, lines, None, out.dtype)
            block = sparse.csr_array(arrays, shape=(len(lines), width))
            if axis == stored:
                out[lines] += block @ factor
            else:
                out += block.T @ factor[lines]

    def _entries(
        self,
        columns: Sequence[int],
        combine: str,
        axis: int,
        picks: tuple[Picks, Picks],
        width: int,
        kind: np.dtype[Any],
    ) -> tuple[NDArray[np.int64], NDArray[Any]]:
        """The picked entries in order: `line * width + index` of each, and their data."""
        all_keys, all_data = [np.empty(0, np.int64)], [np.empty(0, kind)]
        for part, places in self._parts():
            own_lines, lines = _among(places[axis], picks[0])
            if not len(lines):
                continue
            own_across, across = _among(places[1 - axis], picks[1])
            matrix = _native.Matrix(part, columns, combine)
            data, indices, offsets = matrix.select(axis, own_lines, own_across, kind)
            all_keys.append(np.repeat(lines * width, np.diff(offsets)) + across[indices])
            all_data.append(data)
        keys, data = np.concatenate(all_keys), np.concatenate(all_data)
        del all_keys, all_data
        if (keys[1:] > keys[:-1]).all():
            return keys, data
        order = np.argsort(keys, kind="stable")
        keys, data = keys[order], data[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        return keys[firsts], REDUCERS[combine].reduceat(data, firsts, dtype=kind)

    def _parts(self) -> Iterator[tuple[_native.File, list[NDArray[np.uint32]]]]:
        for index in range(len(self._manifest.parts)):
            if index not in self._places:
                self._places[index] = [self._dataset.places(index, axis) for axis in (0, 1)]
            yield self._dataset.part(index), self._places[index]


def _among(places: NDArray[np.uint32], picks: Picks) -> tuple[Picks, NDArray[np.int64]]:
    """The vertices of a part that are picked, or None for all, and their numbers among the picks."""
    if picks is None:
        return None, places.astype(np.int64)
    own = np.flatnonzero(np.isin(places, picks)).astype(np.uint32)
    return own, np.searchsorted(picks, places[own])
