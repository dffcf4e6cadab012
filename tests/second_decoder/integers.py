"""Integer functions that several parts of the format share."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


def classify(x: int, bounds: Sequence[int]) -> int:
    """`class(x; bounds)` of §2."""
    return bisect_right(bounds, x)


def divide_up(a: int, b: int) -> int:
    return -(-a // b)


def unfold(n: int) -> int:
    """0, 1, 2, 3, … stand for 0, -1, 1, -2, …"""
    return -(n + 1) // 2 if n % 2 else n // 2


def ascends_strictly(values: Sequence[int] | Sequence[bytes]) -> bool:
    return all(a != b for a, b in pairwise(values)) and list(values) == sorted(values)


@dataclass(frozen=True)
class Bucket:
    """The numbers `base..base + 2^raw_bits`."""

    base: int
    raw_bits: int


def bucket(index: int, precision: int) -> Bucket:
    """One of the buckets that cut each doubling into `2^precision` parts."""
    raw_bits = max(0, (index >> precision) - 1)
    return Bucket((index - (raw_bits << precision)) << raw_bits, raw_bits)


def bucket_holding(x: int, precision: int) -> int:
    raw_bits = max(0, x.bit_length() - precision - 1)
    return (raw_bits << precision) + (x >> raw_bits)
