"""The section that says how the input was ordered and laid out (§16.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import pyarrow as pa

from .charsets import Encode, encoder
from .errors import require
from .frames import read_arrow
from .streams import ByteReader
from .values.terms import read_flag, read_text
from .values.value_types import Type

HIDDEN_TYPES = [Type.TEXT, Type.UINT64, Type.UINT64]
HIDDEN = len(HIDDEN_TYPES)
MOST_SORT_COLUMNS = 8


class Direction(IntEnum):
    ASCENDING = 0
    DESCENDING = 1
    AS_TEXT = 2


@dataclass(frozen=True)
class Layout:
    """What a text needs besides its records."""

    delimiter: str
    encode: Encode
    opening: str
    closing: str


@dataclass(frozen=True)
class InputOrder:
    sort_columns: list[tuple[int, Direction]]
    places: tuple[int, int]
    layout: Layout | None
    arrow_schema: pa.Schema | None

    def arrange(self, fields: Sequence[str]) -> list[str]:
        """Moves the two names, which come first, to their places."""
        arranged = list(fields[2:])
        for place, name in sorted(zip(self.places, fields[:2], strict=True)):
            arranged.insert(place, name)
        return arranged


def read_input_order(section: bytes, column_count: int) -> InputOrder:
    """`column_count` includes the names, and not the hidden columns."""
    fields = ByteReader(section)
    count = fields.unsigned(8)
    require(count <= MOST_SORT_COLUMNS, "there are too many sort columns")
    sort_columns = [_read_sort_column(fields, column_count) for _ in range(count)]
    places = fields.varint(), fields.varint()
    require(places[0] != places[1], "the names have one place")
    require(max(places) < column_count, "a place is past the columns")
    layout = _read_layout(fields) if read_flag(fields) else None
    arrow_schema = None if fields.at_end() else read_arrow(fields.rest()).schema
    return InputOrder(sort_columns, places, layout, arrow_schema)


def _read_sort_column(fields: ByteReader, column_count: int) -> tuple[int, Direction]:
    column, direction = fields.varint(), fields.unsigned(8)
    require(column < column_count, "a sort column does not exist")
    require(direction <= max(Direction), "a direction is unknown")
    return column, Direction(direction)


def _read_layout(fields: ByteReader) -> Layout:
    for _is_csv in range(2):
        read_flag(fields)
    delimiter, encoding, opening, closing = (read_text(fields) for _ in range(4))
    return Layout(delimiter, encoder(encoding), opening, closing)
