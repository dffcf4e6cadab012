"""The manifest of a dataset (§13.1, §16.5)."""

from dataclasses import dataclass, replace
from enum import IntEnum

from .container import Kind, read_container
from .errors import UpgradeNeededError, require
from .input_order import InputOrder, read_input_order
from .names import DEFLATED_TEXT, SIGNED, UNSIGNED
from .streams import ByteReader
from .values.schema import MOST_COLUMNS, Field, read_field
from .values.terms import read_flag, read_text

MOST_PARTS = 2**20
VERTEX_KINDS = Kind.LEFT_TABLE, Kind.RIGHT_TABLE, Kind.ATTACHMENTS
EXTRA_KINDS = *VERTEX_KINDS, Kind.NAMELESS_RECORDS


class Sides(IntEnum):
    LEFT = 0
    RIGHT = 1
    BOTH = 2
    LEFT_STRIPED = 3
    RIGHT_STRIPED = 4


class Contents(IntEnum):
    PAIRS = 0
    PAIRS_WITH_SCHEMA = 1
    RECORDS = 2


@dataclass(frozen=True)
class Range:
    """A part's names on one side. With no vertices, it has no kind and no ends."""

    count: int
    kind: int | None = None
    ends: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    write: int
    digest: int
    number: int
    length: int
    edges: int
    records: int
    left: Range
    right: Range
    extras: frozenset[Kind] = frozenset()
    """Those of `EXTRA_KINDS` that the part has."""
    first_run: int = 0

    @property
    def file_name(self) -> str:
        return f"part-{self.write:016x}-{self.number:05}.bigc"


@dataclass(frozen=True)
class Manifest:
    sides: Sides
    contents: Contents
    named: bool
    fields: list[Field]
    """Of the left names, the right names, and each value column; empty without a schema."""
    entries: list[Entry]
    order: InputOrder | None
    has_stable_positions: bool
    batch_ids: list[str]


def read_manifest(data: bytes) -> Manifest:
    file = read_container(data)
    require(Kind.MANIFEST in file.sections, "the file is not a manifest")
    reader = ByteReader(file.sections[Kind.MANIFEST])
    sides = Sides(_read_known(reader, "sides", Sides.LEFT, Sides.RIGHT_STRIPED))
    contents = Contents(_read_known(reader, "contents", Contents.PAIRS, Contents.RECORDS))
    named, fields = (False, []) if contents == Contents.PAIRS else _read_schema(reader, contents)
    _memory, count = reader.varint(), reader.varint()
    require(count <= MOST_PARTS, "there are too many parts")
    entries = [_read_entry(reader, contents) for _ in range(count)]
    require(reader.at_end(), "bytes follow the last entry")
    require(len({entry.file_name for entry in entries}) == count, "a part is listed twice")
    total = sum(entry.length + entry.records for entry in entries)
    require(total < 2**64, "the parts are too large together")
    if Kind.EXTRAS in file.sections:
        entries = _with_extras(entries, file.sections[Kind.EXTRAS])
    order = None
    if Kind.INPUT_ORDER in file.sections:
        require(contents == Contents.RECORDS, "a set of pairs has an order")
        order = read_input_order(file.sections[Kind.INPUT_ORDER], len(fields))
    rules = _read_rules(file.sections.get(Kind.WRITERS_RULES, b"\0"))
    return Manifest(sides, contents, named, fields, entries, order, *rules)


def _with_extras(entries: list[Entry], section: bytes) -> list[Entry]:
    reader, extended = ByteReader(section), []
    runs = reader.varint()
    require(runs < 2**62, "there are too many runs")
    for entry in entries:
        bits, first_run = reader.unsigned(8), reader.varint()
        require(bits < 2 ** len(EXTRA_KINDS), "a part has unknown extras")
        extras = frozenset(kind for bit, kind in enumerate(EXTRA_KINDS) if bits >> bit & 1)
        require(not entry.records or extras.isdisjoint(VERTEX_KINDS), "records are beside a table")
        require(first_run <= runs, "a part starts past the runs")
        extended.append(replace(entry, extras=extras, first_run=first_run))
    return extended


def _read_rules(section: bytes) -> tuple[bool, list[str]]:
    reader, batch_ids = ByteReader(section), []
    has_stable_positions = read_flag(reader)
    while not reader.at_end():
        batch_ids.append(read_text(reader))
    return has_stable_positions, batch_ids


def _read_known(reader: ByteReader, subject: str, first: int, last: int) -> int:
    number = reader.unsigned(8)
    if not first <= number <= last:
        raise UpgradeNeededError(f"{subject} {number}")
    return number


def _read_schema(reader: ByteReader, contents: Contents) -> tuple[bool, list[Field]]:
    named, columns = read_flag(reader), reader.varint()
    most = MOST_COLUMNS if contents == Contents.RECORDS else 0
    require(columns <= most, "there are too many value columns")
    return named, [read_field(reader) for _ in range(2 + columns)]


def _read_entry(reader: ByteReader, contents: Contents) -> Entry:
    write, digest = reader.unsigned(64), reader.unsigned(64)
    number, length, edges, records = (reader.varint() for _ in range(4))
    require(records >= edges, "there are fewer records than edges")
    require(records == edges or contents == Contents.RECORDS, "a set of pairs has repeats")
    left, right = _read_range(reader), _read_range(reader)
    return Entry(write, digest, number, length, edges, records, left, right)


def _read_range(reader: ByteReader) -> Range:
    count = reader.varint()
    require(count < 2**32, "a part has too many vertices")
    if count == 0:
        return Range(0)
    kind = _read_known(reader, "range kind", UNSIGNED, DEFLATED_TEXT)
    if kind == DEFLATED_TEXT:
        first, last = read_text(reader), read_text(reader)
        require(first.encode() <= last.encode(), "a range descends")
        return Range(count, kind, (first, last))
    low, high = (reader.varint() - 2**63 * (kind == SIGNED) for _ in range(2))
    require(low <= high, "a range descends")
    return Range(count, kind, (str(low), str(high)))
