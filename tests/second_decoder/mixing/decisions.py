"""Bias sets, and the numbers that are read with one (§7.2)."""

from collections.abc import Sequence

from ..arithmetic import ArithmeticDecoder
from .fixed_point import i32, squash

TABLES = 8
TABLE_SLOTS = 16_384


class BiasSet:
    def __init__(self, decoder: ArithmeticDecoder) -> None:
        self.decoder = decoder
        self.biases = [0] * (TABLES * TABLE_SLOTS)

    def decide(self, slots: Sequence[int], x: int) -> tuple[int, int]:
        """The bit, and the error of its prediction."""
        chosen = [TABLE_SLOTS * table + slot % TABLE_SLOTS for table, slot in enumerate(slots)]
        probability = squash(x + (sum(self.biases[i] >> 12 for i in chosen) >> 6))
        bit = self.decoder.decode(probability)
        error = 65536 * bit - probability
        surprise = abs(error) >> 8
        for i in chosen:
            bias = self.biases[i]
            rate = 4095 - (bias & 4095)
            correction = (rate * error + 32768) >> 16
            slowdown = (((rate * rate) >> 6) * surprise) >> 17
            self.biases[i] = i32(bias + 4096 * correction + slowdown)
        return bit, error


class NumberReader:
    def __init__(self, decoder: ArithmeticDecoder) -> None:
        self.decoder = decoder
        self.biases = BiasSet(decoder)

    def read(self, kind: int, a: int, b: int, c: int) -> int:
        keys = (
            a * (t & 1) + 2**8 * b * (t >> 1 & 1) + 2**16 * c * (t >> 2) + 2**24 * kind
            for t in range(TABLES)
        )
        firsts = [(key * 0x9E3779B1 % 2**32) >> 18 for key in keys]

        def ask(offset: int) -> int:
            return self.biases.decide([first + offset for first in firsts], 0)[0]

        length = 0
        while length < 32 and ask(8 * length):
            length += 1
        value = min(length, 1)
        for _ in range(length - 1):
            bit = ask(8 * length + value) if value < 8 else self.decoder.decode(32768)
            value = 2 * value + bit
        return value
