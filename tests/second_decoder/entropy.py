"""The entropy codec (§6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate

from .entries import MOST_REFERENCES, Codec, Entry, Repeat
from .errors import require
from .integers import Bucket, bucket, bucket_holding, classify
from .models import HuffmanCode, read_model
from .streams import BitReader, ByteReader

NUMBER_BUCKETS = [bucket(index, precision=2) for index in range(124)]
COUNT_BUCKETS = [*NUMBER_BUCKETS[:52], Bucket(0, 32)]
BODY_BUCKETS = [
    *NUMBER_BUCKETS,
    *(Bucket(1, 0), Bucket(2, 0), Bucket(3, 1), Bucket(5, 6)),
    *NUMBER_BUCKETS,
    *[Bucket(2**32 - 1, 0)] * 4,
]

# Where each range of head symbols, of body symbols and of body contexts begins.
REPEAT_HEADS, CHILD_HEADS, INVALID_HEADS = 53, 106, 250
TAKE_SYMBOLS, LOWER_SYMBOLS, STOP_SYMBOLS = 124, 128, 252
RUN_SYMBOLS = 128
DISTANCE_CONTEXTS, POSITION_COUNT_CONTEXTS, RESIDUAL_COUNT_CONTEXTS = 21_504, 21_552, 21_648

LINK_BACKWARD = 14
SIZE_BOUNDS = (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32)
ROOT_BOUNDS = (2, 3, 4, 6, 8, 12, 20, 40, 96, 256)
LEFT_BOUNDS = (2, 3, 4, 6, 8, 12, 18, 32, 56, 112, 255)
SMALL_GAP_SCALES = (4, 6, 8, 9, 10, 11, 12, 12)


class ListKind(IntEnum):
    ROOT_RESIDUALS = 0
    CHILD_RESIDUALS = 1
    DROPPED_POSITIONS = 2
    KEPT_POSITIONS = 3


@dataclass(frozen=True)
class CodecFields:
    anchored: bool
    zone_bounds: list[int]
    head_model: list[HuffmanCode]
    body_model: list[HuffmanCode]


@dataclass
class Step:
    row: int | None
    sibling: Sequence[int] = ()


def read_codec(fields: ByteReader, column_count: int) -> Codec:
    anchored = fields.unsigned(8)
    require(anchored <= 1, "the anchored flag is neither 0 nor 1")
    zone_bounds = list(accumulate(fields.varint() for _ in range(15)))
    require(zone_bounds[-1] <= 2047, "a zone bound is too high")
    head_model = read_model(fields.blob(), contexts=192, stride=24)
    body_model = read_model(fields.blob(), contexts=21_680, stride=28)
    codec = CodecFields(bool(anchored), zone_bounds, head_model, body_model)
    return lambda stream: EntropyBlock(stream, codec, column_count)


def _size(n: int) -> int:
    return classify(bucket_holding(n, precision=2), SIZE_BOUNDS)


def _gap_scale(symbol: int) -> int:
    if symbol >= RUN_SYMBOLS:
        return 0
    if symbol < len(SMALL_GAP_SCALES):
        return 21 * SMALL_GAP_SCALES[symbol]
    return 21 * (min(symbol, 68) + 5)


class EntropyBlock:
    def __init__(self, stream: BitReader, codec: CodecFields, column_count: int) -> None:
        self.stream = stream
        self.codec = codec
        self.column_count = column_count
        self.last = 0
        self.repeated = False
        self.residual_count = 0
        self.path = [Step(None)]

    @property
    def depth(self) -> int:
        return len(self.path) - 1

    def read(self, row: int) -> Entry | Repeat:
        context = 24 * (2 * min(max(self.depth - 1, 0), 3) + self.repeated) + self.last
        head = self.codec.head_model[context].read(self.stream)
        require(head < INVALID_HEADS, "a head symbol is invalid")
        self.repeated = REPEAT_HEADS <= head < CHILD_HEADS
        if self.repeated:
            return Repeat(self.stream.value_in(COUNT_BUCKETS[head - REPEAT_HEADS]) + 1)
        if head < REPEAT_HEADS:
            entry = self._root(COUNT_BUCKETS[head])
        else:
            entry = self._child(row, head - CHILD_HEADS)
        self.path[-1].sibling = entry.residuals
        self.path.append(Step(row))
        self.residual_count = len(entry.residuals)
        return entry

    def _root(self, degree: Bucket) -> Entry:
        del self.path[1:]
        self.last = 1 + classify(degree.base, ROOT_BOUNDS)
        return Entry(self._residuals(ListKind.ROOT_RESIDUALS, self.stream.value_in(degree)))

    def _child(self, row: int, shape: int) -> Entry:
        link, copying, few = shape // 9, shape // 3 % 3, shape % 3
        self._move_to_parent(row, link)
        keeps = copying == 2
        position_count, residual_count = 0, few
        if copying:
            context = 16 * (3 * keeps + few) + _size(self.residual_count)
            _, position_count = self._token(POSITION_COUNT_CONTEXTS + context)
        if few == 2:
            _, more = self._token(RESIDUAL_COUNT_CONTEXTS + 16 * keeps + _size(position_count))
            residual_count += more
        kind = ListKind.KEPT_POSITIONS if keeps else ListKind.DROPPED_POSITIONS
        positions = self._list(kind, position_count, sibling=())
        residuals = self._residuals(ListKind.CHILD_RESIDUALS, residual_count)
        self.last = 12 + 3 * classify(link, (1, 2, 14)) + copying
        return Entry(residuals, self.path[-1].row, keeps, positions)

    def _move_to_parent(self, row: int, link: int) -> None:
        if link < LINK_BACKWARD:
            require(1 <= self.depth - link <= MOST_REFERENCES, "a link leaves the path")
            del self.path[len(self.path) - link :]
        else:
            _, between = self._token(DISTANCE_CONTEXTS + 24 * (link - LINK_BACKWARD) + self.last)
            parent = row - between - 1 if link == LINK_BACKWARD else row + between + 1
            self.path[1:] = [Step(parent)]

    def _token(self, context: int) -> tuple[int, int]:
        symbol = self.codec.body_model[context].read(self.stream)
        return symbol, self.stream.value_in(BODY_BUCKETS[symbol])

    def _list_token(self, kind: ListKind, at: int, left: int, history: int) -> tuple[int, int]:
        if kind <= ListKind.CHILD_RESIDUALS:
            zone = classify(bucket_holding(at, precision=6), self.codec.zone_bounds)
        else:
            zone = min(at.bit_length(), 15)
        return self._token(5376 * kind + 336 * zone + 28 * classify(left, LEFT_BOUNDS) + history)

    def _residuals(self, kind: ListKind, count: int) -> list[int]:
        return self._list(kind, count, self.path[-1].sibling if self.codec.anchored else ())

    def _list(self, kind: ListKind, count: int, sibling: Sequence[int]) -> list[int]:
        require(count <= self.column_count, "a list is longer than a row can be")
        values = self._anchored_values(kind, count, sibling)
        history, mean = 3 if values else 2, 0
        while left := count - len(values):
            following = values[-1] + 1 if values else 0
            symbol, value = self._list_token(kind, following, left, history)
            is_gap = symbol < RUN_SYMBOLS
            if is_gap:
                values.append(following + value + 1)
            else:
                values += range(following, following + min(value + 1, left))
            scale = _gap_scale(symbol)
            mean = scale if history < 4 else (3 * mean + scale) // 4
            history = 4 + mean // 128 + 12 * is_gap
        return values

    def _anchored_values(self, kind: ListKind, count: int, sibling: Sequence[int]) -> list[int]:
        taken, limit = 0, min(count, len(sibling))
        while taken < limit:
            anchor = sibling[taken]
            symbol, value = self._list_token(kind, anchor, count - taken, history=min(taken, 1))
            if symbol < TAKE_SYMBOLS:
                return [*sibling[:taken], anchor + value + 1]
            if symbol >= STOP_SYMBOLS:
                break
            if symbol >= LOWER_SYMBOLS:
                lowest = sibling[taken - 1] + 1 if taken else 0
                require(anchor - value - 1 >= lowest, "an anchored value does not ascend")
                return [*sibling[:taken], anchor - value - 1]
            taken += value
            require(taken <= limit, "a list takes too much from its sibling")
        return list(sibling[:taken])
