"""Writes the structures of SPEC.md field by field, for files that bigc itself would not write."""

import struct
import zlib
from collections.abc import Mapping, Sequence
from itertools import accumulate

from second_decoder.arithmetic import ArithmeticDecoder, LearnedBit, Tree
from second_decoder.container import MAGIC, PAGE_BYTES, VERSION, Container
from second_decoder.values.value_types import Type


def varint(number: int) -> bytes:
    """Also writes a `signed`."""
    high, low = divmod(number % 2**64, 128)
    return bytes([low + 128]) + varint(high) if high else bytes([low])


def blob(data: bytes) -> bytes:
    return varint(len(data)) + data


def wide(number: int) -> bytes:
    z = 2 * number if number >= 0 else -2 * number - 1
    return varint(z) + varint(z >> 64)


def sequence(numbers: Sequence[int], *, searchable: bool = False) -> bytes:
    """With no low parts."""
    count, steps = len(numbers), numbers[-1]
    ones = [number + index for index, number in enumerate(numbers)]
    zeros = sorted(set(range(count + steps)) - set(ones))
    samples = ones[::64] + (zeros[::64] if searchable else [])
    bits = "".join("01"[position in ones] for position in range(count + steps))
    bits += "".join(f"{sample:0{(count + steps).bit_length()}b}" for sample in samples)
    bits += "0" * (-len(bits) % 8)
    return varint(count) + varint(steps) + b"\0" + int(bits, 2).to_bytes(len(bits) // 8, "big")


class Encoder(ArithmeticDecoder):
    """Answers with the given bits, and works out the bytes that would make a decoder do so."""

    def __init__(self, bits: Sequence[int]) -> None:
        super().__init__(b"")
        self.bits = iter(bits)

    def decode(self, probability: int) -> int:
        bound, bit = (self.range >> 16) * probability, next(self.bits)
        self.value += 0 if bit else bound
        self.range = bound if bit else self.range - bound
        if self.range < 2**32:
            self.range <<= 32
            self.value <<= 32
            self.position += 4
        return bit

    def written(self) -> bytes:
        return self.value.to_bytes(self.position, "big")


def _model(contexts: int, width: int) -> bytes:
    """One bin from 0, of frequency 1 in every context."""
    encoder = Encoder([1] * contexts + [0, 0, 0, 1])
    same = LearnedBit(encoder)
    for _ in range(contexts):
        same.read()
    Tree(encoder, 4).read()
    return bytes([0, 0, width]) + blob(encoder.written())


def stream(contexts: Sequence[int], *blocks: Sequence[int], log: int = 0, width: int = 64) -> bytes:
    """Holds each number as 64 raw bits."""
    models = b"".join(_model(count, width) for count in contexts)
    data = b"".join((number % 2**64).to_bytes(8, "big") for block in blocks for number in block)
    offsets = list(accumulate((64 * len(block) for block in blocks), initial=0))
    return bytes([log]) + models + blob(data) + (sequence(offsets) if data else b"")


def column(
    numbers: Sequence[int],
    source: bytes = b"\0",
    contexts: Sequence[int] = (1,),
    classings: Sequence[bytes] = (),
    bounds: Sequence[int] = (),
) -> bytes:
    features = [bytes([len(classings)]), *classings, bytes([len(bounds)]), *map(varint, bounds)]
    return source + b"".join(features) + stream(contexts, numbers)


def values(
    *columns: bytes, repeats: bytes = b"", leader: int = 0, block_rows: Sequence[int] = (0, 2)
) -> bytes:
    head = sequence(block_rows, searchable=True) + varint(leader)
    return head + b"".join(map(blob, (repeats, *columns)))


def notation(
    flags: int = 0,
    digits: Sequence[int] = (0, 1, 0, 0, 1),
    plain: Sequence[int] = (-4, 16),
    offset: int = 0,
    suffix: bytes = b"",
) -> bytes:
    """`digits` has the five `u8` fields that follow the flags."""
    return bytes([flags, *digits]) + struct.pack("<3h", *plain, offset) + blob(suffix)


def deflate(data: bytes) -> bytes:
    return zlib.compress(data)[2:-4]


def codebook(
    count: int = 10,
    *,
    written: bytes = notation(),
    exceptions: bytes = b"",
    grid: Sequence[int] = (0, 0),
    first: int = 0,
    stride: int = 1,
    names: bytes = b"",
) -> bytes:
    points = bytes(grid) + wide(first) + wide(stride) + varint(count)
    return written + blob(exceptions) + points + names


def field(*value_type: int, name: bytes = b"x", nullable: int = 1) -> bytes:
    return blob(name) + blob(b"") + bytes([nullable, *value_type])


def schema(*columns: tuple[bytes, bytes], records: int = 3, named: int = 0) -> bytes:
    """Each column is a field and a codebook."""
    head = varint(records) + bytes([named]) + varint(len(columns)) + 2 * field(Type.INT64)
    return head + b"".join(f for f, _ in columns) + b"".join(blob(book) for _, book in columns)


def assemble(graph: Container, changes: Mapping[int, bytes | None]) -> bytes:
    """The file with these sections replaced, added or, for `None`, removed."""
    merged = {**graph.sections, **changes}
    sections = {kind: section for kind, section in merged.items() if section is not None}
    counts = len(sections), graph.left_count, graph.right_count, graph.edge_count
    header = MAGIC + struct.pack("<HHIIQ", VERSION, *counts)
    header += b"".join(struct.pack("<HQ", kind, len(data)) for kind, data in sections.items())
    body = b"".join(sections.values())
    pages = (body[start : start + PAGE_BYTES] for start in range(0, len(body), PAGE_BYTES))
    return header + _checksum(header) + body + b"".join(map(_checksum, pages))


def _checksum(data: bytes) -> bytes:
    return struct.pack("<I", zlib.crc32(data))
