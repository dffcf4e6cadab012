"""Sources 4 and 5: picks from the row's set (§12.4)."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import require
from .ans import Block
from .contexts import Numbers
from .records import Records
from .terms import WORD, step

PIECE_RECORDS = 4096
UNLIMITED_USES = 3
SIZE_STEPS = 44


@dataclass
class Choice:
    code: int
    uses: int


def picks(
    numbers: Numbers, rows: list[range], records: Records, *, ascending: bool
) -> Iterator[int]:
    """The codes of one block. With source 5 the picks of an edge are `ascending`."""
    previous_first = None
    for row in rows:
        for start in range(0, len(row), PIECE_RECORDS):
            piece = row[start : start + PIECE_RECORDS]
            choices = _read_set(numbers.block, len(piece), previous_first)
            previous_first = choices[0].code
            yield from _read_piece(numbers, piece, records, choices, ascending)


def _read_set(block: Block, room: int, previous_first: int | None) -> list[Choice]:
    code = block.read(1, 0) if previous_first is None else previous_first + block.read(1, 1)
    choices: list[Choice] = []
    gap = 0
    while True:
        usage = block.read(3, 2 * (min(room, 3) - 1) + (not choices))
        require(0 <= usage < 6, "the uses of a set's code are out of range")
        complete, uses = usage >= 3, usage % 3 + 1
        choices.append(Choice(code % WORD, uses))
        room -= uses
        require(room >= (0 if complete else 1), "a set has more uses than its piece has records")
        if complete:
            return choices
        gap = block.read(2, min(16, (gap.bit_length() + 1) // 2)) % WORD
        code += gap


def _read_piece(
    numbers: Numbers, piece: range, records: Records, choices: list[Choice], ascending: bool
) -> Iterator[int]:
    pick = 0
    for record in piece:
        floor = rivals = 0
        if ascending:
            floor = 0 if records.first[record] else pick
            rivals = step(min(records.left[record], piece.stop - record), 1, 4)
        own = SIZE_STEPS * rivals + step(len(choices) - floor, 2, SIZE_STEPS)
        pick = floor + numbers.read(record, own)
        require(0 <= pick < len(choices), "a pick is outside its set")
        choice = choices[pick]
        yield choice.code
        if choice.uses < UNLIMITED_USES:
            choice.uses -= 1
            if not choice.uses:
                del choices[pick]
