"""Writes the sections of SPEC.md §16 field by field, for files that bigc itself would not write."""

from collections.abc import Sequence

import pyarrow as pa
from crafted_values import blob, field, varint
from second_decoder.values.value_types import Type


def frame(data: bytes) -> bytes:
    compressed: bytes = pa.compress(data, "zstd", asbytes=True)
    return compressed


def arrow(*batches: Sequence[object], name: str = "age") -> bytes:
    """A frame with one column."""
    sink, kind = pa.BufferOutputStream(), pa.array([v for batch in batches for v in batch]).type
    with pa.ipc.new_stream(sink, pa.schema({name: kind})) as writer:
        for batch in batches:
            writer.write_batch(pa.record_batch({name: pa.array(batch, kind)}))
    return frame(sink.getvalue().to_pybytes())


def layout(
    delimiter: bytes = b",", encoding: bytes = b"UTF-8", opening: bytes = b"", closing: bytes = b""
) -> bytes:
    """Of a CSV."""
    return b"\1\1\1" + b"".join(map(blob, (delimiter, encoding, opening, closing)))


def input_order(
    *sort_columns: tuple[int, int], places: Sequence[int] = (0, 1), rest: bytes = b"\0"
) -> bytes:
    """`rest` starts with the flag for a text."""
    columns = (varint(column) + bytes([direction]) for column, direction in sort_columns)
    return bytes([len(sort_columns)]) + b"".join(columns) + b"".join(map(varint, places)) + rest


def table(rows: bytes, *segments: tuple[int, bytes]) -> bytes:
    """`rows` is a frame."""
    head = field(Type.INT64, name=b"id") + blob(rows)
    return head + b"".join(varint(count) + blob(data) for count, data in segments)
