"""Prints a table of docs/benchmarks.md: a year of daily appends, with and without merging."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

import bigc

QUERIES = 101


def day_of_log(day: int, records: int) -> Any:
    """Some users and items are far more active than others, and both keep coming."""
    random = np.random.default_rng(day)
    users, items = (
        (records * count * (1 + day / 365) * random.random(records) ** 3).astype(np.int64)
        for count in (5, 2)
    )
    seconds = 1_767_225_600 + 86_400 * day + np.sort(random.integers(86_400, size=records))
    stars = random.integers(1, 6, records)
    return pa.table({"user": users, "item": items, "time": seconds.astype("M8[s]"), "stars": stars})


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.iterdir())


def look_ups(paths: list[Path], users: list[int]) -> list[list[float]]:
    """For each path, the median milliseconds with opening it, and of one that is open already."""
    times: list[list[list[float]]] = [[[], []] for _ in paths]
    graphs = [bigc.open(path) for path in paths]
    for user in users:
        counts = set()
        for path, graph, (cold, warm) in zip(paths, graphs, times, strict=True):
            start = time.perf_counter()
            counts.add(len(bigc.open(path).records(left=user)))
            middle = time.perf_counter()
            counts.add(len(graph.records(left=user)))
            warm.append(1000 * (time.perf_counter() - middle))
            cold.append(1000 * (middle - start))
        assert len(counts) == 1
    return [[statistics.median(own) for own in both] for both in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--records", type=int, default=3000, help="of each day")
    parser.add_argument("--stable-positions", action="store_true")
    args = parser.parse_args()
    days = [day_of_log(day, args.records) for day in range(args.days)]
    options: dict[str, Any] = {"index": "left", "stable_positions": args.stable_positions}
    with tempfile.TemporaryDirectory() as scratch:
        merged, unmerged, compacted, file = (Path(scratch, name) for name in "abcd")
        seconds = [0.0, 0.0]
        for day in days:
            for place, folder in enumerate((merged, unmerged)):
                start = time.perf_counter()
                bigc.append(day, folder, merge=folder == merged, **options)
                seconds[place] += time.perf_counter() - start
        log = pa.concat_tables(days)
        bigc.append(log, compacted, **options)
        bigc.compress(log, file, index="left")
        users = np.random.default_rng(1).choice(np.unique(log["user"]), QUERIES).tolist()
        *times, of_file = look_ups([merged, unmerged, file], users)
        print("| | parts | appends, s | size ÷ compacted | `open` and a look-up | a look-up |")
        print("|---|--:|--:|--:|--:|--:|")
        rows = zip(("Merging", "`--no-merge`"), (merged, unmerged), seconds, times, strict=True)
        for label, folder, taken, own in rows:
            parts, size = len([*folder.iterdir()]) - 1, size_of(folder) / size_of(compacted)
            cells = (f"{ms:.2f} ms, {ms / other:.1f}×" for ms, other in zip(own, of_file))
            print(f"| {label} | {parts} | {taken:.1f} | {size:.2f} |", " | ".join(cells), "|")
        print(f"| One file | | | | {of_file[0]:.2f} ms | {of_file[1]:.2f} ms |")


if __name__ == "__main__":
    main()
