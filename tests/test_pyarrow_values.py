"""A Parquet table comes back with its names, its types and every bit of its values."""

import uuid
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

import fastparquet
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

INTEGERS = [np.int8, np.int16, np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64]
TEXTS = ["", 'Zoë,\t"x"\n', None]
CENTS = [Decimal("-1.50"), Decimal("0.07"), None]
COLUMNS = [
    *(pa.array([np.iinfo(t).min, np.iinfo(t).max, None], pa.from_numpy_dtype(t)) for t in INTEGERS),
    pa.array([True, False, None]),
    pa.nulls(3),
    *(pa.array(TEXTS, kind) for kind in [pa.string(), pa.large_string(), pa.string_view()]),
    pa.array(TEXTS, pa.dictionary(pa.int8(), pa.string())),
    *(pa.array(CENTS, k(9, 2)) for k in [pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256]),
    pa.array([Decimal(10**38 - 1), Decimal(1 - 10**38), None], pa.decimal128(38, 0)),
    *(pa.array([date(1, 1, 1), date(2024, 2, 29), None], k) for k in [pa.date32(), pa.date64()]),
    *(
        pa.array([-1, 1_700_000_000, None], pa.timestamp(unit, zone))
        for unit in ["s", "ms", "us", "ns"]
        for zone in [None, "Asia/Kolkata"]
    ),
    *(pa.array([time(0), time(23, 59), None], k) for k in [pa.time32("s"), pa.time64("ns")]),
    *(pa.array([-5, 10**12, None], pa.duration(unit)) for unit in ["s", "ns"]),
    pa.array([uuid.UUID(int=7).bytes, b"\xff" * 16, None], pa.uuid()),
]


def round_trip(bigc, table, *flags, **options):
    """What pyarrow reads of its own file, and of bigc's."""
    pq.write_table(table, "t.parquet", **options)
    bigc("compress", "t.parquet", "--values", "--strict", *flags)
    assert "warning" not in bigc("decompress", "t.bigc", "-o", "back.parquet").stderr
    return pq.read_table("t.parquet"), pq.read_table("back.parquet")


def with_ends(*columns):
    rows = range(len(columns[0]))
    return pa.table([rows, rows, *columns], ["user", "item", *map(str, range(len(columns)))])


def test_every_type_comes_back(bigc):
    given, back = round_trip(bigc, with_ends(*COLUMNS))
    for field in given.schema:
        assert back.schema.field(field.name) == field
        assert back[field.name].to_pylist() == given[field.name].to_pylist()


@pytest.mark.parametrize("floats", [np.float16, np.float32, np.float64])
def test_floats_keep_their_bits(bigc, floats):
    values = np.array([0.0, -0.0, np.nan, -np.nan, np.inf, np.finfo(floats).tiny / 2], floats)
    _, back = round_trip(bigc, with_ends(pa.array(values)))
    assert back["0"].to_numpy().tobytes() == values.tobytes()


@pytest.mark.parametrize(
    "ends",
    [
        pa.array([-5, 7], pa.int16()),
        pa.array(["1", "2"], pa.large_string()),
        pa.array(["a", "b"]).dictionary_encode(),
        pa.array([b"a", b"b"]),
        pa.array([Decimal(3), Decimal(10**30)], pa.decimal128(38, 2)).take([1, 0]),
        pa.array([bytes(16), b"\x01" * 16], pa.uuid()),
    ],
    ids=lambda ends: str(ends.type),
)
def test_the_ends_keep_their_types_and_nullability(bigc, ends):
    schema = pa.schema([pa.field("a", ends.type, nullable=False), pa.field("b", ends.type)])
    given, back = round_trip(bigc, pa.table([ends, ends], schema=schema))
    assert (back.schema, back.to_pylist()) == (given.schema, given.to_pylist())
    bigc("decompress", "t.bigc", "-o", "numbers.parquet", "--renumber")
    assert pq.read_table("numbers.parquet").to_pydict() == {"a": [0, 1], "b": [0, 1]}


def test_legacy_timestamps_do_not_wrap_around(bigc):
    moments = [datetime.fromisoformat("9999-12-31"), datetime.fromisoformat("2020-01-01T00:00:01")]
    table = with_ends(pa.array(moments, pa.timestamp("us")))
    _, back = round_trip(bigc, table, use_deprecated_int96_timestamps=True)
    assert back["0"].to_pylist() == moments


