"""Times questions through Polars beside Parquet, and counts what a first answer from a URL costs.

python benches/asking.py polars TABLE.tsv...    each with a header: two names, then a number
python benches/asking.py ranges BIGC GRAPH.tsv
"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl
from range_server import serving

import bigc

ROUNDS = 41
QUERIES = 25


def medians(calls: list[Callable[[int], Any]]) -> list[float]:
    """In milliseconds. The calls take turns, and each gets the number of the round."""
    times: list[list[float]] = [[] for _ in calls]
    for turn in range(ROUNDS):
        for call, own in zip(calls, times, strict=True):
            start = time.perf_counter()
            call(turn)
            own.append(1000 * (time.perf_counter() - start))
    return [statistics.median(own) for own in times]


def race(table: Path, scratch: Path) -> tuple[float, float]:
    """Parquet is sorted by user, which lets it pass over row groups. Both files are open already."""
    frame = pl.read_csv(table, separator="\t", null_values="NA", infer_schema_length=None)
    user, item, *others = frame.columns
    frame = frame.drop_nulls([user, item])
    value = next(own for own in others if frame.schema[own].is_numeric())
    frame.sort(user, item).write_parquet(scratch / "t.parquet")
    bigc.compress(frame, scratch / "t.bigc", tune="queries", index="left")
    sources = [bigc.open(scratch / "t.bigc").lazy(), pl.scan_parquet(scratch / "t.parquet")]
    users = random.Random(1).choices(frame[user].unique().sort().to_list(), k=ROUNDS)

    def one_user(source: pl.LazyFrame) -> Callable[[int], Any]:
        return lambda turn: source.filter(pl.col(user) == users[turn]).collect()

    def sums(source: pl.LazyFrame) -> Callable[[int], Any]:
        return lambda _: source.group_by(item).agg(pl.col(value).sum()).collect()

    for question in one_user, sums:
        ours, theirs = (question(source)(0).shape for source in sources)
        assert ours == theirs
    one, all_ = (medians([question(source) for source in sources]) for question in (one_user, sums))
    cells = [f"{ours:.2f} | {theirs:.2f} | {theirs / ours:.2f}" for ours, theirs in (one, all_)]
    print(f"| {table.stem} | {len(frame):,} | {' | '.join(cells)} |", flush=True)
    return one[1] / one[0], all_[1] / all_[0]


def first_answers(program: str, graph: Path, scratch: Path) -> None:
    """Each request is counted as a round trip, and each query is a new process."""
    for label, flags in ("packed", ["--tune", "queries"]), ("default", []):
        subprocess.run([program, "compress", graph, "-qfo", scratch / "g.bigc", *flags], check=True)
        opened = bigc.open(scratch / "g.bigc")
        side = "left" if opened._file.stored[0] else "right"
        costs = []
        for name in random.Random(1).choices(opened.names(side).tolist(), k=QUERIES):  # type: ignore[arg-type]
            with serving(scratch) as server:
                call = [program, "neighbors", f"{server.url}/g.bigc", f"--{side}={name}"]
                subprocess.run(call, check=True, stdout=subprocess.DEVNULL)
                costs.append((len(server.sent), sum(server.sent) / 1e6))
        trips, sizes = zip(*costs, strict=True)
        size = (scratch / "g.bigc").stat().st_size / 1e6
        print(
            f"| {label} | {size:.1f} | {statistics.median(trips)} | {max(trips)} "
            f"| {statistics.median(sizes):.2f} | {max(sizes):.2f} |"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        match sys.argv[1:]:
            case ["polars", *tables] if tables:
                print("| table | records | one user: bigc, Parquet (ms), ratio | sums: likewise |")
                ratios = [race(Path(table), Path(scratch)) for table in tables]
                means = (statistics.geometric_mean(own) for own in zip(*ratios, strict=True))
                print("geometric means:", *(f"{mean:.2f}" for mean in means))
            case ["ranges", program, graph]:
                print("| file | MB | round trips: median, most | MB fetched: median, most |")
                first_answers(program, Path(graph), Path(scratch))
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main()
