"""Forms: which names a record had, and how its line looked (§16.2)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from .input_order import Layout

MISSING_NAMES = {"n": None, "e": ""}
BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class Form:
    letters: str
    template: str

    def names(self, stored: Sequence[str]) -> list[str | None]:
        """Takes the placeholders out. `None` is a null."""
        return [MISSING_NAMES.get(*pair) for pair in zip(self.letters, stored, strict=True)]


def read_form(text: str) -> Form:
    return Form(text[:2], text[2:]) if re.match("[xne]{2}", text) else Form("xx", "")


def write_text(layout: Layout, lines: Iterable[tuple[Form, list[str]]]) -> bytes:
    """Each line has its fields at their places."""
    line_end = "\r\n" if layout.opening.endswith("\r\n") else "\n"
    pieces = [layout.opening]
    for form, fields in lines:
        if pieces[-1] not in ("", BYTE_ORDER_MARK) and not pieces[-1].endswith(("\r", "\n")):
            pieces.append(line_end)
        template = form.template or layout.delimiter.join(["\0m"] * len(fields)) + line_end
        pieces.append(_fill(template, fields, layout.delimiter))
    return layout.encode("".join(pieces) + layout.closing)


def _fill(template: str, fields: list[str], delimiter: str) -> str:
    start, *slots = template.split("\0")
    # A slot past the last field stands for nothing.
    spelled = [_spell(field, slot[:1], delimiter) for field, slot in zip(fields, slots)]
    return start + "".join(a + slot[1:] for a, slot in zip_longest(spelled, slots, fillvalue=""))


def _spell(field: str, letter: str, delimiter: str) -> str:
    if letter == "m":
        special = b'"\r\n' + delimiter.encode()[:1]
        letter = "q" if any(byte in special for byte in field.encode()) else "n"
    return {"n": field, "q": '"' + field.replace('"', '""') + '"'}.get(letter, "")
