"""Prints the figures on text names in docs/benchmarks.md."""

import argparse
import base64
import datetime
import lzma
import random
import string
import tempfile
import uuid
from collections.abc import Callable
from pathlib import Path

from measure import best, report

COUNT = 200_000
NUMBERED = "u1, u2, …"
BASE36 = string.digits + string.ascii_uppercase
EPOCH = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
IDS: dict[str, Callable[[random.Random], str]] = {
    "UUIDs": lambda rng: str(uuid.UUID(int=rng.getrandbits(128), version=4)),
    "SHA-1 in hex": lambda rng: rng.randbytes(20).hex(),
    "16 bytes in base64": lambda rng: base64.b64encode(rng.randbytes(16)).decode(),
    "cell barcodes": lambda rng: "".join(rng.choices("ACGT", k=16)) + "-1",
    "Amazon-style ids": lambda rng: "B00" + "".join(rng.choices(BASE36, k=7)),
    "gene ids": lambda rng: f"ENSG{rng.randrange(1_000_000):011}",
    "times": lambda rng: (EPOCH + datetime.timedelta(seconds=rng.randrange(10**8))).isoformat(),
}


def generated(kind: str) -> set[bytes]:
    if kind == NUMBERED:
        return {b"u%d" % number for number in range(1, COUNT + 1)}
    rng = random.Random(1)
    return {IDS[kind](rng).encode() for _ in range(COUNT)}


def figures(bigc: Path, source: Path, count: int, *, with_times: bool) -> list[str]:
    packed = source.with_suffix(".bigc")
    options = ["--no-header", "--force", "--level", "fast", "--index", "left"]
    writing = best(bigc, "compress", source, "-o", packed, *options, runs=3 if with_times else 1)
    if not with_times:
        return [f"{report(bigc, 'info', packed)['bits']['names'] / count:.2f}"]
    reading, bench = best(bigc, "decompress", packed), report(bigc, "bench", packed)
    times = bench["open_ns"] / 1e3, bench["ns_per_query"], writing.seconds * 1e3
    return [f"{time:.0f}" for time in (*times, reading.seconds * 1e3)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("sides", nargs="*", help="kinds of id, or files with a name on each line")
    parser.add_argument("--times", action="store_true", help="print times instead of sizes")
    args = parser.parse_intermixed_args()
    kinds = [*IDS, NUMBERED]
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "names.tsv")
        for side in args.sides or kinds:
            found = generated(side) if side in kinds else set(Path(side).read_bytes().splitlines())
            names = sorted(found)
            source.write_bytes(b"".join(name + b"\t1\n" for name in names))
            cells = figures(args.bigc, source, len(names), with_times=args.times)
            if not args.times:
                xz = 8 * len(lzma.compress(b"\n".join(names))) / len(names)
                cells.append(f"{xz:.2f}")
            print("| " + " | ".join([Path(side).name, *cells]) + " |", flush=True)


if __name__ == "__main__":
    main()
