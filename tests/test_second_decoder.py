"""A decoder written from SPEC.md alone reads what bigc writes."""

import random
import re
import subprocess
import sys
import uuid
import zlib
from collections.abc import Callable
from pathlib import Path

import pytest
from second_decoder import DamagedError, UpgradeNeededError, decode
from second_decoder.container import Kind, read_container
from second_decoder.names import MODELLED_TEXT
from second_decoder.rows import ENTROPY, MIXING, ZETA, read_codec_number
from second_decoder.streams import ByteReader

TESTS = Path(__file__).parent
EXAMPLE = TESTS.parent / "format" / "example.bigc"
COLUMNS = 400_000


def test_command_prints_the_example() -> None:
    command = [sys.executable, "-m", "second_decoder", str(EXAMPLE)]
    assert subprocess.check_output(command, cwd=TESTS) == b"ana\t7\nana\t9\nbo\t8\n"


def test_annotated_example_is_the_example_file() -> None:
    spec = (TESTS.parent / "SPEC.md").read_text(encoding="utf-8")
    table = re.findall(r"^\| ([0-9A-F]{2}) \| (`.*?) \|", spec.split("## 11.")[1], re.MULTILINE)
    data = EXAMPLE.read_bytes()
    starts = [int(offset, 16) for offset, _ in table]
    assert starts[0] == 0
    for start, end, (_, shown) in zip(starts, [*starts[1:], len(data)], table, strict=True):
        pattern = shown.replace("`", "").replace("…", ".*")
        assert re.fullmatch(pattern, data[start:end].hex(" ").upper()), f"at {start:02X}"


