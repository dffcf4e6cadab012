"""The tables of the vertices, and datasets that keep their positions and can forget."""

import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp

import bigc

ITEMS = {
    "item": ["zest", "unsold", "tea", "milk", "cocoa"],
    "tags": [["sour"], [], None, ["cold", "white"], ["hot"]],
    "size": [{"grams": grams} for grams in range(5)],
}


@pytest.mark.parametrize("options", [{}, {"memory": "32M"}, {"tune": "queries"}], ids=str)
@pytest.mark.parametrize("frame", [pa.table, pl.DataFrame, pd.DataFrame])
def test_a_table_sets_the_order_of_the_matrix(through_file, ratings, frame, options):
    graph = through_file(ratings, right_table=frame(ITEMS), left_table=[42, 1, 7], **options)
    assert graph.table("right").to_pydict() == ITEMS
    assert graph.names("right").tolist() == ITEMS["item"]
    assert graph.names("left").tolist() == graph.table("left").column(0).to_pylist() == [42, 1, 7]
    expected = np.array([[1, 0, 0, 0, 5], [0] * 5, [0, 0, 3, 4.5, 0]])
    matrix = graph.matrix()
    assert np.array_equal(matrix[:].toarray(), expected) and matrix[:].has_sorted_indices
    assert np.array_equal(matrix[[2, 0], 2:].toarray(), expected[[2, 0], 2:])
    assert np.array_equal(matrix @ np.arange(5), expected @ np.arange(5))
    assert np.array_equal(matrix.max(axis=0), expected.max(axis=0))
    assert graph.degrees("right").tolist() == [1, 0, 2, 1, 1]
    assert graph.positions(right=["tea", "zest"]).tolist() == [2, 0]
    assert graph.neighbors(left=42).tolist() == ["zest", "tea", "cocoa"]
    assert graph.neighbors(left=1).tolist() == []


def test_the_key_is_given_or_called_as_the_side_or_an_index_of_text(through_file, ratings):
    items = pd.DataFrame(ITEMS)
    other = items.rename(columns={"item": "id"})
    for table, key in (other, "id"), (items.set_index("item"), None), (other.set_index("id"), None):
        graph = through_file(ratings, right_table=table, right_key=key)
        assert graph.table("right").column(0).to_pylist() == ITEMS["item"]
    for table, message in (
        (other, "right_key"),
        (items[1:], "'?zest"),
        (items.iloc[[0, 0]], "twice"),
    ):
        with pytest.raises(ValueError, match=message):
            through_file(ratings, right_table=table)


def test_the_rows_of_a_matrix_are_those_of_its_table(through_file):
    matrix = sp.csr_array([[0, 2], [3, 4], [0, 0]])
    graph = through_file(
        matrix, left_table=["c", "a", "b"], right_table=pd.DataFrame({"x": [7, 5]})
    )
    assert np.array_equal(graph.to_scipy().toarray(), matrix.toarray())
    assert graph.neighbors(right=1).tolist() == ["c", "a"]
    assert graph.table("right").to_pydict() == {"right": [0, 1], "x": [7, 5]}
    with pytest.raises(ValueError, match="2 rows, but the matrix has 3"):
        through_file(matrix, left_table=["c", "a"])


@pytest.fixture(params=["folder", "url"])
def place(request, tmp_path):
    return "d" if request.param == "folder" else f"memory://{tmp_path.name}/d"


def test_positions_outlast_appends_merges_and_removals(place):
    for day in range(10):
        log = pd.DataFrame({"user": [100 - day, 100], "item": ["a", f"i{9 - day}"], "day": day})
        for _ in range(2):
            bigc.append(log, place, stable_positions=True, batch_id=str(day))
    bigc.remove(place, left=[99], right="i0")
    bigc.remove(place, filters=[("day", "==", 5)])
    graph = bigc.open(place)
    assert graph.names("left").tolist() == [100, None, *range(98, 90, -1)]
    assert graph.names("right").tolist() == ["a", *(f"i{9 - day}" for day in range(9)), None]
    assert graph.to_scipy()[:, [0]].toarray().ravel().tolist() == [0, 0, 2, 3, 4, 0, 6, 7, 8, 9]
    assert graph.record_count == 16 and not graph.contains(left=99)
    assert graph.table("left").column(0).null_count == 1
    store, path = fsspec.url_to_fs(place)
    parts = [name for name in store.ls(path, detail=False) if "part-" in name]
    assert len(parts) == len(graph._file.manifest.part_sizes) < 20


