"""Puts records back in the input's order (§16.1), and writes them as its text (§16.2)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from .forms import Form, read_form, write_text
from .input_order import HIDDEN, Direction, InputOrder
from .values.codebooks import Codebook

NUMBER, TEXT, NULL = range(3)
LAST = 2**65
"""Above any run, and any rank."""

SortKey = tuple[int, int, bytes]


@dataclass(frozen=True)
class Stored:
    """The records of a file, of a part, or of the section for those that lack a name."""

    names: tuple[Sequence[str], Sequence[str]]
    are_text: tuple[bool, bool]
    codebooks: list[Codebook]
    records: list[tuple[int, ...]]
    first_run: int = 0

    def within(self, are_text: tuple[bool, bool], first_run: int) -> "Stored":
        """As a piece of a graph. On a side of text, its numbers sort as texts too."""
        left, right = self.are_text[0] or are_text[0], self.are_text[1] or are_text[1]
        return replace(self, are_text=(left, right), first_run=first_run)


@dataclass(frozen=True)
class Line:
    form: Form
    fields: list[str | None]
    """The two names and the values as they are spelled. `None` is a null without a spelling."""


@dataclass(frozen=True)
class Original:
    order: InputOrder
    lines: list[Line]

    def rows(self) -> list[list[str]]:
        """The records and their columns in the input's order."""
        return [self.order.arrange([field or "" for field in line.fields]) for line in self.lines]

    def text(self) -> bytes | None:
        """The input's bytes, if it was a text."""
        if self.order.layout is None:
            return None
        forms = (line.form for line in self.lines)
        return write_text(self.order.layout, zip(forms, self.rows(), strict=True))


def restore(order: InputOrder, pieces: Iterable[Stored]) -> Original:
    stores = list(pieces)
    left, right = (any(stored.are_text[side] for stored in stores) for side in (0, 1))
    stores = [stored.within((left, right), stored.first_run) for stored in stores]
    keyed = [pair for stored in stores for pair in _keyed_lines(order, stored)]
    return Original(order, [line for _, line in sorted(keyed, key=lambda pair: pair[0])])


def _keyed_lines(
    order: InputOrder, stored: Stored
) -> Iterator[tuple[tuple[int, list[SortKey], int], Line]]:
    for record in stored.records:
        values = [book.value(code) for book, code in zip(stored.codebooks, record[2:], strict=True)]
        form = read_form(values[-HIDDEN].spelling or "")
        run, rank = (LAST if value.key is None else value.key for value in values[-2:])
        fields = form.names([stored.names[side][record[side]] for side in (0, 1)])
        for book, code, value in zip(stored.codebooks, record[2:], values[:-HIDDEN], strict=False):
            is_absent = value.key is None and value.spelling is None
            fields.append(None if is_absent else book.write(code))
        keys = [_sort_key(stored, record, *column) for column in order.sort_columns]
        yield (stored.first_run + run, keys, rank), Line(form, fields)


def _sort_key(
    stored: Stored, record: tuple[int, ...], column: int, direction: Direction
) -> SortKey:
    sign = -1 if direction == Direction.DESCENDING else 1
    if column < 2:
        name = stored.names[column][record[column]]
        if stored.are_text[column] or direction == Direction.AS_TEXT:
            return TEXT, 0, name.encode()
        return NUMBER, sign * int(name), b""
    codebook, code = stored.codebooks[column - 2], record[column]
    value = codebook.value(code)
    if value.key is not None:
        return NUMBER, sign * value.key, b""
    if code < codebook.ordinary_count:
        return TEXT, 0, codebook.write(code).encode()
    return NULL, 0, b""
