"""The decoder written from SPEC.md alone reads the values that bigc writes."""

import math
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path
from random import Random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from second_decoder import decode
from second_decoder.container import Kind, read_container
from second_decoder.values.codebooks import Grid
from second_decoder.values.floats import float_of_key
from second_decoder.values.members import CLASSING_BLOCK_MEMBERS
from second_decoder.values.notation import Flag
from second_decoder.values.records import FIRST_COLUMN, NEIGHBOUR, ROW_VERTEX
from second_decoder.values.row_sets import PIECE_RECORDS
from second_decoder.values.sources import SourceKind
from second_decoder.values.value_types import FLOAT_WIDTHS, Type
from value_tables import TABLES

TESTS = Path(__file__).parent
HEADERLESS = {"visits", "bare_repeats"}
CASES = [
    *((name, "--index left") for name in TABLES),
    ("ratings", "--level max"),
    ("visits", "--level max --index both"),
    ("prices", "--index both"),
    ("stencil", "--index both"),
    ("sessions", "--index right"),
    ("weights", "--index right --order dual"),
    ("ratings", "--index left --order dual --codec zeta"),
]
PARQUET_ROWS = 120


@pytest.fixture(scope="module")
def compress(compressed):
    return lambda source, *options: compressed(source, "--values", *options)


@pytest.fixture(scope="module")
def text_files(compress):
    return {
        (name, options): compress(TABLES[name].encode(), *options.split())
        for name, options in CASES
    }


@pytest.fixture(scope="module")
def text_graphs(text_files):
    return {case: decode(data) for case, data in text_files.items()}


def typed_table():
    """A column of each Arrow type, with its extremes and with nulls."""
    rng = Random(1)

    def column(arrow_type, make, *extremes):
        made = [make() for _ in range(PARQUET_ROWS - len(extremes) - 2)]
        return pa.array([*extremes, None, None, *made], arrow_type)

    def integers(arrow_type, low, high):
        return column(arrow_type, lambda: rng.randint(low, high), low, high)

    def decimals(precision, scale):
        most = 10**precision - 1
        ends = Decimal(f"{most}e-{scale}"), Decimal(f"-{most}e-{scale}")
        arrow_type = pa.decimal128(precision, scale)
        return column(arrow_type, lambda: Decimal(f"{rng.randrange(-999, 999)}e-{scale}"), *ends)

    special = 0.0, -0.0, math.inf, -math.inf, math.nan
    columns = [
        column(pa.bool_(), lambda: rng.random() < 0.5),
        column(pa.string(), lambda: rng.choice(("ana", "bo", "çé", "007")), ""),
        pa.nulls(PARQUET_ROWS, pa.string()),
        column(pa.float32(), lambda: rng.gauss(0, 1), 1e-45, 3.4028234e38, *special),
        column(pa.float32(), lambda: rng.randrange(999) / 10),
        column(pa.float64(), lambda: rng.gauss(0, 1), 5e-324, sys.float_info.max, *special),
        column(pa.date32(), lambda: rng.randrange(20_000), -719_529, -719_528, 2_932_897),
        decimals(9, 2),
        decimals(38, 10),
        integers(pa.time32("ms"), 0, 86_400_000 - 1),
        integers(pa.time64("ns"), 0, 86_400 * 10**9 - 1),
    ]
    for bits in (8, 16, 32, 64):
        half = 2 ** (bits - 1)
        columns.append(integers(pa.type_for_alias(f"int{bits}"), -half, half - 1))
        columns.append(integers(pa.type_for_alias(f"uint{bits}"), 0, 2 * half - 1))
    for unit in ("ms", "us", "ns"):
        for arrow_type in pa.duration(unit), pa.timestamp(unit), pa.timestamp(unit, "Asia/Tokyo"):
            columns.append(integers(arrow_type, -(10**15), 10**15))
    names = {side: [rng.randrange(12) for _ in range(PARQUET_ROWS)] for side in ("left", "right")}
    return pa.table(names | {f"c{index}": array for index, array in enumerate(columns)})


@pytest.fixture(scope="module")
def parquet_file(compress):
    sink = pa.BufferOutputStream()
    pq.write_table(typed_table(), sink)
    return compress(sink.getvalue().to_pybytes(), "--index", "both")


@pytest.fixture(scope="module")
def parquet_graph(parquet_file):
    return decode(parquet_file)


@pytest.fixture(scope="module")
def seen(text_graphs, parquet_graph):
    """The values of every generated file."""
    return [graph.values for graph in (*text_graphs.values(), parquet_graph)]


def lines(text):
    return Counter(text.split("\n"))


def columns_of(values):
    return [column for each in values for section in each.sections for column in section.columns]


def codebooks_of(values):
    return [codebook for each in values for codebook in each.schema.codebooks]


@pytest.mark.parametrize(("name", "options"), CASES)
def test_text_comes_back_as_typed(text_graphs, name, options):
    graph = text_graphs[name, options]
    text = graph.tsv().decode()
    assert lines(text) == lines(TABLES[name])
    assert graph.values.schema.named == (name not in HEADERLESS)
    if graph.values.schema.named:
        assert text.partition("\n")[0] == TABLES[name].partition("\n")[0]


