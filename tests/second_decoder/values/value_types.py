"""The types of values, and the keys that each allows (§12.1)."""

from dataclasses import dataclass
from enum import IntEnum

from ..errors import UpgradeNeededError, require
from ..streams import ByteReader
from .terms import read_text

MOST_DECIMAL_DIGITS = 38
FINEST_UNIT = 3


class Type(IntEnum):
    BOOLEAN = 0
    INT8 = 1
    INT16 = 2
    INT32 = 3
    INT64 = 4
    UINT8 = 5
    UINT16 = 6
    UINT32 = 7
    UINT64 = 8
    FLOAT32 = 9
    FLOAT64 = 10
    DATE = 11
    TEXT = 12
    DECIMAL = 13
    TIME = 14
    DURATION = 15
    LOCAL_TIMESTAMP = 16
    UTC_TIMESTAMP = 17


FLOAT_WIDTHS = {Type.FLOAT32: 32, Type.FLOAT64: 64}


@dataclass(frozen=True)
class ValueType:
    kind: Type
    keys: range
    scale: int = 0
    """The digits of a key that lie after the point: of a decimal, or of a time's seconds."""
    zone: str = ""


def read_type(fields: ByteReader) -> ValueType:
    number = fields.unsigned(8)
    if number > max(Type):
        raise UpgradeNeededError(f"value type {number}")
    kind = Type(number)
    if kind == Type.DECIMAL:
        precision, scale = fields.unsigned(8), fields.unsigned(8)
        require(max(precision, scale) <= MOST_DECIMAL_DIGITS, "a decimal has too many digits")
        return ValueType(kind, range(1 - 10**precision, 10**precision), scale)
    if kind >= Type.TIME:
        unit = fields.unsigned(8)
        require(unit <= FINEST_UNIT, "a unit of time is too fine")
        zone = read_text(fields) if kind == Type.UTC_TIMESTAMP else ""
        return ValueType(kind, _signed(64), 3 * unit, zone)
    return ValueType(kind, _keys(kind))


def _keys(kind: Type) -> range:
    if Type.INT8 <= kind <= Type.INT64:
        return _signed(8 << (kind - Type.INT8))
    if Type.UINT8 <= kind <= Type.UINT64:
        return range(1 << (8 << (kind - Type.UINT8)))
    if kind in FLOAT_WIDTHS:
        return _signed(FLOAT_WIDTHS[kind])
    return {Type.BOOLEAN: range(2), Type.DATE: _signed(32), Type.TEXT: range(0)}[kind]


def _signed(bits: int) -> range:
    return range(-(1 << (bits - 1)), 1 << (bits - 1))
