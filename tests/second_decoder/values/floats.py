"""Floats of 32 and 64 bits: their keys (§12.1) and their decimal digits (§12.6)."""

import math
import struct
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from itertools import count

FORMATS = {32: "<f", 64: "<d"}
# A midpoint of two 64-bit floats has fewer than 800 digits.
EXACT = Context(prec=800)


def float_of_bits(bits: int, width: int) -> float:
    value: float = struct.unpack(FORMATS[width], bits.to_bytes(width // 8, "little"))[0]
    return value


def float_of_key(key: int, width: int) -> float:
    magnitude = float_of_bits(abs(key) % 2 ** (width - 1), width)
    return -magnitude if key < 0 else magnitude


def key_of_float(value: float, width: int) -> int:
    """The key of the value, once it is rounded to the width."""
    try:
        packed = struct.pack(FORMATS[width], abs(value))
    except OverflowError:
        packed = struct.pack(FORMATS[width], math.inf)
    magnitude = int.from_bytes(packed, "little")
    if math.copysign(1, value) > 0:
        return magnitude
    return -(magnitude or 1 << (width - 1))


def rounded(magnitude: float, digits: int) -> Decimal:
    return Context(digits, ROUND_HALF_EVEN).plus(Decimal(magnitude))


def shortest(magnitude: float, width: int) -> Decimal:
    """The fewest digits that give a finite float back; `repr` knows neither 32 bits nor our ties."""
    exact = Decimal(magnitude)
    if not magnitude:
        return exact
    key = key_of_float(magnitude, width)
    below, above = float_of_key(key - 1, width), float_of_key(key + 1, width)
    gap_below = magnitude - below
    gap_above = above - magnitude if math.isfinite(above) else gap_below
    low = EXACT.fma(Decimal(gap_below), Decimal("-0.5"), exact)
    high = EXACT.fma(Decimal(gap_above), Decimal("0.5"), exact)
    candidates = (
        Context(digits, rounding).plus(exact)
        for digits in count(1)
        # At a power of two the gaps differ, so the nearest may miss where the other side fits.
        for rounding in (ROUND_HALF_UP, ROUND_UP, ROUND_DOWN)
    )
    return next(c for c in candidates if low < c < high or (key % 2 == 0 and c in (low, high)))
