"""How a key is written as text (§12.6)."""

import math
from dataclasses import dataclass
from datetime import date
from enum import IntFlag

from ..errors import require
from ..streams import ByteReader
from . import floats
from .terms import read_text, wrap
from .value_types import FLOAT_WIDTHS, Type, ValueType

LONGEST_SUFFIX = 255
SECONDS_A_DAY = 86_400
DAYS_IN_400_YEARS = 146_097
EPOCH = date(1970, 1, 1).toordinal()


class Flag(IntFlag):
    DECIMAL_COMMA = 1
    CAPITAL_E = 2
    EXPONENT_PLUS = 4
    SPACE_FOR_T = 8
    ZERO_SECONDS = 16


@dataclass(frozen=True)
class Notation:
    flags: Flag
    digits: int
    whole: int
    fraction: int
    exponent_fraction: int
    exponent_digits: int
    plain: range
    offset: int
    suffix: str

    def write(self, key: int, value_type: ValueType) -> str:
        kind, scale = value_type.kind, value_type.scale
        if kind in FLOAT_WIDTHS:
            return self._float(key, FLOAT_WIDTHS[kind])
        match kind:
            case Type.BOOLEAN:
                return "true" if key else "false"
            case Type.DECIMAL:
                return self._number(key, scale)
            case Type.DATE:
                written = _date(key)
            case Type.TIME:
                written = self._time(key, scale)
            case Type.LOCAL_TIMESTAMP | Type.UTC_TIMESTAMP:
                written = self._timestamp(key, scale)
            case _:
                written = None
        return written or self._number(key, 0)

    @property
    def _point(self) -> str:
        return "," if Flag.DECIMAL_COMMA in self.flags else "."

    def _number(self, units: int, scale: int) -> str:
        sign = "-" if units < 0 else ""
        return sign + _unsigned(abs(units), scale, self.whole, self.fraction, self._point)

    def _float(self, key: int, width: int) -> str:
        magnitude = abs(floats.float_of_key(key, width))
        sign = "-" if key < 0 else ""
        if math.isnan(magnitude):
            return "NaN"
        if math.isinf(magnitude):
            return sign + "inf"
        if self.digits:
            decimal = floats.rounded(magnitude, self.digits)
        else:
            decimal = floats.shortest(magnitude, width)
        digits = "".join(map(str, decimal.as_tuple().digits))
        units, scale, power = int(digits), len(digits) - 1, decimal.adjusted()
        if power in self.plain:
            return sign + _unsigned(units, scale - power, self.whole, self.fraction, self._point)
        mantissa = _unsigned(units, scale, self.whole, self.exponent_fraction, self._point)
        return sign + mantissa + self._exponent(power)

    def _exponent(self, power: int) -> str:
        letter = "E" if Flag.CAPITAL_E in self.flags else "e"
        sign = "-" if power < 0 else "+" if Flag.EXPONENT_PLUS in self.flags else ""
        return letter + sign + str(abs(power)).zfill(self.exponent_digits)

    def _time(self, units: int, scale: int) -> str | None:
        if units not in range(SECONDS_A_DAY * 10**scale):
            return None
        minutes, seconds = divmod(units, 60 * 10**scale)
        clock = f"{minutes // 60:02}:{minutes % 60:02}"
        if seconds or Flag.ZERO_SECONDS in self.flags:
            return f"{clock}:{_unsigned(seconds, scale, 2, self.fraction, '.')}"
        return clock

    def _timestamp(self, units: int, scale: int) -> str | None:
        days, time = divmod(units + 60 * self.offset * 10**scale, SECONDS_A_DAY * 10**scale)
        day = _date(days)
        separator = " " if Flag.SPACE_FOR_T in self.flags else "T"
        return day and f"{day}{separator}{self._time(time, scale)}{self.suffix}"


def read_notation(fields: ByteReader) -> Notation:
    flags, digits, whole, fraction, exponent_fraction, exponent_digits = fields.take(6)
    plain_from, plain_until, offset = (wrap(fields.unsigned(16), 16) for _ in range(3))
    suffix = read_text(fields)
    require(len(suffix.encode()) <= LONGEST_SUFFIX, "a suffix is too long")
    plain = range(plain_from, plain_until)
    return Notation(
        Flag(flags),
        digits,
        whole,
        fraction,
        exponent_fraction,
        exponent_digits,
        plain,
        offset,
        suffix,
    )


def _unsigned(units: int, scale: int, whole: int, fraction: int, point: str) -> str:
    """Writes `units / 10^scale`, with at least so many digits before and after the point."""
    digits = str(units).zfill(scale) + "0" * -scale
    cut = len(digits) - max(scale, 0)
    before = digits[:cut].lstrip("0").zfill(whole)
    after = digits[cut:].rstrip("0").ljust(fraction, "0")
    return before + point + after if after else before or "0"


def _date(days: int) -> str | None:
    # Python has no year 0, but the calendar repeats every 400 years.
    cycles, day_of_cycle = divmod(days + EPOCH - 1, DAYS_IN_400_YEARS)
    day = date.fromordinal(day_of_cycle + 1)
    year = day.year + 400 * cycles
    return f"{year:04}-{day.month:02}-{day.day:02}" if 0 <= year <= 9999 else None