def test_many_batches_with_repeats_and_rows_left_out(bigc):
    rows = np.arange(300_000)
    users = pa.array(rows % 1000, mask=rows == 200_000)
    table = pa.table({"user": users, "item": rows % 7, "n": rows})
    pq.write_table(table, "t.parquet", row_group_size=70_000)
    bigc("compress", "t.parquet", "--values", "--skip-incomplete", "--level", "fast")
    bigc("decompress", "t.bigc", "-o", "back.parquet")
    assert pq.read_table("back.parquet").sort_by("n") == table.drop_null()


@pytest.mark.parametrize("odd", [[[1]], [{"x": 1}], [b"bytes"]])
def test_a_nested_or_binary_column_is_refused_by_name(bigc, odd):
    pq.write_table(pa.table({"a": [1], "b": [2], "odd": odd, "n": [3]}), "t.parquet")
    said = bigc("compress", "t.parquet", "--values", status=1).stderr
    assert '"odd' in said and "--values=" in said
    bigc("compress", "t.parquet", "--values=n")
    assert bigc("decompress", "t.bigc").stdout == "a\tb\tn\n1\t2\t3\n"


def test_members_of_a_struct_can_be_the_ends(bigc):
    pq.write_table(pa.table({"e": [{"a": 1, "l": [5], "b": 2}, None]}), "t.parquet")
    bigc("compress", "t.parquet", "--columns", "e.b,e.a", "--skip-incomplete")
    assert bigc("decompress", "t.bigc").stdout == "2\t1\n"


def test_parts_are_joined_by_name_with_their_partitions(bigc):
    Path("t/day=2024-01-02").mkdir(parents=True)
    Path("t/day=2024-01-03").mkdir()
    small = pa.array([5], pa.int8())
    pq.write_table(pa.table({"a": [1], "b": [2], "n": small}), "t/day=2024-01-02/p.parquet")
    later = pa.table({"late": ["x"], "n": [300], "b": [4], "a": [3]})
    pq.write_table(later, "t/day=2024-01-03/p.parquet")
    call = ["compress", "t", "--columns", "a,b", "--strict"]
    assert '"late"' in bigc(*call, "--values=n,day", status=1).stderr
    bigc(*call, "--values")
    text = "a,b,n,day,late\n1,2,5,2024-01-02,\n3,4,300,2024-01-03,x\n"
    assert bigc("decompress", "t.bigc", "--to", "csv").stdout == text


def test_text_gets_types_and_a_stray_word_is_a_loss(bigc):
    rows = [f"{n},1,{n},2024-01-02 03:04:05\n" for n in range(200)]
    Path("t.csv").write_text("user,item,n,time\n" + "".join(rows) + "300,1,unknown,NA\n")
    bigc("compress", "t.csv", "--values")
    said = bigc("decompress", "t.bigc", "-q", "-o", "t.parquet").stderr
    assert said.count("warning") == 1 and '"unknown"' in said
    back = pq.read_table("t.parquet")
    assert back.schema.types[2:] == [pa.int64(), pa.timestamp("ms")]
    assert back["time"][0].as_py() == datetime.fromisoformat("2024-01-02 03:04:05")
    assert (back["n"].null_count, back["time"].null_count) == (1, 1)


def test_nulls_and_empty_texts_are_told_apart_or_said_to_be_lost(bigc):
    round_trip(bigc, with_ends(pa.array(["", None])))
    assert bigc("decompress", "t.bigc", "--to", "csv").stdout.endswith('0,0,""\n1,1,\n')
    assert "look alike" in bigc("decompress", "t.bigc", "-q").stderr


def test_fastparquet_reads_wide_ids(bigc):
    ids = np.sort(np.random.default_rng(1).integers(0, 2**62, 500))
    Path("t.tsv").write_text("".join(f"{n}\t{n * 7919 % 2**30}\n" for n in ids.tolist()))
    bigc("compress", "t.tsv")
    bigc("decompress", "t.bigc", "-o", "t.parquet")
    back = fastparquet.ParquetFile("t.parquet").to_pandas()
    assert back.values.tolist() == [[n, n * 7919 % 2**30] for n in ids.tolist()]


def test_an_overlong_name_is_refused_before_it_is_copied_for_each_row(bigc):
    zeros = pa.array(np.zeros(100_000, np.int32))
    names = pa.DictionaryArray.from_arrays(zeros, pa.array(["x" * 500_000]))
    pq.write_table(pa.table({"user": names, "item": zeros}), "t.parquet", write_statistics=False)
    assert "65535" in bigc("compress", "t.parquet", status=1).stderr


def test_too_many_columns_are_refused_before_any_row_is_read(bigc):
    pq.write_table(with_ends(*[[1]] * 4097).set_column(0, "user", [[""]]), "t.parquet")
    assert "4097 value columns" in bigc("compress", "t.parquet", "--values", status=1).stderr
