"""The decoder written from SPEC.md alone reads the datasets that bigc writes, and crafted ones."""

import re
import struct
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from crafted_values import assemble, blob, field, varint
from second_decoder import DamagedError, UpgradeNeededError, decode, decode_dataset
from second_decoder.container import Container, Kind, read_container
from second_decoder.dataset import digest
from second_decoder.manifest import Contents, Sides
from second_decoder.values.value_types import Type

TESTS = Path(__file__).parent
GOLDEN = sorted(path for path in (TESTS / "golden_datasets").iterdir() if path.is_dir())


@pytest.mark.parametrize("folder", GOLDEN, ids=lambda folder: folder.name)
def test_golden_dataset_decodes(bigc, folder):
    expected = folder.with_suffix(".tsv").read_bytes()
    assert decode_dataset(folder).tsv() == expected
    assert bigc("decompress", folder).stdout.encode() == expected


def test_command_prints_a_dataset():
    command = [sys.executable, "-m", "second_decoder", GOLDEN[0]]
    assert subprocess.check_output(command, cwd=TESTS) == GOLDEN[0].with_suffix(".tsv").read_bytes()


def test_manifest_is_not_a_graph():
    with pytest.raises(DamagedError, match="no graph"):
        decode((GOLDEN[0] / "manifest.bigc").read_bytes())


def tsv(lines):
    return "".join("\t".join(line.split()) + "\n" for line in lines.split(",") if line)


@pytest.mark.parametrize(
    ("inputs", "options", "expected"),
    [
        (["2 1,10 1", "10 1,10 2,9 1"], "--index left", "2 1,9 1,10 1,10 2"),
        (["2 1,10 1", "10 1,10 2,9 1"], "--index right --level max", "2 1,9 1,10 1,10 2"),
        (["2 1,10 1", "-1 1,2 1"], "--index both", "-1 1,2 1,10 1"),
        (["2 1,10 1", "2 1,a 1"], "--no-header", "10 1,2 1,a 1"),
        ([f"2 1,{2**63 - 1} 1", "-1 1,10 1"], "", f"-1 1,2 1,10 1,{2**63 - 1} 1"),
        ([f"2 1,{2**63} 1", "-1 1,10 1"], "", f"-1 1,10 1,2 1,{2**63} 1"),
        (["1 1,1 1", "1 1,2 1"], "--values", "1 1,1 1,1 1,2 1"),
        (
            ["user item price,1 1 1.50,2 1 NA,3 1 2.25", "user item price,1 1 4,3 2 1e3"],
            "--values --header",
            "user item price,1 1 1.50,1 1 4,2 1 NA,3 1 2.25,3 2 1e3",
        ),
        ([""], "", ""),
    ],
)
def test_appends_decode(bigc, inputs, options, expected):
    for lines in inputs:
        bigc("append", "data", "-", *options.split(), stdin=tsv(lines).encode())
    assert decode_dataset(Path("data")).tsv().decode() == tsv(expected)
    assert bigc("decompress", "data").stdout == tsv(expected)
    bigc("compact", "data")
    assert decode_dataset(Path("data")).tsv().decode() == tsv(expected)


def test_row_that_is_split_over_parts_decodes(bigc):
    # Long names fill the smallest budget with few edges.
    text = "".join(f"a\t{n:04}{'x' * 4000}\n" for n in range(2000)).encode()
    options = "--memory", "32M", "--index", "left", "--level", "fast", "--no-header"
    bigc("compress", "-", "-o", "data", *options, stdin=text)
    dataset = decode_dataset(Path("data"))
    assert len(dataset.parts) > 1
    assert all(list(part.left_names) == ["a"] for part in dataset.parts)
    assert dataset.tsv() == text


def numbers(count, first, last, kind=2):
    return varint(count) + bytes([kind]) + varint(first) + varint(last)


def texts(count, first, last):
    return varint(count) + b"\4" + blob(first) + blob(last)


@dataclass(frozen=True)
class Part:
    """A file and its entry. A length or a digest of `None` is the file's."""

    lines: str = "0 0,1 2"
    options: str = "--index left"
    without: tuple[Kind, ...] = ()
    present: bool = True
    write: int = 0xAB
    digest: int | None = None
    number: int = 0
    length: int | None = None
    edges: int = 2
    records: int = 2
    left: bytes = numbers(2, 0, 1)
    right: bytes = numbers(2, 0, 2)


