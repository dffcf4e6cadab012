"""Streams of numbers in tabled ANS (§12.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..arithmetic import ArithmeticDecoder, LearnedBit, Tree
from ..errors import require
from ..integers import Bucket
from ..sequences import read_sequence
from ..streams import BitReader, ByteReader
from .terms import read_signed, wrap

LARGEST_LOG = 12
WIDEST_BIN = 64


@dataclass(frozen=True)
class Slot:
    numbers: Bucket
    next_states: Bucket


Model = list[list[Slot]]
"""The slots of each context's code."""


class Block:
    def __init__(self, models: list[Model], log: int, bits: BitReader) -> None:
        self.models = models
        self.bits = bits
        self.states = Bucket(0, log)

    def read(self, model: int, context: int = 0) -> int:
        # A state is read only now, because the one after the last number is not in the block.
        slot = self.models[model][context][self.bits.value_in(self.states)]
        self.states = slot.next_states
        return wrap(self.bits.value_in(slot.numbers), 64)


@dataclass(frozen=True)
class Stream:
    log: int
    models: list[Model]
    data: bytes
    offsets: list[int]

    def blocks(self) -> list[Block]:
        return [
            Block(self.models, self.log, BitReader(self.data, start, end))
            for start, end in pairwise(self.offsets)
        ]


def read_stream(fields: ByteReader, contexts: Sequence[int], block_count: int) -> Stream:
    """`contexts` has the number of contexts of each model."""
    log = fields.unsigned(8)
    require(log <= LARGEST_LOG, "a stream has too many slots")
    models = [_read_model(fields, count, log) for count in contexts]
    data = fields.blob()
    offsets = read_sequence(fields) if data else [0] * (block_count + 1)
    require(len(offsets) == block_count + 1, "a stream has the wrong number of blocks")
    return Stream(log, models, data, offsets)


def _read_model(fields: ByteReader, context_count: int, log: int) -> Model:
    bins = _read_bins(fields)
    decoder = ArithmeticDecoder(fields.blob())
    same, tree = LearnedBit(decoder), Tree(decoder, 6)
    code_of_context = []
    code = 0
    for _ in range(context_count):
        code = code if same.read() else tree.read()
        code_of_context.append(code)
    length_trees = [Tree(decoder, 4) for _ in range(16)]
    codes = [
        _slots(bins, _read_frequencies(decoder, length_trees, len(bins)), log)
        for _ in range(max(code_of_context) + 1)
    ]
    return [codes[code] for code in code_of_context]


def _read_bins(fields: ByteReader) -> list[Bucket]:
    bins = []
    base = 0
    for _ in range(fields.unsigned(8) + 1):
        base += read_signed(fields)
        width = fields.unsigned(8)
        require(width <= WIDEST_BIN, "a bin is too wide")
        bins.append(Bucket(base, width))
    return bins


def _read_frequencies(decoder: ArithmeticDecoder, trees: list[Tree], bin_count: int) -> list[int]:
    frequencies = []
    length = 0
    for _ in range(bin_count):
        length = trees[length].read()
        frequency = min(length, 1)
        for _ in range(length - 1):
            frequency = 2 * frequency + decoder.decode(32768)
        frequencies.append(frequency)
    return frequencies


def _slots(bins: list[Bucket], frequencies: list[int], log: int) -> list[Slot]:
    require(sum(frequencies) == 1 << log, "a code's frequencies do not add up")
    places = sorted(
        (((2 * rank + 1) << 16) // frequency, index, frequency + rank)
        for index, frequency in enumerate(frequencies)
        for rank in range(frequency)
    )
    slots = []
    for _, index, successor in places:
        width = log + 1 - successor.bit_length()
        slots.append(Slot(bins[index], Bucket((successor << width) - (1 << log), width)))
    return slots
