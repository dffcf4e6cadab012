"""The trees and the lexicon of modelled texts (§9.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from .errors import require
from .integers import divide_up, unfold
from .streams import BitReader, ByteReader

ROLES = ("cut", "first step", "step", "rank", "length", "names", "word")
FACTS = 10
MOST_FORKS_ABOVE = 8
MOST_ITEMS = 65_535
SLOTS = 2**15
ESCAPE = 0xFB


@dataclass
class Leaf:
    symbols: list[int]
    # Symbol i has the slots from bound i up to bound i + 1.
    bounds: list[int]


@dataclass
class Fork:
    fact: int
    others: "Tree"
    listed: dict[int, "Tree"]


Tree = Leaf | Fork
Lexicon = dict[int, list[bytes]]


def leaf_for(tree: Tree, facts: Sequence[int]) -> Leaf:
    while isinstance(tree, Fork):
        tree = tree.listed.get(facts[tree.fact], tree.others)
    return tree


def read_trees(blob: bytes) -> dict[str, Tree]:
    reader = _TreeReader(blob)
    return {role: reader.tree(forks_above=0) for role in ROLES}


class _TreeReader:
    def __init__(self, blob: bytes) -> None:
        self.stream = BitReader(blob, 0, 8 * len(blob))
        self.items = 0

    def tree(self, forks_above: int) -> Tree:
        require(forks_above <= MOST_FORKS_ABOVE, "a tree is too deep")
        if not self.stream.bits(1):
            return self.leaf()
        fact = self.stream.bits(4)
        require(fact < FACTS, "a fork asks about an unknown fact")
        others = self.tree(forks_above + 1)
        values = self.listed(self.gamma() + 1)
        return Fork(fact, others, {value: self.tree(forks_above + 1) for value in values})

    def leaf(self) -> Leaf:
        rarities = {}
        rarity = 0
        for symbol in self.listed(self.gamma()):
            rarity += unfold(self.gamma())
            require(0 <= rarity < 32, "a rarity is out of range")
            rarities[symbol] = rarity
        self.items += 1 + len(rarities)
        require(self.items <= MOST_ITEMS, "the trees are too large")
        rarities = rarities or {ESCAPE: 0}
        sums = list(accumulate((46341 if r % 2 else 65536) >> r // 2 for r in rarities.values()))
        scale = divide_up((SLOTS - len(sums)) << 32, sums[-1])
        ends = [i + 1 + (total * scale >> 32) for i, total in enumerate(sums)]
        return Leaf(list(rarities), [0, *ends])

    def listed(self, count: int) -> Iterator[int]:
        value = -1
        for _ in range(count):
            value += 1 + self.gamma()
            require(value < 256, "a listed value is not a byte")
            yield value

    def gamma(self) -> int:
        zeros = self.stream.unary()
        return (1 << zeros) + self.stream.bits(zeros) - 1


def read_lexicon(blob: bytes) -> Lexicon:
    if not blob:
        return {}
    fields = ByteReader(blob)
    counts = [(fields.unsigned(8), fields.varint()) for _ in range(fields.unsigned(8))]
    lengths = {byte: fields.take(count) for byte, count in counts}
    require(sorted(lengths) == [byte for byte, _ in counts], "the lexicon's lists do not ascend")
    lexicon = {byte: [fields.take(length + 1) for length in lengths[byte]] for byte in lengths}
    require(fields.at_end(), "bytes follow the lexicon")
    return lexicon
