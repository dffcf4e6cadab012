"""The second decoder and bigc agree on values that bigc would not write: damaged or unusual."""

from random import Random

import pytest
from crafted_values import (
    assemble,
    blob,
    codebook,
    column,
    deflate,
    field,
    notation,
    schema,
    sequence,
    stream,
    values,
    varint,
    wide,
)
from second_decoder import DamagedError, UpgradeNeededError, decode
from second_decoder.container import Kind, read_container
from second_decoder.values.floats import key_of_float
from second_decoder.values.value_types import Type

EDGES = b"0\t0\n0\t1\n1\t1\n"
INTEGERS, FLOATS, TEXTS = field(Type.INT64), field(Type.FLOAT64), field(Type.TEXT)
BOOK, COLUMN = codebook(), column([1, 2, 3])
ROW_SET, TABLE = (176, 2, 17, 6), (16, 1, 1)
TEXT_NAMES = b"\4" + sequence([0, 1], searchable=True) + sequence([0, 5]) + deflate(b"\0a\xff")


@pytest.fixture(scope="module")
def compress(compressed):
    def run(text, *options):
        return read_container(compressed(text, "--order", "input", "--index", *options))

    return run


@pytest.fixture(scope="module")
def graph(compress):
    return compress(EDGES, "left")


def one_column(typed=INTEGERS, book=BOOK, coded=COLUMN, *, records=3, named=0, **layout):
    return {
        Kind.SCHEMA: schema((typed, book), records=records, named=named),
        Kind.LEFT_VALUES: values(coded, **layout),
    }


def two_columns(second, *, first=COLUMN, book=BOOK, leader=0):
    return {
        Kind.SCHEMA: schema((INTEGERS, book), (INTEGERS, BOOK)),
        Kind.LEFT_VALUES: values(first, second, leader=leader),
    }


def with_column(*parts, **named_parts):
    return one_column(coded=column(*parts, **named_parts))


def with_exceptions(exceptions, typed=INTEGERS):
    return one_column(typed, codebook(0, exceptions=deflate(exceptions)), column([0, 0, 0]))


def with_stream(numbers):
    return one_column(coded=bytes(3) + numbers)


def classing(class_count, classes=(0, 0), group=0):
    return bytes([group, class_count]) + stream([class_count], classes)


def row_table(*numbers):
    return b"\6\0" + stream(TABLE, numbers)


def factors(*bits):
    """A table for two vertices."""
    return stream(TABLE, [1, bits[0], 1, bits[1] - bits[0]] if bits else [0, 0])


