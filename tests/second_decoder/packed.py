"""The packed layout (§15)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from .errors import require
from .integers import divide_up, unfold
from .streams import BitReader, ByteReader, piece
from .values import Schema
from .values.terms import read_flag

CHUNK, GROUP = 128, 32
MOST_TABLES, MOST_BIN_BITS, MOST_WIDTH = 16, 4, 31
MOST_STRIPES, KEY_COLUMNS = 1024, 6
NO_GROUP, ROW, COLUMN, FIRST_KEY = 0, 1, 2, 3
WORD = 2**32

Cell = tuple[int, int]
"""The positions of a row and of a column."""


@dataclass(frozen=True)
class Table:
    bin_bits: int
    bins: list[tuple[int, int]]
    """The base and the width of each."""


UNUSED_TABLE = Table(0, [(0, 0)])


class Areas:
    """Reads the structures of §15.1 from a head, an index and data."""

    def __init__(self, section: bytes) -> None:
        reader = ByteReader(section)
        self.head, self.index = ByteReader(reader.blob()), ByteReader(reader.blob())
        self.data = ByteReader(reader.rest())

    def array(self, count: int) -> list[int]:
        width = self.head.unsigned(8)
        require(width <= 64, "an array is too wide")
        bits = BitReader(self.index.take(divide_up(count * width, 8)), 0, count * width)
        return [bits.bits(width) for _ in range(count)]

    def stream(self, count: int) -> list[int]:
        tables = [self._table() for _ in range(self.head.unsigned(8))]
        require(len(tables) <= MOST_TABLES, "a stream has too many tables")
        if not tables:
            return [0] * count
        tables += [UNUSED_TABLE] * (MOST_TABLES - len(tables))
        data = self.data.take(self.head.varint())
        numbers: list[int] = []
        for start, end in pairwise(self.array(divide_up(count, CHUNK) + 1)):
            numbers += _read_chunk(
                piece(data, start, end), tables, min(CHUNK, count - len(numbers))
            )
        return numbers

    def series(self, count: int) -> list[int]:
        is_differenced = read_flag(self.head)
        numbers = self.stream(count)
        if not is_differenced:
            return numbers
        sums = (accumulate(map(unfold, chunk)) for chunk in _chunks(numbers))
        return [total % WORD for chunk in sums for total in chunk]

    def counts(self, count: int, total: int) -> list[int]:
        counts = self.series(count)
        self.totals(counts, total)
        return counts

    def totals(self, numbers: Sequence[int], total: int) -> None:
        """Checks the array of what `numbers` add up to before each chunk."""
        expected = list(accumulate(map(sum, _chunks(numbers)), initial=0))
        require(self.array(len(expected)) == expected, "totals do not match their counts")
        require(expected[-1] == total, "counts do not add up")

    def _table(self) -> Table:
        bin_bits, base, bins = self.head.unsigned(8), 0, []
        require(bin_bits <= MOST_BIN_BITS, "a table has too many bins")
        for _ in range(2**bin_bits):
            base += self.head.varint()
            bins.append((base, self.head.unsigned(8)))
            require(base < WORD and bins[-1][1] <= MOST_WIDTH, "a bin is too large")
        return Table(bin_bits, bins)


def _chunks(numbers: Sequence[int]) -> list[Sequence[int]]:
    return [numbers[start : start + CHUNK] for start in range(0, len(numbers), CHUNK)]


def _read_chunk(data: bytes, tables: list[Table], count: int) -> list[int]:
    everything, position = int.from_bytes(data, "little"), 0

    def low(width: int) -> int:
        nonlocal position
        position += width
        return everything >> (position - width) & ((1 << width) - 1)

    chosen = [tables[low(4)] for _ in range(CHUNK // GROUP)]
    bins = [table.bins[low(table.bin_bits)] for table in chosen for _ in range(GROUP)]
    numbers = [
        (base + low(width)) % WORD for base, width in bins[: divide_up(count, GROUP) * GROUP]
    ]
    require(divide_up(position, 8) == len(data), "a chunk does not fill its bytes")
    return numbers[:count]


def read_cells(section: bytes, rows: int, columns: int, edges: int, is_striped: bool) -> list[Cell]:
    """The edges in the order of the file."""
    areas = Areas(section)
    batches = areas.head.varint()
    require(batches <= rows, "there are more batches than rows")
    batch_rows, batch_edges = areas.array(batches + 1), areas.array(batches + 1)
    cells = (_read_stripes if is_striped else _read_lists)(areas, rows, columns, edges)

    before = [0] * (rows + 1)
    for row, _ in cells:
        before[row + 1] += 1
    before = list(accumulate(before))
    require((batch_rows[0], batch_rows[-1]) == (0, rows), "the batches do not cover the rows")
    require(all(a < b for a, b in pairwise(batch_rows)), "a batch has no rows")
    require(batch_edges == [before[row] for row in batch_rows], "a batch has other edges")
    return cells


def _read_lists(areas: Areas, rows: int, columns: int, edges: int) -> list[Cell]:
    empty = areas.head.varint()
    degrees = areas.counts(rows, edges)
    areas.totals([degree == 0 for degree in degrees], empty)
    firsts = iter(areas.series(rows - empty))
    gaps = iter(areas.stream(edges - (rows - empty)))
    cells: list[Cell] = []
    for row, degree in enumerate(degrees):
        for place in range(degree):
            cells.append((row, cells[-1][1] + next(gaps) + 1 if place else next(firsts)))
            require(cells[-1][1] < columns, "a column is out of range")
    return cells


def _read_stripes(areas: Areas, rows: int, columns: int, edges: int) -> list[Cell]:
    count = areas.head.varint()
    require(count <= MOST_STRIPES, "there are too many stripes")
    widths = [areas.head.varint() for _ in range(count)]
    require(0 not in widths and sum(widths) == columns, "the stripes do not cover the columns")
    starts = areas.array(divide_up(edges, CHUNK) + 1)
    lows, highs = _chunks(areas.stream(edges)), _chunks(areas.stream(edges))

    numbers, following = [], 0
    for (start, end), own_lows, own_highs in zip(pairwise(starts), lows, highs, strict=True):
        require(start == following, "a chunk starts at another cell")
        for low, high in zip(own_lows, own_highs, strict=True):
            numbers.append(following + low + (high * WORD if end - start >= WORD else 0))
            following = numbers[-1] + 1
    require(starts[-1] == following, "the chunks end at another cell")

    cells: list[Cell] = []
    first_cell, first_column = 0, 0
    for width in widths:
        stride = 2 ** (width - 1).bit_length()
        while len(cells) < edges and numbers[len(cells)] < first_cell + rows * stride:
            row, place = divmod(numbers[len(cells)] - first_cell, stride)
            require(place < width, "a cell lies past its stripe's columns")
            cells.append((row, first_column + place))
        first_cell, first_column = first_cell + rows * stride, first_column + width
    require(len(cells) == edges and first_cell < 2**64, "a cell lies past the last stripe")
    return cells


@dataclass(frozen=True)
class PackedValues:
    records: list[tuple[int, ...]]
    """The positions of a row and of a column, and then a code for each value column."""
    groups: set[int]
    """What the halves of the columns were told against."""


def read_packed_values(
    section: bytes, schema: Schema, cells: list[Cell], rows: int, columns: int
) -> PackedValues:
    reader = ByteReader(section)
    lengths = [reader.varint() for _ in range(len(schema.codebooks) + 1)]
    repeats, *blobs = (reader.take(length) for length in lengths)
    require(bool(repeats) == schema.has_repeats, "the repeats do not match the schema")
    if repeats:
        more = Areas(repeats).counts(len(cells), schema.record_count - len(cells))
        cells = [cell for cell, own in zip(cells, more, strict=True) for _ in range(own + 1)]

    # For each group from ROW on: its number of members, and the member of each record.
    members = [(rows, [row for row, _ in cells]), (columns, [column for _, column in cells])]
    groups = set()
    for blob, codebook in zip(blobs, schema.codebooks, strict=True):
        areas, codes = Areas(blob), [0] * len(cells)
        for factor in (1, WORD) if codebook.code_count > WORD else (1,):
            groups.add(group := areas.head.varint())
            require(group < min(ROW + len(members), FIRST_KEY + KEY_COLUMNS), "no such group")
            if group == NO_GROUP:
                half = areas.series(len(cells))
            else:
                count, own = members[group - ROW]
                require(group < FIRST_KEY or count <= len(cells), "a key has too many codes")
                usual, numbers = areas.series(count), areas.series(len(cells))
                half = [(usual[m] + unfold(n)) % WORD for m, n in zip(own, numbers, strict=True)]
            codes = [code + factor * own for code, own in zip(codes, half, strict=True)]
        require(all(code < codebook.code_count for code in codes), "a code is out of range")
        members.append((codebook.code_count, codes))
    return PackedValues(list(zip(*(own for _, own in members), strict=True)), groups)
