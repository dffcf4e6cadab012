"""Joins the sections of a file into its graph (§3) and its records (§12)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from .container import Container, Kind, read_container
from .errors import require
from .names import read_names
from .orders import read_order
from .rows import read_rows
from .values import Schema, ValuesSection, read_schema, read_values

Edge = tuple[int, int]
Record = tuple[int, ...]


@dataclass(frozen=True)
class Values:
    schema: Schema
    records: list[Record]
    """Left and right vertex numbers and then a code for each value column, sorted."""
    sections: list[ValuesSection]


@dataclass(frozen=True)
class Graph:
    left_names: list[str]
    right_names: list[str]
    edges: list[Edge]
    """Left and right vertex numbers, sorted."""
    values: Values | None = None

    def tsv(self) -> bytes:
        """A line for each edge; with values, one for each record, under any header."""
        return "".join("\t".join(line) + "\n" for line in self._lines()).encode()

    def _lines(self) -> Iterator[list[str]]:
        if self.values is None:
            yield from ([self.left_names[u], self.right_names[v]] for u, v in self.edges)
            return
        schema = self.values.schema
        if schema.named:
            yield [field.name for field in schema.fields]
        writers = [cache(codebook.write) for codebook in schema.codebooks]
        for u, v, *codes in self.values.records:
            fields = (write(code) for write, code in zip(writers, codes, strict=True))
            yield [self.left_names[u], self.right_names[v], *fields]


@dataclass(frozen=True)
class Side:
    """The kinds of the sections that hold one side's lists."""

    rows: Kind
    row_order: Kind
    column_order: Kind
    values: Kind


LEFT = Side(Kind.LEFT_ROWS, Kind.LEFT_ROW_ORDER, Kind.LEFT_COLUMN_ORDER, Kind.LEFT_VALUES)
RIGHT = Side(Kind.RIGHT_ROWS, Kind.RIGHT_ROW_ORDER, Kind.RIGHT_COLUMN_ORDER, Kind.RIGHT_VALUES)


@dataclass(frozen=True)
class Copy:
    """The graph as one side's sections hold it."""

    edges: list[Edge]
    records: list[Record]
    values: ValuesSection | None


def decode(data: bytes) -> Graph:
    """Reads the whole file, and compares its two sides if it stores both."""
    file = read_container(data)
    schema = None
    if Kind.SCHEMA in file.sections:
        schema = read_schema(file.sections[Kind.SCHEMA], file.edge_count, len(data))
    copies = [
        _read_copy(file, side, schema) for side in (LEFT, RIGHT) if side.rows in file.sections
    ]
    first, last = copies[0], copies[-1]
    require(first.edges == last.edges, "the two rows sections hold different edges")
    require(first.records == last.records, "the two values sections hold different records")
    values = None
    if schema is not None:
        _check_keys(schema, first.records)
        values = Values(schema, first.records, [copy.values for copy in copies if copy.values])
    return Graph(
        read_names(file.sections.get(Kind.LEFT_NAMES), file.left_count),
        read_names(file.sections.get(Kind.RIGHT_NAMES), file.right_count),
        first.edges,
        values,
    )


def _read_copy(file: Container, side: Side, schema: Schema | None) -> Copy:
    row_count, column_count = file.left_count, file.right_count
    if side is RIGHT:
        row_count, column_count = column_count, row_count
    row_order = read_order(file.sections.get(side.row_order), row_count)
    column_order = read_order(file.sections.get(side.column_order), column_count)
    rows = read_rows(file.sections[side.rows], row_count, column_count, file.edge_count)
    edges = [(row_order[r], column_order[c]) for r, row in enumerate(rows.columns) for c in row]
    values, records = None, []
    if schema is not None:
        values = read_values(file.sections[side.values], schema, rows, row_order, column_order)
        records = values.tuples()
    if side is RIGHT:
        edges = [(u, v) for v, u in edges]
        records = [(u, v, *codes) for v, u, *codes in records]
    return Copy(sorted(edges), sorted(records), values)


def _check_keys(schema: Schema, records: list[Record]) -> None:
    """Looks up each code in use, so that a bad key is rejected now and not when it is written."""
    for index, codebook in enumerate(schema.codebooks):
        for code in {record[2 + index] for record in records}:
            codebook.value(code)
