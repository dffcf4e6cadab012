"""Values sections (§12.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..errors import require
from ..integers import ascends_strictly
from ..rows import Rows
from ..runs import Run
from ..sequences import read_sequence, spans
from ..streams import ByteReader
from .columns import Column, read_column
from .records import FIRST_COLUMN, NEIGHBOUR, ROW_VERTEX, Adjacency, Records, lay_out
from .schema import Schema

MOST_ITEMS_BEFORE_LAST_ROW = 16_384


@dataclass(frozen=True)
class ValuesSection:
    records: Records
    repeats: Column | None
    columns: list[Column]

    def tuples(self) -> list[tuple[int, ...]]:
        """Each record's row vertex, neighbour and codes."""
        vertices = (self.records.groups[side].members for side in (ROW_VERTEX, NEIGHBOUR))
        return list(zip(*vertices, *(column.codes for column in self.columns), strict=True))


def read_values(
    section: bytes,
    schema: Schema,
    rows: Rows,
    row_order: Sequence[int],
    column_order: Sequence[int],
    runs: Sequence[Run | None],
) -> ValuesSection:
    fields = ByteReader(section)
    block_rows = read_sequence(fields, searchable=True)
    _check_blocks(block_rows, rows, runs)
    leader, repeats_blob = fields.varint(), fields.blob()
    blobs = [fields.blob() for _ in schema.codebooks]

    neighbours = [[column_order[column] for column in row] for row in rows.columns]
    adjacency = Adjacency(row_order, neighbours, len(column_order))
    counts = [1] * sum(map(len, neighbours))
    require(
        bool(repeats_blob) == schema.has_repeats,
        "the repeats do not match the number of records",
    )
    records = lay_out(adjacency, block_rows, counts, schema.record_count)
    repeats = None
    if repeats_blob:
        repeats = read_column(repeats_blob, records)
        counts = [code + 1 for code in repeats.codes]
        require(sum(counts) <= schema.record_count, "the records do not add up")
        records = lay_out(adjacency, block_rows, counts, schema.record_count)

    columns = {}
    for index in sorted(range(len(blobs)), key=lambda index: index != leader):
        column = columns[index] = read_column(blobs[index], records)
        code_count = schema.codebooks[index].code_count
        require(all(code < code_count for code in column.codes), "a code is not in its codebook")
        records.add_group(FIRST_COLUMN + index, code_count, column.codes)
    return ValuesSection(records, repeats, [columns[index] for index in range(len(blobs))])


def _check_blocks(block_rows: list[int], rows: Rows, runs: Sequence[Run | None]) -> None:
    require(spans(block_rows, len(rows.columns)), "the blocks of values do not span the rows")
    require(ascends_strictly(block_rows), "a block of values has no rows")
    require(set(rows.batch_starts) <= set(block_rows), "a batch starts inside a block of values")
    if rows.in_segments:
        return
    for start, end in pairwise(block_rows):
        listed = rows.columns[start : start + runs[start:end].count(None)]
        items = sum(1 + len(row) for row in listed[:-1])
        require(items <= MOST_ITEMS_BEFORE_LAST_ROW, "a block of values is too long")
