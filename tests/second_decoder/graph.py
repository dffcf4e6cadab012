"""Joins the sections of a file into its graph (§3) and its records (§12)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from .container import Container, Kind, read_container
from .errors import require
from .names import DEFLATED_TEXT, MODELLED_TEXT, read_names
from .orders import read_order, read_ranks
from .packed import PackedValues, read_cells, read_packed_values
from .rows import Rows, read_rows
from .runs import Run, read_runs, read_shifted
from .streams import ByteReader
from .values import Schema, ValuesSection, read_schema, read_values

Edge = tuple[int, int]
Record = tuple[int, ...]


@dataclass(frozen=True)
class Values:
    schema: Schema
    records: list[Record]
    """Left and right vertex numbers and then a code for each value column, sorted."""
    sections: list[ValuesSection | PackedValues]


@dataclass(frozen=True)
class Graph:
    left_names: Sequence[str]
    right_names: Sequence[str]
    edges: list[Edge]
    """Left and right vertex numbers, sorted."""
    values: Values | None = None

    def tsv(self) -> bytes:
        """A line for each edge; with values, one for each record, under any header."""
        fields = self.values.schema.fields if self.values and self.values.schema.named else []
        header = [[field.name for field in fields]] if fields else []
        return as_tsv([*header, *self.lines()])

    def lines(self) -> Iterator[list[str]]:
        """The two names and any values of each edge or record."""
        if self.values is None:
            yield from ([self.left_names[u], self.right_names[v]] for u, v in self.edges)
            return
        writers = [cache(codebook.write) for codebook in self.values.schema.codebooks]
        for u, v, *codes in self.values.records:
            fields = (write(code) for write, code in zip(writers, codes, strict=True))
            yield [self.left_names[u], self.right_names[v], *fields]


def as_tsv(lines: Iterable[list[str]]) -> bytes:
    return "".join("\t".join(line) + "\n" for line in lines).encode()


@dataclass(frozen=True)
class Side:
    """The kinds of the sections that hold one side's lists."""

    rows: Kind
    row_order: Kind
    column_order: Kind
    values: Kind
    shifts: Kind
    record_runs: Kind
    packed_rows: Kind
    striped_rows: Kind
    packed_values: Kind


LEFT = Side(
    Kind.LEFT_ROWS,
    Kind.LEFT_ROW_ORDER,
    Kind.LEFT_COLUMN_ORDER,
    Kind.LEFT_VALUES,
    Kind.LEFT_SHIFTS,
    Kind.LEFT_RECORD_RUNS,
    Kind.LEFT_PACKED_ROWS,
    Kind.LEFT_STRIPED_ROWS,
    Kind.LEFT_PACKED_VALUES,
)
RIGHT = Side(
    Kind.RIGHT_ROWS,
    Kind.RIGHT_ROW_ORDER,
    Kind.RIGHT_COLUMN_ORDER,
    Kind.RIGHT_VALUES,
    Kind.RIGHT_SHIFTS,
    Kind.RIGHT_RECORD_RUNS,
    Kind.RIGHT_PACKED_ROWS,
    Kind.RIGHT_STRIPED_ROWS,
    Kind.RIGHT_PACKED_VALUES,
)


@dataclass(frozen=True)
class Copy:
    """The graph as one side's sections hold it."""

    edges: list[Edge]
    records: list[Record]
    values: ValuesSection | PackedValues | None


def decode(data: bytes) -> Graph:
    """Reads the whole file, and compares its two sides if it stores both."""
    file = read_container(data)
    require(Kind.MANIFEST not in file.sections, "a manifest holds no graph")
    schema = None
    if Kind.SCHEMA in file.sections:
        schema = read_schema(file.sections[Kind.SCHEMA], file.edge_count, len(data))
    left_names, left = _read_side(file, Kind.LEFT_NAMES, Kind.LEFT_DIGIT_ORDER, file.left_count)
    right_names, right = _read_side(
        file, Kind.RIGHT_NAMES, Kind.RIGHT_DIGIT_ORDER, file.right_count
    )
    copies = [
        _read_copy(file, side, ranked, schema)
        for side, ranked in ((LEFT, (left, right)), (RIGHT, (right, left)))
        if file.sections.keys() & {side.rows, side.packed_rows, side.striped_rows}
    ]
    first, last = copies[0], copies[-1]
    require(first.edges == last.edges, "the two rows sections hold different edges")
    require(first.records == last.records, "the two values sections hold different records")
    values = None
    if schema is not None:
        _check_keys(schema, first.records)
        values = Values(schema, first.records, [copy.values for copy in copies if copy.values])
    return Graph(left_names, right_names, first.edges, values)