DAMAGED = [
    ("missing or out of place", one_column() | {Kind.SCHEMA: None}),
    ("missing or out of place", one_column() | {Kind.LEFT_VALUES: None}),
    ("missing or out of place", one_column() | {Kind.RIGHT_VALUES: values(COLUMN)}),
    ("fewer records than edges", one_column(records=2)),
    ("lacks padding", one_column(records=10**8)),
    ("a flag", one_column(named=2)),
    ("a flag", one_column(field(Type.INT64, nullable=2))),
    ("not UTF-8", one_column(field(Type.INT64, name=b"\xff"))),
    ("too many value columns", one_column() | {Kind.SCHEMA: schema(*[(INTEGERS, BOOK)] * 4100)}),
    ("decimal has too many", one_column(field(Type.DECIMAL, 39, 0))),
    ("decimal has too many", one_column(field(Type.DECIMAL, 38, 39))),
    ("too fine", one_column(field(Type.TIME, 4))),
    ("range of its type", one_column(field(Type.BOOLEAN))),
    ("range of its type", one_column(field(Type.INT8), codebook(4, first=125))),
    ("range of its type", one_column(field(Type.UINT64), codebook(4, first=-2))),
    ("range of its type", one_column(field(Type.DECIMAL, 1, 0), codebook(4, first=7))),
    ("range of its type", one_column(field(Type.FLOAT32), codebook(first=2**31))),
    ("range of its type", one_column(field(Type.DATE), codebook(first=2**31))),
    ("range of its type", with_exceptions(b"\1" + wide(2**63))),
    ("range of its type", with_exceptions(b"\1" + wide(0), TEXTS)),
    ("unknown part", with_exceptions(b"\4")),
    ("more exceptions than records", with_exceptions(bytes(4))),
    ("unreadable", one_column(book=codebook(exceptions=b"\xff"))),
    ("too many codes", one_column(book=codebook(2**64 - 1, exceptions=deflate(b"\0")))),
    ("more names than", one_column(book=codebook(4, names=b"\1\0"))),
    ("no list", one_column(TEXTS)),
    ("wrong kind of names", one_column(TEXTS, codebook(1, names=b"\1\0"), column([0, 0, 0]))),
    ("wrong kind of names", one_column(INTEGERS, codebook(1, names=TEXT_NAMES), column([0, 0, 0]))),
    ("grid's digits", one_column(FLOATS, codebook(grid=(1, 23)))),
    ("grid's digits", one_column(FLOATS, codebook(grid=(2, 0)))),
    ("grid's digits", one_column(FLOATS, codebook(grid=(2, 16)))),
    ("needs floats", one_column(book=codebook(grid=(1, 0)))),
    ("suffix is too long", one_column(book=codebook(written=notation(suffix=256 * b"Z")))),
    ("do not span", one_column(block_rows=(0, 1))),
    ("has no rows", one_column(block_rows=(0, 0, 2))),
    ("repeats do not match", one_column(records=4)),
    ("repeats do not match", one_column(repeats=column([0, 0, 0]))),
    ("do not add up", one_column(records=4, repeats=column([0, 0, 0]))),
    ("do not add up", one_column(records=4, repeats=column([-1, 1, 1]))),
    ("not in its codebook", with_column([1, 2, 10])),
    ("not in its codebook", with_column([1, 2, -1])),
    ("not decoded before", with_column([0, 0, 0], b"\3\0")),
    ("not decoded before", two_columns(column([0, 0, 0], b"\3\0"), leader=1)),
    ("not decoded before", with_column([0, 0, 0], classings=[classing(1, group=2)])),
    ("group has more codes", two_columns(column([0] * 3, classings=[classing(1, [0] * 10, 2)]))),
    ("too many classings", with_column([0, 0, 0], classings=5 * [classing(1)])),
    ("number of classes", with_column([0, 0, 0], classings=[classing(0)])),
    ("number of classes", with_column([0, 0, 0], contexts=[65], classings=[classing(65)])),
    ("a class is out", with_column([0, 0, 0], contexts=[2], classings=[classing(2, [0, 2])])),
    ("too many bounds", with_column([0, 0, 0], contexts=[9], bounds=range(8))),
    ("too many contexts", with_column([0, 0, 0], b"\2", [8192], 2 * [classing(64)])),
    ("size of a table's list", with_column([0, 0, 0], row_table(-1), [16])),
    ("size of a table's list", with_column([0, 0, 0], row_table(1025), [16])),
    ("table has more codes", with_column([0, 0, 0], row_table(2, 0, 1, 2, 0, 1), [16])),
    ("outside its table's list", with_column([0, 0, 1], row_table(1, 5, 1, 0), [16])),
    ("uses of a set's code", with_column([5, 6, 0, 0, 0, 3, 0], b"\4", ROW_SET)),
    ("more uses than", with_column([5, 5, 0, 0, 0, 3, 0], b"\4", ROW_SET)),
    ("more uses than", with_column([5, 1, 1, 3, 0, 0, 0, 3, 0], b"\4", ROW_SET)),
    ("outside its set", with_column([5, 4, 0, 1, 0, 3, 0], b"\4", ROW_SET)),
    ("outside its set", with_column([5, 3, 0, 0, 0, 3, 0], b"\4", ROW_SET)),
    ("too many slots", with_stream(stream([1], [1, 2, 3], log=13))),
    ("frequencies do not add up", with_stream(stream([1], [1, 2, 3], log=1))),
    ("bin is too wide", with_stream(stream([1], [1, 2, 3], width=65))),
    ("wrong number of blocks", with_stream(stream([1], [1, 2, 3], [4]))),
    ("passes the end", with_stream(stream([1], [1, 2]))),
    ("passes the end", with_stream(stream([1], []))),
]
NEWER = [
    ("value type 18", one_column(field(18))),
    ("grid 3", one_column(FLOATS, codebook(grid=(3, 0)))),
    ("source 9", with_column([0, 0, 0], b"\x09")),
]
ONE, INFINITY = key_of_float(1, 64), key_of_float(float("inf"), 64)
MULTIPLES_OF_ONE_AND_INFINITY = b"\7" + varint(-(2**63)) + factors(ONE, INFINITY) + factors()
UNUSUAL = [
    ("1 2 3", one_column(leader=7)),
    ("1 2 3", with_column([1, 2, 3], contexts=[3], bounds=[5, -5])),
    ("0 0 0", with_stream(stream([1], [], width=0))),
    ("7 8 7", one_column(book=codebook(2, names=b"\1\7"), coded=column([0, 1, 0]))),
    ("a a a", one_column(TEXTS, codebook(1, names=TEXT_NAMES), column([0, 0, 0]))),
    ("? ? ?", with_exceptions(b"\2" + blob(b"?"), TEXTS)),
    ("0 0 0", one_column(book=codebook(1, stride=2**126, names=b"\1\4"), coded=column([0] * 3))),
    ("0.01 0.02 0.03", one_column(field(Type.DECIMAL, 1, 2))),
    ("inf inf inf", one_column(FLOATS, codebook(grid=(2, 1), first=10**30))),
    ("inf inf inf", one_column(field(Type.FLOAT32), codebook(grid=(2, 1), first=4400))),
    ("-0 -0 -0", one_column(FLOATS, codebook(grid=(2, 1), first=-9))),
    ("1 2 3", one_column(book=codebook(written=notation(flags=224), grid=(0, 77)))),
    ("1 2 3", one_column(coded=COLUMN + b"more")),
    ("? ? ?", with_exceptions(b"\2" + blob(b"?"), field(Type.INT8, nullable=0))),
    ("0.2 0.3 0.4", one_column(FLOATS, codebook(grid=(1, 1), first=1))),
    (
        "2097152.3 " * 3,
        with_exceptions(b"\1" + wide(key_of_float(2**21 + 0.25, 32)), field(Type.FLOAT32)),
    ),
    ("9 2 5", with_column([9, -7, 3], b"\2", [2])),
    ("4 6 3", with_column([1, 0, 0], row_table(2, 6, -2, 1, -3), [16])),
    ("4 5 7", with_column([5, 0, -1, 3, 1, 0, 2, 3, 0], b"\4", ROW_SET)),
    (
        "-2 3 0",
        one_column(
            FLOATS,
            codebook(2**64 - 1, first=-(2**63)),
            column([-2, 0, 3, 0, 0, 0], MULTIPLES_OF_ONE_AND_INFINITY, (1, 2)),
        ),
    ),
]


