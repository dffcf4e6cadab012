"""The second decoder and bigc agree on sections of §16 that bigc would not write."""

import io
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from crafted_originals import arrow, frame, input_order, layout, table
from crafted_values import assemble, blob, varint
from second_decoder import DamagedError, decode, decode_dataset
from second_decoder.container import Kind, read_container
from second_decoder.graph import as_tsv

GOLDEN = Path(__file__).parent / "golden_release_3"
ORDER, NAMELESS, TABLE = Kind.INPUT_ORDER, Kind.NAMELESS_RECORDS, Kind.LEFT_TABLE
TWO_ROWS = frame(b"\1\1")
NO_VALUES = dict.fromkeys([Kind.SCHEMA, Kind.LEFT_VALUES, Kind.RIGHT_VALUES])


@pytest.fixture(scope="module")
def craft(compressed):
    """Makes a file whose last columns can serve as the hidden ones, and adds sections to it."""

    def compress(users=("a", "b"), values=None, forms=None, runs=None, ranks=None):
        count = len(users)
        columns = {
            "user": users,
            "item": [7] * count,
            "value": values or ["x,y"] * count,
            "form": pa.array(forms or ["xx"] * count, pa.string()),
            "run": pa.array(runs or [0] * count, pa.uint64()),
            "rank": pa.array(ranks or range(count), pa.uint64()),
        }
        pq.write_table(pa.table(columns), parquet := io.BytesIO())
        return read_container(compressed(parquet.getvalue(), "--values", "--columns", "1,2"))

    return lambda sections, **columns: assemble(compress(**columns), sections)


def assert_both_sort(bigc, data, users):
    rows = decode(data).original().rows()
    assert [row[0] for row in rows] == users.split()
    assert bigc("decompress", "-", stdin=data).stdout.partition("\n")[2] == as_tsv(rows).decode()


FLOATS = {"users": (*"abcde",), "values": (None, 0.0, 2.0, -0.0, -1.0)}
TEXTS = {"users": (*"abcd",), "values": ("y", None, "", "x")}


@pytest.mark.parametrize(
    ("sort_columns", "columns", "users"),
    [
        ([(2, 0)], FLOATS, "d e b c a"),
        ([(2, 1)], FLOATS, "c b e d a"),
        ([(2, 2)], FLOATS, "d e b c a"),
        ([(2, 1)], TEXTS, "c d a b"),
        ([(0, 1)] * 8, {"users": (9, -1, 10)}, "10 9 -1"),
        ([(0, 2)], {"users": (9, -1, 10)}, "-1 10 9"),
        ([(0, 1)], {"users": ("a", "9", "10")}, "10 9 a"),
        ([(0, 0)], {"users": (*"abc",), "runs": (None, 2**64 - 1, 0)}, "c b a"),
        ([], {"users": (*"abc",), "ranks": (None, 1, 0)}, "c b a"),
    ],
)
def test_records_are_sorted(bigc, craft, sort_columns, columns, users):
    assert_both_sort(bigc, craft({ORDER: input_order(*sort_columns)}, **columns), users)


@pytest.mark.parametrize(
    ("outer", "inner", "users"),
    [(("1", "95", "a"), (9, 10), "1 10 9 95 a"), ((1, 95), ("9", "10", "a"), "1 10 9 95 a")],
)
def test_numbers_among_texts_are_sorted(bigc, craft, outer, inner, users):
    nameless = craft({}, users=inner, forms=("xn",) * len(inner))
    assert_both_sort(
        bigc, craft({ORDER: input_order((0, 0)), NAMELESS: nameless}, users=outer), users
    )


@pytest.mark.parametrize(
    ("forms", "around", "expected"),
    [
        (("xx\0n|\0q|\0m\r", "nx\0q\0o-\0n\0q!"), {}, 'a|"7"|"x,y"\r""-x,y!'),
        (("xq\0q\n", None), {}, 'a,7,"x,y"\nb,7,"x,y"\n'),
        (("xx\0m", "xx\0m"), {"opening": b"top", "closing": b"end"}, "top\na\nbend"),
        (("xx\0m", "xx"), {"opening": b"top\r\n"}, 'top\r\na\r\nb,7,"x,y"\r\n'),
        (("xx\0m", "xx\0m"), {"opening": b"top\r"}, "top\ra\nb"),
        (("xx\0m", "xx\0m"), {"opening": "\ufeff".encode()}, "\ufeffa\nb"),
        (("xx\0m\0m\0m\n", "xx\0m"), {"delimiter": b"b,"}, 'a7x,y\n"b"'),
    ],
)
def test_lines_are_written(bigc, craft, forms, around, expected):
    data = craft({ORDER: input_order(rest=layout(**around))}, forms=forms)
    assert decode(data).original().text().decode() == expected
    assert bigc("decompress", "-", stdin=data).stdout == expected


def test_segments_are_matched_by_name_and_bytes_after_a_frame_are_ignored(bigc, craft):
    segments = (1, arrow([], [5]) + b"more"), (1, arrow(["x"], name="tag"))
    data = craft({TABLE: table(frame(b"\3\0\4") + b"more", *segments)}, users=(0, 1))
    found = decode(data).left_table
    assert found.names == ["1", None, "0"]
    assert found.columns() == {"age": [5, None, None], "tag": [None, None, "x"]}
    written = bigc("decompress", "-", "--table", "left", stdin=data).stdout
    assert written == "id\tage\ttag\n1\t5\t\n\t\t\n0\t\tx\n"


