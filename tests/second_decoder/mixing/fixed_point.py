"""Fixed-point functions (§7.1)."""

from bisect import bisect_right
from functools import cache
from itertools import accumulate

from ..integers import bucket_holding

POWERS = list(accumulate(range(255), lambda power, _: (power * 1076653034) >> 30, initial=2**30))
FRACTIONS = [bisect_right(POWERS, (256 + m) << 22) - 1 for m in range(256)]


def i32(x: int) -> int:
    return (x + 2**31) % 2**32 - 2**31


@cache
def log(x: int) -> int:
    if x == 0:
        return 0
    whole = x.bit_length() - 1
    return 256 * whole + FRACTIONS[((x * 256) >> whole) - 256]


@cache
def logit(mean: int) -> int:
    p = (mean >> 4) + 2048
    return log(2 * p + 1) - log(8191 - 2 * p)


@cache
def squash(x: int) -> int:
    i = (min(max(x, -4095), 4095) + 4096) // 2
    odds = (POWERS[(2 * i + 1) % 256] << (i // 128)) >> 16
    return max(1, (odds << 16) // (odds + 2**30))


def size(n: int) -> int:
    return min(63, bucket_holding(n, precision=2))


def remember(history: int, bit: int) -> int:
    return (2 * max(history, 1)) % 256 | (history & 128) | bit