@pytest.mark.parametrize(("complaint", "sections"), DAMAGED)
def test_damage_is_rejected(assert_both_reject, graph, complaint, sections):
    data = assemble(graph, sections)
    assert_both_reject(data, complaint)


@pytest.mark.parametrize(("feature", "sections"), NEWER)
def test_newer_values_need_an_upgrade(bigc, graph, feature, sections):
    data = assemble(graph, sections)
    with pytest.raises(UpgradeNeededError, match=feature):
        decode(data)
    assert "upgrade" in bigc("verify", "-", stdin=data, status=1).stderr


@pytest.mark.parametrize(("expected", "sections"), UNUSUAL)
def test_unusual_values_decode(bigc, graph, expected, sections):
    data = assemble(graph, sections)
    text = decode(data).tsv().decode()
    assert text.split()[2::3] == expected.split()
    assert bigc("decompress", "-", stdin=data).stdout == text


def test_sides_with_different_records_are_rejected(assert_both_reject, compress):
    both = compress(EDGES, "both")
    agreeing = assemble(both, one_column() | {Kind.RIGHT_VALUES: values(COLUMN)})
    assert decode(agreeing).tsv() == b"0\t0\t1\n0\t1\t2\n1\t1\t3\n"
    data = assemble(both, one_column() | {Kind.RIGHT_VALUES: values(column([1, 3, 2]))})
    assert_both_reject(data, "different records")


def test_records_without_edges_are_rejected(assert_both_reject, compress):
    data = assemble(compress(b"", "left"), one_column(block_rows=[0]))
    assert_both_reject(data, "no edges")


def one_block_of_zeros(graph):
    coded = bytes(3) + stream([1], [], width=0)
    layout = {"records": graph.edge_count, "block_rows": (0, graph.left_count)}
    return assemble(graph, one_column(coded=coded, **layout))


def star(row_count):
    return "".join(f"{u}\t0\n" for u in range(row_count)).encode()


