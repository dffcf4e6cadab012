"""Order sections (§8)."""

import string
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, product

from .arithmetic import ArithmeticDecoder, Tree, learned_bits
from .errors import require
from .integers import classify, divide_up
from .sequences import read_sequence
from .streams import ByteReader, piece

CHUNK_BITS = 4096
CHUNK_VERTICES = 1024
CONTEXTS = 1024
EVEN_STEP = 32
SHARE_BOUNDS = (1, 4, 12, 32, 64, 128, 192)


def read_ranks(section: bytes | None, names: Sequence[str], are_text: bool) -> Sequence[int]:
    """The vertex at each rank (§8.1)."""
    if section is None:
        return range(len(names))
    require(are_text, "a digit order has no text names")
    fields = ByteReader(section)
    fewest, starts = fields.unsigned(8), read_sequence(fields, searchable=True)
    digits = [min(sum(map(name.count, string.digits)), 255) for name in names]
    chunks = divide_up(len(names), CHUNK_VERTICES)
    classes = (len(starts) - 1) // chunks if chunks else 0
    sizes = Counter((digits[v] - fewest, v // CHUNK_VERTICES) for v in range(len(names)))
    found = [0, *accumulate(sizes[group] for group in product(range(classes), range(chunks)))]
    require(
        classes <= 256 and starts == found and found[-1] == len(names),
        "a digit order does not agree with the names",
    )
    return sorted(range(len(names)), key=digits.__getitem__)


def read_order(section: bytes | None, ranked: Sequence[int]) -> Sequence[int]:
    """The vertex at each position, given that at each rank."""
    if section is None:
        return ranked
    order, count = list(ranked), len(ranked)
    fields = ByteReader(section)
    levels = fields.unsigned(8)
    require(levels <= 32, "an order has too many levels")
    bits = iter(_read_bits(fields, count * levels))
    classes = [0] * count
    for _ in range(levels):
        for vertex in order:
            classes[vertex] = 2 * classes[vertex] + next(bits)
        # A group is the vertices whose classes agree so far, so a stable sort splits every group.
        order.sort(key=classes.__getitem__)
    return order


def _read_bits(fields: ByteReader, length: int) -> list[int]:
    odds = _read_odds(fields.blob())
    ones, offsets = read_sequence(fields), read_sequence(fields)
    chunk_count = divide_up(length, CHUNK_BITS)
    require(len(ones) == len(offsets) == chunk_count + 1, "an order's index has the wrong length")
    data = fields.rest()
    bits: list[int] = []
    for i in range(chunk_count):
        chunk = piece(data, offsets[i], offsets[i + 1])
        bits += _read_chunk(chunk, odds, min(CHUNK_BITS, length - len(bits)), ones[i + 1] - ones[i])
    return bits


def _read_odds(blob: bytes) -> list[int]:
    decoder = ArithmeticDecoder(blob)
    even, tree = learned_bits(decoder, 2), Tree(decoder, 6)
    probabilities = []
    was_even = 1
    for _ in range(CONTEXTS):
        was_even = even[was_even].read()
        step = EVEN_STEP if was_even else tree.read()
        odds = (2 + step % 2) << (step // 2)
        probabilities.append(max(1, (odds << 16) // (odds + 2**17)))
    return probabilities


def _read_chunk(chunk: bytes, odds: list[int], length: int, ones: int) -> list[int]:
    require(ones <= length, "a chunk declares more ones than bits")
    decoder = ArithmeticDecoder(chunk)
    bits = []
    last = 0
    near = far = 65535 * ones // length
    for _ in range(length):
        bit = decoder.decode(odds[64 * _share(far) + 8 * (_share(near) // 2) + last])
        bits.append(bit)
        last = (2 * last + bit) % 8
        near = (7 * near + 65535 * bit) // 8
        far = (63 * far + 65535 * bit) // 64
    require(sum(bits) == ones, "a chunk does not have the ones it declares")
    return bits


def _share(x: int) -> int:
    if x < 32768:
        return classify(x >> 7, SHARE_BOUNDS)
    return 15 - classify(511 - (x >> 7), SHARE_BOUNDS)
