"""The blocks of modelled texts (§9.3)."""

from bisect import bisect_right
from dataclasses import dataclass

from .errors import require
from .text_model import ESCAPE, SLOTS, Lexicon, Tree, leaf_for

WORD, COPY, REPLAY, END = 0xFC, 0xFD, 0xFE, 0xFF
EXACT_BITS = {"cut": 7, "rank": 2, "word": 2, "length": 5, "names": 5}
MOST_ANCHORS = 65_536
MOST_EXPANSION = 4096


def read_modelled_block(
    trees: dict[str, Tree], lexicon: Lexicon, data: bytes, count: int
) -> list[bytes]:
    block = _Block(trees, lexicon, data, count)
    while len(block.names) < count:
        block.read_name()
    require(block.stream.state == 0, "a block of names has bytes to spare")
    return [bytes(name.text) for name in block.names]


class _Stream:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = len(data) % 4
        self._set(int.from_bytes(data[: self.position], "big"))

    def _set(self, state: int) -> None:
        while state < 2**32 and self.position < len(self.data):
            unit = self.data[self.position : self.position + 4]
            state = state << 32 | int.from_bytes(unit, "big")
            self.position += 4
        self.state = state

    def raw(self, bits: int) -> int:
        rest, value = divmod(self.state, 1 << bits)
        self._set(rest)
        return value

    def symbol(self, tree: Tree, facts: list[int]) -> int:
        leaf = leaf_for(tree, facts)
        rest, slot = divmod(self.state, SLOTS)
        index = bisect_right(leaf.bounds, slot) - 1
        start, end = leaf.bounds[index : index + 2]
        self._set((end - start) * rest + slot - start)
        return self.raw(8) if leaf.symbols[index] == ESCAPE else leaf.symbols[index]


@dataclass
class _Name:
    text: bytearray
    previous: bytearray
    cut: int
    digits: int = 0
    alphanumerics: int = 0

    def suffix(self) -> bytearray:
        return self.text[len(self.previous) - self.cut :]

    def facts(self) -> list[int]:
        length = len(self.text)
        return [
            *(_byte_at(self.text, length - back) for back in (1, 2, 3)),
            min(length, 255),
            _byte_at(self.previous, length),
            _byte_at(self.text, 0),
            self.digits % 256,
            self.alphanumerics % 256,
            min(self.cut, 255),
            min(len(self.previous), 255),
        ]


def _byte_at(text: bytearray, position: int) -> int:
    return text[position] if 0 <= position < len(text) else 0xFF


@dataclass
class _Anchor:
    name: int
    in_name: int
    in_text: int


class _Block:
    def __init__(self, trees: dict[str, Tree], lexicon: Lexicon, data: bytes, count: int) -> None:
        self.trees = trees
        self.lexicon = lexicon
        self.count = count
        self.longest_text = min(MOST_EXPANSION * len(data), 2**32 - 1) - count
        self.stream = _Stream(data)
        self.copies = self.stream.raw(1)
        self.text = bytearray()
        # The present name is the last.
        self.names: list[_Name] = []
        self.anchors: dict[int, list[_Anchor]] = {}
        self.anchor_count = 0

    def read_name(self) -> None:
        self._start(self._number("cut") if self.names else 0)
        name = self.names[-1]
        step = self._symbol("first step")
        if step < WORD:
            step += (name.facts()[4] + 1) % 256
            require(step < WORD, "a first byte is too high")
        while step != END:
            after = name.facts()[0]
            place = _Anchor(len(self.names) - 1, len(name.text), len(self.text))
            self._act(step, after)
            self._add_anchor(after, place)
            step = END if step == REPLAY else self._symbol("step")

    def _act(self, step: int, after: int) -> None:
        require(step < WORD or self.copies == 1, "a block without copies has one")
        if step < WORD:
            self._spell(bytes([step]))
        elif step == WORD:
            words, rank = self.lexicon.get(after, []), self._number("word")
            require(rank < len(words), "the lexicon lacks a word")
            self._append(words[rank])
        elif step == COPY:
            start = self._pick(after).in_text
            for position in range(start, start + self._number("length") + 1):
                self._append(self.text[position : position + 1])
        else:
            self._replay(self._pick(after), self._number("names"))

    def _replay(self, anchor: _Anchor, more: int) -> None:
        require(anchor.name < len(self.names) - 1, "a name replays itself")
        require(len(self.names) + more <= self.count, "a block has too many names")
        self._append(self.names[anchor.name].text[anchor.in_name :])
        for source in range(anchor.name + 1, anchor.name + 1 + more):
            self._start(self.names[source].cut)
            self._append(self.names[source].suffix())

    def _start(self, cut: int) -> None:
        previous = self.names[-1].text if self.names else bytearray()
        require(cut <= len(previous), "a name's cut is out of range")
        self.names.append(_Name(bytearray(), previous, cut))
        self._append(previous[: len(previous) - cut])

    def _spell(self, byte: bytes) -> None:
        name = self.names[-1]
        runs = (name.digits + 1) * byte.isdigit(), (name.alphanumerics + 1) * byte.isalnum()
        self._append(byte)
        name.digits, name.alphanumerics = runs

    def _append(self, text: bytes | bytearray) -> None:
        name = self.names[-1]
        name.text += text
        name.digits = name.alphanumerics = 0
        self.text += text
        require(len(self.text) <= self.longest_text, "a block of names expands too far")

    def _pick(self, after: int) -> _Anchor:
        anchors, rank = self.anchors.get(after, []), self._number("rank")
        require(rank < len(anchors), "a copy names no anchor")
        return anchors[-1 - rank]

    def _add_anchor(self, after: int, place: _Anchor) -> None:
        self.anchors.setdefault(after, []).append(place)
        self.anchor_count += 1
        if self.anchor_count == MOST_ANCHORS:
            self.anchors, self.anchor_count = {}, 0

    def _symbol(self, role: str) -> int:
        return self.stream.symbol(self.trees[role], self.names[-1].facts())

    def _number(self, role: str) -> int:
        symbol, exact = self._symbol(role), EXACT_BITS[role]
        if symbol < 1 << exact:
            return symbol
        bits = exact - 1 + (symbol - (1 << exact)) // 2
        require(bits <= 30, "a number is too long")
        return ((2 + symbol % 2) << bits) + self.stream.raw(bits)
