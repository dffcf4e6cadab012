"""Models: a Huffman code for each context (§10.3)."""

from collections.abc import Iterator

from .arithmetic import ArithmeticDecoder, LearnedBit, Tree, learned_bits
from .errors import require
from .streams import BitReader

SYMBOLS = 256
LONGEST_WORD = 14


class HuffmanCode:
    def __init__(self, lengths: dict[int, int]) -> None:
        require(all(n <= LONGEST_WORD for n in lengths.values()), "a Huffman word is too long")
        # Each word is kept behind a leading 1, which tells words of different lengths apart.
        self.symbols: dict[int, int] = {}
        filled = 0
        for length, symbol in sorted((length, symbol) for symbol, length in lengths.items()):
            self.symbols[(1 << length) + (filled >> (LONGEST_WORD - length))] = symbol
            filled += 1 << (LONGEST_WORD - length)
        require(filled == 1 << LONGEST_WORD, "a Huffman code is not complete")

    def read(self, stream: BitReader) -> int:
        word = 1
        while word not in self.symbols:
            word = 2 * word + stream.bits(1)
        return self.symbols[word]


def read_model(blob: bytes, *, contexts: int, stride: int) -> list[HuffmanCode]:
    decoder = ArithmeticDecoder(blob)
    context_map = _read_map(decoder, contexts, stride)
    codes = list(_read_codes(decoder, max(context_map) + 1))
    return [codes[code] for code in context_map]


def _read_map(decoder: ArithmeticDecoder, contexts: int, stride: int) -> list[int]:
    same, as_above, tree = learned_bits(decoder, 16), LearnedBit(decoder), Tree(decoder, 8)
    margin = stride + 1  # Contexts before the first have code 0.
    codes = [0] * margin
    for context in range(contexts):
        previous, above = codes[-1], codes[-stride]
        pattern = (
            (previous == above)
            + 2 * (above == codes[-stride - 1])
            + 4 * (previous == codes[-2])
            + 8 * (context % stride == 0)
        )
        if same[pattern].read():
            codes.append(previous)
        elif previous != above and as_above.read():
            codes.append(above)
        else:
            codes.append(tree.read())
    return codes[margin:]


def _read_codes(decoder: ArithmeticDecoder, count: int) -> Iterator[HuffmanCode]:
    used = [learned_bits(decoder, 2) for _ in range(SYMBOLS)]
    trees = [Tree(decoder, 4) for _ in range(16)]
    for _ in range(count):
        lengths = {}
        is_used, length = 0, 15
        for symbol in range(SYMBOLS):
            is_used = used[symbol][is_used].read()
            if is_used:
                lengths[symbol] = length = trees[length].read()
        yield HuffmanCode(lengths)
