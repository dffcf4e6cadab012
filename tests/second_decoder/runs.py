"""Runs, and the rows that shifts make of them (§14)."""

from dataclasses import dataclass
from itertools import pairwise

from .arithmetic import ArithmeticDecoder, Tree, learned_bits
from .errors import require
from .integers import ascends_strictly, unfold
from .rows import Rows, read_rows
from .sequences import read_sequence, spans
from .streams import ByteReader, piece

LISTED, LENGTH, DISTANCE, SHIFT = range(4)
MOST_RUNS_PASSED = 32
MOST_LISTED_COUNTS = 513
LONGEST_NUMBER = 32


@dataclass(frozen=True)
class Run:
    rows: range
    distance: int
    shift: int


def read_runs(fields: ByteReader, row_count: int, *, with_shifts: bool) -> list[Run | None]:
    """The run that each row is in, or `None` for a listed row."""
    block_rows = read_sequence(fields, searchable=True)
    block_listed, offsets = read_sequence(fields), read_sequence(fields)
    require(
        len(block_rows) == len(block_listed) == len(offsets)
        and spans(block_rows, row_count)
        and block_listed[0] == 0,
        "the index of the runs is inconsistent",
    )
    require(ascends_strictly(block_rows), "a block of runs has no rows")
    data = fields.rest()
    runs: list[Run | None] = []
    for i, rows in enumerate(pairwise(block_rows)):
        numbers = _Numbers(piece(data, offsets[i], offsets[i + 1]))
        block = _read_block(numbers, range(*rows), with_shifts)
        declared = block_listed[i + 1] - block_listed[i]
        require(block.count(None) == declared, "a block does not have the listed rows it declares")
        runs += block
    _check_depth(runs)
    return runs


def read_shifted(
    shifts: bytes, rows_section: bytes, row_count: int, column_count: int, edge_count: int
) -> Rows:
    """All rows, given the rows section that holds the listed ones (§14.1)."""
    fields = ByteReader(shifts)
    listed_edges = fields.varint()
    require(listed_edges <= edge_count, "the listed rows have more edges than the file")
    batch_rows, batch_edges = read_sequence(fields, searchable=True), read_sequence(fields)
    require(
        len(batch_rows) == len(batch_edges)
        and spans(batch_rows, row_count)
        and spans(batch_edges, edge_count),
        "the batches of the shifts are inconsistent",
    )
    require(ascends_strictly(batch_rows), "a batch of shifts has no rows")
    runs = read_runs(fields, row_count, with_shifts=True)
    listed = read_rows(rows_section, runs.count(None), column_count, listed_edges)
    require(not listed.in_segments, "rows in the mixing codec have shifts")

    unused = iter(listed.columns)
    rows: list[list[int]] = []
    for run in runs:
        rows.append(_shift(rows[-run.distance], run.shift, column_count) if run else next(unused))
    for (start, end), edges in zip(pairwise(batch_rows), pairwise(batch_edges), strict=True):
        found = sum(map(len, rows[start:end]))
        require(found == edges[1] - edges[0], "a batch does not have the edges it declares")
    return Rows(rows, batch_rows[:-1], in_segments=False)


def _shift(row: list[int], shift: int, column_count: int) -> list[int]:
    columns = [(column + shift) % 2**32 for column in row]
    # With fewer than 2^32 columns, a row that wraps only in part has columns that descend.
    require(ascends_strictly([*columns, column_count]), "a shifted row leaves the columns")
    return columns


class _Field:
    def __init__(self, decoder: ArithmeticDecoder) -> None:
        self.decoder = decoder
        self.recent = [0, 1, 2]
        self.picks = [Tree(decoder, 2) for _ in range(4)]
        self.lengths = Tree(decoder, 6)
        self.high_bits = [learned_bits(decoder, 8) for _ in range(LONGEST_NUMBER + 1)]

    def number(self, pick: int) -> int:
        number = self.recent.pop(pick) if pick < 3 else self._new_number()
        self.recent = [number, *self.recent[:2]]
        return number

    def _new_number(self) -> int:
        length = self.lengths.read()
        require(length <= LONGEST_NUMBER, "a number of a run is too long")
        n = min(length, 1)
        for _ in range(length - 1):
            n = 2 * n + (self.high_bits[length][n].read() if n < 8 else self.decoder.decode(32768))
        return n


class _Numbers:
    def __init__(self, block: bytes) -> None:
        decoder = ArithmeticDecoder(block)
        self.fields = [_Field(decoder) for _ in (LISTED, LENGTH, DISTANCE, SHIFT)]
        self.pick = 0

    def read(self, field: int) -> int:
        self.pick = self.fields[field].picks[self.pick].read()
        return self.fields[field].number(self.pick)


def _read_block(numbers: _Numbers, rows: range, with_shifts: bool) -> list[Run | None]:
    block: list[Run | None] = []

    def add(run: Run | None, count: int) -> None:
        require(len(block) + count <= len(rows), "rows pass the end of their block of runs")
        block.extend([run] * count)

    for _ in range(MOST_LISTED_COUNTS):
        add(None, numbers.read(LISTED))
        if len(block) < len(rows):
            run = _read_run(numbers, rows[len(block)], with_shifts)
            add(run, len(run.rows))
        if len(block) == len(rows):
            break
    require(len(block) == len(rows), "a block has too many runs")
    return block


def _read_run(numbers: _Numbers, first: int, with_shifts: bool) -> Run:
    length, distance = numbers.read(LENGTH) + 1, numbers.read(DISTANCE) + 1
    require(distance <= first, "a run reaches before the first row")
    shift = distance + unfold(numbers.read(SHIFT)) if with_shifts else 0
    return Run(range(first, first + length), distance, shift)


def _check_depth(runs: list[Run | None]) -> None:
    passed: list[int] = []
    for row, run in enumerate(runs):
        passed.append(passed[-run.distance] + (row - run.distance not in run.rows) if run else 0)
    require(max(passed, default=0) <= MOST_RUNS_PASSED, "a row is too far from a listed one")
