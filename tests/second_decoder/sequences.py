"""Elias-Fano sequences (§10.1)."""

from .errors import require
from .integers import divide_up
from .streams import BitReader, ByteReader

SAMPLE_EVERY = 64


def read_sequence(fields: ByteReader, *, searchable: bool = False) -> list[int]:
    count, steps, width = fields.varint(), fields.varint(), fields.unsigned(8)
    require(width < 64 and steps.bit_length() + width <= 64, "a sequence is too wide")
    sample_count = divide_up(count, SAMPLE_EVERY) + searchable * divide_up(steps, SAMPLE_EVERY)
    sample_width = (count + steps).bit_length()
    length = count * width + count + steps + sample_count * sample_width
    stream = BitReader(fields.take(divide_up(length, 8)), 0, length)

    lows = [stream.bits(width) for _ in range(count)]
    zeros: list[int] = []
    ones: list[int] = []
    for position in range(count + steps):
        (ones if stream.bits(1) else zeros).append(position)
    require(len(ones) == count, "a sequence has the wrong count")

    samples = [stream.bits(sample_width) for _ in range(sample_count)]
    expected = ones[::SAMPLE_EVERY] + (zeros[::SAMPLE_EVERY] if searchable else [])
    require(samples == expected, "a sequence's samples disagree with it")

    numbers = [((ones[i] - i) << width) + low for i, low in enumerate(lows)]
    require(numbers == sorted(numbers), "a sequence decreases")
    return numbers


def spans(sequence: list[int], total: int) -> bool:
    """Whether the sequence starts at 0 and ends at the total."""
    return sequence[:1] == [0] and sequence[-1] == total
