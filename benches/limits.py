"""Prints the table of docs/benchmarks.md on how time and memory grow towards each limit."""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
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


def copies(count: int) -> Iterator[str]:
    yield from ("1\t2\n" * MILLION for _ in range(count // MILLION))


@dataclass(frozen=True)
class Bench:
    bigc: Path
    scratch: Path

    def one_file(self, text: Iterator[str], *flags: str) -> tuple[Cost, Cost]:
        """What writing and reading take."""
        source, packed = self.scratch / "input.tsv", self.scratch / "file.bigc"
        with source.open("w") as file:
            file.writelines(text)
        writing = run(self.bigc, "compress", source, "-fo", packed, *flags)
        return writing, run(self.bigc, "decompress", packed)

    def parts(self, count: int) -> tuple[Cost, Cost]:
        """What `count` appends take together, and reading them back."""
        source, dataset = self.scratch / "input.tsv", self.scratch / f"{count}.bigc"
        appends = []
        for part in range(count):
            edges = range(1000 * part, 1000 * (part + 1))
            source.write_text("".join(f"{edge // 10}\t{edge % 997}\n" for edge in edges))
            appends.append(run(self.bigc, "append", dataset, source))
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
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(parser.parse_args().bigc, Path(scratch))
        cases: list[tuple[str, int, Callable[[int], tuple[Cost, Cost]]]] = [
            ("copies of one pair", 500 * MILLION, lambda n: bench.one_file(copies(n))),
            ("parts", 2000, bench.parts),
            ("value columns", 4000, lambda n: bench.one_file(value_columns(n), "--values")),
            ("bytes a name", 65_000, lambda n: bench.one_file(long_names(n), "--no-header")),
            ("bytes a value", 16 * MILLION, lambda n: bench.one_file(long_values(n), "--values")),
        ]
        rows = {f"{size:,} {name}": growth(measure, size) for name, size, measure in cases}
    print(table(rows, 1, with_mean=False))


if __name__ == "__main__":
    main()
