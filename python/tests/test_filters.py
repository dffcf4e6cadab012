"""A filter passes the records that pyarrow's does, in every call that takes one."""

import datetime
import random
import uuid
from decimal import Decimal

import duckdb
import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal

import bigc

DAY = datetime.date(2024, 2, 27)
MOMENT = datetime.datetime(2024, 2, 29, tzinfo=datetime.UTC)
COLUMNS = {
    "user": (pa.int32(), list(range(-3, 60))),
    "item": (pa.string(), ["10", "9", "200", "tea", "te", "tea " * 12, "é"]),
    "rating": (pa.float32(), [None, float("nan"), -1.5, 0.0, 0.1, 4.0, float("inf")]),
    "count": (pa.uint64(), [None, 0, 1, 7, 2**62]),
    "price": (pa.decimal128(6, 2), [None, Decimal("-0.05"), Decimal("1.00"), Decimal("9.99")]),
    "day": (pa.date32(), [None, *(DAY + datetime.timedelta(own) for own in range(4))]),
    "time": (
        pa.timestamp("ms", "UTC"),
        [MOMENT + datetime.timedelta(0, own / 4) for own in range(5)],
    ),
    "heard": (pa.duration("s"), [None, *(datetime.timedelta(0, own) for own in (-1, 0, 90))]),
    "tag": (pa.string(), [None, "", "a", "a" * 40, "a" * 40 + "b", "b"]),
    "seen": (pa.bool_(), [None, False, True]),
}
OPERATORS = ["==", "=", "!=", "<", "<=", ">", ">=", "in", "not in"]
LAYOUTS = [
    {"index": "left"},
    {"index": "right"},
    {"index": "both", "tune": "queries"},
    {"index": "striped"},
]


def random_table(draw, rows):
    """Its columns have some of their values, so that parts differ in their ranges."""
    columns = {}
    for label, (kind, values) in COLUMNS.items():
        start = draw.randrange(len(values))
        some = values if draw.random() < 0.5 else values[start : start + 3]
        columns[label] = pa.array(draw.choices(some, k=rows), kind)
    return pa.table(columns)


def random_filters(draw):
    def test():
        label, operator = draw.choice([*COLUMNS, "user", "item"]), draw.choice(OPERATORS)
        kind, values = COLUMNS[label]
        if "in" in operator:
            return label, operator, pa.array(draw.choices(values, k=draw.randint(1, 3)), kind)
        between = {"user": [4.5, 1000], "item": ["", "t"], "rating": [3.9], "tag": ["aa"]}
        known = [own for own in values if own is not None]
        return label, operator, draw.choice(known + between.get(label, []))

    return [[test() for _ in range(draw.randint(1, 2))] for _ in range(draw.randint(1, 2))]


def rows(table):
    return sorted(map(repr, pa.table(table).to_pylist()))


@pytest.fixture(params=LAYOUTS, ids=str)
def layout(request):
    return request.param


