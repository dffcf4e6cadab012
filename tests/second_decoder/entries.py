"""Entries and repeats, and how they become rows (§4)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from .errors import require
from .streams import BitReader

MOST_REFERENCES = 32
MOST_WORK_BEFORE_LAST_ENTRY = 16_384


@dataclass(frozen=True)
class Entry:
    residuals: Sequence[int]
    parent: int | None = None
    keeps: bool = False
    positions: Sequence[int] = ()

    @property
    def listed(self) -> int:
        return len(self.positions) + len(self.residuals)


@dataclass(frozen=True)
class Repeat:
    rows: int


class BlockReader(Protocol):
    def read(self, row: int) -> Entry | Repeat: ...


Codec = Callable[[BitReader], BlockReader]


def read_block(block: BlockReader, rows: range) -> dict[int, Entry]:
    """The block's entries by their first row."""
    entries: dict[int, Entry] = {}
    row, work = rows.start, 0
    while row < rows.stop:
        item = block.read(row)
        if isinstance(item, Repeat):
            require(row - 1 in entries, "a repeat follows no entry")
            row += item.rows
        else:
            require(work <= MOST_WORK_BEFORE_LAST_ENTRY, "a block is too long")
            work += 1 + item.listed
            entries[row] = item
            row += 1
    require(row == rows.stop, "a repeat passes its block's last row")
    return entries


def resolve(entries: dict[int, Entry], row_count: int, column_count: int) -> list[list[int]]:
    """The columns of every row, found from the roots down, one reference at a time."""
    owners: list[int] = []
    for row in range(row_count):
        owners.append(row if row in entries else owners[-1])

    children: dict[int | None, list[int]] = {}
    for row, entry in entries.items():
        require(entry.parent is None or 0 <= entry.parent < row_count, "a parent is out of range")
        children.setdefault(None if entry.parent is None else owners[entry.parent], []).append(row)

    columns: dict[int, list[int]] = {}
    generation: dict[int, list[int]] = {root: [] for root in children.get(None, [])}
    for _ in range(MOST_REFERENCES + 1):
        for row, parent_columns in generation.items():
            columns[row] = _columns(entries[row], parent_columns, column_count)
        generation = {child: columns[row] for row in generation for child in children.get(row, [])}
    require(len(columns) == len(entries), "an entry is too far from a root")
    return [columns[owner] for owner in owners]


def _columns(entry: Entry, parent: list[int], column_count: int) -> list[int]:
    positions = set(entry.positions)
    require(all(p < len(parent) for p in positions), "a position is out of range")
    columns = [column for p, column in enumerate(parent) if (p in positions) == entry.keeps]
    skipped = 0
    for residual in entry.residuals:
        require(residual < column_count - len(parent), "a residual is out of range")
        while skipped < len(parent) and parent[skipped] <= residual + skipped:
            skipped += 1
        columns.append(residual + skipped)
    return sorted(columns)