def test_stacked_matrices(place):
    first, second = sp.csr_array([[1, 0, 2]]), sp.csr_array([[0, 3, 0], [0, 0, 0]])
    bigc.append(first, place, right_table=["z", "y", "x"])
    bigc.append(second, place, stack="left")
    graph = bigc.open(place)
    assert np.array_equal(graph.to_scipy().toarray(), sp.vstack([first, second]).toarray())
    assert graph.records(left=1).to_pydict() == {"left": [1], "right": ["y"], "value": [3]}


def test_new_rows_take_the_types_of_the_table_if_they_fit(ratings, tmp_path):
    columns = {"user": [7, 42], "age": [30, 40], "town": ["Ys", "007"], "weight": [0.5, None]}
    bigc.append(ratings, "d", left_table=pa.table(columns))
    (tmp_path / "users.csv").write_text("user,age,town,weight\n1,,12,4\n")
    more = pl.DataFrame({"user": [2], "age": pl.Series([9], dtype=pl.Int8), "town": ["Oslo"]})
    for table in "users.csv", more:
        bigc.append(ratings, "d", left_table=table)
    with pytest.raises(ValueError, match='"age"'):
        bigc.append(ratings, "d", left_table=pa.table({"user": [3], "age": [1.5]}))
    assert bigc.open("d").table("left")[2:].to_pylist() == [
        {"user": 1, "age": None, "town": "12", "weight": 4},
        {"user": 2, "age": 9, "town": "Oslo", "weight": None},
    ]


def test_new_columns_and_the_hint_to_compact(place, ratings):
    for _ in range(6):
        bigc.append(ratings, place, merge=False)
    assert "compact" in repr(bigc.open(place))
    with pytest.raises(ValueError, match="add_columns"):
        bigc.append(ratings.assign(tag="new"), place)
    bigc.append(ratings.assign(tag="new"), place, add_columns=True)
    assert bigc.open(place).to_arrow()["tag"].null_count == 6 * len(ratings)
    assert "compact" not in repr(bigc.open(place))


def test_removing_under_a_reader_and_from_a_file(ratings):
    bigc.append(ratings, "d")
    with bigc.open("d") as old:
        with pytest.warns(UserWarning, match="compact"):
            bigc.remove("d", left=42)
        assert old.record_count == 5
    bigc.compress(ratings, "g.bigc")
    bigc.remove("g.bigc", filters=[("user", "=", 42)])
    for path in "d", "g.bigc":
        pd.testing.assert_frame_equal(bigc.open(path).to_pandas(), ratings[:2])
    with pytest.raises(TypeError, match="either"):
        bigc.remove("d")


@pytest.mark.parametrize("width", [40, 3000])
def test_packed_rows_come_in_the_order_of_both_tables(through_file, width):
    random = np.random.default_rng(width)
    matrix = sp.random_array((50, width), density=4 / width, format="csr", rng=random)
    tables = {
        f"{side}_table": random.permutation(n) for side, n in (("left", 50), ("right", width))
    }
    graph = through_file(matrix, tune="queries", **tables)
    rows = random.integers(50, size=20)
    for found, expected in (graph.to_scipy(), matrix), (graph.matrix()[rows], matrix[rows]):
        assert np.array_equal(found.indices, expected.indices)
        assert np.array_equal(found.data, expected.data)
    assert np.array_equal(graph.degrees("left"), np.diff(matrix.indptr))
