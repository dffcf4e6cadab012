"""What frames and arrays hold comes in exactly, or is named in a warning or an error."""

import datetime
import io
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp

import bigc


def test_an_appended_frame_is_matched_by_name_and_cast_exactly():
    noon = datetime.datetime(2024, 5, 1, 12)
    first = {"user": [1], "item": ["tea"], "price": [Decimal("12.50")], "note": [None]}
    second = {"note": [3], "price": [Decimal("1.5")], "item": ["jam"], "user": [2]}
    for columns, unit in [(first, "ns"), (second, "us")]:
        bigc.append(pa.table({**columns, "at": pa.array([noon], pa.timestamp(unit))}), "d")
    assert bigc.open("d").to_arrow().to_pydict() == {
        "user": [1, 2],
        "item": ["tea", "jam"],
        "price": [Decimal("12.50"), Decimal("1.50")],
        "note": [None, 3],
        "at": [noon, noon],
    }


def test_a_matrix_over_a_matrix_is_warned_of():
    bigc.append(sp.csr_array([[1, 0], [0, 2]]), "d")
    with pytest.warns(UserWarning, match="stack="):
        bigc.append(sp.csr_array([[0, 7]]), "d")


def test_the_first_two_columns_stay_the_sides_with_a_warning_if_others_are_named_so(through_file):
    frame = pd.DataFrame({"ts": [100, 200], "user": [1, 2], "movie": [10, 20]})
    with pytest.warns(UserWarning, match='"user", "movie"'):
        assert through_file(frame).schema.names[:2] == ["ts", "user"]
    with warnings.catch_warnings(action="error"):
        through_file(frame, left="ts", right="user")


def test_a_dense_matrix_is_warned_of(through_file):
    cells = np.eye(4, dtype=int)
    frame = pd.DataFrame(
        cells, index=["ana", "bo", "cy", "di"], columns=["oak", "elm", "ash", "yew"]
    )
    frame.reset_index(names="user").to_parquet("dense.parquet")
    pivoted = (frame + 5).rename_axis(columns="tree")
    for data in [pa.table(frame.reset_index()), pivoted, "dense.parquet"]:
        with pytest.warns(UserWarning, match="dense matrix"):
            through_file(data)


def test_ids_that_a_missing_one_made_floats_are_integers_again(through_file):
    frame = pd.read_csv(io.StringIO("user,item\n17,tea\n,jam\n42,jam\n"))
    with pytest.warns(UserWarning, match="1 row"):
        names = through_file(frame, skip_incomplete=True).names("left")
    assert names.tolist() == [17, 42]
    for unsafe in [0.5, 2.0**53]:
        with pytest.raises(ValueError, match="neither integers nor text"):
            through_file(frame.fillna(unsafe), skip_incomplete=True)


@pytest.mark.parametrize(
    "objects",
    [
        [datetime.date(2024, 1, 1), datetime.datetime(2024, 1, 2, 10, 30)],
        [datetime.datetime(2024, 1, 1), datetime.datetime(2024, 1, 2, tzinfo=datetime.UTC)],
        [datetime.time(1), datetime.time(2, tzinfo=datetime.UTC)],
    ],
)
def test_objects_that_arrow_would_change_are_refused_by_column(through_file, objects):
    frame = pd.DataFrame({"user": [1, 2], "item": [1, 1], "at": pd.Series(objects, dtype=object)})
    with pytest.raises(ValueError, match="column 'at'"):
        through_file(frame)


def test_columns_that_arrow_lacks_are_refused_by_name(through_file):
    with pytest.raises(ValueError, match="'value' is sparse"):
        through_file(pd.Series.sparse.from_coo(sp.coo_matrix(np.eye(2))))
    frame = pl.DataFrame({"user": [1], "item": [2], "total": pl.Series([5], dtype=pl.Int128)})
    with pytest.raises(ValueError, match="'total' holds 128-bit"):
        through_file(frame.lazy())
    assert through_file(frame, values=[]).shape == (1, 1)


def test_a_period_is_named_in_a_warning_from_parquet_too(through_file):
    months = pd.period_range("2024-01", periods=1, freq="M")
    pd.DataFrame({"user": [1], "item": [2], "billed": months}).to_parquet("t.parquet")
    with pytest.warns(UserWarning, match='pandas.period.*"billed"'):
        through_file("t.parquet")


def test_every_half_float_comes_back_bit_for_bit(through_file):
    bits = np.arange(2**16, dtype=np.uint16)
    table = pa.table({"user": bits, "item": bits // 9, "x": bits.view(np.float16)})
    back = through_file(table, level="fast").to_arrow().sort_by("user")["x"].to_numpy()
    assert np.array_equal(back.view(np.uint16), bits)


def test_arrays_beside_a_saved_matrix_are_named(through_file):
    rows = sp.csr_array([[0, 2]])
    arrays = {"data": rows.data, "indices": rows.indices, "indptr": rows.indptr}
    np.savez("m.npz", format="csr", shape=rows.shape, words=["oak", "elm"], **arrays)
    with pytest.warns(UserWarning, match='"words"'):
        through_file("m.npz")


def test_a_matrix_has_the_limit_on_shapes(through_file):
    with pytest.raises(ValueError, match="past the limit"):
        through_file(sp.csr_array(([1], ([0], [5])), shape=(1, 2**30)))
