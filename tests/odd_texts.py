"""Seeded CSV and TSV files with every oddity that `--keep-order` must give back."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

Row = list[str]
Maker = Callable[[Random], str]

WORDS = ["ana", "bo", "é", "Zoë", "a b", "x,y", "x;y", 'say "hi"', "10", "9", "007", "-3", "0"]
NAMES: dict[str, Maker] = {
    "unsigned": lambda rng: str(rng.randrange(30)),
    "signed": lambda rng: str(rng.randrange(-15, 15)),
    "text": lambda rng: rng.choice(WORDS),
    "nearly numbers": lambda rng: str(rng.randrange(30)) if rng.random() < 0.9 else "other",
}
VALUES: dict[str, Maker] = {
    "integer": lambda rng: rng.choice(["", "NA", "+4", "007", *map(str, range(-20, 40))]),
    "float": lambda rng: rng.choice(["", "-0.0", "0.0", "1e3", "-inf", "NaN", "1.5", "-2.25"]),
    "date": lambda rng: f"20{rng.randrange(10, 30)}-0{rng.randrange(1, 10)}-11",
    "boolean": lambda rng: rng.choice(["true", "false"]),
    "text": lambda rng: rng.choice([*WORDS, "", "NA", "two\nlines"]),
}
ENCODINGS = ["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]


@dataclass(frozen=True)
class Style:
    """What the inputs of one dataset have in common."""

    header: Row
    makers: list[Maker]
    delimiter: str
    line_end: str
    encoding: str

    @property
    def file_name(self) -> str:
        return "input.tsv" if self.delimiter == "\t" else "input.csv"

    @property
    def options(self) -> list[str]:
        """They leave bigc nothing to guess from a few odd lines."""
        syntax = ["--delimiter", self.delimiter, "--quotes", "yes", "--comments", "yes"]
        return ["--keep-order", "--header", "--columns", "user,item", *syntax]


def some_style(rng: Random) -> Style:
    columns = [(side, rng.choice([*NAMES.values()])) for side in ("user", "item")]
    columns += rng.sample([*VALUES.items()], rng.randrange(4))
    rng.shuffle(columns)
    header, makers = [label for label, _ in columns], [make for _, make in columns]
    line_end = rng.choice(["\n", "\r\n"])
    return Style(header, makers, rng.choice(",;\t"), line_end, rng.choice(ENCODINGS))


def some_rows(rng: Random, style: Style, count: int) -> list[Row]:
    """Sorted by up to three columns in any way, as a whole or in stretches."""
    rows = [[make(rng) for make in style.makers] for _ in range(count)]
    if rng.random() < 0.5:
        for row in rng.sample(rows, count // 6):
            row[style.header.index(rng.choice(["user", "item"]))] = ""
    stretch = rng.choice([count, count, count // 3 + 1])
    stretches = [rows[start : start + stretch] for start in range(0, count, stretch)]
    for _ in range(rng.randrange(4)):
        column, key = rng.randrange(len(style.header)), rng.choice([_by_value, _by_value, _by_text])
        descends = rng.random() < 0.3
        for own in stretches:
            own.sort(key=lambda row: key(row[column]), reverse=descends)
    return [row for own in stretches for row in own]


def _by_text(field: str) -> tuple[float, bytes]:
    return 0, field.encode()


def _by_value(field: str) -> tuple[float, bytes]:
    try:
        return float(field.replace("NaN", "inf")), b""
    except ValueError:
        return float("inf"), field.encode()


def as_text(rng: Random, style: Style, rows: list[Row]) -> str:
    def spell(field: str) -> str:
        is_special = any(mark in field for mark in ('"', "\n", style.delimiter))
        if not is_special and rng.random() < 0.9:
            return field
        escape = '\\"' if uses_backslashes else '""'
        return '"' + field.replace('"', escape) + '"'

    def line(row: Row) -> str:
        end = style.line_end if rng.random() < 0.97 else "\n"
        return style.delimiter.join(map(spell, row)) + end + aside()

    def aside() -> str:
        return rng.choice(["# a note", ""]) + style.line_end if rng.random() < 0.1 else ""

    uses_backslashes = rng.random() < 0.1
    text = aside() + "".join(map(line, [style.header, *rows]))
    return text.rstrip("\r\n") if rng.random() < 0.3 else text
