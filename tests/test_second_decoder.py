"""A decoder written from SPEC.md alone reads what bigc writes."""

import random
import re
import subprocess
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

import pytest
from second_decoder import DamagedError, UpgradeNeededError, decode

TESTS = Path(__file__).parent
GOLDEN = TESTS / "golden"
EXAMPLE = TESTS.parent / "format" / "example.bigc"
MANIFEST = [line.split("\t") for line in (GOLDEN / "manifest.tsv").read_text().splitlines()[1:]]


@pytest.mark.parametrize(("name", "edges", "crc32"), MANIFEST)
def test_golden_file_decodes(name: str, edges: str, crc32: str) -> None:
    graph = decode((GOLDEN / name).read_bytes())
    assert len(graph.edges) == int(edges)
    assert zlib.crc32(graph.tsv()) == int(crc32, 16)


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
        (0x26, 9, "section kind 9"),
        (0x8C, 5, "names kind 5"),
        (0xA8, 4, "codec 4"),
    ],
)
def test_newer_file_needs_an_upgrade(offset: int, byte: int, feature: str) -> None:
    with pytest.raises(UpgradeNeededError, match=feature):
        decode(edited_example(offset, byte))


def generated_rows() -> list[set[int]]:
    """Roots, repeats and edited copies, with runs and a few long rows."""
    rng = random.Random(1)
    columns = range(3000)
    rows = [set(rng.sample(columns, 400)), set(range(100, 400))]
    for _ in range(250):
        shape = rng.random()
        if shape < 0.15:
            rows.append(rows[-1] if len(rows[-1]) < 50 else {0})
        elif shape < 0.6:
            parent = sorted(rng.choice(rows))[:30]
            kept = {column for column in parent if rng.random() < 0.9}
            rows.append(kept | set(rng.sample(columns, rng.randint(1, 3))))
        else:
            start = rng.choice(columns)
            run = range(start, start + rng.randrange(8))
            rows.append({*run, *rng.sample(columns, rng.randint(1, 12))})
    return rows


@pytest.mark.parametrize("options", ["--codec zeta", "", "--level max"])
def test_fresh_file_decodes(bigc: Callable[..., object], options: str) -> None:
    edges = [(left, right) for left, row in enumerate(generated_rows()) for right in sorted(row)]
    text = "".join(f"{left}\t{right}\n" for left, right in edges).encode()
    Path("graph.tsv").write_bytes(text)
    bigc("compress", "graph.tsv", "-o", "graph.bigc", "--index", "both", *options.split())
    assert decode(Path("graph.bigc").read_bytes()).tsv() == text
