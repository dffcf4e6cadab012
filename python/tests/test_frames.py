"""Tables go in and come back, with the real pandas, Polars, pyarrow and DuckDB."""

import datetime
import decimal
import uuid
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import polars.testing
import pyarrow as pa
import pytest

import bigc

VALUES = [
    pa.array([True, None, False]),
    pa.array([-128, None, 127], pa.int8()),
    pa.array([0, 2**64 - 1, 5], pa.uint64()),
    pa.array([1.5, None, float("inf")], pa.float32()),
    pa.array([0.1, -2.0, 1e300]),
    pa.array([decimal.Decimal("1.25"), None, decimal.Decimal("-7.00")], pa.decimal128(9, 2)),
    pa.array([datetime.date(1900, 1, 1), datetime.date(2024, 2, 29), None]),
    pa.array([0, None, 10**18], pa.timestamp("ns", "Europe/Paris")),
    pa.array([0, 1, 86_399], pa.time32("s")),
    pa.array([-5, 0, 5], pa.duration("ms")),
    pa.array(["", None, "Zoë\n"]),
    pa.array(["007", "7", "7"], pa.string_view()),
    pa.array(["a", None, "b"]).dictionary_encode(),
    pa.nulls(3),
]
NAMES = [
    pa.array([-128, 0, 7], pa.int8()),
    pa.array([3, 2**63, 2**64 - 1], pa.uint64()),
    pa.array(["1", "2", "10"]),
    pa.array(["007", "7", "Zoë"], pa.large_string()),
    pa.array(["a", "b", "c"]).dictionary_encode(),
    pa.array([uuid.UUID(int=n).bytes for n in (10, 11, 12)], pa.uuid()),
]


def rows(table):
    return sorted(zip(*table.to_pydict().values(), strict=True))


@pytest.mark.parametrize("column", VALUES, ids=lambda column: str(column.type))
def test_values_keep_their_type(through_file, column):
    table = pa.table({"a": [1, 2, 3], "b": [5, 5, 5], "v": column})
    graph = through_file(table)
    assert graph.schema == table.schema
    assert graph.to_arrow() == table
    assert graph.records(right=5) == table
    assert rows(pa.table(graph)) == rows(table)


@pytest.mark.parametrize("column", NAMES, ids=lambda column: str(column.type))
def test_names_keep_their_type(through_file, column):
    table = pa.table({"a": column, "b": column})
    graph = through_file(table)
    names = graph.names("left")
    assert graph.records(left=names) == table
    assert graph.to_arrow() == table
    assert [str(name) for name in names] == [str(name) for name in column.to_pylist()]
    is_integer = pa.types.is_integer(column.type)
    assert names.dtype == (column.type.to_pandas_dtype() if is_integer else object)


def test_a_pandas_frame_comes_back_as_it_was(through_file, ratings):
    frame = ratings.assign(
        when=pd.date_range("2024-03-30", periods=5, tz="Europe/Paris"),
        large=pd.array([2**60 + 1, None, 1, 2, 3], dtype="Int64"),
        seen=pd.array([True, None, False, True, True], dtype="boolean"),
        kind=pd.Categorical(["z", "a", "z", None, "m"]),
        score=[0.5, np.nan, 1, 2, 3],
    )
    pd.testing.assert_frame_equal(
        through_file(frame.sample(frac=1, random_state=1)).to_pandas(), frame
    )


def test_a_pandas_index_counts_as_columns(through_file, ratings):
    for indexed in ratings.set_index("user"), ratings.set_index(["user", "item"])["rating"]:
        pd.testing.assert_frame_equal(through_file(indexed).to_pandas(), ratings)
    doubled = through_file(ratings.set_index("user", drop=False))
    pd.testing.assert_frame_equal(doubled.to_pandas(), ratings)
    counts = through_file(ratings.groupby(["user", "item"]).size())
    assert counts.schema.names == ["user", "item", "value"]
    by_number = through_file(ratings, left="index", right="item", values=[])
    assert by_number.neighbors(right="tea").tolist() == [1, 3]
    labelled = through_file(pd.DataFrame({"tag": [1, 2]}, index=["a", "b"]))
    assert rows(labelled.to_arrow()) == [("a", 1), ("b", 2)]


@pytest.mark.parametrize("index", [pd.RangeIndex(3), pd.CategoricalIndex([0, 1, 2])])
def test_an_index_that_repeats_a_column_is_left_out(through_file, index):
    frame = pd.DataFrame({"a": [0, 1, 2], "b": [5, 6, 7]}, index=index.rename("a"))
    assert through_file(frame).to_arrow().to_pydict() == {"a": [0, 1, 2], "b": [5, 6, 7]}


