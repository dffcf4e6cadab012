"""The zeta codec (§5)."""

from enum import IntEnum

from .entries import Codec, Entry, Repeat
from .errors import require
from .integers import ascends_strictly, unfold
from .streams import BitReader, ByteReader

DELTA, GAMMA, LAST_ZETA = 0, 1, 7
SHORTEST_INTERVAL = 4


class Stream(IntEnum):
    REFERENCE = 0
    COPY_COUNT = 1
    COPY_RUN = 2
    DEGREE = 3
    INTERVAL_COUNT = 4
    INTERVAL_START = 5
    INTERVAL_LENGTH = 6
    FIRST_RESIDUAL = 7
    RESIDUAL = 8


def read_codec(fields: ByteReader, column_count: int) -> Codec:
    codes = fields.take(len(Stream))
    require(max(codes) <= LAST_ZETA, "a stream has an unknown code")
    return lambda stream: ZetaBlock(stream, codes, column_count)


def _read_number(stream: BitReader, code: int) -> int:
    if code == DELTA:
        width = _read_number(stream, GAMMA)
        low = stream.bits(width)
        return (1 << width) + low - 1
    height = stream.unary()
    if code == GAMMA:
        return (1 << height) + stream.bits(height) - 1
    floor = 1 << (height * code)
    short = stream.bits(height * code + code - 1)
    if short < floor:
        return short + floor - 1
    return 2 * short + stream.bits(1) - 1


class ZetaBlock:
    def __init__(self, stream: BitReader, codes: bytes, column_count: int) -> None:
        self.stream = stream
        self.codes = codes
        self.column_count = column_count
        self.first = 0

    def read(self, row: int) -> Entry | Repeat:
        reference = self._number(Stream.REFERENCE)
        if reference == 0:
            return Entry(self._residuals())
        if reference == 1:
            return Repeat(self._number(Stream.COPY_RUN) + 1)
        distance, forward = divmod(reference, 2)
        keeps = bool(self.stream.bits(1))
        positions = self._positions()
        parent = row + distance if forward else row - distance
        return Entry(self._residuals(), parent, keeps, positions)

    def _number(self, stream: Stream) -> int:
        return _read_number(self.stream, self.codes[stream])

    def _near(self, stream: Stream) -> int:
        value = self.first + unfold(self._number(stream))
        require(value >= 0, "a residual is negative")
        return value

    def _run(self, start: int, length: int) -> range:
        require(start + length <= self.column_count, "a run passes the last column")
        return range(start, start + length)

    def _positions(self) -> list[int]:
        count, plain = divmod(self._number(Stream.COPY_COUNT), 2)
        if plain:
            return [position for position in range(count) if self.stream.bits(1)] + [count]
        positions: list[int] = []
        for _ in range(count):
            start = (positions[-1] + 2 if positions else 0) + self._number(Stream.COPY_RUN)
            positions += self._run(start, self._number(Stream.COPY_RUN) + 1)
        return positions

    def _residuals(self) -> list[int]:
        count = self._number(Stream.DEGREE)
        intervals = self._intervals() if count >= SHORTEST_INTERVAL else []
        require(len(intervals) <= count, "the intervals exceed the degree")
        residuals = sorted(intervals + self._singles(count - len(intervals)))
        require(ascends_strictly(residuals), "a residual appears twice")
        if residuals:
            self.first = residuals[0]
        return residuals

    def _intervals(self) -> list[int]:
        values: list[int] = []
        for _ in range(self._number(Stream.INTERVAL_COUNT)):
            if values:
                start = values[-1] + 2 + self._number(Stream.INTERVAL_START)
            else:
                start = self._near(Stream.INTERVAL_START)
            values += self._run(start, self._number(Stream.INTERVAL_LENGTH) + SHORTEST_INTERVAL)
        return values

    def _singles(self, count: int) -> list[int]:
        values = [self._near(Stream.FIRST_RESIDUAL)] if count else []
        while len(values) < count:
            values.append(values[-1] + 1 + self._number(Stream.RESIDUAL))
        return values
