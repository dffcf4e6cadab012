"""What a column stores for each member of a group: a class, or a list of codes (§12.4)."""

from dataclasses import dataclass

from ..errors import require
from ..integers import divide_up
from ..streams import ByteReader
from .ans import Block, read_stream
from .records import Group, Records
from .terms import WORD, step

MOST_CLASSES = 64
CLASSING_BLOCK_MEMBERS = 2048
TABLE_BLOCK_MEMBERS = 256
LONGEST_LIST = 1024


@dataclass(frozen=True)
class Classing:
    group: Group
    class_count: int
    classes: list[int]


def read_classing(fields: ByteReader, records: Records) -> Classing:
    group, class_count = records.read_group(fields), fields.unsigned(8)
    require(1 <= class_count <= MOST_CLASSES, "a classing's number of classes is out of range")
    classes = []
    for block, size in _read_blocks(fields, [class_count], group, CLASSING_BLOCK_MEMBERS):
        latest = 0
        for _ in range(size):
            latest = block.read(0, latest)
            require(0 <= latest < class_count, "a class is out of range")
            classes.append(latest)
    return Classing(group, class_count, classes)


def read_table(fields: ByteReader, group: Group, record_count: int) -> list[list[int]]:
    """The list of each member."""
    table, listed = [], 0
    for block, member_count in _read_blocks(fields, [16, 1, 1], group, TABLE_BLOCK_MEMBERS):
        size = first = 0
        for _ in range(member_count):
            size = block.read(0, step(size + 1, 1, 16))
            require(0 <= size <= LONGEST_LIST, "the size of a table's list is out of range")
            listed += size
            require(listed <= record_count, "a table has more codes than there are records")
            codes = []
            if size:
                first = (first + block.read(1)) % WORD
                codes.append(first)
            while len(codes) < size:
                codes.append((codes[-1] + block.read(2)) % WORD)
            table.append(codes)
    return table


def _read_blocks(
    fields: ByteReader, contexts: list[int], group: Group, block_members: int
) -> list[tuple[Block, int]]:
    """The blocks of a stream, each with its number of members."""
    stream = read_stream(fields, contexts, divide_up(group.member_count, block_members))
    return [
        (block, min(block_members, group.member_count - index * block_members))
        for index, block in enumerate(stream.blocks())
    ]
