"""Rows sections: their index of blocks and batches (§4)."""

from dataclasses import dataclass
from itertools import pairwise

from . import entropy, mixing, zeta
from .entries import Codec, Entry, read_block, resolve
from .errors import UpgradeNeededError, require
from .sequences import read_sequence, spans
from .streams import BitReader, ByteReader, piece

ZETA, ENTROPY, MIXING = 1, 2, 3


@dataclass(frozen=True)
class Block:
    rows: range
    bits: range


@dataclass(frozen=True)
class Batch:
    blocks: list[Block]
    edge_count: int


@dataclass(frozen=True)
class Rows:
    columns: list[list[int]]
    """The ascending columns of each row."""
    batch_starts: list[int]
    in_segments: bool


def read_rows(section: bytes, row_count: int, column_count: int, edge_count: int) -> Rows:
    fields = ByteReader(section)
    codec = _read_codec(fields, column_count)
    batches = _read_index(fields, row_count, edge_count)
    data = fields.rest()

    if isinstance(codec, mixing.Recall):
        rows = [row for batch in batches for row in _read_segment(batch, data, column_count, codec)]
    else:
        entries: dict[int, Entry] = {}
        for batch in batches:
            entries |= _read_entries(batch, data, codec)
        rows = resolve(entries, row_count, column_count)

    for batch in batches:
        found = sum(len(rows[row]) for block in batch.blocks for row in block.rows)
        require(found == batch.edge_count, "a batch does not have the edges it declares")
    starts = [batch.blocks[0].rows.start for batch in batches if batch.blocks]
    return Rows(rows, starts, in_segments=isinstance(codec, mixing.Recall))


def read_codec_number(fields: ByteReader) -> int:
    for _spent in range(4):
        fields.varint()
    return fields.unsigned(8)


def _read_codec(fields: ByteReader, column_count: int) -> Codec | mixing.Recall:
    """The mixing codec stands apart, since it has no references to resolve."""
    number = read_codec_number(fields)
    if number == ZETA:
        return zeta.read_codec(fields, column_count)
    if number == ENTROPY:
        return entropy.read_codec(fields, column_count)
    if number == MIXING:
        recall = mixing.Recall(line_bits=fields.unsigned(8), candidates=fields.unsigned(8))
        require(recall.line_bits <= 20 and recall.candidates <= 16, "a model is too large")
        return recall
    raise UpgradeNeededError(f"codec {number}")


def _read_index(fields: ByteReader, row_count: int, edge_count: int) -> list[Batch]:
    block_rows = read_sequence(fields, searchable=True)
    batch_blocks, batch_edges, block_bits = (read_sequence(fields) for _ in range(3))
    require(
        spans(block_rows, row_count)
        and spans(batch_blocks, len(block_rows) - 1)
        and spans(batch_edges, edge_count)
        and len(block_bits) == len(block_rows)
        and len(batch_edges) == len(batch_blocks),
        "the index of a rows section is inconsistent",
    )
    blocks = [
        Block(range(*rows), range(*bits))
        for rows, bits in zip(pairwise(block_rows), pairwise(block_bits), strict=True)
    ]
    require(all(block.rows for block in blocks), "a block has no rows")
    return [
        Batch(blocks[first:end], batch_edges[i + 1] - batch_edges[i])
        for i, (first, end) in enumerate(pairwise(batch_blocks))
    ]


def _read_entries(batch: Batch, data: bytes, codec: Codec) -> dict[int, Entry]:
    entries: dict[int, Entry] = {}
    for block in batch.blocks:
        entries |= read_block(codec(BitReader(data, block.bits.start, block.bits.stop)), block.rows)
    listed = sum(entry.listed for entry in entries.values())
    require(listed <= batch.edge_count, "a batch lists more than its edges")
    return entries


def _read_segment(
    batch: Batch, data: bytes, column_count: int, recall: mixing.Recall
) -> list[list[int]]:
    require(len(batch.blocks) == 1, "a segment is not one block")
    [block] = batch.blocks
    require(block.bits.start % 8 == block.bits.stop % 8 == 0, "a segment splits a byte")
    stream = piece(data, block.bits.start // 8, block.bits.stop // 8)
    return mixing.Segment(stream, column_count, batch.edge_count, recall).read_rows(len(block.rows))
