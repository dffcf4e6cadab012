"""The entries of a segment (§7.3)."""

from dataclasses import dataclass

from ..arithmetic import ArithmeticDecoder
from ..errors import require
from .columns import ColumnModel, RowReader
from .decisions import NumberReader
from .fixed_point import size
from .peers import Memory, Peers

LINK, DISTANCE, ROOT_DEGREE, CHILD_DEGREE, REPEATS = range(5)
LONGEST_PATH = 14
FAR_LINK = 15


@dataclass(frozen=True)
class Recall:
    """The codec's fields."""

    line_bits: int
    candidates: int


@dataclass
class Entry:
    degree: int = 0
    parent: int = 0
    last_child: int = 0
    repeats: int = 0
    place: int = 0


def _fold(degree: int, base: int) -> int:
    distance = abs(degree - base)
    return degree if distance > base else 2 * distance - (degree > base)


def _unfold(folded: int, base: int) -> int:
    if folded > 2 * base:
        return folded
    return base + (folded + 1) // 2 if folded % 2 else base - folded // 2


class Segment:
    def __init__(self, data: bytes, column_count: int, edge_count: int, recall: Recall) -> None:
        decoder = ArithmeticDecoder(data)
        self.numbers = NumberReader(decoder)
        self.model = ColumnModel(decoder, column_count, edge_count, recall.line_bits)
        self.memory = Memory(self.model.height, recall.candidates)
        self.entries = [Entry()]
        self.link = 0
        self.trend = 0

    def read_rows(self, count: int) -> list[list[int]]:
        rows: list[list[int]] = []
        while len(rows) < count:
            columns, repeats = self._read_entry()
            require(len(rows) + repeats < count, "a repeat passes its block's last row")
            rows += [columns] * (repeats + 1)
        return rows

    def _back(self, distance: int) -> Entry:
        """Entry `e - distance`, while entry `e` is being read."""
        return self.entries[max(0, len(self.entries) - distance)]

    def _read_entry(self) -> tuple[list[int], int]:
        number = len(self.entries)
        entry = Entry(parent=self._read_parent())
        parent = self.entries[entry.parent]
        sibling, parent.last_child = parent.last_child, number
        entry.degree = self._read_degree(entry.parent, sibling)

        family = [parent.place, self.entries[sibling].place, self.entries[parent.parent].place]
        recent = [self._back(distance).place for distance in range(1, 6)]
        peers = Peers(self.memory, family, recent)
        columns = RowReader(self.model, peers, number, entry.degree).read()

        entry.repeats = self._read_repeats(entry.parent, columns)
        entry.place = self.memory.append(columns)
        self.entries.append(entry)
        return columns, entry.repeats

    def _path(self) -> list[int]:
        path: list[int] = []
        number = len(self.entries) - 1
        while number and len(path) < LONGEST_PATH:
            path.append(number)
            number = self.entries[number].parent
        return path

    def _read_parent(self) -> int:
        path, previous = self._path(), self._back(1)
        shape = 4 * self.link + min(len(path), 3)
        self.link = self.numbers.read(LINK, shape, size(previous.degree), size(previous.repeats))
        if self.link == 0:
            return 0
        if self.link != FAR_LINK:
            require(self.link <= len(path), "a link leaves the path")
            return path[self.link - 1]
        latest = len(self.entries) - 1
        distance = self.numbers.read(DISTANCE, size(latest - previous.parent), size(latest), 0)
        require(distance < latest, "a parent is out of range")
        return latest - distance

    def _read_degree(self, parent: int, sibling: int) -> int:
        sibling_degree = self.entries[sibling].degree
        if parent == 0:
            contexts = size(sibling_degree), self.trend // 16, size(self._back(2).degree)
            degree = self.numbers.read(ROOT_DEGREE, *contexts)
        else:
            base = self.entries[parent].degree
            change = size(_fold(sibling_degree, base)) if sibling else 63
            contexts = size(base), change, size(self.entries[parent].repeats)
            degree = _unfold(self.numbers.read(CHILD_DEGREE, *contexts), base)
        require(degree <= self.model.column_count, "a degree is above the number of columns")
        self.trend = (7 * self.trend + 16 * size(degree)) // 8
        return degree

    def _read_repeats(self, parent: int, columns: list[int]) -> int:
        if parent == 0:
            earlier = size(self._back(1).repeats) // 2
        else:
            earlier = size(self.entries[parent].repeats) // 2 + 32
        last = max(columns, default=0)
        return self.numbers.read(REPEATS, min(size(len(columns)), 7), size(last) // 2, earlier)
