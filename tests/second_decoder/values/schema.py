"""The schema (§12.1)."""

from dataclasses import dataclass

from ..container import MOST_ITEMS_PER_BYTE
from ..errors import require
from ..streams import ByteReader
from .codebooks import Codebook, read_codebook
from .terms import read_flag, read_text
from .value_types import ValueType, read_type

MOST_COLUMNS = 4096
MOST_HIDDEN_COLUMNS = 3


@dataclass(frozen=True)
class Field:
    name: str
    hint: str
    nullable: bool
    value_type: ValueType


@dataclass(frozen=True)
class Schema:
    record_count: int
    has_repeats: bool
    named: bool
    fields: list[Field]
    """Of the left names, the right names, and each value column."""
    codebooks: list[Codebook]


def read_field(reader: ByteReader) -> Field:
    return Field(read_text(reader), read_text(reader), read_flag(reader), read_type(reader))


def read_schema(section: bytes, edge_count: int, file_length: int) -> Schema:
    reader = ByteReader(section)
    records, named, columns = reader.varint(), read_flag(reader), reader.varint()
    require(records >= edge_count, "there are fewer records than edges")
    require(edge_count > 0 or records == 0, "there are records but no edges")
    require(columns <= MOST_COLUMNS + MOST_HIDDEN_COLUMNS, "there are too many value columns")
    require(
        records * max(1, columns) <= MOST_ITEMS_PER_BYTE * file_length,
        "the file lacks padding for its records",
    )
    fields = [read_field(reader) for _ in range(2 + columns)]
    codebooks = [read_codebook(reader.blob(), field.value_type, records) for field in fields[2:]]
    return Schema(records, records > edge_count, named, fields, codebooks)