DAMAGE = [
    ("lacks the one", {ORDER: input_order()} | NO_VALUES),
    ("too many sort columns", {ORDER: input_order(*[(0, 0)] * 9)}),
    ("does not exist", {ORDER: input_order((3, 0))}),
    ("direction", {ORDER: input_order((0, 3))}),
    ("one place", {ORDER: input_order(places=(1, 1))}),
    ("past the columns", {ORDER: input_order(places=(0, 3))}),
    ("a flag", {ORDER: input_order(rest=b"\2")}),
    ("encoding", {ORDER: input_order(rest=layout(encoding=b"runes"))}),
    ("not zstd", {ORDER: input_order(rest=b"\0junk")}),
    ("Arrow stream is unreadable", {ORDER: input_order(rest=b"\0" + frame(b"junk"))}),
    ("no record batch", {ORDER: input_order(rest=b"\0" + arrow())}),
    ("not a bigc file", {ORDER: input_order(), NAMELESS: b"only some text"}),
    ("exactly one row", {TABLE: table(frame(b"\1"), (1, b""))}),
    ("exactly one row", {TABLE: table(frame(b"\1\2"), (2, b""))}),
    ("exactly one row", {TABLE: table(frame(b"\1\3"), (2, b""))}),
    ("exactly one row", {TABLE: table(frame(b"\2\1"), (2, b""))}),
    ("too many rows", {TABLE: table(frame(b"\1\1" + bytes(2**22)), (2, b""))}),
    ("cut short", {TABLE: table(frame(b"\1\1\x80"), (2, b""))}),
    ("cut short", {TABLE: table(TWO_ROWS[:-1], (2, b""))}),
    ("do not add up", {TABLE: table(TWO_ROWS, (1, b""))}),
    ("do not add up", {TABLE: table(TWO_ROWS, (2, b""), (1, b""))}),
    ("another number of rows", {TABLE: table(TWO_ROWS, (2, arrow([5])))}),
    ("not zstd", {Kind.ATTACHMENTS: blob(b"name") + blob(b"junk")}),
    ("not UTF-8", {Kind.ATTACHMENTS: blob(b"\xff") + blob(frame(b""))}),
]


@pytest.mark.parametrize(("complaint", "sections"), DAMAGE, ids=[words for words, _ in DAMAGE])
def test_damaged_file_is_rejected(assert_both_reject, craft, complaint, sections):
    assert_both_reject(craft(sections), complaint)


def test_order_needs_its_hidden_columns(bigc, assert_both_reject):
    bigc("compress", "-", "-o", "file.bigc", "--values", stdin=b"1\t2\txx\t-1\t-1\n")
    file = read_container(Path("file.bigc").read_bytes())
    assert_both_reject(assemble(file, {ORDER: input_order()}), "hidden columns")


def test_nameless_records_need_the_order_and_the_same_columns(assert_both_reject, craft):
    assert_both_reject(craft({NAMELESS: craft({})}), "lacks the one")
    sections = {ORDER: input_order(), NAMELESS: craft({}, values=(1, 2))}
    assert_both_reject(craft(sections), "other columns")


def with_first_entry(bits=None, first_run=None):
    """Changes a section of kind 30 whose numbers all take one byte."""

    def change(old):
        entry = [old[1] if bits is None else bits, old[2] if first_run is None else first_run]
        return old[:1] + bytes(entry) + old[3:]

    return change


@pytest.mark.parametrize(
    ("complaint", "name", "kind", "change"),
    [
        ("pairs has an order", "positions", ORDER, lambda _: input_order()),
        ("differ on the order", "batches", ORDER, lambda _: input_order()),
        ("differ on the order", "order", ORDER, lambda _: None),
        ("does not exist", "order", ORDER, lambda _: input_order((3, 0))),
        ("too many runs", "order", Kind.EXTRAS, lambda old: varint(2**62) + old[1:]),
        ("cut short", "order", Kind.EXTRAS, lambda old: old[:-1]),
        ("past the runs", "order", Kind.EXTRAS, with_first_entry(first_run=99)),
        ("other extras", "order", Kind.EXTRAS, with_first_entry(bits=0)),
        ("other extras", "positions", Kind.EXTRAS, lambda _: None),
        ("unknown extras", "order", Kind.EXTRAS, with_first_entry(bits=0x88)),
        ("beside a table", "order", Kind.EXTRAS, with_first_entry(bits=9)),
        ("a flag", "batches", Kind.WRITERS_RULES, lambda _: b"\2"),
        ("not UTF-8", "batches", Kind.WRITERS_RULES, lambda _: b"\0\1\xff"),
    ],
)
def test_damaged_manifest_is_rejected(bigc, complaint, name, kind, change):
    path = shutil.copytree(GOLDEN / name, Path("data")) / "manifest.bigc"
    manifest = read_container(path.read_bytes())
    path.write_bytes(assemble(manifest, {kind: change(manifest.sections.get(kind))}))
    with pytest.raises(DamagedError, match=complaint):
        decode_dataset(path.parent)
    error = bigc("verify", "data", status=1).stderr
    assert "damaged" in error or "not the part" in error
