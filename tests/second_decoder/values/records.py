"""The records of a values section, as far as they are known when a column is decoded (§12.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from ..errors import require
from ..streams import ByteReader

ROW_VERTEX, NEIGHBOUR, FIRST_COLUMN = 0, 1, 2


@dataclass(frozen=True)
class Adjacency:
    """A rows section, with vertex numbers in place of positions."""

    row_vertices: Sequence[int]
    neighbours: list[list[int]]
    neighbour_count: int


@dataclass(frozen=True)
class Group:
    number: int
    member_count: int
    members: list[int]
    """The member that each record belongs to."""


@dataclass(frozen=True)
class Records:
    total: int
    """The records of the file, even while the repeats are decoded and an edge stands for one."""
    blocks: list[list[range]]
    """The records of each row of each block."""
    first: list[bool]
    left: list[int]
    groups: dict[int, Group] = field(default_factory=dict)

    def add_group(self, number: int, member_count: int, members: list[int]) -> None:
        self.groups[number] = Group(number, member_count, members)

    def codes(self, column: int) -> list[int]:
        return self._group(FIRST_COLUMN + column).members

    def read_group(self, fields: ByteReader) -> Group:
        group = self._group(fields.varint())
        require(
            group.number < FIRST_COLUMN or group.member_count <= self.total,
            "a group has more codes than there are records",
        )
        return group

    def _group(self, number: int) -> Group:
        require(number in self.groups, "a column depends on one that is not decoded before it")
        return self.groups[number]


def lay_out(adjacency: Adjacency, block_rows: list[int], counts: list[int], total: int) -> Records:
    """`counts` has the number of records of each edge."""
    remaining = iter(counts)
    row_vertices: list[int] = []
    neighbours: list[int] = []
    row_sizes = []
    for vertex, row in zip(adjacency.row_vertices, adjacency.neighbours, strict=True):
        repeated = [neighbour for neighbour in row for _ in range(next(remaining))]
        row_vertices += [vertex] * len(repeated)
        neighbours += repeated
        row_sizes.append(len(repeated))
    rows = [range(*ends) for ends in pairwise(accumulate(row_sizes, initial=0))]
    records = Records(
        total,
        blocks=[rows[start:end] for start, end in pairwise(block_rows)],
        first=[index == 0 for count in counts for index in range(count)],
        left=[left for count in counts for left in range(count, 0, -1)],
    )
    records.add_group(ROW_VERTEX, len(rows), row_vertices)
    records.add_group(NEIGHBOUR, adjacency.neighbour_count, neighbours)
    return records
