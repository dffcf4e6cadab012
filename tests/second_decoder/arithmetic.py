"""The arithmetic decoder, learned bits and trees (§10.2)."""


class ArithmeticDecoder:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0
        self.range = 2**64 - 1
        self.value = self._next_bytes(8)

    def _next_bytes(self, count: int) -> int:
        taken = self.data[self.position : self.position + count]
        self.position += count
        return int.from_bytes(taken.ljust(count, b"\0"), "big")

    def decode(self, probability: int) -> int:
        """Reads a bit that is 1 with `probability / 65536`."""
        bound = (self.range >> 16) * probability
        bit = int(self.value < bound)
        if bit:
            self.range = bound
        else:
            self.range -= bound
            self.value -= bound
        if self.range < 2**32:
            self.range <<= 32
            self.value = ((self.value << 32) + self._next_bytes(4)) % 2**64
        return bit


class LearnedBit:
    def __init__(self, decoder: ArithmeticDecoder) -> None:
        self.decoder = decoder
        self.ones = 0
        self.total = 0

    def read(self) -> int:
        bit = self.decoder.decode(((2 * self.ones + 1) << 16) // (2 * self.total + 2))
        if self.total == 255:
            self.ones //= 2
            self.total //= 2
        self.ones += bit
        self.total += 1
        return bit


def learned_bits(decoder: ArithmeticDecoder, count: int) -> list[LearnedBit]:
    return [LearnedBit(decoder) for _ in range(count)]


class Tree:
    def __init__(self, decoder: ArithmeticDecoder, bits: int) -> None:
        self.nodes = learned_bits(decoder, 2**bits)

    def read(self) -> int:
        node = 1
        while node < len(self.nodes):
            node = 2 * node + self.nodes[node].read()
        return node - len(self.nodes)