@pytest.mark.parametrize(("rows", "level"), [(8193, "default"), (8194, "max")])
def test_long_block_decodes(bigc, compress, rows, level):
    data = one_block_of_zeros(compress(star(rows), "left", "--level", level))
    assert decode(data).tsv() == star(rows).replace(b"\n", b"\t0\n")
    assert bigc("neighbors", "-", "--left", str(rows - 1), stdin=data).stdout == "0\t0\n"


def test_longer_block_is_rejected(bigc, compress):
    data = one_block_of_zeros(compress(star(8194), "left"))
    with pytest.raises(DamagedError, match="too long"):
        decode(data)
    assert "too long" in bigc("neighbors", "-", "--left", "8193", stdin=data, status=1).stderr


def test_block_of_two_batches_is_rejected(assert_both_reject, compress):
    edges = "".join(f"0\t{v}\n" for v in range(70_000)) + "1\t0\n"
    data = one_block_of_zeros(compress(edges.encode(), "left"))
    assert_both_reject(data, "a batch starts inside")


def float_keys(rng, width):
    """Powers of two have uneven gaps, and short fractions of large numbers give ties."""
    mantissa = 23 if width == 32 else 52
    infinity = key_of_float(float("inf"), width)
    keys = [0, 1, infinity - 1, infinity, infinity + 1]
    keys += [rng.randrange(infinity >> mantissa) << mantissa for _ in range(10)]
    keys += [rng.randrange(infinity) for _ in range(5)]
    numbers = [2 ** (mantissa - 2) + rng.randrange(99) / 4 for _ in range(5)]
    numbers += [rng.randrange(10**4) / 2 ** rng.randrange(12) for _ in range(10)]
    numbers += [0.99999, 1e23, 2.5, 0.125]
    keys += [key_of_float(number, width) for number in numbers]
    return [-(2 ** (width - 1)), *(rng.choice((key, -key)) for key in keys)]


def typed_keys(rng):
    """Fields, each with 40 keys."""

    def integers(bits, *edges):
        near = [edge + side for edge in edges for side in (-1, 0)]
        sizes = (rng.randrange(bits) for _ in range(38 - len(near)))
        return [0, 60, *near, *(rng.randrange(-(2**size), 2**size) for size in sizes)]

    years = -719_528, 2_932_897
    yield field(Type.FLOAT32), float_keys(rng, 32)
    yield field(Type.FLOAT64), float_keys(rng, 64)
    yield field(Type.INT64), integers(64)
    yield field(Type.DATE), integers(32, *years)
    yield field(Type.DECIMAL, 38, rng.randrange(39)), integers(126)
    for unit in range(4):
        day = 86_400 * 1000**unit
        ends = [days * day for days in years if abs(days * day) < 2**63]
        yield field(Type.TIME, unit), integers(day.bit_length(), day)
        yield field(Type.DURATION, unit), integers(64)
        yield field(Type.LOCAL_TIMESTAMP, unit), integers(64, *ends)
        yield field(Type.UTC_TIMESTAMP, unit, 0), integers(64, *ends)


def any_notation(rng):
    digits = [rng.choice((0, 0, rng.randrange(25))), *(rng.choice((0, 1, 2, 5)) for _ in range(4))]
    plain = rng.randrange(-30, 3), rng.randrange(-2, 30)
    offset = rng.choice((0, rng.randrange(-900, 900)))
    return notation(rng.randrange(32), digits, plain, offset, rng.choice((b"", b"Z")))


@pytest.mark.parametrize("seed", range(8))
def test_any_notation_is_written_as_bigc_writes_it(bigc, compress, seed):
    rng = Random(seed)
    graph = compress("".join(f"{v // 20}\t{v}\n" for v in range(40)).encode(), "left")
    columns = []
    for typed, keys in typed_keys(rng):
        exceptions = deflate(b"".join(b"\1" + wide(key) for key in keys))
        columns.append((typed, codebook(0, written=any_notation(rng), exceptions=exceptions)))
    sections = {
        Kind.SCHEMA: schema(*columns, records=40),
        Kind.LEFT_VALUES: values(*[column(range(40))] * len(columns)),
    }
    data = assemble(graph, sections)
    assert decode(data).tsv().decode().split() == bigc("decompress", "-", stdin=data).stdout.split()
