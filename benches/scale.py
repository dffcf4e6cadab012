"""Prints the scale table of docs/benchmarks.md: time and memory on large and awkward graphs."""

import argparse
import tempfile
from pathlib import Path

from measure import report, run, table

MILLION = 1_000_000
SHAPES = [
    ("power-law", 25 * MILLION),
    ("one-row", 10 * MILLION),
    ("equal-rows", 30 * MILLION),
    ("shared-column", 20 * MILLION),
]


def measure(bigc: Path, source: Path, scratch: Path) -> dict[str, float]:
    packed = scratch / "graph.bigc"
    compressing = run(bigc, "compress", source, "-o", packed, "--force")
    streaming = run(bigc, "decompress", packed, "--unsorted")
    edges, size = report(bigc, "info", packed)["edges"], packed.stat().st_size
    return {
        "compress, ns an edge": compressing.seconds * 1e9 / edges,
        "peak, bytes an edge": compressing.peak_bytes / edges,
        "--unsorted, ns an edge": streaming.seconds * 1e9 / edges,
        "its peak, MB": streaming.peak_bytes / MILLION,
        "file, MB": size / MILLION,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("generate", type=Path, help="the example of that name")
    parser.add_argument("real", type=Path, nargs="*", help="further edge lists")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        rows = {source.stem: measure(args.bigc, source, scratch) for source in args.real}
        for shape, edges in SHAPES:
            run(args.generate, shape, edges, sink=scratch / "edges.tsv")
            name = f"{shape}, {edges // MILLION} M edges"
            rows[name] = measure(args.bigc, scratch / "edges.tsv", scratch)
    print(table(rows, 1, with_mean=False))


if __name__ == "__main__":
    main()
