"""With `keep_order`, random frames come back equal."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import polars.testing
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import bigc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WORDS = ["tea", "milk", "007", "é", "NA", "a b"]
DAYS = pd.date_range("2026-03-27", periods=4)
NAMES = {
    "int": pd.Series([5, -1, 70, 8]),
    "uint8": pd.Series([5, 0, 255], dtype="uint8"),
    "Int32": pd.Series([5, None, 0], dtype="Int32"),
    "float": pd.Series([5, None, 9]),
    "object": pd.Series([*WORDS, None, ""], dtype=object),
    "digits": pd.Series(["10", "9", "0"]),
    "string": pd.Series([*WORDS, None], dtype="string"),
    "category": pd.Series(pd.Categorical(["b", "a", None], ["z", "b", "a"])),
}
VALUES = {
    **NAMES,
    "nan": pd.Series(["x", np.nan], dtype=object),
    "python": pd.Series([*WORDS, "", None], dtype="string[python]"),
    "pyarrow": pd.Series([*WORDS, None], dtype="string[pyarrow]"),
    "str": pd.Series([*WORDS, None], dtype=pd.StringDtype(na_value=np.nan)),
    "arrow": pd.Series([*WORDS, None], dtype=pd.ArrowDtype(pa.string())),
    "arrow int": pd.Series([1, None], dtype="int16[pyarrow]"),
    "full Int64": pd.Series([2**62 + 1, 3], dtype="Int64"),
    "Float32": pd.Series([0.1, None], dtype="Float32"),
    "float16": pd.Series([0.5, -0.0, np.inf], dtype="float16"),
    "bool": pd.Series([True, False]),
    "boolean": pd.Series([True, None], dtype="boolean"),
    "objects": pd.Series([True, None, False], dtype=object),
    "integers": pd.Series([2**60 + 1, None], dtype=object),
    "nothing": pd.Series([None], dtype=object),
    "decimal": pd.Series([decimal.Decimal("1.50"), None]),
    "date": pd.Series([datetime.date(2026, 1, 2), None]),
    "seconds": pd.Series([*DAYS, None], dtype="datetime64[s]"),
    "zone": pd.Series(DAYS.tz_localize("Europe/Paris")),
    "offset": pd.Series(DAYS.tz_localize("+05:30")),
    "duration": pd.Series(DAYS - DAYS[0]),
    "period": pd.Series([*DAYS.to_period("M"), None], dtype="period[M]"),
    "scale": pd.Series(pd.Categorical(["high", "low"], ["low", "middle", "high"], ordered=True)),
    "codes": pd.Series(pd.Categorical([3, 1, None], [3, 2, 1])),
    "days": pd.Series(pd.Categorical(DAYS[1:].tz_localize("UTC"), DAYS[::-1].tz_localize("UTC"))),
    "flags": pd.Series(pd.Categorical([True], [True, False])),
    "bins": pd.cut(pd.Series([1, 7, 99]), [0, 2, 4, 8]),
    "no categories": pd.Series([None], dtype="category"),
}


def drawn(random, pool, rows):
    return pool.iloc[random.integers(len(pool), size=rows)].reset_index(drop=True)


def random_frame(random, rows):
    columns = {side: drawn(random, NAMES[random.choice(list(NAMES))], rows) for side in "uv"}
    for kind in random.choice(list(VALUES), size=random.integers(5), replace=False).tolist():
        columns[kind] = drawn(random, VALUES[kind], rows)
    frame = pd.DataFrame(columns)[random.permutation(list(columns)).tolist()]
    return [
        lambda: frame,
        lambda: frame[1::2],
        lambda: frame.sample(frac=1, random_state=random),
        lambda: frame.set_index(frame.columns[0]),
        lambda: frame.set_index(["v", "u"]),
        lambda: frame.set_index("u", drop=False),
        lambda: frame.set_axis(pd.date_range("2026", periods=rows, freq="h", tz="Asia/Tokyo")),
        lambda: frame.set_axis(pd.period_range("2026", periods=rows, freq="Q", name="quarter")),
        lambda: frame.rename_axis(index="row", columns="field"),
    ][random.integers(9)]()


@pytest.mark.parametrize("kind", VALUES)
def test_every_dtype_comes_back(through_file, kind):
    frame = pd.DataFrame({"u": 9, "v": range(len(VALUES[kind]), 0, -1), "x": VALUES[kind]})
    back = through_file(frame, keep_order=True).to_pandas()
    pd.testing.assert_frame_equal(back, frame, check_exact=True)


@pytest.mark.parametrize("seed", range(120))
def test_pandas(seed):
    random = np.random.default_rng(seed)
    frame = random_frame(random, random.choice([0, 1, 5, 60]))
    options = [{}, {"tune": "queries"}, {"memory": "32M"}][seed % 3]
    bigc.compress(frame, "g", left="u", right="v", keep_order=True, **options)
    pd.testing.assert_frame_equal(bigc.open("g").to_pandas(), frame, check_exact=True)


@pytest.mark.parametrize("seed", range(20))
def test_appended_frames_come_back_as_one(seed):
    random = np.random.default_rng(seed)
    frame = random_frame(random, 60)
    while frame.index.equals(pd.RangeIndex(1, 60, 2)):
        frame = random_frame(random, 60)
    for start in range(0, 60, 10):
        bigc.append(frame.iloc[start : start + 10], "d", left="u", right="v", keep_order=not start)
    pd.testing.assert_frame_equal(bigc.open("d").to_pandas(), frame, check_exact=True)


@pytest.mark.parametrize("seed", range(20))
def test_polars(through_file, seed):
    random = np.random.default_rng(seed)
    frame = pl.DataFrame(
        {
            "when": pl.Series(DAYS.tz_localize("Europe/Paris")),
            "v": pl.Series(["b", "a", None, ""], dtype=[pl.String, pl.Categorical][seed % 2]),
            "size": pl.Series(["s", "l", None, "s"], dtype=pl.Enum(["s", "m", "l"])),
            "u": pl.Series([3, 1, 2, None], dtype=pl.UInt16),
            "price": pl.Series([decimal.Decimal("1.50"), None] * 2, dtype=pl.Decimal(9, 2)),
            "weight": [0.5, None, float("nan"), -0.0],
            "time": [datetime.time(1, 2, 3), None] * 2,
        }
    ).select(pl.all().sample(seed * 3, with_replacement=True, seed=seed))
    frame = frame[:, random.permutation(frame.width).tolist()]
    back = pl.DataFrame(through_file(frame, left="u", right="v", keep_order=True))
    polars.testing.assert_frame_equal(back, frame, check_exact=True)


def test_the_order_stays_when_names_of_digits_turn_out_to_be_text():
    users = [["9", "10", "11"], ["x"], ["10", "9", "-1"], ["a", "10"]]
    items = [[1, 1, 1], [None], [2, 2, 2], [1, 1]]
    frames = [pd.DataFrame({"u": u, "v": pd.array(v, "Int8")}) for u, v in zip(users, items)]
    for count, frame in enumerate(frames, 1):
        bigc.append(frame, "d", keep_order=True, merge=False)
        for _ in range(2):
            expected = pd.concat(frames[:count], ignore_index=True)
            pd.testing.assert_frame_equal(bigc.open("d").to_pandas(), expected)
            bigc.compact("d")


def test_attrs_come_back_if_json_holds_them(through_file):
    frame = pd.DataFrame({"u": [2, 1], "v": [1, 1]})
    frame.attrs = {"source": ["a", 1]}
    assert through_file(frame, keep_order=True).to_pandas().attrs == frame.attrs
    frame.attrs = {"scale": np.ones(2)}
    with pytest.warns(UserWarning, match="attrs"):
        through_file(frame, keep_order=True)


def test_labels_that_are_no_text(through_file):
    plain = pd.DataFrame([[3, 1, 0.5], [2, 1, 0.25]])
    nested = plain.set_axis(pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]), axis=1)
    for frame in plain, nested, plain.rename(columns={0: "user"}):
        pd.testing.assert_frame_equal(through_file(frame, keep_order=True).to_pandas(), frame)


def test_parquet_keeps_its_frame_on_the_way_in_and_out(through_file, command):
    frame = pd.DataFrame(
        {"u": [3, 1], "v": [1, 2], "x": VALUES["full Int64"], "p": VALUES["period"][:2]}
    )
    frame.index = pd.Index(["r", "q"], name="row")
    frame.to_parquet("in.parquet")
    for data in "in.parquet", frame:
        graph = through_file(data, left="u", right="v", keep_order=True)
        pd.testing.assert_frame_equal(graph.to_pandas(), frame)
        command("decompress", "g.bigc", "-o", "out.parquet", "--force")
        pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), frame)
    table = pq.read_table("in.parquet")
    assert through_file(table, keep_order=True).to_arrow().equals(table, check_metadata=True)


def test_queries_see_the_graph_and_filters_keep_the_order(through_file):
    frame = pd.DataFrame({"u": ["b", None, "a", "b"], "v": [2, 2, 1, 1], "x": [1, 2, 3, 4]})
    graph = through_file(frame, keep_order=True)
    assert (graph.shape, graph.record_count) == ((2, 2), 3)
    assert graph.to_scipy().toarray().tolist() == [[3, 0], [4, 1]]
    assert graph.records(left="b").to_pydict() == {"u": ["b", "b"], "v": [1, 2], "x": [4, 1]}
    expected = frame[frame.x != 3].reset_index(drop=True)
    pd.testing.assert_frame_equal(graph.to_pandas(filters=[("x", "!=", 3)]), expected)
    pd.testing.assert_frame_equal(graph.to_pandas(values=[]), frame[["u", "v"]])


def test_what_will_differ_is_said(through_file):
    frame = pd.DataFrame({"u": [1, 2], "v": [1, 2], "x": pd.Series([None, np.nan], dtype=object)})
    with pytest.warns(UserWarning, match="'x' are None and nan"):
        through_file(frame, keep_order=True)
    frame.assign(x=VALUES["scale"]).to_parquet("in.parquet")
    with pytest.warns(UserWarning, match="order of the categories"):
        through_file("in.parquet", keep_order=True)
    bigc.append(frame[["u", "v"]], "d", keep_order=True)
    with pytest.warns(UserWarning, match="index is not stored"):
        bigc.append(frame[["u", "v"]].set_axis([7, 3]), "d")


@pytest.mark.parametrize("way", ["file", "packed", "appends"])
@pytest.mark.parametrize("keep_order", [False, True])
def test_the_first_and_the_last_record_of_a_pair(way, keep_order):
    random = np.random.default_rng(1)
    log = pd.DataFrame(random.integers(-3, 4, (400, 4)), columns=["u", "v", "x", "time"])
    log["time"] = log["time"].astype("Int8").mask(random.random(400) < 0.3)
    log["word"] = random.choice(["", "a", "ab", "b"], 400)
    log = pd.concat([log[:200].sort_values("word"), log[200:]], ignore_index=True)
    if way == "appends":
        for start in range(0, 400, 150):
            bigc.append(log[start : start + 150], "g", keep_order=keep_order)
    else:
        bigc.compress(log, "g", keep_order=keep_order, tune="size" if way == "file" else "queries")
    graph = bigc.open("g")
    for combine, nulls in ("first", "last"), ("last", "first"):
        for by in ["time", "word", None][: 2 + keep_order]:
            keys = [own for own in (by, None if keep_order else "x") if own]
            ranked = log.sort_values(keys, kind="stable", na_position=nulls) if keys else log
            expected = getattr(ranked.groupby(["u", "v"]).x, combine)().unstack(fill_value=0)
            matrix = graph.matrix("x", combine=combine, by=by)
            assert np.array_equal(matrix[:].toarray(), expected), (combine, by)
            assert np.array_equal(matrix[:, [2]].toarray(), expected[[-1]])
            assert np.array_equal(matrix.sum(axis=0), expected.sum())
    with pytest.raises(TypeError, match="by"):
        graph.matrix("x", combine="sum", by="time")
    if not keep_order:
        with pytest.raises(ValueError, match="by"):
            graph.matrix("x", combine="last")
