"""Frames and Arrow streams (§16). Other standards define them, so pyarrow does the decoding."""

import pyarrow as pa

from .errors import DamagedError, require
from .streams import ByteReader

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
REPEATED_BYTE = 1


def read_frame(data: bytes) -> bytes:
    frame = pa.BufferReader(data[: _frame_length(data)])
    try:
        content: bytes = pa.CompressedInputStream(frame, "zstd").read()
    except (OSError, pa.ArrowException) as error:
        raise DamagedError(f"a frame is unreadable: {error}") from error
    return content


def read_arrow(frame: bytes) -> pa.Table:
    stream = read_frame(frame)
    try:
        batches = list(pa.ipc.open_stream(stream))
    except (OSError, pa.ArrowException) as error:
        raise DamagedError(f"an Arrow stream is unreadable: {error}") from error
    require(bool(batches), "an Arrow stream has no record batch")
    return pa.Table.from_batches(batches)


def _frame_length(data: bytes) -> int:
    """Steps over the blocks of RFC 8878, since pyarrow would read on into the bytes after them."""
    frame = ByteReader(data)
    require(frame.take(4) == ZSTD_MAGIC, "a frame is not zstd")
    flags = frame.unsigned(8)
    single_segment, has_checksum = flags >> 5 & 1, flags >> 2 & 1
    window, dictionary = 1 - single_segment, (0, 1, 2, 4)[flags & 3]
    frame.take(window + dictionary + (single_segment, 2, 4, 8)[flags >> 6])
    is_last = 0
    while not is_last:
        header = frame.unsigned(24)
        is_last = header & 1
        frame.take(1 if header >> 1 & 3 == REPEATED_BYTE else header >> 3)
    frame.take(4 * has_checksum)
    return frame.position
