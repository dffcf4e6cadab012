"""The context in which each record's number is read (§12.4)."""

from dataclasses import dataclass
from math import prod

from ..errors import require
from ..streams import ByteReader
from .ans import Block
from .members import Classing, read_classing
from .records import Records
from .terms import read_signed

MOST_CLASSINGS = 4
MOST_BOUNDS = 7
MOST_CONTEXTS = 4096


@dataclass(frozen=True)
class Contexts:
    own_count: int
    classings: list[Classing]
    bounds: list[int]

    @property
    def count(self) -> int:
        classes = prod(classing.class_count for classing in self.classings)
        return classes * self.own_count * (len(self.bounds) + 1)

    def of(self, record: int, own: int, previous: int) -> int:
        joined = 0
        for classing in self.classings:
            member = classing.group.members[record]
            joined = joined * classing.class_count + classing.classes[member]
        # Nothing says that the bounds ascend, so they are counted and not searched.
        passed = sum(bound <= previous for bound in self.bounds)
        return (joined * self.own_count + own) * (len(self.bounds) + 1) + passed


class Numbers:
    """Reads the numbers of one block's records."""

    def __init__(self, contexts: Contexts, block: Block) -> None:
        self.contexts = contexts
        self.block = block
        self.previous = 0

    def read(self, record: int, own: int = 0) -> int:
        self.previous = self.block.read(0, self.contexts.of(record, own, self.previous))
        return self.previous


def read_contexts(fields: ByteReader, records: Records, own_count: int) -> Contexts:
    classing_count = fields.unsigned(8)
    require(classing_count <= MOST_CLASSINGS, "a column has too many classings")
    classings = [read_classing(fields, records) for _ in range(classing_count)]
    bound_count = fields.unsigned(8)
    require(bound_count <= MOST_BOUNDS, "a column has too many bounds")
    contexts = Contexts(own_count, classings, [read_signed(fields) for _ in range(bound_count)])
    require(contexts.count <= MOST_CONTEXTS, "a column has too many contexts")
    return contexts