def test_parquet_is_written_as_bigc_writes_it(bigc, parquet_file, parquet_graph):
    expected = bigc("decompress", "-", stdin=parquet_file).stdout
    assert lines(parquet_graph.tsv().decode()) == lines(expected)


def python_value(codebook, code):
    value, value_type = codebook.value(code), codebook.value_type
    if value.key is None:
        return value.spelling
    if value_type.kind in FLOAT_WIDTHS:
        return float_of_key(value.key, FLOAT_WIDTHS[value_type.kind])
    if value_type.kind == Type.DECIMAL:
        return Decimal(f"{value.key}e-{value_type.scale}")
    return bool(value.key) if value_type.kind == Type.BOOLEAN else value.key


def python_values(array):
    """Times are given as counts of units, since `datetime` has no nanoseconds and no year 0."""
    if pa.types.is_temporal(array.type):
        array = array.cast(pa.type_for_alias(f"int{array.type.bit_width}"))
    return array.to_pylist()


def test_parquet_keeps_its_values(parquet_graph):
    left, right, values = parquet_graph.left_names, parquet_graph.right_names, parquet_graph.values
    decoded = (
        (int(left[u]), int(right[v]), *map(python_value, values.schema.codebooks, codes))
        for u, v, *codes in values.records
    )
    expected = zip(*map(python_values, typed_table().columns), strict=True)
    # Unlike `==`, `repr` tells the two zeros apart and finds NaN equal to itself.
    assert Counter(map(repr, decoded)) == Counter(map(repr, expected))


def test_tables_use_every_source(seen):
    assert {column.source for column in columns_of(seen)} == set(SourceKind)


def test_tables_use_every_kind_of_context(seen):
    contexts = [column.contexts for column in columns_of(seen)]
    groups = [classing.group for each in contexts for classing in each.classings]
    kinds = {min(group.number, FIRST_COLUMN) for group in groups}
    assert kinds == {ROW_VERTEX, NEIGHBOUR, FIRST_COLUMN}
    assert any(group.member_count > CLASSING_BLOCK_MEMBERS for group in groups)
    assert any(len(each.classings) > 1 for each in contexts)
    assert any(each.bounds for each in contexts)


def test_a_stencil_has_shifts_runs_of_records_and_digit_orders(text_files):
    kinds = {Kind.LEFT_SHIFTS, Kind.LEFT_RECORD_RUNS, Kind.LEFT_DIGIT_ORDER, Kind.RIGHT_DIGIT_ORDER}
    assert kinds <= read_container(text_files["stencil", "--index left"]).sections.keys()


def test_tables_have_repeats_and_lack_them(seen):
    assert {section.repeats is None for each in seen for section in each.sections} == {True, False}


def test_a_row_has_a_second_piece_that_starts_inside_an_edge(text_graphs):
    [section] = text_graphs["orders", "--index left"].values.sections
    assert section.columns[0].source == SourceKind.ASCENDING_ROW_SET
    longest = max((row for block in section.records.blocks for row in block), key=len)
    assert not section.records.first[longest[PIECE_RECORDS]]


def test_tables_use_every_part_of_a_codebook(seen):
    codebooks = codebooks_of(seen)
    assert {book.grid for book in codebooks} == set(Grid)
    assert {book.value_type.kind == Type.TEXT for book in codebooks if book.names} == {True, False}
    exceptions = [exception for book in codebooks for exception in book.exceptions]
    parts = {
        (exception.key is not None, exception.spelling is not None) for exception in exceptions
    }
    assert parts == {(False, False), (False, True), (True, False), (True, True)}


def test_tables_use_every_type(seen):
    assert {book.value_type.kind for book in codebooks_of(seen)} == set(Type)


@pytest.mark.parametrize("flag", Flag)
def test_tables_use_each_flag_both_ways(seen, flag):
    assert {flag in book.notation.flags for book in codebooks_of(seen)} == {True, False}


def test_tables_use_every_kind_of_section(text_files, compress):
    ratings = TABLES["ratings"].encode()
    packed = [compress(ratings, "--tune", "queries", "--index", "both")]
    for ends in "1,2", "2,1":
        packed.append(compress(ratings, "--index", "striped", "--columns", ends))
    files = [*text_files.values(), *packed]
    kinds = {kind for data in files for kind in read_container(data).sections}
    assert kinds >= {kind for kind in Kind if kind < Kind.INPUT_ORDER} - {Kind.MANIFEST}


def test_command_prints_the_records(compress, tmp_path):
    text = b"user\titem\tprice\nana\t7\t1.50\nana\t7\t2.00\nbo\t8\tNA\n"
    path = tmp_path / "prices.bigc"
    path.write_bytes(compress(text))
    command = [sys.executable, "-m", "second_decoder", path]
    assert subprocess.check_output(command, cwd=TESTS) == text