@pytest.fixture(params=[1, 5], ids=["file", "dataset"])
def stored(request, layout):
    draw = random.Random(f"{layout} {request.param}")
    tables = [random_table(draw, 600 // request.param) for _ in range(request.param)]
    for table in tables:
        (bigc.append if request.param > 1 else bigc.compress)(table, "g", level="fast", **layout)
    return bigc.open("g"), pa.concat_tables(tables), draw


def test_filters_pass_what_those_of_pyarrow_do(stored):
    graph, table, draw = stored
    names = graph.names("left").tolist()
    for _ in range(60):
        filters = random_filters(draw)
        expected = table.filter(pq.filters_to_expression(filters))
        assert rows(graph.to_arrow(filters=filters)) == rows(expected), filters
        some = draw.sample(names, 2)
        own = expected.filter(pa.compute.field("user").isin(some))
        assert rows(graph.records(left=some, filters=filters)) == rows(own), filters
        matrix = graph.matrix(combine="count", filters=filters)
        counts = np.zeros(graph.shape, int)
        ends = {side: expected[at].to_pylist() for at, side in enumerate(["left", "right"])}
        np.add.at(counts, tuple(graph.positions(**{side: ends[side]}) for side in ends), 1)
        assert matrix[:].toarray().tolist() == counts.tolist(), filters
        assert matrix.sum(0).tolist() == counts.sum(0).tolist()
        assert graph.degrees("left", filters=filters).tolist() == (counts > 0).sum(1).tolist()
        assert matrix.nnz == (counts > 0).sum()


PREDICATES = [
    pl.col("user") == 7,
    7 > pl.col("user"),
    pl.col("user") == 2**40,
    pl.col("count") == 7,
    pl.col("item") == "10",
    pl.col("item") == "010",
    pl.col("tag") == "",
    pl.col("user").is_in([1, 2, 999]) | (pl.col("item") == "tea"),
    pl.col("user").is_between(3, 9, closed="left") & pl.col("tag").is_not_null(),
    (pl.col("user") % 2 == 0) & (pl.col("count") >= 7),
    (pl.col("user") < 5) | pl.col("tag").str.starts_with("a"),
    pl.col("rating") > 0.1,
    pl.col("rating") == 0.1,
    pl.col("rating").ne(float("nan")),
    pl.col("time") < MOMENT + datetime.timedelta(0, 0.5),
    pl.col("day") >= datetime.date(2024, 2, 29),
    pl.col("heard") > datetime.timedelta(0),
    pl.col("price").is_null() | ~pl.col("seen"),
    pl.col("user") > pl.col("count"),
    pl.col("item") < "te",
]


def test_polars_gets_what_it_would_from_memory(stored):
    graph, table, _ = stored
    lazy, frame = graph.lazy(), pl.DataFrame(table)
    first = lazy.collect().head(50)
    for predicate in PREDICATES:
        for columns in list(COLUMNS), ["count", "item"], ["seen"]:
            found = lazy.filter(predicate).select(columns).collect()
            expected = frame.filter(predicate).select(columns)
            assert_frame_equal(found, expected, check_row_order=False)
        assert len(lazy.filter(predicate).head(3).collect()) == min(3, len(expected))
        assert_frame_equal(lazy.head(50).filter(predicate).collect(), first.filter(predicate))
    assert lazy.select(pl.len()).collect().item() == len(lazy.head(9999).collect()) == 600
    expected = [(len(frame.filter(user=7)),)]
    assert duckdb.sql("select count(*) from lazy where user = 7").fetchall() == expected


def test_only_the_parts_that_can_match_are_opened():
    url = f"memory://{uuid.uuid4().hex}/d"
    store = fsspec.filesystem("memory")
    for week in range(3):
        # The older parts are gone by the time that the last week is asked for.
        older = store.glob(f"{url}/part-*")
        days = [DAY + datetime.timedelta(7 * week + own) for own in range(7)]
        table = pa.table({"user": range(7), "item": range(7), "day": days, "tag": [f"w{week}"] * 7})
        bigc.append(table, url)
    store.rm(older)
    graph = bigc.open(url)
    for filters in [("day", ">=", days[0])], [("tag", "in", ["w2", "w9"])], f"day >= {days[0]}":
        assert graph.to_arrow(filters=filters) == table
        assert graph.records(left=3, filters=filters) == table.slice(3, 1)
    assert len(graph.lazy().filter(pl.col("day") >= days[0], pl.col("tag") > "a").collect()) == 7
    with pytest.raises(FileNotFoundError):
        graph.to_arrow(filters=[("day", "<", days[0])])


def test_times_of_any_library_are_compared_exactly(through_file):
    times = pd.to_datetime(["2024-01-01", "2024-01-01"]).as_unit("ns") + pd.to_timedelta([0, 1])
    graph = through_file(pd.DataFrame({"a": [1, 2], "b": 1, "time": times}))
    for later in times[1], times[1].to_datetime64(), "2024-01-01T00:00:00.000000001":
        assert graph.to_arrow(filters=[("time", "<", later)])["a"].to_pylist() == [1]
    assert len(graph.to_arrow(filters=[("time", "<", datetime.date(9999, 1, 1))])) == 2
    assert (
        len(graph.lazy().filter(pl.col("time") < pl.lit(times[1].to_datetime64())).collect()) == 1
    )


def test_a_filter_can_take_the_repeats_out_of_a_matrix(through_file):
    graph = through_file(pa.table({"a": [1, 1, 2], "b": [1, 1, 2], "x": [1, 2, 3]}))
    assert graph.to_scipy(filters=[("x", "=", 2)]).toarray().tolist() == [[2, 0], [0, 0]]
    with pytest.raises(ValueError, match="combine"):
        graph.matrix(filters=[("x", "<", 3)])


def test_wrong_filters(through_file, ratings):
    graph = through_file(ratings)
    for filters, error in [
        ([("stars", ">", 1)], KeyError),
        ([("rating", "~", 1)], ValueError),
        ([("rating", ">", "high")], ValueError),
        ([("item", "<", 1.5)], ValueError),
        ([("item", "in", "tea")], TypeError),
        ([("item", "=", object())], TypeError),
        ([("rating", ">")], ValueError),
        ("rating >", ValueError),
        (5, TypeError),
    ]:
        with pytest.raises(error):
            graph.to_arrow(filters=filters)
