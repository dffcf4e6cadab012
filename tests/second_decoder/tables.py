"""The tables of the vertices (§16.3), and attachments (§16.4)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .container import MOST_ITEMS_PER_BYTE
from .errors import require
from .frames import read_arrow, read_frame
from .integers import unfold
from .streams import ByteReader
from .values.schema import Field, read_field
from .values.terms import read_text

MOST_ROWS = 2**31 - 1

Attributes = dict[str, Any]


@dataclass(frozen=True)
class Table:
    key: Field
    names: list[str | None]
    """Of each row's vertex, or `None` if it has none."""
    attributes: list[Attributes]
    """Of each row that has a vertex: the columns of its own segment."""

    def columns(self) -> dict[str, list[Any]]:
        """The columns besides the key, with `None` wherever a row lacks one."""
        unused = iter(self.attributes)
        rows = [{} if name is None else next(unused) for name in self.names]
        labels = dict.fromkeys(label for row in rows for label in row)
        return {label: [row.get(label) for row in rows] for label in labels}


def read_table(section: bytes, names: Sequence[str]) -> Table:
    fields = ByteReader(section)
    key, blob = read_field(fields), fields.blob()
    rows = read_frame(blob)
    # Each varint has one byte below 128.
    row_count = len(rows.translate(None, delete=bytes(range(128, 256))))
    require(row_count <= min(MOST_ROWS, MOST_ITEMS_PER_BYTE * len(blob)), "there are too many rows")
    vertices = list(_read_vertices(ByteReader(rows)))
    listed = sorted(vertex for vertex in vertices if vertex is not None)
    require(listed == list(range(len(names))), "a vertex does not have exactly one row")
    attributes: list[Attributes] = []
    while not fields.at_end():
        count = fields.varint()
        require(len(attributes) + count <= len(names), "the segments do not add up")
        attributes += _read_segment(fields.blob(), count)
    require(len(attributes) == len(names), "the segments do not add up")
    return Table(key, [None if v is None else names[v] for v in vertices], attributes)


def _read_vertices(rows: ByteReader) -> Iterator[int | None]:
    following = 0
    while not rows.at_end():
        if (z := rows.varint() - 1) < 0:
            yield None
        else:
            vertex = following + unfold(z)
            following = vertex + 1
            yield vertex


def _read_segment(blob: bytes, count: int) -> list[Attributes]:
    rows: list[Attributes] = read_arrow(blob).to_pylist() if blob else [{}] * count
    require(len(rows) == count, "a segment has another number of rows")
    return rows


def join_tables(tables: Iterable[Table | None], names: Sequence[str]) -> Table | None:
    """A side's table in a dataset, from those of its parts (§16.5)."""
    found = [table for table in tables if table]
    if not found:
        return None
    rows = [name for table in found for name in table.names]
    listed = sorted(name for name in rows if name is not None)
    require(listed == sorted(names), "a vertex does not have exactly one row")
    return Table(found[0].key, rows, [row for table in found for row in table.attributes])


def read_attachments(section: bytes) -> dict[str, bytes]:
    fields, attachments = ByteReader(section), {}
    while not fields.at_end():
        name = read_text(fields)
        attachments[name] = read_frame(fields.blob())
    return attachments
