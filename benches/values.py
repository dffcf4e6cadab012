"""Prints the tables of values in docs/benchmarks.md."""

import argparse
import csv
import tempfile
from pathlib import Path

from measure import best, report, run, table

LEVELS = {"default": [], "max": ["--level", "max"]}
BENCH_RUNS = 3


def sizes(bigc: Path, tables: Path, packed: Path) -> str:
    with (tables / "baselines.tsv").open() as file:
        baselines = list(csv.DictReader(file, delimiter="\t"))
    rows = {}
    for baseline in baselines:
        name, bits = baseline["table"], {}
        for level, flags in LEVELS.items():
            run(bigc, "compress", tables / f"{name}.tsv", "-fo", packed, "--values", *flags)
            bits[level] = report(bigc, "info", packed)["bits_per_record"]
        peer = float(baseline["best"])
        peers = {"Parquet": float(baseline["parquet"]), "best peer": peer}
        rows[name] = {**peers, **bits, **{f"{level} ÷ best": bits[level] / peer for level in bits}}
    return table(rows, 2)


def cost(bigc: Path, source: Path, column: str, packed: Path) -> dict[str, float]:
    """What `column` adds to the work on the pairs alone."""
    pairs = best(bigc, "compress", source, "-fo", packed)
    values = best(bigc, "compress", source, "-fo", packed, f"--values={column}")
    records = report(bigc, "info", packed)["records"]
    runs = [report(bigc, "bench", packed) for _ in range(BENCH_RUNS)]

    def ratio(key: str, base: str) -> float:
        return float(min(figures[key] for figures in runs) / min(figures[base] for figures in runs))

    return {
        "scan ÷ `batches`": ratio("records_scan_ns_per_edge", "decode_ns_per_edge"),
        "scan ÷ `edges`": ratio("records_scan_ns_per_edge", "edges_ns_per_edge"),
        "query": ratio("records_ns", "neighbors_ns"),
        "compress": values.seconds / pairs.seconds,
        "more bytes a record": (values.peak_bytes - pairs.peak_bytes) / records,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("tables", type=Path, help="a folder with NAME.tsv files and baselines.tsv")
    parser.add_argument("columns", nargs="*", help="time these TABLE:COLUMN instead of the sizes")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        packed = Path(scratch, "table.bigc")
        if not args.columns:
            print(sizes(args.bigc, args.tables, packed))
            return
        picks = [pick.split(":") for pick in args.columns]
        rows = {
            f"{name}, {column}": cost(args.bigc, args.tables / f"{name}.tsv", column, packed)
            for name, column in picks
        }
        print(table(rows, 2, with_mean=False))


if __name__ == "__main__":
    main()
