"""Prints a table of docs/benchmarks.md: a graph written and read by Spark, as bigc and as Parquet."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cluster
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

EXECUTOR_MEGABYTES = 3072
FORMATS: dict[str, tuple[str, dict[str, str]]] = {
    "Parquet, snappy": ("parquet", {}),
    "Parquet, zstd": ("parquet", {"compression": "zstd"}),
    "bigc": ("bigc", {"memory": "1G"}),
}
ORDERS: dict[str, Callable[[DataFrame, int], DataFrame]] = {
    "as shuffled": lambda frame, _: frame,
    "by range": lambda frame, tasks: frame.repartitionByRange(tasks, "left"),
    "by range, sorted": lambda frame, tasks: frame.repartitionByRange(
        tasks, "left"
    ).sortWithinPartitions("left", "right"),
}
# bigc sorts by itself.
CASES = [
    ("bigc", "as shuffled"),
    ("bigc", "by range"),
    ("Parquet, snappy", "as shuffled"),
    ("Parquet, zstd", "by range, sorted"),
]


def digest(frame: DataFrame) -> tuple[Any, ...]:
    """The number of edges and two sums of their hashes, whatever their order."""
    hashes = F.xxhash64("left", "right")
    halves = F.shiftright(hashes, 32), hashes.bitwiseAND(2**32 - 1)
    return tuple(frame.agg(F.count("*"), *map(F.sum, halves)).collect()[0])


def shuffled(spark: SparkSession, edges: Path, tasks: int, folder: Path) -> DataFrame:
    """The edges as a job would leave them, in no order. Reading them back is part of each write."""
    frame = spark.read.csv(str(edges), sep="\t", schema="left long, right long")
    hashes = F.xxhash64("left", "right")
    frame.repartition(tasks, hashes).sortWithinPartitions(hashes).write.parquet(str(folder))
    # A task for each file, however small.
    for setting in "maxPartitionBytes", "openCostInBytes":
        spark.conf.set(f"spark.sql.files.{setting}", 1 << 40)
    return spark.read.parquet(str(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, help="a TSV file of two ids, with no header")
    parser.add_argument("--executors", type=int, default=2)
    parser.add_argument("--tasks", type=int, default=4)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        spark = cluster.start(scratch, args.executors, EXECUTOR_MEGABYTES)
        source = shuffled(spark, args.edges.absolute(), args.tasks, scratch / "source")
        expected = digest(source)
        # The Python workers start outside the timings.
        few = spark.range(0, 100, numPartitions=args.executors).selectExpr(
            "id as left", "id as right"
        )
        few.write.format("bigc").mode("append").save(str(scratch / "first"))
        digest(spark.read.format("bigc").load(str(scratch / "first")))
        print(f"{expected[0]:,} edges\n")
        print("| format | partitions | files | bytes | bits an edge | write, s | read, s |")
        print("|---|---|" + "--:|" * 5)
        for number, (label, order) in enumerate(CASES):
            (kind, options), folder = FORMATS[label], scratch / str(number)
            start = time.perf_counter()
            writer = ORDERS[order](source, args.tasks).write.format(kind).options(**options)
            writer.mode("overwrite").save(str(folder))
            written = time.perf_counter()
            assert digest(spark.read.format(kind).load(str(folder))) == expected
            seconds = f"{written - start:.1f} | {time.perf_counter() - written:.1f}"
            size = sum(file.stat().st_size for file in folder.glob("[!.]*"))
            sizes = f"{len([*folder.glob('part-*')])} | {size:,} | {8 * size / expected[0]:.2f}"
            print(f"| {label} | {order} | {sizes} | {seconds} |", flush=True)
        spark.stop()


if __name__ == "__main__":
    main()