def test_labels_that_are_numbers_are_not_taken_for_positions(through_file):
    frame = pd.DataFrame([[10, 20, 30]])
    assert rows(through_file(frame, left=1, right=2).to_arrow()) == [(20, 30, 10)]


def test_columns_are_chosen_by_name(through_file, ratings):
    frame = ratings.assign(mixed=[1, "a", 2.0, None, []], stars=1)
    graph = through_file(frame, left="item", right="user", values=["stars", "rating"])
    assert graph.schema.names == ["item", "user", "stars", "rating"]
    assert list(graph.to_pandas(values="rating")) == ["item", "user", "rating"]
    with pytest.raises(ValueError, match="'mixed'"):
        through_file(frame)
    with pytest.raises(KeyError, match="'film'.*'item'"):
        through_file(ratings, left="user", right="film")
    with pytest.raises(KeyError, match="stars"):
        through_file(ratings, values=["stars"])


def test_no_values_leave_the_set_of_pairs_under_its_names(through_file, ratings):
    graph = through_file(pd.concat([ratings, ratings]), values=[])
    pd.testing.assert_frame_equal(graph.to_pandas(), ratings[["user", "item"]])
    assert graph.to_scipy().sum() == 5


def test_polars(through_file, ratings):
    frame = pl.from_pandas(ratings).with_columns(
        day=datetime.date(2020, 1, 1), kind=pl.col("item").cast(pl.Categorical)
    )
    back = pl.DataFrame(through_file(frame))
    pl.testing.assert_frame_equal(back, frame, check_row_order=False)
    assert through_file(frame.with_columns(none=None)).to_arrow()["none"].null_count == 5


def test_duckdb_writes_and_queries(through_file):
    query = "select n // 3 as a, 'w' || n % 3 as b, (n / 4)::decimal(9, 2) as v from range(9) t(n)"
    graph = through_file(duckdb.sql(query))  # noqa: F841, the SQL names it
    for _ in range(2):
        assert duckdb.sql("from graph order by all").fetchall() == duckdb.sql(query).fetchall()
    joined = "select count(*) from graph x join graph y using (b) where x.a = 0"
    assert duckdb.sql(joined).fetchall() == [(9,)]


def test_a_stream_gives_a_large_file_in_small_batches(large, through_file):
    matrix, path = large
    with bigc.open(path) as graph:
        stream = pa.RecordBatchReader.from_stream(graph)
        sums = duckdb.sql('select sum(value * "left"), sum(value * "right") from graph').fetchall()
        filtered = through_file(duckdb.sql("from graph where value > 2"), threads=1, level="fast")
    batches = list(stream)
    assert max(map(len, batches)) < matrix.nnz / 10
    entries = matrix.tocoo()
    assert sums == [(entries.data @ entries.row, entries.data @ entries.col)]
    assert filtered.edge_count == (entries.data > 2).sum()
    table = pa.Table.from_batches(batches).sort_by([("left", "ascending"), ("right", "ascending")])
    assert table == bigc.open(path).to_arrow()
    assert np.array_equal(table["value"], entries.data)


def test_categories_outgrow_the_indices_of_their_batches(through_file):
    def batch(start):
        words = pa.array([f"w{start + n}" for n in range(100)])
        kinds = pa.DictionaryArray.from_arrays(pa.array(range(100), pa.int8()), words)
        return pa.record_batch({"a": [start] * 100, "b": range(100), "kind": kinds})

    table = pa.Table.from_batches([batch(0), batch(100)])
    assert rows(through_file(table).to_arrow()) == rows(table)


def test_the_meaning_of_a_type_is_not_lost_silently(through_file, ratings):
    sizes = pd.Categorical(list("SMLSM"), categories=list("SML"), ordered=True)
    with pytest.warns(UserWarning, match="order of the categories"):
        through_file(ratings.assign(size=sizes))
    with pytest.warns(UserWarning, match="pandas.period"):
        through_file(ratings.assign(month=pd.period_range("2020-01", periods=5, freq="M")))


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("names", [["a", "b", None], [1, 2, None], ["a", "b", ""]])
def test_a_null_name_gives_its_row(table, names):
    with pytest.raises(ValueError, match='row 2 .* "item"; `skip_incomplete=True`'):
        bigc.compress(table({"user": [1, 2, 3], "item": names}), "g.bigc")
    assert not list(Path().iterdir())


