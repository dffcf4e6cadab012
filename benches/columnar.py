"""What a skilled user gets from Parquet and pcodec: the better sort, and each column's best form."""

import io
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pcodec
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv


def parquet_bytes(column: Any) -> int:
    """Without the footer, which the columns of one file would share."""
    is_text = pa.types.is_string(column.type)
    delta = {"column": "DELTA_BYTE_ARRAY" if is_text else "DELTA_BINARY_PACKED"}
    sizes = []
    for encoding in None, delta:
        file = io.BytesIO()
        pq.write_table(
            pa.table({"column": column}),
            file,
            row_group_size=len(column),
            compression="zstd",
            compression_level=19,
            use_dictionary=encoding is None,
            column_encoding=encoding,
        )
        sizes.append(pq.read_metadata(file).row_group(0).column(0).total_compressed_size)
    return int(min(sizes))


def pcodec_bytes(column: Any) -> int:
    """A text is its rank in a dictionary that xz packs, and a null is one less than the least."""
    dictionary = b""
    if pa.types.is_string(column.type):
        texts = pc.unique(column).sort()
        dictionary = lzma.compress("\n".join(texts.to_pylist()).encode())
        column = pc.index_in(column, texts)
    numbers = column.cast(pa.int64())
    numbers = numbers.fill_null(pc.min(numbers).as_py() - 1).to_numpy()
    return len(dictionary) + len(pcodec.standalone.simple_compress(numbers, pcodec.ChunkConfig()))


PEERS: dict[str, Callable[[Any], int]] = {"Parquet": parquet_bytes, "pcodec": pcodec_bytes}


def sizes(source: Path, *, has_header: bool) -> dict[str, int]:
    """The bytes under each peer, for columns of integers, times and text."""
    names = csv.ReadOptions(autogenerate_column_names=not has_header)
    records = csv.read_csv(source, names, csv.ParseOptions(delimiter="\t"))
    left, right, *values = records.column_names
    orders = [[left, right, *values], [right, left, *values], [*values, left, right]]
    tables = [
        records.sort_by([(name, "ascending") for name in order])
        for order in orders[: 3 if values else 2]
    ]
    return {
        peer: min(sum(map(size, table.columns)) for table in tables) for peer, size in PEERS.items()
    }
