"""The header, the section table and the checksums (§3)."""

import zlib
from dataclasses import dataclass
from enum import IntEnum

from .errors import UpgradeNeededError, require
from .streams import ByteReader

MAGIC = b"\x89BIGC\r\n\x1a"
VERSION = 1
PAGE_BYTES = 16_384
MOST_ITEMS_PER_BYTE = 16_384
FIRST_OPTIONAL_KIND = 0x8000


class Kind(IntEnum):
    LEFT_NAMES = 1
    RIGHT_NAMES = 2
    LEFT_ROWS = 3
    RIGHT_ROWS = 4
    LEFT_ROW_ORDER = 5
    RIGHT_ROW_ORDER = 6
    LEFT_COLUMN_ORDER = 7
    RIGHT_COLUMN_ORDER = 8
    LEFT_VALUES = 9
    RIGHT_VALUES = 10
    SCHEMA = 11
    MANIFEST = 12
    LEFT_SHIFTS = 13
    RIGHT_SHIFTS = 14
    LEFT_DIGIT_ORDER = 15
    RIGHT_DIGIT_ORDER = 16
    LEFT_RECORD_RUNS = 17
    RIGHT_RECORD_RUNS = 18
    LEFT_PACKED_ROWS = 19
    RIGHT_PACKED_ROWS = 20
    LEFT_STRIPED_ROWS = 21
    RIGHT_STRIPED_ROWS = 22
    LEFT_PACKED_VALUES = 23
    RIGHT_PACKED_VALUES = 24
    INPUT_ORDER = 25
    LEFT_TABLE = 26
    RIGHT_TABLE = 27
    ATTACHMENTS = 28
    NAMELESS_RECORDS = 29
    EXTRAS = 30
    WRITERS_RULES = 31


# For each side, the kinds that may hold its lists, each with the kind that then holds its values.
LAYOUTS = (
    {
        Kind.LEFT_ROWS: Kind.LEFT_VALUES,
        Kind.LEFT_PACKED_ROWS: Kind.LEFT_PACKED_VALUES,
        Kind.LEFT_STRIPED_ROWS: Kind.LEFT_PACKED_VALUES,
    },
    {
        Kind.RIGHT_ROWS: Kind.RIGHT_VALUES,
        Kind.RIGHT_PACKED_ROWS: Kind.RIGHT_PACKED_VALUES,
        Kind.RIGHT_STRIPED_ROWS: Kind.RIGHT_PACKED_VALUES,
    },
)
NEEDS = {
    Kind.LEFT_SHIFTS: Kind.LEFT_ROWS,
    Kind.RIGHT_SHIFTS: Kind.RIGHT_ROWS,
    Kind.LEFT_RECORD_RUNS: Kind.LEFT_VALUES,
    Kind.RIGHT_RECORD_RUNS: Kind.RIGHT_VALUES,
    Kind.INPUT_ORDER: Kind.SCHEMA,
    Kind.NAMELESS_RECORDS: Kind.INPUT_ORDER,
}


@dataclass(frozen=True)
class Container:
    left_count: int
    right_count: int
    edge_count: int
    sections: dict[int, bytes]
    header_checksum: int
    page_checksums: bytes


def read_container(data: bytes) -> Container:
    file = ByteReader(data)
    require(file.take(len(MAGIC)) == MAGIC, "not a bigc file")
    version = file.unsigned(16)
    require(version != 0, "version 0 does not exist")
    if version > VERSION:
        raise UpgradeNeededError(f"version {version}")
    section_count = file.unsigned(16)
    left, right, edges = file.unsigned(32), file.unsigned(32), file.unsigned(64)
    table = [(file.unsigned(16), file.unsigned(64)) for _ in range(section_count)]
    header_checksum = _verify_checksum(data[: file.position], file, "the header")

    body = ByteReader(file.take(sum(length for _, length in table)))
    page_checksums = data[file.position :]
    for start in range(0, len(body.data), PAGE_BYTES):
        _verify_checksum(body.data[start : start + PAGE_BYTES], file, "a page")
    require(file.at_end(), "the file is longer than its table implies")

    sections = {kind: body.take(length) for kind, length in table}
    require(len(sections) == section_count, "a kind of section appears twice")
    for kind in sections.keys() - set(Kind):
        if kind < FIRST_OPTIONAL_KIND:
            raise UpgradeNeededError(f"section kind {kind}")
    if Kind.MANIFEST not in sections:
        _check_graph_sections(sections)
    require(edges <= left * right, "there are more edges than pairs of vertices")
    require(left + right + edges <= MOST_ITEMS_PER_BYTE * len(data), "the file lacks padding")
    return Container(left, right, edges, sections, header_checksum, page_checksums)


def _check_graph_sections(sections: dict[int, bytes]) -> None:
    require(any(side.keys() & sections for side in LAYOUTS), "there is no rows section")
    for side in LAYOUTS:
        rows = side.keys() & sections
        require(len(rows) <= 1, "a side has two rows sections")
        expected = {side[kind] for kind in rows if Kind.SCHEMA in sections}
        found = sections.keys() & side.values()
        require(found == expected, "a values section is missing or out of place")
    for kind, needed in NEEDS.items():
        require(kind not in sections or needed in sections, "a section lacks the one it is for")


def _verify_checksum(covered: bytes, file: ByteReader, subject: str) -> int:
    checksum = file.unsigned(32)
    require(zlib.crc32(covered) == checksum, f"{subject} fails its checksum")
    return checksum
