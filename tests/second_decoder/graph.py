"""Joins the sections of a file into its graph (§3), its records (§12) and the rest (§16)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from .container import Container, Kind, read_container
from .errors import DamagedError, require
from .input_order import HIDDEN, HIDDEN_TYPES, InputOrder, read_input_order
from .names import DEFLATED_TEXT, MODELLED_TEXT, read_names
from .orders import read_order, read_ranks
from .originals import Original, Stored, restore
from .packed import PackedValues, read_cells, read_packed_values
from .rows import Rows, read_rows
from .runs import Run, read_runs, read_shifted
from .streams import ByteReader
from .tables import Table, read_attachments, read_table
from .values import Schema, ValuesSection, read_schema, read_values
from .values.schema import Field
from .values.value_types import ValueType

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
    values: Values | None
    order: InputOrder | None
    stores: list[Stored]
    """With an order: the records of the graph, and then any that lack a name."""
    left_table: Table | None
    right_table: Table | None
    attachments: dict[str, bytes]

    @property
    def fields(self) -> list[Field]:
        """Of the names and the value columns that are not hidden; empty without a schema."""
        fields = self.values.schema.fields if self.values else []
        return fields[:-HIDDEN] if self.order else fields

    def original(self) -> Original | None:
        return restore(self.order, self.stores) if self.order else None

    def tsv(self) -> bytes:
        """A sorted line for each edge; with values, one for each record, under any header."""
        is_named = self.values and self.values.schema.named
        header = [[field.name for field in self.fields]] if is_named else []
        return as_tsv([*header, *self.lines()])

    def lines(self) -> Iterator[list[str]]:
        """The two names and any values of each edge or record."""
        if self.values is None:
            yield from ([self.left_names[u], self.right_names[v]] for u, v in self.edges)
            return
        codebooks = self.values.schema.codebooks[: len(self.fields) - 2]
        writers = [cache(codebook.write) for codebook in codebooks]
        for u, v, *codes in self.values.records:
            fields = (write(code) for write, code in zip(writers, codes, strict=False))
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
    order, stores = None, []
    if values and Kind.INPUT_ORDER in file.sections:
        order = _read_input_order(file, values.schema)
        own = _stored(file, left_names, right_names, values)
        stores = [own, *_read_nameless(file, values)]
    left_table, right_table = (
        read_table(file.sections[kind], names) if kind in file.sections else None
        for kind, names in ((Kind.LEFT_TABLE, left_names), (Kind.RIGHT_TABLE, right_names))
    )
    attachments = read_attachments(file.sections.get(Kind.ATTACHMENTS, b""))
    return Graph(
        left_names,
        right_names,
        first.edges,
        values,
        order,
        stores,
        left_table,
        right_table,
        attachments,
    )


def _read_input_order(file: Container, schema: Schema) -> InputOrder:
    hidden = [codebook.value_type.kind for codebook in schema.codebooks[-HIDDEN:]]
    require(hidden == HIDDEN_TYPES, "the hidden columns are missing")
    return read_input_order(file.sections[Kind.INPUT_ORDER], len(schema.fields) - HIDDEN)


def _read_nameless(outer: Container, values: Values) -> Iterator[Stored]:
    if (data := outer.sections.get(Kind.NAMELESS_RECORDS)) is None:
        return
    inner = decode(data)
    if inner.values is None or _types(inner.values) != _types(values):
        raise DamagedError("the records that lack a name have other columns")
    yield _stored(read_container(data), inner.left_names, inner.right_names, inner.values)


def _types(values: Values) -> list[ValueType]:
    return [codebook.value_type for codebook in values.schema.codebooks]


def _stored(file: Container, left: Sequence[str], right: Sequence[str], values: Values) -> Stored:
    are_text = _are_text(file, Kind.LEFT_NAMES), _are_text(file, Kind.RIGHT_NAMES)
    return Stored((left, right), are_text, values.schema.codebooks, values.records)


def _are_text(file: Container, names: Kind) -> bool:
    return names in file.sections and file.sections[names][0] in (DEFLATED_TEXT, MODELLED_TEXT)


def _read_side(
    file: Container, names: Kind, digit_order: Kind, count: int
) -> tuple[Sequence[str], Sequence[int]]:
    """The names, and the vertex at each rank."""
    found = read_names(file.sections.get(names), count)
    return found, read_ranks(file.sections.get(digit_order), found, _are_text(file, names))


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
