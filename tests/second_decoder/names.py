"""Names sections (§9)."""

import zlib
from collections.abc import Callable, Sequence
from functools import partial

from .errors import DamagedError, UpgradeNeededError, require
from .integers import ascends_strictly, bucket, bucket_holding, divide_up
from .models import HuffmanCode, read_model
from .sequences import read_sequence, spans
from .streams import BitReader, ByteReader, piece
from .text_blocks import read_modelled_block
from .text_model import read_lexicon, read_trees

RANGE, UNSIGNED, SIGNED, DEFLATED_TEXT, MODELLED_TEXT = 1, 2, 3, 4, 5
BLOCK_IDS = 512
RUN_SYMBOLS = 128
ID_BUCKETS = [bucket(index, precision=1) for index in range(128)]
LONGEST_SHARED_PREFIX = 255
END_OF_NAME = 0xFF


def read_names(section: bytes | None, count: int) -> Sequence[str]:
    if section is None:
        return _Decimals(range(count))
    fields = ByteReader(section)
    kind = fields.unsigned(8)
    if kind == RANGE:
        first = fields.varint()
        require(first + count <= 2**64, "a range of names is too high")
        return _Decimals(range(first, first + count))
    if kind == UNSIGNED:
        return _Decimals(_read_ids(fields, count))
    if kind == SIGNED:
        return _Decimals([id_ - 2**63 for id_ in _read_ids(fields, count)])
    if kind == DEFLATED_TEXT:
        return _read_texts(fields, count, lambda block, _: _read_deflated_block(block))
    if kind == MODELLED_TEXT:
        trees, lexicon = read_trees(fields.blob()), read_lexicon(fields.blob())
        return _read_texts(fields, count, partial(read_modelled_block, trees, lexicon))
    raise UpgradeNeededError(f"names kind {kind}")


class _Decimals(Sequence[str]):
    """Spelled on demand, since a few bytes can declare millions of vertices."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, vertex: int) -> str:  # type: ignore[override]
        return str(self.numbers[vertex])


def _read_ids(fields: ByteReader, count: int) -> list[int]:
    model = read_model(fields.blob(), contexts=1024, stride=256)
    firsts, offsets = read_sequence(fields, searchable=True), read_sequence(fields)
    block_count = divide_up(count, BLOCK_IDS)
    require(
        len(firsts) == block_count + (count > 0) and len(offsets) == block_count + 1,
        "the index of the ids has the wrong length",
    )
    data = fields.rest()
    ids: list[int] = []
    for i in range(block_count):
        stream = BitReader(data, offsets[i], offsets[i + 1])
        ids += _read_id_block(stream, model, min(BLOCK_IDS, count - len(ids)), *firsts[i : i + 2])
    require(ascends_strictly(ids), "the names do not ascend")
    return ids


def _read_id_block(
    stream: BitReader, model: list[HuffmanCode], count: int, first: int, limit: int
) -> list[int]:
    ids = [first]
    last = 0
    mean = 32 * bucket_holding((limit - first) // count // 2, precision=1)
    while len(ids) < count:
        symbol = model[256 * last + mean // 16].read(stream)
        value = stream.value_in(ID_BUCKETS[symbol % RUN_SYMBOLS])
        if symbol < RUN_SYMBOLS:
            ids.append(ids[-1] + value + 2)
            scale = 32 * symbol
            last = 1 + (scale + 96 < mean)
        else:
            require(len(ids) + value < count, "a block has too many ids")
            ids += range(ids[-1] + 1, ids[-1] + value + 2)
            scale, last = 0, 3
        mean = (15 * mean + scale) // 16
    require(ids[-1] <= limit, "an id is above its block's limit")
    return ids


def _read_texts(
    fields: ByteReader, count: int, read_block: Callable[[bytes, int], list[bytes]]
) -> list[str]:
    firsts, offsets = read_sequence(fields, searchable=True), read_sequence(fields)
    require(spans(firsts, count) and len(offsets) == len(firsts), "the texts' index is wrong")
    data = fields.rest()
    names: list[bytes] = []
    try:
        for i in range(len(firsts) - 1):
            names += read_block(piece(data, offsets[i], offsets[i + 1]), firsts[i + 1] - firsts[i])
            require(firsts[i] < firsts[i + 1] == len(names), "a block has the wrong name count")
        require(ascends_strictly(names), "the names do not ascend")
        return [name.decode() for name in names]
    except (zlib.error, UnicodeDecodeError) as error:
        raise DamagedError(f"a block of names is unreadable: {error}") from error


def _read_deflated_block(deflated: bytes) -> list[bytes]:
    block = ByteReader(zlib.decompress(deflated, -zlib.MAX_WBITS))
    names = []
    name = b""
    while not block.at_end():
        kept = len(name) - block.varint()
        require(0 <= kept <= LONGEST_SHARED_PREFIX, "a name's cut is out of range")
        name = name[:kept] + block.take_until(END_OF_NAME)
        names.append(name)
    return names
