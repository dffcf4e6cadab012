"""Codebooks: what the codes of a value column stand for (§12.2)."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from ..errors import DamagedError, UpgradeNeededError, require
from ..names import RANGE, SIGNED, UNSIGNED, read_names
from ..streams import ByteReader
from .floats import key_of_float
from .notation import Notation, read_notation
from .terms import WORD, read_text, read_wide, wrap
from .value_types import FLOAT_WIDTHS, Type, ValueType

HAS_KEY, HAS_SPELLING = 1, 2


class Grid(IntEnum):
    KEYS = 0
    FIXED_POINT = 1
    SIGNIFICANT_DIGITS = 2


GRID_DIGITS = {
    Grid.KEYS: range(256),
    Grid.FIXED_POINT: range(23),
    Grid.SIGNIFICANT_DIGITS: range(1, 16),
}


@dataclass(frozen=True)
class Value:
    """A text has only a spelling, and a null has no key."""

    key: int | None
    spelling: str | None = None


@dataclass(frozen=True)
class Codebook:
    value_type: ValueType
    notation: Notation
    exceptions: list[Value]
    grid: Grid
    grid_digits: int
    first: int
    stride: int
    ordinary_count: int
    names: Sequence[str] | None

    @property
    def code_count(self) -> int:
        return self.ordinary_count + len(self.exceptions)

    def value(self, code: int) -> Value:
        if code >= self.ordinary_count:
            return self.exceptions[code - self.ordinary_count]
        if self.names is not None and self.value_type.kind == Type.TEXT:
            return Value(None, self.names[code])
        index = code if self.names is None else int(self.names[code])
        key = self._key(wrap(self.first + self.stride * index, 128))
        require(key in self.value_type.keys, "a key is outside the range of its type")
        return Value(key)

    def write(self, code: int) -> str:
        value = self.value(code)
        if value.spelling is not None:
            return value.spelling
        return "" if value.key is None else self.notation.write(value.key, self.value_type)

    def _key(self, point: int) -> int:
        if self.grid == Grid.KEYS:
            return point
        if self.grid == Grid.FIXED_POINT:
            value = float(point) / float(10**self.grid_digits)
        else:
            exponent, mantissa = divmod(abs(point), 10**self.grid_digits)
            value = float(f"{'-' if point < 0 else ''}{mantissa}e{min(999, exponent) - 400}")
        return key_of_float(value, FLOAT_WIDTHS[self.value_type.kind])


def read_codebook(blob: bytes, value_type: ValueType, record_count: int) -> Codebook:
    fields = ByteReader(blob)
    notation = read_notation(fields)
    exceptions = _read_exceptions(fields.blob(), value_type, record_count)
    grid, digits = _read_grid(fields, value_type)
    first, stride, count = read_wide(fields), read_wide(fields), fields.varint()
    require(count + len(exceptions) < WORD, "a codebook has too many codes")
    names = _read_list(fields.rest(), value_type, count, record_count)
    return Codebook(value_type, notation, exceptions, grid, digits, first, stride, count, names)


def _read_exceptions(blob: bytes, value_type: ValueType, record_count: int) -> list[Value]:
    try:
        fields = ByteReader(blob and zlib.decompress(blob, -zlib.MAX_WBITS))
    except zlib.error as error:
        raise DamagedError(f"the exceptions are unreadable: {error}") from error
    exceptions: list[Value] = []
    while not fields.at_end():
        require(len(exceptions) < record_count, "there are more exceptions than records")
        parts = fields.unsigned(8)
        require(parts <= HAS_KEY | HAS_SPELLING, "an exception has an unknown part")
        key = read_wide(fields) if parts & HAS_KEY else None
        require(key is None or key in value_type.keys, "a key is outside the range of its type")
        exceptions.append(Value(key, read_text(fields) if parts & HAS_SPELLING else None))
    return exceptions


def _read_grid(fields: ByteReader, value_type: ValueType) -> tuple[Grid, int]:
    number, digits = fields.take(2)
    if number > max(Grid):
        raise UpgradeNeededError(f"grid {number}")
    grid = Grid(number)
    require(digits in GRID_DIGITS[grid], "a grid's digits are out of range")
    require(grid == Grid.KEYS or value_type.kind in FLOAT_WIDTHS, "a grid needs floats")
    return grid, digits


def _read_list(
    section: bytes, value_type: ValueType, count: int, record_count: int
) -> Sequence[str] | None:
    is_text = value_type.kind == Type.TEXT
    if not section:
        require(not (is_text and count), "a column of text has no list")
        return None
    require(count <= record_count, "a list has more names than there are records")
    names = read_names(section, count)
    kind = section[0]
    fits = kind not in (RANGE, UNSIGNED, SIGNED) if is_text else kind in (RANGE, UNSIGNED)
    require(fits or not count, "a list has the wrong kind of names")
    return names
