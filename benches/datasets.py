"""Prints a table of docs/benchmarks.md: the memory, size and time of writing within a budget.

Each case is one of:
  FILE:BUDGET    an edge list with no repeated line, against one file of it
  EDGES:BUDGET   so many million generated edges, piped
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

from measure import Cost, run, table

UNITS = {"M": 1 << 20, "G": 1 << 30}


def checksum(generate: Path, source: IO[bytes]) -> str:
    """Of some lines, in any order."""
    words = [str(generate), "checksum"]
    return subprocess.run(words, stdin=source, check=True, capture_output=True).stderr.decode()


def pipeline(first: list[object], second: list[object], measured: int) -> tuple[Cost, list[str]]:
    """Runs `first | second`. Returns what one of them took, and what each said."""
    start, pipe = time.perf_counter(), subprocess.PIPE
    source = subprocess.Popen([str(word) for word in first], stdout=pipe, stderr=pipe)
    sink = subprocess.Popen([str(word) for word in second], stdin=source.stdout, stderr=pipe)
    assert source.stdout and source.stderr and sink.stderr
    source.stdout.close()
    ends = [os.wait4(process.pid, 0) for process in (source, sink)]
    said = [source.stderr.read().decode(), sink.stderr.read().decode()]
    if any(status for _, status, _ in ends):
        sys.exit(f"failed: {first} | {second}: {said}")
    return Cost(time.perf_counter() - start, ends[measured][2].ru_maxrss * 1024), said


def size_of(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir())


def measure(args: argparse.Namespace, case: str, scratch: Path) -> dict[str, float]:
    """Writes the dataset, and checks that the same lines come back."""
    source, budget = case.rsplit(":", 1)
    limit, folder = int(budget[:-1]) * UNITS[budget[-1]], scratch / "dataset.bigc"
    flags = ["-o", folder, "--memory", budget, "--force", "--quiet"]
    figures = {}
    if source.isdigit():
        making = [args.generate, "power-law", int(source) * 10**6]
        cost, (expected, _) = pipeline(making, [args.bigc, "compress", "-", *flags], 1)
        order = ["--unsorted"]
    else:
        single = scratch / "single.bigc"
        whole = run(args.bigc, "compress", source, "-o", single, "--force")
        cost = run(args.bigc, "compress", source, *flags)
        figures["size ÷ one file"] = size_of(folder) / single.stat().st_size
        figures["time ÷ one file"] = cost.seconds / whole.seconds
        figures["one file, peak ÷ budget"] = whole.peak_bytes / limit
        with Path(source).open("rb") as lines:
            expected, order = checksum(args.generate, lines), []
    edges = int(expected.split()[0])
    figures |= {
        "parts": len(list(folder.glob("part-*"))),
        "MB": size_of(folder) / 1e6,
        "seconds": cost.seconds,
        "ns an edge": cost.seconds * 1e9 / edges,
        "peak ÷ budget": cost.peak_bytes / limit,
    }
    print(f"{case}: {expected.strip()}, {figures}", file=sys.stderr, flush=True)
    if not args.write_only:
        reading = [args.bigc, "decompress", folder, *order]
        back, (_, found) = pipeline(reading, [args.generate, "checksum"], 0)
        if found != expected:
            sys.exit(f"{case}: wrote {expected.strip()}, but read {found.strip()}")
        figures["decompress, ns an edge"] = back.seconds * 1e9 / edges
        figures["its peak ÷ budget"] = back.peak_bytes / limit
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("bigc", type=Path)
    parser.add_argument("generate", type=Path, help="the example of that name")
    parser.add_argument("cases", nargs="+", metavar="CASE")
    parser.add_argument("--work", type=Path, help="keep the last dataset in this folder")
    parser.add_argument("--write-only", action="store_true", help="do not read it back")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for case in args.cases:
            figures = measure(args, case, args.work or Path(scratch))
            print(table({Path(case).name: figures}, 2, with_mean=False), flush=True)


if __name__ == "__main__":
    main()
