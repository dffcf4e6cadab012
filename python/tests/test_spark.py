"""The data source, on a Spark whose executors are processes of their own."""

import datetime
import decimal
import json
import os
from pathlib import Path

import cluster
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyspark import TaskContext
from pyspark.errors import PySparkException
from pyspark.sql import datasource as filters
from pyspark.sql import functions as F
from pyspark.sql.types import StructType

import bigc
from bigc.spark import BigcDataSource

# Short jobs end before the optimising compiler would pay.
QUICK_JAVA = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    session = cluster.start(tmp_path_factory.mktemp("spark"), 2, 512, QUICK_JAVA)
    yield session
    session.stop()


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "d.bigc")


def plays(spark, start, end, partitions):
    """Ten records for each user, in order."""
    columns = "id div 10 as user", "concat('song-', id % 7) as song", "id / 4 as hours"
    return spark.range(start, end, numPartitions=partitions).selectExpr(*columns)


def expected(start, end):
    return sorted((id // 10, f"song-{id % 7}", id / 4) for id in range(start, end))


def stored(path, **options):
    return sorted(bigc.open(path, **options).to_pandas().itertuples(index=False, name=None))


def collected(frame):
    return sorted(map(tuple, frame.collect()))


def writer(frame, mode):
    return frame.write.format("bigc").mode(mode)


def failing(frame, attempts, trace):
    """Partition 1 fails after its last batch, in its first `attempts`."""

    def pass_on(batches):
        yield from batches
        task = TaskContext.get()
        if task.partitionId() == 1 and task.attemptNumber() < attempts:
            Path(trace).write_text(str(os.getpid()))
            raise RuntimeError("this task is meant to fail")

    return frame.mapInArrow(pass_on, frame.schema)


def test_a_job_with_a_batch_id_lands_once_and_keeps_the_positions(spark, path):
    for start, batch in (20, "first"), (0, "second"), (0, "second"):
        job = writer(plays(spark, start, start + 20, 2), "append")
        job.options(batch_id=batch, stable_positions=True, merge=False).save(path)
    assert collected(spark.read.format("bigc").load(path)) == expected(0, 40)
    assert bigc.open(path).names("left").tolist() == [2, 3, 0, 1]
    assert len(os.listdir(path)) == 1 + len(bigc.open(path)._file.manifest.part_sizes)


def test_append_overwrite_and_failures(spark, path, tmp_path):
    trace = str(tmp_path / "failed")
    writer(failing(plays(spark, 0, 300, 3), 1, trace), "append").save(path)
    assert int(Path(trace).read_text()) != os.getpid()
    assert stored(path) == expected(0, 300) and len(os.listdir(path)) == 3 + 1

    before = set(os.listdir(path))
    with pytest.raises(Exception, match="meant to fail"):
        writer(failing(plays(spark, 300, 400, 2), 9, trace), "overwrite").save(path)
    assert stored(path) == expected(0, 300) and set(os.listdir(path)) == before

    writer(plays(spark, 300, 400, 1), "append").save(path)
    assert before < set(os.listdir(path))
    frame = spark.read.format("bigc").load(path)
    assert frame.rdd.getNumPartitions() == 4 and collected(frame) == expected(0, 400)

    # A loaded frame serves many queries, and may replace its own dataset.
    writer(frame.where("user < 5"), "overwrite").save(path)
    assert stored(path) == expected(0, 50) and len(os.listdir(path)) == 1 + 1


def test_filters_are_pushed_down_only_when_asked(spark, path):
    for start in 0, 100, 200:
        bigc.append(
            pd.DataFrame(expected(start, start + 100), columns=[*"usv"]), path, index="left"
        )
    frame = spark.read.format("bigc").load(path)
    assert collected(frame.where("u = 12")) == expected(120, 130)
    assert frame.count() == 300
    pushed = spark.read.format("bigc").option("pushdown", True).load(path)
    pushed = pushed.where("u >= 12 and u < 14 and v > 30")
    assert pushed.rdd.getNumPartitions() == 1 and collected(pushed) == expected(121, 140)


def test_a_set_of_pairs_on_another_file_system(spark, tmp_path):
    url, options = "dir://pairs", {"path": str(tmp_path), "target_protocol": "file"}
    # The tasks end in the middle of a user, so their parts share pairs.
    frame = plays(spark, 0, 100, 3)
    ends = {"left": "song", "right": "user", "values": "", "storage_options": json.dumps(options)}
    writer(frame, "overwrite").options(**ends).save(url)
    pairs = sorted({(song, user) for user, song, _ in expected(0, 100)})
    assert stored(url, storage_options=options) == pairs and len(os.listdir("pairs")) == 3 + 1
    back = spark.read.format("bigc").option("storage_options", json.dumps(options)).load(url)
    assert back.columns == ["song", "user"] and collected(back) == pairs


def test_types_and_nulls_come_back(spark, path):
    schema = (
        "a int, b string, flag boolean, small short, real float, price decimal(9,2), day date, "
        "at timestamp, local timestamp_ntz, span interval day to second, note string"
    )
    moment = datetime.datetime(2024, 2, 29, 12, 30, 1, 5, tzinfo=datetime.UTC)
    values = True, -3, 1.5, decimal.Decimal("9.99"), moment.date(), moment
    values += moment.replace(tzinfo=None), datetime.timedelta(seconds=90), "é"
    frame = spark.createDataFrame([(1, "7", *values), (2, "x", *[None] * len(values))], schema)
    writer(frame, "append").save(path)
    back = spark.read.format("bigc").load(path)
    assert back.schema == frame.schema and collected(back) == collected(frame)


def test_a_wrong_write_is_refused_before_it_starts(spark, path, ratings):
    bigc.append(ratings, path)
    with pytest.raises(PySparkException, match="schema"):
        writer(
            plays(spark, 0, 10, 1).withColumn("hours", F.raise_error("ran").cast("int")), "append"
        ).save(path)
    assert len(os.listdir(path)) == 1 + 1


def test_the_examples_of_the_manual_run(spark, run_examples, path):
    run_examples(Path(__file__).parents[2] / "docs/spark.md", spark=spark, path=path)


# The rest calls the source as Spark does, which needs no cluster.


def read(path, *given, **options):
    """The number of partitions, the filters that are left to Spark, and the rows."""
    source = BigcDataSource({"path": path, "pushdown": "true", **options})
    reader = source.reader(source.schema())
    left, partitions = list(reader.pushFilters(list(given))), reader.partitions()
    batches = [batch for partition in partitions for batch in reader.read(partition)]
    return (
        len(partitions),
        left,
        sorted(tuple(row.values()) for b in batches for row in b.to_pylist()),
    )


@pytest.mark.parametrize("values", [None, []])
@pytest.mark.parametrize(
    ("given", "keeps", "partitions"),
    [
        (filters.EqualTo(("k",), "b3"), lambda k: k == "b3", 2),
        (filters.EqualNullSafe(("k",), "9"), lambda k: k == "9", 1),
        (filters.In(("k",), ("a1", "10", "zz")), lambda k: k in ("a1", "10"), 2),
        (filters.GreaterThan(("k",), "b8"), lambda k: k > "b8", 3),
        (filters.GreaterThanOrEqual(("k",), "9"), lambda k: k >= "9", 4),
        (filters.LessThan(("k",), "2"), lambda k: k < "2", 1),
        (filters.LessThanOrEqual(("k",), "a0"), lambda k: k <= "a0", 2),
        (filters.StringStartsWith(("k",), "a"), lambda k: k.startswith("a"), 2),
        (filters.EqualTo(("k",), "nobody"), lambda k: False, 1),
        (filters.IsNotNull(("k",)), lambda k: True, 4),
    ],
)
def test_each_filter_prunes_parts_and_keeps_its_rows(path, values, given, keeps, partitions):
    rows = []
    for prefix in "", "a", "b", "b":
        rows += (own := [(f"{prefix}{number}", number % 3) for number in range(12)])
        bigc.append(pd.DataFrame(own, columns=["k", "n"]), path, index="left", values=values)
    others = [filters.EqualTo(("n",), 1.0), filters.Not(given), filters.In(("k",), ("a1", None))]
    kept = sorted(row for row in (rows if values is None else set(rows)) if keeps(row[0]))
    assert read(path, given, *others) == (partitions, others, kept)


def test_a_filter_on_values_prunes_parts_too(path):
    moments = [datetime.datetime(2024, 1, day, tzinfo=datetime.UTC) for day in (1, 2, 3)]
    for moment in moments:
        bigc.append(pa.table({"k": [1, 2], "n": [1, 1], "at": [moment, None]}), path)
    late = filters.GreaterThan(("at",), moments[1])
    assert read(path, late) == (1, [], [(1, 1, moments[2])])
    assert read(path, filters.IsNull(("at",))) == (3, [], [(2, 1, None)] * 3)


def test_a_single_file_with_types_that_spark_lacks(path):
    columns = {
        "a": np.uint8([1, 200]),
        "b": pd.Categorical(["x", "y"]),
        "big": np.uint64([0, 2**64 - 1]),
    }
    table = pa.table(pd.DataFrame(columns)).append_column("at", pa.array([1, 2], pa.time32("s")))
    bigc.compress(table, path, index="left")
    assert read(path, filters.GreaterThan(("a",), 1), values="big") == (
        1,
        [],
        [(200, "y", 2**64 - 1)],
    )
    with pytest.raises(ValueError, match="'at'.*`values`"):
        read(path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"path": ""}, "path"),
        ({"left": "a"}, "both"),
        ({"left": "a", "right": "c"}, "no column 'c'"),
        ({"index": "auto"}, "one side"),
        ({"level": "best"}, "max"),
        ({"memory": "1K"}, "at least"),
        ({"skip_incomplete": "yes"}, "true or false"),
        ({"storage_options": "key=1"}, "JSON"),
    ],
)
def test_wrong_options(path, options, cause):
    schema = StructType().add("a", "long").add("b", "string")
    with pytest.raises((ValueError, KeyError), match=cause):
        BigcDataSource({"path": path, **options}).writer(schema, False)
    assert not os.path.exists(path)


def test_parts_of_an_attempt_that_spark_drops_do_not_count(path):
    source = BigcDataSource({"path": path})
    writer = source.writer(StructType().add("a", "long").add("b", "long"), False)
    attempts = [writer.write(iter([pa.record_batch({"a": [1], "b": [2]})])) for _ in range(2)]
    writer.commit([attempts[1], writer.write(iter([]))])
    assert stored(path) == [(1, 2)]
