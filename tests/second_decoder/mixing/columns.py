"""The search for each column of a row (§7.5)."""

from collections import defaultdict
from dataclasses import dataclass

from ..arithmetic import ArithmeticDecoder
from .decisions import BiasSet
from .fixed_point import i32, log, logit, remember
from .peers import Peers, Seat

HASH_FACTOR = 0x9E3779B97F4A7C15
FIRST_WEIGHTS = (40000, 10000, 5000, 5000, 0, 0, 0, 0)


@dataclass
class Node:
    edges: int = 0
    last_entry: int = 0
    answers: int = 0
    history: int = 0
    slow: int = 0
    fast: int = 0

    def age(self, entry: int) -> int:
        if self.last_entry == 0:
            return 15
        return min(14, max(0, (entry - self.last_entry).bit_length() - 1))

    def learn(self, bit: int) -> None:
        target = 32767 if bit else -32768
        self.slow += ((target - self.slow) * (65536 // (2 * self.answers + 3))) >> 15
        self.fast += ((target - self.fast) * (65536 // (2 * min(self.answers, 12) + 3))) >> 15
        self.answers = min(self.answers + 1, 255)
        self.history = remember(self.history, bit)


@dataclass(frozen=True)
class Pair:
    """A slot of the pair table, as one of the row's two hashes finds it."""

    slot: int
    owner: int
    history: int


def _mass(edges: int, width: int) -> int:
    return log((4 * edges + width) % 2**32)


def _trailing_zeros(x: int) -> int:
    return (x & -x).bit_length() - 1


class ColumnModel:
    """What a segment has learned from its rows so far."""

    def __init__(
        self, decoder: ArithmeticDecoder, column_count: int, edge_count: int, line_bits: int
    ) -> None:
        self.column_count = column_count
        self.height = max(column_count - 1, 0).bit_length()
        self.total = 0
        self.nodes: defaultdict[int, Node] = defaultdict(Node)
        self.node_slots = 1 << min(self.height + 1, edge_count.bit_length() + 4, 23)
        self.pairs: dict[int, Pair] = {}
        self.pair_lines = 1 << min(edge_count.bit_length(), line_bits)
        self.biases = BiasSet(decoder)
        self.weights_by_question = [list(FIRST_WEIGHTS) for _ in range(256)]
        self.weights_by_experience = [[0] * 8 for _ in range(256)]

    def node(self, start: int, level: int) -> Node:
        return self.nodes[(2 * start + (1 << level) - 1) % self.node_slots]

    def pair(self, key: int, spot: int) -> Pair:
        hashed = key * HASH_FACTOR % 2**64
        owner = (hashed >> 32) % 256
        slot = 32 * ((hashed >> 40) % self.pair_lines) + (spot + owner) % 32
        stored = self.pairs.get(slot)
        return stored if stored and stored.owner == owner else Pair(slot, owner, 0)

    def decide(
        self, slots: list[int], inputs: list[int], question: int, experience: int, rate: int
    ) -> int:
        u, w = self.weights_by_question[question], self.weights_by_experience[experience]
        mixed = sum((i32(u[j] + w[j]) >> 4) * value for j, value in enumerate(inputs))
        bit, error = self.biases.decide(slots, i32(mixed) >> 12)
        step = (error * rate) >> 8
        for j, value in enumerate(inputs):
            if change := (value * step + 32768) >> 16:
                u[j], w[j] = i32(u[j] + change), i32(w[j] + change)
        return bit

    def count_row(self, columns: list[int], entry: int) -> None:
        for column in columns:
            for level in range(self.height):
                node = self.node(column >> level << level, level)
                node.edges = (node.edges + 1) % 2**32
                node.last_entry = entry
        self.total = (self.total + len(columns)) % 2**32


class RowReader:
    def __init__(self, model: ColumnModel, peers: Peers, entry: int, degree: int) -> None:
        self.model = model
        self.peers = peers
        self.entry = entry
        self.left = degree
        self.start = 0
        self.ahead = model.total
        self.tied = True
        self.gap = 15
        self.drift = 0
        self.hashes = (0, (degree + 1) << 40)
        self.anchor = 0 if peers.seats[0].place else 1
        # These three are set anew for each column.
        self.leader = peers.leader()
        self.scale = self.rate = 0

    def read(self) -> list[int]:
        columns: list[int] = []
        while self.left:
            origin = self.start
            columns.append(self._find_column(done=len(columns)))
            self.left -= 1
            if self.left:
                self._step_past(columns[-1], origin)
        self.model.count_row(columns, self.entry)
        return columns

    def _find_column(self, done: int) -> int:
        model = self.model
        self.leader = self.peers.leader()
        self.scale = log(self.left) - _mass(self.ahead, model.column_count - self.start)
        self.rate = 16 + (200 >> (((model.total + done) % 2**32) >> 12).bit_length())
        while True:
            level = _trailing_zeros(self.start) if self.start else model.height
            if self._near(level, inside=False):
                break
        for lower in reversed(range(level)):
            self._near(lower, inside=True)
        return self.start

    def _step_past(self, column: int, origin: int) -> None:
        edges = self.model.node(column, 0).edges
        gap = (column - origin).bit_length()
        self.start = column + 1
        self.ahead = max(0, self.ahead - edges)
        self.gap = min(gap, 14)
        self.drift = (3 * self.drift + 32 * gap) // 4 if origin else 32 * gap
        latest = (column + 1) * HASH_FACTOR % 2**64
        rotated = (self.hashes[0] << 21 | self.hashes[0] >> 43) % 2**64
        self.hashes = (latest, (rotated ^ latest ^ 1) * HASH_FACTOR % 2**64)
        self.tied &= self.peers.next_column(self.peers.seats[1]) == column
        self.peers.take(column, rarity=max(0, log(self.entry) - log(edges + 1)))

    def _near(self, level: int, *, inside: bool) -> bool:
        """Whether the column is below `start + 2^level`. If not, the search moves there."""
        middle = self.start + (1 << level)
        if middle + self.left > self.model.column_count:
            return True
        node, pairs = self.model.node(self.start, level), self._pairs(level, inside=inside)
        bit = self._ask(level, node, pairs, inside=inside)
        for pair in pairs:
            self.model.pairs[pair.slot] = Pair(pair.slot, pair.owner, remember(pair.history, bit))
        node.learn(bit)
        if not bit:
            self.ahead = max(0, self.ahead - node.edges)
            self.start = middle
            self.peers.pass_below(middle)
        return bool(bit)

    def _pairs(self, level: int, *, inside: bool) -> list[Pair]:
        key, spot = 0, level
        if inside:
            top = 5 * (level // 5) + 5
            key = 8 * (self.start >> top) + top // 5
            spot = (2 * self.start + (1 << level) - 1) >> (top - 4)
        return [self.model.pair(hashed + key, spot) for hashed in self.hashes]

    def _ask(self, level: int, near: Node, pairs: list[Pair], *, inside: bool) -> int:
        model, peers, width = self.model, self.peers, 1 << level
        middle = self.start + width
        far = model.node(middle, level)
        if inside:
            end, far_edges = min(middle + width, model.column_count), far.edges
        else:
            end, far_edges = model.column_count, max(0, self.ahead - near.edges)
        near_mass, far_mass = _mass(near.edges, width), _mass(far_edges, end - middle)
        votes_to_middle, votes_to_end = peers.votes(middle), peers.votes(end)
        near_votes = log((votes_to_middle >> 12) + 8)
        far_votes = log(((votes_to_end - votes_to_middle) >> 12) + 8)

        def kind(highest: int) -> int:
            return inside * (highest + 1) + min(level, highest)

        def side(seat: Seat) -> int:
            return (peers.next_column(seat) < middle) + (peers.next_column(seat) < end)

        anchor, leader = peers.seats[self.anchor], self.leader
        few = min(self.left.bit_length() - 1, 3)
        family = ((3 * side(anchor) + side(peers.seats[1])) * 2 + self.tied) * 2 + self.anchor
        slots = [
            256 * kind(15) + near.history,
            *(256 * kind(15) + pair.history for pair in pairs),
            (16 * kind(15) + near.age(self.entry)) * 16 + far.age(self.entry),
            (16 * kind(15) + self.gap) * 24 + min(self.drift // 16, 23),
            (16 * kind(7) + near_votes // 256) * 16 + far_votes // 256,
            ((36 * kind(3) + family) * 8 + anchor.hits % 8) * 4 + few,
            ((3 * kind(7) + side(leader)) * 64 + leader.hits % 64) * 4 + min(self.gap, 3),
        ]
        inputs = [
            near_mass - far_mass,
            logit(near.slow),
            logit(near.fast),
            near_votes - far_votes,
            max(near_mass + self.scale, -512),
            max(far_mass + self.scale, -512),
            256,
            self.scale >> 2,
        ]
        question = (2 * kind(15) + ((votes_to_end >> 12) > 64)) * 4 + few
        experience = 8 * inside + min(near.answers.bit_length(), 7)
        for pair in pairs:
            experience = 4 * experience + (pair.history.bit_length() + 1) // 3
        return model.decide(slots, inputs, question, experience, self.rate)
