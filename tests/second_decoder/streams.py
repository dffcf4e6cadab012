"""Readers of bytes and bits that refuse to pass their end (§2)."""

from .errors import require
from .integers import Bucket


class ByteReader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def at_end(self) -> bool:
        return self.position == len(self.data)

    def take(self, count: int) -> bytes:
        start = self.position
        self.position += count
        require(self.position <= len(self.data), "a field is cut short")
        return self.data[start : self.position]

    def take_until(self, terminator: int) -> bytes:
        """Consumes the terminator, but does not return it."""
        end = self.data.find(terminator, self.position)
        require(end >= 0, "a field has no end")
        return self.take(end + 1 - self.position)[:-1]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.position)

    def unsigned(self, bits: int) -> int:
        return int.from_bytes(self.take(bits // 8), "little")

    def varint(self) -> int:
        value = 0
        for shift in range(0, 64, 7):
            more, digit = divmod(self.unsigned(8), 128)
            value |= digit << shift
            if not more:
                break
        require(not more and value < 2**64, "a varint is too long")
        return value

    def blob(self) -> bytes:
        return self.take(self.varint())


class BitReader:
    """Reads the bits `start..end` of the data."""

    def __init__(self, data: bytes, start: int, end: int) -> None:
        require(end <= 8 * len(data), "a piece lies outside its data")
        self.data = data
        self.position = start
        self.end = end

    def bits(self, count: int) -> int:
        start = self.position
        self.position += count
        require(self.position <= self.end, "reading passes the end of a block")
        covering = int.from_bytes(self.data[start // 8 : (self.position + 7) // 8], "big")
        return (covering >> (-self.position % 8)) % (1 << count)

    def unary(self) -> int:
        """Counts the zeros before the next one, and consumes that one."""
        zeros = 0
        while not self.bits(1):
            zeros += 1
        return zeros

    def value_in(self, bucket: Bucket) -> int:
        return bucket.base + self.bits(bucket.raw_bits)


def piece(data: bytes, start: int, end: int) -> bytes:
    require(end <= len(data), "a piece lies outside its data")
    return data[start:end]
