"""Columns: a code for each record (§12.4)."""

from dataclasses import dataclass

from ..streams import ByteReader
from .ans import read_stream
from .contexts import Contexts, Numbers, read_contexts
from .records import Records
from .sources import SourceKind, read_source
from .terms import WORD


@dataclass(frozen=True)
class Column:
    source: SourceKind
    contexts: Contexts
    codes: list[int]


def read_column(blob: bytes, records: Records) -> Column:
    fields = ByteReader(blob)
    source = read_source(fields, records)
    contexts = read_contexts(fields, records, source.own_count)
    stream = read_stream(fields, [contexts.count, *source.further_models], len(records.blocks))
    codes = [
        code % WORD
        for block, rows in zip(stream.blocks(), records.blocks, strict=True)
        for code in source.codes(Numbers(contexts, block), rows)
    ]
    return Column(source.kind, contexts, codes)