def head(contents, *columns, sides=Sides.LEFT, named=0):
    schema = bytes([named]) + varint(len(columns)) + 2 * field(Type.INT64) + b"".join(columns)
    return bytes([sides, contents]) + (schema if contents else b"")


PAIRS, INTEGERS = head(Contents.PAIRS), head(Contents.RECORDS, field(Type.INT64))
VALUED = Part("0 0 -5,1 2 6", "--index left --values")
REPEATED = Part("0 0,0 0,1 2", "--index left --values", records=3)
ZONED = Part("0 0 2020-01-01T00:00:00Z,1 2 2020-01-01T00:00:01Z", "--index left --values")


@pytest.fixture(scope="module")
def craft(compressed):
    """Writes the dataset `data` in the working folder."""

    def place(part):
        file = compressed(tsv(part.lines).encode(), "--no-header", *part.options.split())
        data = assemble(read_container(file), dict.fromkeys(part.without))
        if part.present:
            Path(f"data/part-{part.write:016x}-{part.number:05}.bigc").write_bytes(data)
        counts = part.number, part.length or len(data), part.edges, part.records
        entry = struct.pack("<QQ", part.write, part.digest or digest(read_container(data)))
        return entry + b"".join(map(varint, counts)) + part.left + part.right

    def run(start, parts, *, count=None, tail=b"", vertices=0, sections=None):
        Path("data").mkdir()
        section = start + varint(2**30) + varint(count or len(parts)) + b"".join(map(place, parts))
        empty = Container(vertices, 0, 0, sections or {}, 0, b"")
        Path("data/manifest.bigc").write_bytes(assemble(empty, {Kind.MANIFEST: section + tail}))
        return Path("data")

    return run


@pytest.mark.parametrize(
    ("expected", "start", "parts"),
    [
        ("", PAIRS, []),
        ("0 0,1 2", PAIRS, [Part(number=1_234_567)]),
        ("0 0,1 2", PAIRS, [Part(), Part(write=1)]),
        (
            "0 0,1 2",
            PAIRS,
            [Part(), Part("", number=1, edges=0, records=0, left=b"\0", right=b"\0")],
        ),
        ("0 0,1 1", PAIRS, [Part(without=(Kind.RIGHT_NAMES,), right=numbers(2, 0, 1))]),
        ("0 0,1 2", PAIRS, [Part(options="--index left --values")]),
        ("0 0,1 2", head(Contents.PAIRS, sides=Sides.BOTH), [Part()]),
        ("0 0,1 2", head(Contents.PAIRS_WITH_SCHEMA), [Part(), Part(write=1)]),
        ("x x,0 0,1 2", head(Contents.PAIRS_WITH_SCHEMA, named=1), [Part()]),
        ("x x y,0 0 -5,1 2 6", head(2, field(Type.INT64, name=b"y"), named=1), [VALUED]),
        ("0 0,0 0,0 0,0 0,1 2,1 2", head(2), [REPEATED, replace(REPEATED, number=1)]),
        (ZONED.lines, head(2, field(Type.UTC_TIMESTAMP, 0) + blob(b"UTC")), [ZONED]),
    ],
)
def test_unusual_dataset_decodes(bigc, craft, expected, start, parts):
    folder = craft(start, parts)
    (folder / "part-0000000000000009-00000.bigc").write_text("not listed")
    assert decode_dataset(folder).tsv().decode() == tsv(expected)
    assert bigc("decompress", folder).stdout == tsv(expected)
    bigc("verify", folder)


