"""The terms that open §12, and integers of a fixed width."""

from ..errors import DamagedError, require
from ..integers import unfold
from ..streams import ByteReader

WORD = 2**64


def read_flag(fields: ByteReader) -> bool:
    flag = fields.unsigned(8)
    require(flag <= 1, "a flag is neither 0 nor 1")
    return bool(flag)


def read_text(fields: ByteReader) -> str:
    try:
        return fields.blob().decode()
    except UnicodeDecodeError as error:
        raise DamagedError("a text is not UTF-8") from error


def read_wide(fields: ByteReader) -> int:
    return unfold(fields.varint() + WORD * fields.varint())


def read_signed(fields: ByteReader) -> int:
    return wrap(fields.varint(), 64)


def wrap(number: int, bits: int) -> int:
    """The number in two's complement of this width."""
    half = 1 << (bits - 1)
    return (number + half) % (2 * half) - half


def step(n: int, fineness: int, steps: int) -> int:
    shift = max(0, n.bit_length() - 1 - fineness)
    return min(steps, max(1, (shift << fineness) + (n >> shift))) - 1
