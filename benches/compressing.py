"""Prints the figures on compressing in docs/benchmarks.md: bigc beside Zuckerli and webgraph-rs.

Each peer gets the side that bigc chose, in the Dual order, for free.
"""

import argparse
import csv
import tempfile
from pathlib import Path

from measure import best, report, run, table
from peers import Peer, lists_of

Figures = dict[str, dict[str, float]]


class Bench:
    """One graph, and the programs that are compared on it."""

    def __init__(self, args: argparse.Namespace, source: Path, scratch: Path) -> None:
        self.args, self.source, self.scratch = args, source, scratch
        self.peers: dict[str, dict[str, float]] = {}

    def compress(self, name: str, *flags: object, runs: int = 3) -> tuple[Path, float]:
        """The file, and the seconds that it took."""
        packed = self.scratch / f"{name}.bigc"
        command = [self.args.bigc, "compress", self.source, "-o", packed, "--force", *flags]
        return packed, best(*command, "--threads", 2, runs=runs).seconds

    def side(self, packed: Path) -> str:
        return str(report(self.args.bigc, "info", packed)["stored"][0]["side"])

    def peer(self, packed: Path) -> dict[str, float]:
        """Zuckerli's nanoseconds for an edge, on the side that `packed` stores."""
        side, info = self.side(packed), report(self.args.bigc, "info", packed)
        if side in self.peers:
            return self.peers[side]
        lists = lists_of(self.args.bigc, self.source, side, "dual", self.scratch)
        plain = self.scratch / "plain.z"
        encode = [self.args.encoder, f"--input_path={lists}"]
        encoding = best(*encode, f"--output_path={plain}").seconds
        per_edge = 1e9 / info["edges"]
        self.peers[side] = {
            "encode": encoding * per_edge,
            "decode": best(self.args.decoder, f"--input_path={plain}", runs=7).seconds * per_edge,
        }
        return self.peers[side]

    def figures(self, zuckerli_input: float) -> Figures:
        """Table title -> column -> figure."""
        bigc, maps = self.args.bigc, ["--relabel", self.scratch / "maps"]
        exact, exact_seconds = self.compress("exact")
        fast, fast_seconds = self.compress("fast", "--level", "fast", runs=7)
        relabel, relabel_seconds = self.compress("relabel", *maps)
        largest, max_seconds = self.compress("max", "--level", "max", runs=1)
        info = report(bigc, "info", exact)
        per_edge = 1e9 / info["edges"]
        peer = self.peer(relabel)
        max_decode = best(bigc, "verify", largest, "--threads", 2).seconds * per_edge

        zeta, _ = self.compress("zeta", "--codec", "zeta", *maps, runs=1)
        run(bigc, "decompress", zeta, sink=self.scratch / "zeta.tsv")
        same_order = lists_of(
            bigc, self.scratch / "zeta.tsv", self.side(zeta), "input", self.scratch
        )
        webgraph_bytes = Peer("webgraph", self.args.webgraph).build(same_order)
        return {
            "Time as a multiple of Zuckerli's": {
                "fast": fast_seconds * per_edge / self.peer(fast)["encode"],
                "default": exact_seconds * per_edge / self.peer(exact)["encode"],
                "default, relabel": relabel_seconds * per_edge / peer["encode"],
                "max": max_seconds * per_edge / self.peer(largest)["encode"],
                "decode max": max_decode / self.peer(largest)["decode"],
            },
            "Size as a multiple of the peer's": {
                "fast, Zuckerli unordered": 8
                * fast.stat().st_size
                / info["edges"]
                / zuckerli_input,
                "zeta relabel, webgraph-rs": zeta.stat().st_size / webgraph_bytes,
            },
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("graphs", type=Path, help="a folder with NAME.tsv files and baselines.tsv")
    parser.add_argument("--encoder", type=Path, required=True, help="Zuckerli's")
    parser.add_argument("--decoder", type=Path, required=True, help="Zuckerli's")
    parser.add_argument("--webgraph", type=Path, required=True, help="a peer; see peers.py")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    args = parser.parse_args()

    tables: dict[str, Figures] = {}
    with (args.graphs / "baselines.tsv").open() as file:
        baselines = list(csv.DictReader(file, delimiter="\t"))
    for baseline in baselines:
        name = baseline["graph"]
        if args.only and name not in args.only:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(args, args.graphs / f"{name}.tsv", Path(scratch))
            for title, row in bench.figures(float(baseline["zuckerli_input"])).items():
                tables.setdefault(title, {})[name] = row
    for title, rows in tables.items():
        print(f"{title}\n\n{table(rows, 2)}")


if __name__ == "__main__":
    main()
