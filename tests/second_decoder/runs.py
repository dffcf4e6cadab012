"""Runs of rows that repeat earlier ones (§14)."""

from dataclasses import dataclass
from itertools import pairwise

from .arithmetic import ArithmeticDecoder, Tree, learned_bits
from .errors import require
from .integers import ascends_strictly
from .rows import Rows, read_rows
from .sequences import read_sequence, spans
from .streams import ByteReader, piece

MOST_GAPS = 513
MOST_RUNS_PASSED = 32


@dataclass(frozen=True)
class Run:
    first_row: int
    distance: int
    shift: int


class Field:
    def __init__(self, decoder: ArithmeticDecoder) -> None:
        self.decoder = decoder
        self.recent = [0, 1, 2]
        self.picks = [Tree(decoder, 2) for _ in range(4)]
        self.lengths = Tree(decoder, 6)
        self.leading = [learned_bits(decoder, 8) for _ in range(33)]

    def take(self, pick: int) -> int:
        number = self.recent.pop(pick) if pick < 3 else self._spelled()
        self.recent = [number, *self.recent[:2]]
        return number

    def _spelled(self) -> int:
        length = self.lengths.read()
        require(length <= 32, "a number of a run is too long")
        number = min(length, 1)
        for _ in range(length - 1):
            bit = self.leading[length][number].read() if number < 8 else self.decoder.decode(32768)
            number = 2 * number + bit
        return number


def read_shifted(
    section: bytes, rows_section: bytes, row_count: int, column_count: int, edge_count: int
) -> Rows:
    fields = ByteReader(section)
    listed_edges = fields.varint()
    batch_rows, batch_edges = read_sequence(fields, searchable=True), read_sequence(fields)
    runs = read_runs(fields, row_count, with_shifts=True)
    require(
        listed_edges <= edge_count
        and spans(batch_rows, row_count)
        and ascends_strictly(batch_rows)
        and spans(batch_edges, edge_count)
        and len(batch_rows) == len(batch_edges),
        "the batches of a shifts section are inconsistent",
    )
    listed = read_rows(rows_section, runs.count(None), column_count, listed_edges)
    require(not listed.in_segments, "rows in the mixing codec are shifted")
    rows = _expand(runs, listed.columns, column_count)
    for (first, end), edges in zip(pairwise(batch_rows), pairwise(batch_edges), strict=True):
        found = sum(map(len, rows[first:end]))
        require(found == edges[1] - edges[0], "a batch does not have the edges it declares")
    return Rows(rows, batch_rows[:-1], in_segments=False)


def read_runs(fields: ByteReader, row_count: int, with_shifts: bool) -> list[Run | None]:
    """The run of each row."""
    block_rows = read_sequence(fields, searchable=True)
    block_listed, offsets = read_sequence(fields), read_sequence(fields)
    require(
        spans(block_rows, row_count)
        and ascends_strictly(block_rows)
        and len(block_rows) == len(block_listed) == len(offsets)
        and block_listed[0] == 0,
        "the blocks of runs are inconsistent",
    )
    data = fields.rest()
    runs: list[Run | None] = []
    for i, rows in enumerate(pairwise(block_rows)):
        block = _read_block(piece(data, offsets[i], offsets[i + 1]), range(*rows), with_shifts)
        listed = block_listed[i + 1] - block_listed[i]
        require(block.count(None) == listed, "a block does not have the listed rows it declares")
        runs += block
    passed: list[int] = []
    for row, run in enumerate(runs):
        passed.append(
            passed[row - run.distance] + (row - run.distance < run.first_row) if run else 0
        )
        require(passed[row] <= MOST_RUNS_PASSED, "a row is too many runs from a listed one")
    return runs


def _read_block(stream: bytes, rows: range, with_shifts: bool) -> list[Run | None]:
    decoder = ArithmeticDecoder(stream)
    fields, pick = [Field(decoder) for _ in range(4)], 0

    def number(field: int) -> int:
        nonlocal pick
        pick = fields[field].picks[pick].read()
        return fields[field].take(pick)

    runs: list[Run | None] = []

    def add(run: Run | None, count: int) -> None:
        require(len(runs) + count <= len(rows), "rows pass the end of their block")
        runs.extend([run] * count)

    for _ in range(MOST_GAPS):
        add(None, number(0))
        if len(runs) < len(rows):
            first, count, distance = rows[len(runs)], number(1) + 1, number(2) + 1
            n = number(3) if with_shifts else 0
            require(distance <= first, "a run reaches before the first row")
            add(Run(first, distance, distance + (-(n + 1) // 2 if n % 2 else n // 2)), count)
        if len(runs) == len(rows):
            break
    require(len(runs) == len(rows), "a block has too many runs")
    return runs


def _expand(runs: list[Run | None], listed: list[list[int]], column_count: int) -> list[list[int]]:
    rows: list[list[int]] = []
    listed_rows = iter(listed)
    for run in runs:
        rows.append(
            [(c + run.shift) % 2**32 for c in rows[-run.distance]] if run else next(listed_rows)
        )
        require(ascends_strictly([*rows[-1], column_count]), "a shifted row is out of range")
    return rows