def _read_side(
    file: Container, names: Kind, digit_order: Kind, count: int
) -> tuple[Sequence[str], Sequence[int]]:
    """The names, and the vertex at each rank."""
    section = file.sections.get(names)
    found = read_names(section, count)
    are_text = section is not None and section[0] in (DEFLATED_TEXT, MODELLED_TEXT)
    return found, read_ranks(file.sections.get(digit_order), found, are_text)


def _read_copy(
    file: Container, side: Side, ranked: tuple[Sequence[int], Sequence[int]], schema: Schema | None
) -> Copy:
    row_order = read_order(file.sections.get(side.row_order), ranked[0])
    column_order = read_order(file.sections.get(side.column_order), ranked[1])
    read = _read_coded if side.rows in file.sections else _read_packed
    copy = read(file, side, row_order, column_order, schema)
    edges, records = copy.edges, copy.records
    if side is RIGHT:
        edges = [(u, v) for v, u in edges]
        records = [(u, v, *codes) for v, u, *codes in records]
    return Copy(sorted(edges), sorted(records), copy.values)


def _read_packed(
    file: Container,
    side: Side,
    row_order: Sequence[int],
    column_order: Sequence[int],
    schema: Schema | None,
) -> Copy:
    is_striped, shape = side.striped_rows in file.sections, (len(row_order), len(column_order))
    section = file.sections[side.striped_rows if is_striped else side.packed_rows]
    cells = read_cells(section, *shape, file.edge_count, is_striped)
    edges = [(row_order[r], column_order[c]) for r, c in cells]
    if schema is None:
        return Copy(edges, [], None)
    values = read_packed_values(file.sections[side.packed_values], schema, cells, *shape)
    records = [(row_order[r], column_order[c], *codes) for r, c, *codes in values.records]
    return Copy(edges, records, values)


def _read_coded(
    file: Container,
    side: Side,
    row_order: Sequence[int],
    column_order: Sequence[int],
    schema: Schema | None,
) -> Copy:
    counts = len(row_order), len(column_order), file.edge_count
    if side.shifts in file.sections:
        rows = read_shifted(file.sections[side.shifts], file.sections[side.rows], *counts)
    else:
        rows = read_rows(file.sections[side.rows], *counts)
    edges = [(row_order[r], column_order[c]) for r, row in enumerate(rows.columns) for c in row]
    values, records = None, []
    if schema is not None:
        section, orders = file.sections[side.values], (row_order, column_order)
        if side.record_runs in file.sections:
            require(not rows.in_segments, "rows in the mixing codec have runs of records")
            runs = read_runs(
                ByteReader(file.sections[side.record_runs]), counts[0], with_shifts=False
            )
            values = read_values(section, schema, _listed(rows, runs), *orders, runs)
            records = _repeated(values.tuples(), rows, runs, *orders)
        else:
            values = read_values(section, schema, rows, *orders, [None] * counts[0])
            records = values.tuples()
        require(len(records) == schema.record_count, "the records do not add up")
    return Copy(edges, records, values)


def _listed(rows: Rows, runs: list[Run | None]) -> Rows:
    """The rows as their values section sees them. It starts a block after each run."""
    columns = [[] if run else row for run, row in zip(runs, rows.columns, strict=True)]
    starts = [row for row in range(1, len(runs)) if runs[row - 1] and not runs[row]]
    return Rows(columns, starts, in_segments=False)


def _repeated(
    listed: list[Record],
    rows: Rows,
    runs: list[Run | None],
    row_order: Sequence[int],
    column_order: Sequence[int],
) -> list[Record]:
    """Gives each edge of a run the codes of the edge that it repeats."""
    codes: dict[Edge, list[list[int]]] = {}
    for vertex, neighbour, *own in listed:
        codes.setdefault((vertex, neighbour), []).append(own)
    edges = [
        [(v, column_order[c]) for c in row] for v, row in zip(row_order, rows.columns, strict=True)
    ]
    for row, run in enumerate(runs):
        if run:
            old = edges[row - run.distance]
            require(len(old) == len(edges[row]), "a row repeats the records of an unlike one")
            codes.update(zip(edges[row], [codes[edge] for edge in old], strict=True))
    return [(*edge, *own) for edge, records in codes.items() for own in records]


def _check_keys(schema: Schema, records: list[Record]) -> None:
    """Looks up each code in use, so that a bad key is rejected now and not when it is written."""
    for index, codebook in enumerate(schema.codebooks):
        for code in {record[2 + index] for record in records}:
            codebook.value(code)
