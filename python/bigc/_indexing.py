"""Splits an index in two: what to fetch from the file, and how scipy is to index that."""

import operator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._optional import is_sparse

ALL = slice(None)
BACKWARDS = slice(None, None, -1)
# For each axis some positions, or None for all.
Positions: TypeAlias = list[NDArray[np.uint32] | None]


class Plan(NamedTuple):
    # What to fetch, ascending.
    fetch: Positions
    # The indices that turn what was fetched into the result, one after the other.
    steps: list[tuple[Any, ...]]


def plan(key: Any, shape: tuple[int, int]) -> Plan:
    fetch: Positions = []
    turns, rest = [], []
    for index in _one_for_each_axis(key, shape):
        if index is not None:
            positions, index = _split(index, shape[len(fetch)])
            fetch.append(positions)
            # scipy fails on an array of rows together with a slice that has a step.
            turns.append(BACKWARDS if index is BACKWARDS else ALL)
        rest.append(ALL if index is BACKWARDS else index)
    if len(rest) == 2 and any(own is ALL for own in rest):
        rest = [ALL if _changes_nothing(own) else own for own in rest]
    return Plan(
        fetch, [tuple(step) for step in (turns, rest) if any(own is not ALL for own in step)]
    )


def whole_rows(key: Any, length: int) -> NDArray[np.uint32] | None:
    """The rows that `key` asks for, in its order, if it is just an array of their numbers."""
    if isinstance(key, tuple) and len(key) == 2 and isinstance(key[1], slice) and key[1] == ALL:
        key = key[0]
    rows = np.asarray(key) if isinstance(key, (list, np.ndarray)) else None
    if rows is None or rows.ndim != 1 or rows.dtype.kind not in "iu" or not rows.size:
        return None
    # Negative numbers become huge ones, so one pass shows that there is nothing to do.
    is_plain = int(rows.astype(np.uint64).max()) < length
    return (rows if is_plain else _positions(rows, length)).astype(np.uint32)


def _positions(index: NDArray[Any], length: int) -> NDArray[np.int64]:
    """Checks an array of integers, and counts those below 0 from the end."""
    if index.size:
        _check_range(int(index.min()), length)
        _check_range(int(index.max()), length)
    return index.astype(np.int64) % max(length, 1)


def _changes_nothing(places: Any) -> bool:
    """Whether a mask, or an array that ascends, asks for just what was fetched."""
    return np.ndim(places) == 1 and np.array_equal(places, np.arange(len(places)))


def _one_for_each_axis(key: Any, shape: tuple[int, int]) -> list[Any]:
    """Two of integers, slices and arrays, and None for each new axis."""
    indices: list[Any] = []
    for index in key if isinstance(key, tuple) else (key,):
        if not (is_sparse(index) and index.dtype == bool and index.ndim == 2):
            index = _checked(index.toarray() if is_sparse(index) else index)
        if getattr(index, "ndim", 0) == 2 and index.dtype == bool:
            _check_mask(index, shape)
            indices.extend(index.nonzero())
        else:
            indices.append(index)
    ellipses = [place for place, index in enumerate(indices) if index is Ellipsis]
    missing = 2 - sum(index is not None and index is not Ellipsis for index in indices)
    if missing < 0 or len(ellipses) > 1:
        raise IndexError("a matrix takes at most two indices and one ellipsis")
    place = ellipses[0] if ellipses else len(indices)
    indices[place : place + 1] = [ALL] * missing
    return indices


def _checked(index: Any) -> Any:
    if index is None or index is Ellipsis or isinstance(index, slice):
        return index
    if isinstance(index, int):
        return int(index)
    array = np.asarray(index)
    if array.dtype.kind in "iu" and array.ndim == 0:
        return operator.index(array)
    if array.ndim not in (1, 2) or (array.size and array.dtype.kind not in "biu"):
        raise IndexError("an index is an integer, a slice, or an array of integers or booleans")
    return array


def _check_mask(mask: NDArray[Any], shape: tuple[int, ...]) -> None:
    if mask.shape != shape:
        raise IndexError(f"the mask has the shape {mask.shape} instead of {shape}")


def _split(index: Any, length: int) -> tuple[NDArray[np.uint32] | None, Any]:
    if isinstance(index, slice):
        span = range(length)[index]
        span, rest = (span, ALL) if span.step > 0 else (span[::-1], BACKWARDS)
        if len(span) == length:
            return None, rest
        return np.arange(span.start, span.stop, span.step).astype(np.uint32), rest
    if isinstance(index, int):
        _check_range(index, length)
        return np.array([index % length], dtype=np.uint32), 0
    if index.dtype == bool:
        _check_mask(index, (length,))
        index = np.flatnonzero(index)
    positions, places = np.unique(_positions(index, length), return_inverse=True)
    return positions.astype(np.uint32), places.reshape(index.shape)


def _check_range(index: int, length: int) -> None:
    if not -length <= index < length:
        raise IndexError(f"index {index} is out of range for an axis of {length}")