def test_every_flipped_bit_is_rejected() -> None:
    data = EXAMPLE.read_bytes()
    for bit in range(8 * len(data)):
        flipped = bytearray(data)
        flipped[bit // 8] ^= 1 << bit % 8
        raises_the_version = bit // 8 in (8, 9) and flipped[8:10] != bytes(2)
        with pytest.raises(UpgradeNeededError if raises_the_version else DamagedError):
            decode(bytes(flipped))


def test_every_cut_is_rejected() -> None:
    data = EXAMPLE.read_bytes()
    for length in range(len(data)):
        with pytest.raises(DamagedError, match="cut short"):
            decode(data[:length])


def test_trailing_byte_is_rejected() -> None:
    with pytest.raises(DamagedError, match="longer"):
        decode(EXAMPLE.read_bytes() + b"\0")


def edited_example(offset: int, byte: int) -> bytes:
    """The example with one byte replaced, and checksums that match it."""
    data = bytearray(EXAMPLE.read_bytes())
    data[offset] = byte
    parts = data[:0x44], data[0x48:-4]
    return b"".join(part + zlib.crc32(part).to_bytes(4, "little") for part in parts)


@pytest.mark.parametrize(
    ("offset", "byte", "feature"),
    [
        (8, 2, "version 2"),
        (0x26, 99, "section kind 99"),
        (0x8C, 6, "names kind 6"),
        (0xA8, 4, "codec 4"),
    ],
)
def test_newer_file_needs_an_upgrade(offset: int, byte: int, feature: str) -> None:
    with pytest.raises(UpgradeNeededError, match=feature):
        decode(edited_example(offset, byte))


def generated_rows() -> list[set[int]]:
    """Rows of the shapes that the golden files lack."""
    rng = random.Random(1)

    def scattered(count: int) -> set[int]:
        return set(rng.sample(range(2000), count))

    long_row = scattered(300)
    rows = [set(), long_row, {min(long_row), max(long_row)}, {0, COLUMNS - 1}]
    # Each row is an edit of the one before, so references form a deep chain.
    chain = scattered(20)
    for _ in range(40):
        chain = chain - {rng.choice(sorted(chain))} | scattered(1)
        rows.append(chain)
    # Siblings that differ widely in length, and start close together.
    for _ in range(12):
        parent = scattered(8)
        rows += [parent | scattered(count) for count in (0, 30, 1, 2)]
    for _ in range(30):
        start = rng.randrange(COLUMNS - 8)
        rows += [{*range(start, start + rng.randrange(8)), *scattered(3)}] * rng.choice((1, 1, 9))
    return rows


def long_rows() -> list[set[int]]:
    """Rows that need the last count bucket, and positions in the last zone."""
    root = set(range(0, 72_000, 2))
    children = [root - set(range(70_000, 70_000 + 2 * n)) for n in (70, 140, 280)]
    return [root, *children]


@pytest.mark.parametrize(
    ("rows", "options", "codec"),
    [
        (generated_rows(), "--codec zeta", ZETA),
        (generated_rows(), "--codec zeta --code zeta7 --max-depth 32", ZETA),
        (generated_rows(), "", ENTROPY),
        (generated_rows(), "--max-depth 32", ENTROPY),
        (generated_rows(), "--level max", MIXING),
        (long_rows(), "", ENTROPY),
    ],
)
def test_fresh_file_decodes(
    bigc: Callable[..., object], rows: list[set[int]], options: str, codec: int
) -> None:
    lines = [f"{r + 1}\t{c + 1}\n" for r, row in enumerate(rows) for c in sorted(row)]
    # Unlike an edge list, a matrix keeps its empty rows and columns.
    header = (
        f"%%MatrixMarket matrix coordinate pattern general\n{len(rows)} {COLUMNS} {len(lines)}\n"
    )
    Path("graph.mtx").write_text(header + "".join(lines))
    bigc("compress", "graph.mtx", "--index", "left", "--order", "input", *options.split())
    data = Path("graph.bigc").read_bytes()
    assert read_codec_number(ByteReader(read_container(data).sections[Kind.LEFT_ROWS])) == codec
    assert decode(data).tsv().decode() == "".join(lines)


@pytest.mark.parametrize(
    "options", ["--tune queries", "--index striped", "--index striped --order dual"]
)
def test_fresh_packed_file_decodes(bigc: Callable[..., object], options: str) -> None:
    edges = [(r, c) for r, row in enumerate(generated_rows()) for c in sorted(row)]
    text = "".join(f"{left}\t{right}\n" for left, right in edges).encode()
    Path("graph.tsv").write_bytes(text)
    bigc("compress", "graph.tsv", *options.split())
    data = Path("graph.bigc").read_bytes()
    assert not read_container(data).sections.keys() & {Kind.LEFT_ROWS, Kind.RIGHT_ROWS}
    assert decode(data).tsv() == text


def test_fresh_file_with_ordered_right_rows_decodes(bigc: Callable[..., object]) -> None:
    edges = sorted((c, r) for r, row in enumerate(generated_rows()) for c in row)
    text = "".join(f"{left}\t{right}\n" for left, right in edges).encode()
    Path("graph.tsv").write_bytes(text)
    bigc("compress", "graph.tsv", "--index", "right", "--order", "dual")
    data = Path("graph.bigc").read_bytes()
    assert Kind.RIGHT_ROW_ORDER in read_container(data).sections
    assert decode(data).tsv() == text


def test_fresh_file_with_shifts_and_digit_orders_decodes(bigc: Callable[..., object]) -> None:
    rng, rows = random.Random(1), [{0, 7, 90}]
    while len(rows) < 6000:
        distance, shift = rng.randint(1, len(rows)), rng.randint(-5, 40)
        for _ in range(rng.randrange(12)):
            rows.append({abs(column + shift) for column in rows[-distance]})
        rows += [set(rng.sample(range(900), 9)) for _ in range(rng.random() < 0.2)]
    lines = [(f"u{r}", f"item_{c}") for r, row in enumerate(rows) for c in row]
    text = "".join(f"{left}\t{right}\n" for left, right in sorted(lines)).encode()
    Path("graph.tsv").write_bytes(text)
    bigc("compress", "graph.tsv", "--no-header", "--index", "both")
    data = Path("graph.bigc").read_bytes()
    assert {Kind.LEFT_SHIFTS, Kind.RIGHT_DIGIT_ORDER} <= read_container(data).sections.keys()
    assert decode(data).tsv() == text


def generated_names() -> dict[str, set[str]]:
    rng = random.Random(1)
    words = ["".join(rng.choices("abcdeéfgh茶", k=rng.randrange(3, 9))) for _ in range(200)]
    return {
        "uuids": {str(uuid.UUID(int=rng.getrandbits(128), version=4)) for _ in range(500)},
        "numbered": {f"item_{number}" for number in range(9000) if rng.random() < 0.99},
        "paths": {"/".join(rng.choices(words, k=3)) + rng.choice([".c", ""]) for _ in range(2000)},
        "long": {"x" * 9000 + word * rng.randrange(1, 400) for word in words[:50]},
    }


@pytest.mark.parametrize("names", generated_names().values(), ids=generated_names())
def test_fresh_modelled_names_decode(bigc: Callable[..., object], names: set[str]) -> None:
    text = b"".join(name + b"\t1\n" for name in sorted(map(str.encode, names)))
    Path("graph.tsv").write_bytes(text)
    bigc("compress", "graph.tsv", "--no-header")
    data = Path("graph.bigc").read_bytes()
    assert read_container(data).sections[Kind.LEFT_NAMES][0] == MODELLED_TEXT
    assert decode(data).tsv() == text