@pytest.mark.parametrize(
    ("complaint", "start", "parts", "changes"),
    [
        ("a flag", head(Contents.RECORDS, named=2), [], {}),
        ("too many value columns", head(2, *[field(Type.INT64)] * 4097), [], {}),
        ("too many value columns", head(1, field(Type.INT64)), [], {}),
        ("too many parts", PAIRS, [], {"count": 2**20 + 1}),
        ("cut short", PAIRS, [Part()], {"count": 2}),
        ("bytes follow", PAIRS, [Part()], {"tail": b"\0"}),
        ("fewer records", INTEGERS, [replace(VALUED, records=1)], {}),
        ("has repeats", PAIRS, [REPEATED], {}),
        ("has repeats", head(Contents.PAIRS_WITH_SCHEMA), [REPEATED], {}),
        ("listed twice", PAIRS, [Part(), Part()], {}),
        ("too large together", PAIRS, [Part(length=2**64 - 2)], {}),
        ("too many vertices", PAIRS, [Part(left=numbers(2**32, 0, 2**32))], {}),
        ("descends", PAIRS, [Part(left=numbers(2, 1, 0))], {}),
        ("descends", PAIRS, [Part(left=texts(2, b"b", b"a"))], {}),
        ("not UTF-8", PAIRS, [Part(left=texts(2, b"a", b"\xff"))], {}),
        ("missing", PAIRS, [Part(present=False)], {}),
        ("another length", PAIRS, [Part(length=9)], {}),
        ("another digest", PAIRS, [Part(digest=9)], {}),
        ("other counts", PAIRS, [Part(edges=3, records=3)], {}),
        ("other counts", INTEGERS, [replace(VALUED, records=3)], {}),
        ("other names", PAIRS, [Part(right=numbers(3, 0, 2))], {}),
        ("other names", PAIRS, [Part(right=numbers(2, 1, 2))], {}),
        ("other names", PAIRS, [Part(right=numbers(2, 0, 3))], {}),
        ("other names", PAIRS, [Part(right=texts(2, b"0", b"2"))], {}),
        ("other names", PAIRS, [Part(right=numbers(2, 2**63, 2**63 + 2, kind=3))], {}),
        ("lacks the dataset's lists", PAIRS, [Part(options="--index right")], {}),
        ("lacks the dataset's lists", head(0, sides=Sides.RIGHT), [Part()], {}),
        ("lacks the dataset's lists", head(0, sides=2), [Part(options="--index right")], {}),
        ("no schema", head(Contents.RECORDS), [Part()], {}),
        ("other value columns", PAIRS, [VALUED], {}),
        ("other value columns", head(2, field(Type.INT32)), [VALUED], {}),
        ("other value columns", head(2, field(Type.UTC_TIMESTAMP, 0) + blob(b"CET")), [ZONED], {}),
    ],
)
def test_damaged_dataset_is_rejected(bigc, craft, complaint, start, parts, changes):
    folder = craft(start, parts, **changes)
    with pytest.raises(DamagedError, match=complaint):
        decode_dataset(folder)
    assert re.search("damaged|missing|not the part", bigc("verify", folder, status=1).stderr)


def test_graph_in_place_of_a_manifest_is_rejected(bigc):
    Path("data").mkdir()
    bigc("compress", "-", "-o", "graph.bigc", stdin=b"1\t2\n")
    Path("graph.bigc").rename("data/manifest.bigc")
    with pytest.raises(DamagedError, match="not a manifest"):
        decode_dataset(Path("data"))
    assert "damaged" in bigc("verify", "data", status=1).stderr


def test_counts_and_other_sections_of_a_manifest_are_ignored(bigc, craft):
    folder = craft(PAIRS, [Part()], vertices=1, sections={Kind.LEFT_SHIFTS: b""})
    assert decode_dataset(folder).tsv().decode() == tsv(Part.lines)
    assert bigc("decompress", folder).stdout == tsv(Part.lines)


@pytest.mark.parametrize(
    ("feature", "start", "parts", "changes"),
    [
        ("sides 5", b"\5\0", [], {}),
        ("contents 3", b"\0\3", [], {}),
        ("value type 18", head(Contents.RECORDS, field(18)), [], {}),
        ("range kind 1", PAIRS, [Part(left=numbers(2, 0, 1, kind=1))], {}),
        ("range kind 5", PAIRS, [Part(left=numbers(2, 0, 1, kind=5))], {}),
        ("section kind 99", PAIRS, [Part()], {"sections": {99: b""}}),
    ],
)
def test_newer_dataset_needs_an_upgrade(bigc, craft, feature, start, parts, changes):
    folder = craft(start, parts, **changes)
    with pytest.raises(UpgradeNeededError, match=feature):
        decode_dataset(folder)
    assert "upgrade" in bigc("verify", folder, status=1).stderr
