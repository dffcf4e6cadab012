"""Sources: how the numbers of a block become codes (§12.4)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import chain

from ..errors import UpgradeNeededError, require
from ..streams import ByteReader
from .contexts import Numbers
from .floats import float_of_bits, key_of_float
from .members import read_table
from .records import NEIGHBOUR, ROW_VERTEX, Group, Records
from .row_sets import picks
from .terms import WORD, read_signed, step


class SourceKind(IntEnum):
    PLAIN = 0
    WITHIN_EDGE = 1
    PREVIOUS_RECORD = 2
    OTHER_COLUMN = 3
    ROW_SET = 4
    ASCENDING_ROW_SET = 5
    TABLE = 6
    MULTIPLE_64 = 7
    MULTIPLE_32 = 8


@dataclass(frozen=True)
class Source:
    kind: SourceKind
    codes: Callable[[Numbers, list[range]], Iterator[int]]
    """Decodes the rows of one block. The codes are yet to be taken modulo 2^64."""
    own_count: int = 1
    further_models: tuple[int, ...] = ()
    """The number of contexts of each model after model 0."""


def read_source(fields: ByteReader, records: Records) -> Source:
    number = fields.unsigned(8)
    if number > max(SourceKind):
        raise UpgradeNeededError(f"source {number}")
    match kind := SourceKind(number):
        case SourceKind.PLAIN:
            return Source(kind, _plain)
        case SourceKind.WITHIN_EDGE:
            return Source(kind, partial(_within_edge, records), own_count=32)
        case SourceKind.PREVIOUS_RECORD:
            return Source(kind, _from_previous_record, own_count=2)
        case SourceKind.OTHER_COLUMN:
            return Source(kind, partial(_from_column, records.codes(fields.varint())))
        case SourceKind.ROW_SET | SourceKind.ASCENDING_ROW_SET:
            codes = partial(picks, records=records, ascending=kind == SourceKind.ASCENDING_ROW_SET)
            return Source(kind, codes, own_count=176, further_models=(2, 17, 6))
        case SourceKind.TABLE:
            group = records.read_group(fields)
            table = read_table(fields, group, records.total)
            return Source(kind, partial(_from_table, group, table), own_count=16)
        case SourceKind.MULTIPLE_64 | SourceKind.MULTIPLE_32:
            width = 64 if kind == SourceKind.MULTIPLE_64 else 32
            origin = read_signed(fields)
            of_row = _read_factors(fields, records, ROW_VERTEX, width)
            of_neighbour = _read_factors(fields, records, NEIGHBOUR, width)
            factors = [a * b for a, b in zip(of_row, of_neighbour, strict=True)]
            return Source(kind, partial(_multiples, factors, origin, width), further_models=(2,))


def _plain(numbers: Numbers, rows: list[range]) -> Iterator[int]:
    return map(numbers.read, chain(*rows))


def _within_edge(records: Records, numbers: Numbers, rows: list[range]) -> Iterator[int]:
    code = 0
    for record in chain(*rows):
        first = records.first[record]
        number = numbers.read(record, 2 * step(records.left[record], 1, 16) + first)
        code = number if first else code + number
        yield code


def _from_previous_record(numbers: Numbers, rows: list[range]) -> Iterator[int]:
    code = 0
    for index, record in enumerate(chain(*rows)):
        code += numbers.read(record, index > 0)
        yield code


def _from_column(codes: list[int], numbers: Numbers, rows: list[range]) -> Iterator[int]:
    return (codes[record] + numbers.read(record) for record in chain(*rows))


def _from_table(
    group: Group, table: list[list[int]], numbers: Numbers, rows: list[range]
) -> Iterator[int]:
    for record in chain(*rows):
        codes = table[group.members[record]]
        index = numbers.read(record, step(len(codes), 1, 16))
        require(0 <= index < len(codes), "an index is outside its table's list")
        yield codes[index]


def _read_factors(fields: ByteReader, records: Records, side: int, width: int) -> list[float]:
    """For each record, the factor of its vertex on that side."""
    group = records.groups[side]
    shift = 26 if width == 32 else 0
    factors = [
        float_of_bits((codes[0] << shift) % WORD, 64) if codes else 1.0
        for codes in read_table(fields, group, records.total)
    ]
    return [factors[vertex] for vertex in group.members]


def _multiples(
    factors: list[float], origin: int, width: int, numbers: Numbers, rows: list[range]
) -> Iterator[int]:
    for record in chain(*rows):
        number = numbers.read(record)
        product = float(number) * factors[record]
        key = 0 if math.isnan(product) else key_of_float(product, width)
        yield key - origin + numbers.block.read(1, number == 1)