def test_incomplete_rows_are_left_out_on_request(through_file):
    table = pa.table({"a": ["x", None, "y"], "b": [1, 2, 3], "v": [4, 5, 6]})
    with pytest.warns(UserWarning, match="1 row"):
        graph = through_file(table, skip_incomplete=True)
    assert rows(graph.to_arrow()) == [("x", 1, 4), ("y", 3, 6)]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1.5], "b": [1]}, "neither integers nor text"),
        ({"a": [1], "b": [1], "v": [[1]]}, "lists"),
        ({"a": [1]}, "two columns"),
    ],
)
def test_tables_that_make_no_graph_are_refused(columns, cause):
    with pytest.raises(ValueError, match=cause):
        bigc.compress(pa.table(columns), "g.bigc")


def test_a_stream_that_fails_leaves_no_file():
    batch = pa.record_batch({"a": [1], "b": [2]})

    def batches():
        yield batch
        raise RuntimeError("the cursor is gone")

    with pytest.raises(ValueError, match="the cursor is gone"):
        bigc.compress(pa.RecordBatchReader.from_batches(batch.schema, batches()), "g.bigc")
    assert not list(Path().iterdir())


def test_an_empty_frame(through_file, ratings):
    table = pa.Table.from_pandas(ratings).replace_schema_metadata().slice(0, 0)
    graph = through_file(table)
    assert graph.to_arrow() == pa.table(graph) == table
    assert graph.to_pandas().shape == (0, 3)
    assert graph.to_scipy().shape == (0, 0)
    assert through_file(ratings[:0]).to_pandas().shape == (0, 3)


@pytest.mark.parametrize("index", ["left", "right", "both"])
@pytest.mark.parametrize("level", ["fast", "default", "max"])
def test_queries_agree_with_pandas(through_file, index, level):
    random = np.random.default_rng(2)
    ends = {
        "a": random.integers(-20, 20, 500),
        "b": [f"w{n}" for n in random.integers(30, size=500)],
    }
    frame = pd.DataFrame({**ends, "v": random.integers(9, size=500)})
    graph = through_file(frame, index=index, level=level)
    assert (graph.edge_count, graph.record_count) == (len(frame.groupby(["a", "b"])), 500)
    for side, own, other in ("left", "a", "b"), ("right", "b", "a"):
        names = graph.names(side)
        assert names.tolist() == sorted(set(frame[own]))
        asked = names[[9, 2, 5]]
        assert graph.positions(**{side: asked}).tolist() == [9, 2, 5]
        records = graph.records(**{side: asked})
        assert rows(records) == rows(
            pa.Table.from_pandas(frame[frame[own].isin(asked)], preserve_index=False)
        )
        assert records[own].unique().to_pylist() == asked.tolist()
        neighbors = sorted(set(frame[other][frame[own] == asked[0]]))
        assert graph.neighbors(**{side: asked[0]}).tolist() == neighbors
        assert len(graph.records(**{side: []})) == 0


def test_a_pair_of_arrays(through_file):
    ids = np.array([5, 0, 3, 0, 5, 0], dtype=">u2")[::2]
    graph = through_file((ids, np.array(["b", "a", "b"])))
    assert rows(graph.to_arrow()) == [(3, "a"), (5, "b"), (5, "b")]
    assert graph.names("left").dtype == np.uint16
    for pair, error, cause in [
        (([1, 2], [1]), ValueError, "2 left names, but 1"),
        (([1, 2], ["a", None]), ValueError, "row 1"),
        (([1, np.nan], [1, 2]), ValueError, "row 1"),
        (([1, None], [1, 2]), ValueError, "row 1"),
        ((["a", np.nan], [1, 2]), ValueError, "row 1"),
        ((np.ma.array([1, 2], mask=[0, 1]), [1, 2]), ValueError, "row 1"),
        (([1.5], [1]), TypeError, "1.5"),
    ]:
        with pytest.raises(error, match=cause):
            through_file(pair)


def test_a_list_of_names_may_span_all_64_bits(through_file):
    ids = [1, 2**63, 2**64 - 1]
    assert through_file((ids, [0, 0, 0])).names("left").tolist() == ids


def test_a_path_keeps_its_values(through_file):
    Path("in.csv").write_text("day,user,item\n3,ana,7\n4,ana,7\n")
    graph = through_file("in.csv", left="user", right="item")
    assert rows(graph.to_arrow()) == [("ana", 7, 3), ("ana", 7, 4)]
    graph = through_file(Path("in.csv"), header=False, skip=1, values=[])
    assert rows(graph.to_arrow()) == [(3, "ana"), (4, "ana")]
