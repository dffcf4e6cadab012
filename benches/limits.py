"""Prints the table of docs/benchmarks.md on how time and memory grow towards each limit."""

import argparse
import os
import random
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, run, table

GROWTH = 10
MILLION = 1_000_000


def value_columns(count: int) -> Iterator[str]:
    rng = random.Random(1)
    yield "\t".join(["user", "item", *(f"v{column}" for column in range(count))]) + "\n"
    for record in range(1000):
        fields = [record // 10, record % 50, *rng.choices(range(100), k=count)]
        yield "\t".join(map(str, fields)) + "\n"


def long_values(length: int) -> Iterator[str]:
    rng = random.Random(1)
    yield "user\titem\ttext\n"
    yield from (f"{user}\t1\t{rng.randbytes(length // 2).hex()}\n" for user in range(4))


def long_names(length: int) -> Iterator[str]:
    rng = random.Random(1)
    yield from (f"{rng.randbytes(length // 2).hex()}\t{item % 50}\n" for item in range(500))


def vertex_table(rows: int, columns: int) -> Iterator[str]:
    rng = random.Random(1)
    yield "\t".join(["item", *(f"c{column}" for column in range(1, columns))]) + "\n"
    # A prime step shuffles them without a list, which would count towards each command's peak.
    for item in (row * 1_000_003 % rows for row in range(rows)):
        yield "\t".join(map(str, [item, *rng.choices(range(1000), k=columns - 1)])) + "\n"


def ratings(count: int, items: int) -> Iterator[str]:
    rng = random.Random(1)
    yield "user\titem\tstars\n"
    for _ in range(count):
        yield f"{rng.randrange(count // 20)}\t{rng.randrange(items)}\t{rng.randrange(5)}\n"


def copies(count: int) -> Iterator[str]:
    yield from ("1\t2\n" * MILLION for _ in range(count // MILLION))


@dataclass(frozen=True)
class Bench:
    bigc: Path
    scratch: Path

    def written(self, name: str, text: Iterator[str]) -> Path:
        with (self.scratch / name).open("w") as file:
            file.writelines(text)
        return self.scratch / name

    def one_file(
        self, text: Iterator[str], *flags: object, reading: Iterable[str] = ()
    ) -> tuple[Cost, Cost]:
        """What writing and reading take."""
        source, packed = self.written("input.tsv", text), self.scratch / "file.bigc"
        writing = run(self.bigc, "compress", source, "-fo", packed, *flags)
        return writing, run(self.bigc, "decompress", packed, *reading)

    def with_table(self, rows: int, columns: int) -> tuple[Cost, Cost]:
        flags = "--right-table", self.written("items.tsv", vertex_table(rows, columns))
        return self.one_file(ratings(1000, rows), *flags, reading=["--table", "right"])

    def filtered(self, tests: int) -> tuple[Cost, Cost]:
        """One argument holds only so much, so each `--where` has a thousand of the tests."""
        chunks = (range(first, first + 1000) for first in range(0, tests, 1000))
        filters = ("--where=" + " or ".join(f"stars>-{number}" for number in own) for own in chunks)
        return self.one_file(ratings(20_000, 1000), "--values", reading=filters)

    def striped(self, count: int) -> tuple[Cost, Cost]:
        return self.one_file(ratings(count, 10_000), "--values", "--index=striped")

    def in_order(self, count: int) -> tuple[Cost, Cost]:
        budget = "--memory=64M"
        return self.one_file(ratings(count, 10_000), "--keep-order", budget, reading=[budget])

    def batch_ids(self, count: int) -> tuple[Cost, Cost]:
        """What `count` merging appends with an id take together, and reading them back."""
        return self.parts(count, lambda part: f"--batch-id={part:0256}")

    def parts(self, count: int, flag: Callable[[int], str]) -> tuple[Cost, Cost]:
        """What `count` appends take together, and reading them back."""
        source, dataset = self.scratch / "input.tsv", Path(tempfile.mkdtemp(dir=self.scratch), "d")
        appends = []
        for part in range(count):
            edges = range(1000 * part, 1000 * (part + 1))
            source.write_text("".join(f"{edge // 10}\t{edge % 997}\n" for edge in edges))
            appends.append(run(self.bigc, "append", dataset, source, flag(part)))
        writing = Cost(sum(a.seconds for a in appends), max(a.peak_bytes for a in appends))
        return writing, run(self.bigc, "decompress", dataset)


def growth(measure: Callable[[int], tuple[Cost, Cost]], size: int) -> dict[str, float]:
    figures = {}
    steps = zip(("write", "read"), measure(size // GROWTH), measure(size), strict=True)
    for step, small, large in steps:
        figures[f"{step}, s"] = large.seconds
        figures[f"{step}, time ×"] = large.seconds / small.seconds
        figures[f"{step}, MB"] = large.peak_bytes / MILLION
        figures[f"{step}, memory ×"] = large.peak_bytes / small.peak_bytes
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("--threads", help="by default, one for each core")
    parser.add_argument("--only", default="", help="a word of the inputs to run")
    args = parser.parse_args()
    if args.threads:
        os.environ["RAYON_NUM_THREADS"] = args.threads
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.bigc, Path(scratch))
        cases: list[tuple[str, int, Callable[[int], tuple[Cost, Cost]]]] = [
            ("copies of one pair", 500 * MILLION, lambda n: bench.one_file(copies(n))),
            ("parts", 2000, lambda n: bench.parts(n, lambda _: "--no-merge")),
            ("batch ids", 2000, bench.batch_ids),
            ("value columns", 4000, lambda n: bench.one_file(value_columns(n), "--values")),
            ("bytes a name", 65_000, lambda n: bench.one_file(long_names(n), "--no-header")),
            ("bytes a value", 16 * MILLION, lambda n: bench.one_file(long_values(n), "--values")),
            ("rows of a table", 3 * MILLION, lambda n: bench.with_table(n, 4)),
            ("columns of a table", 16_000, lambda n: bench.with_table(100, n)),
            ("tests of a filter", 60_000, bench.filtered),
            ("striped records", 10 * MILLION, bench.striped),
            ("shuffled records, in order", 4 * MILLION, bench.in_order),
        ]
        chosen = (case for case in cases if args.only in case[0])
        rows = {f"{size:,} {name}": growth(measure, size) for name, size, measure in chosen}
    print(table(rows, 1, with_mean=False))


if __name__ == "__main__":
    main()
