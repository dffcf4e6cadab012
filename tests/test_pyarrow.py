"""pyarrow reads what bigc writes, and bigc reads what pyarrow writes."""

import uuid
from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

COLUMNS = [
    pa.array([-128, 0, 7], pa.int8()),
    pa.array([0, 1, 2**32 - 1], pa.uint32()),
    pa.array([-(2**63), 5, 2**63 - 1], pa.int64()),
    pa.array([3, 2**63, 2**64 - 1], pa.uint64()),
    pa.array(["007", 'Zoë,\t"x"', "a\nb"]),
    pa.array(["a", "b", "c"], pa.large_string()),
    pa.array(["a", "b", "c"]).dictionary_encode(),
]


def rows(table):
    return list(zip(table[0].to_pylist(), table[1].to_pylist(), strict=True))


@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: str(column.type))
def test_names_of_every_type_round_trip(bigc, column):
    table = pa.table({"user": column, "item": column[::-1]})
    pq.write_table(table, "t.parquet")
    bigc("compress", "t.parquet", "--strict")
    bigc("decompress", "t.bigc", "-o", "back.parquet")
    assert rows(pq.read_table("back.parquet")) == rows(table)
    bigc("decompress", "t.bigc", "-o", "back.csv")
    as_text = pyarrow.csv.ConvertOptions(column_types={"left": pa.string(), "right": pa.string()})
    back = pyarrow.csv.read_csv("back.csv", convert_options=as_text)
    assert rows(back) == [(str(left), str(right)) for left, right in rows(table)]


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize("pages", ["1.0", "2.0"])
def test_compressions_and_row_groups(bigc, compression, pages):
    table = pa.table({"a": [n // 7 for n in range(3000)], "b": [f"w{n % 7}" for n in range(3000)]})
    options = {"compression": compression, "data_page_version": pages, "row_group_size": 1000}
    pq.write_table(table, "t.parquet", **options)
    bigc("compress", "-", "-o", "t.bigc", stdin=Path("t.parquet").read_bytes())
    assert bigc("decompress", "t.bigc").stdout == "".join(f"{a}\t{b}\n" for a, b in rows(table))


def test_uuids_are_spelled_as_usual(bigc):
    name = uuid.UUID(int=0x0123456789ABCDEF_FEDCBA9876543210)
    pq.write_table(pa.table({"a": pa.array([name.bytes], pa.uuid()), "b": [1]}), "t.parquet")
    bigc("compress", "t.parquet")
    assert bigc("decompress", "t.bigc").stdout == f"{name}\t1\n"


def test_a_folder_of_parts_goes_by_column_names(bigc):
    Path("t").mkdir()
    pq.write_table(pa.table({"a": [1], "b": [2], "w": [0.5]}), "t/part-0.snappy.parquet")
    pq.write_table(pa.table({"w": [0.5], "b": [4], "a": [3]}), "t/part-1.snappy.parquet")
    Path("t/_SUCCESS").touch()
    Path("t/.part-0.snappy.parquet.crc").write_text("crc")
    assert '("w") of 2 rows not stored' in bigc("compress", "t/").stderr
    assert bigc("decompress", "t.bigc").stdout == "1\t2\n3\t4\n"
    Path("t/part-2.snappy.parquet").touch()
    assert "part-2" in bigc("compress", "t", "--force", status=1).stderr


def test_a_partition_column_is_not_passed_over_silently(bigc):
    pq.write_to_dataset(pa.table({"day": [1, 2], "a": [3, 4], "b": [5, 6]}), "t", ["day"])
    assert "--columns" in bigc("compress", "t", status=1).stderr
    assert '"day"' in bigc("compress", "t", "--columns", "b,a").stderr
    assert bigc("decompress", "t.bigc").stdout == "5\t3\n6\t4\n"


def test_nulls_are_refused_or_left_out_on_request(bigc):
    pq.write_table(pa.table({"a": ["x", None, "y", "z"], "b": [1, 2, None, 4]}), "t.parquet")
    assert "row 2" in bigc("compress", "t.parquet", status=1).stderr
    assert "2 left and 2 right" in bigc("compress", "t.parquet", "--skip-incomplete").stderr
    assert bigc("decompress", "t.bigc").stdout == "x\t1\nz\t4\n"


@pytest.mark.parametrize("values", [[1.0], [date(2020, 1, 1)], [[1, 2]], [True]])
def test_columns_that_hold_no_names_are_refused(bigc, values):
    pq.write_table(pa.table({"a": [1], "odd": values}), "t.parquet")
    assert "odd" in bigc("compress", "t.parquet", status=1).stderr


def test_whole_decimals_are_ids(bigc):
    ids = pa.array([Decimal(7), Decimal(10**25)], pa.decimal128(38, 10))
    pq.write_table(pa.table({"a": ids, "b": [1, 2]}), "t.parquet")
    bigc("compress", "t.parquet")
    assert bigc("decompress", "t.bigc").stdout == f"{10**25}\t2\n7\t1\n"
    pq.write_table(pa.table({"a": [Decimal("1.5")], "b": [1]}), "t.parquet")
    assert "neither integers" in bigc("compress", "t.parquet", "--force", status=1).stderr


@pytest.mark.parametrize(
    ("columns", "index"),
    [
        (["user", "item", "n"], ["user"]),
        (["wer", "was", "n"], ["wer"]),
        (["wer", "was", "wie"], ["wer", "was"]),
        (["wer", "was", "row_id"], ["row_id"]),
        (["user", "item", "schluessel"], ["schluessel"]),
    ],
)
@pytest.mark.parametrize("stored", [True, None], ids=["stored", "perhaps-a-range"])
def test_the_index_of_a_data_frame_comes_first_unless_it_is_a_key(bigc, columns, index, stored):
    frame = pd.DataFrame([[1, 2, 30], [3, 4, 50]], columns=columns)
    frame.set_index(index).to_parquet("t.parquet", index=stored)
    bigc("compress", "t.parquet")
    assert bigc("decompress", "t.bigc").stdout == "1\t2\n3\t4\n"


def test_an_index_that_may_be_an_end_or_a_key_is_asked_about(bigc):
    pd.DataFrame({"a": [7], "b": [2], "c": [3]}).set_index("a").to_parquet("t.parquet")
    assert "--columns 3,1" in bigc("compress", "t.parquet", status=1).stderr


def test_a_column_of_a_later_part_does_not_escape_strict(bigc):
    Path("t").mkdir()
    pq.write_table(pa.table({"a": [1], "b": [2]}), "t/part-0.parquet")
    pq.write_table(pa.table({"a": [3], "b": [4], "late": [5]}), "t/part-1.parquet")
    assert '("late") of 1 row' in bigc("compress", "t", "--strict", status=1).stderr
