"""Joins the sections of a file into its graph (§3)."""

from dataclasses import dataclass

from .container import Container, Kind, read_container
from .errors import require
from .names import read_names
from .orders import read_order
from .rows import read_rows

Edge = tuple[int, int]


@dataclass(frozen=True)
class Graph:
    left_names: list[str]
    right_names: list[str]
    edges: list[Edge]
    """Left and right vertex numbers, sorted."""

    def tsv(self) -> bytes:
        lines = (f"{self.left_names[u]}\t{self.right_names[v]}\n" for u, v in self.edges)
        return "".join(lines).encode()


def decode(data: bytes) -> Graph:
    """Reads the whole file, and compares its rows sections if it has two."""
    file = read_container(data)
    copies = []
    if Kind.LEFT_ROWS in file.sections:
        copies.append(sorted(_left_edges(file)))
    if Kind.RIGHT_ROWS in file.sections:
        copies.append(sorted(_right_edges(file)))
    require(copies[0] == copies[-1], "the two rows sections hold different edges")
    return Graph(
        read_names(file.sections.get(Kind.LEFT_NAMES), file.left_count),
        read_names(file.sections.get(Kind.RIGHT_NAMES), file.right_count),
        copies[0],
    )


def _left_edges(file: Container) -> list[Edge]:
    left = read_order(file.sections.get(Kind.LEFT_ROW_ORDER), file.left_count)
    right = read_order(file.sections.get(Kind.LEFT_COLUMN_ORDER), file.right_count)
    rows = read_rows(file.sections[Kind.LEFT_ROWS], len(left), len(right), file.edge_count)
    return [(left[row], right[column]) for row, columns in enumerate(rows) for column in columns]


def _right_edges(file: Container) -> list[Edge]:
    right = read_order(file.sections.get(Kind.RIGHT_ROW_ORDER), file.right_count)
    left = read_order(file.sections.get(Kind.RIGHT_COLUMN_ORDER), file.left_count)
    rows = read_rows(file.sections[Kind.RIGHT_ROWS], len(right), len(left), file.edge_count)
    return [(left[column], right[row]) for row, columns in enumerate(rows) for column in columns]
