"""Prints the reading figures of docs/benchmarks.md: bigc beside webgraph-rs and Zuckerli.

Each peer gets the side that bigc chose, in the Dual order; peers.py says how it is called. The files
are kept in the work folder, so a second run only times.
"""

import argparse
import json
import os
import subprocess
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from measure import report, run, table
from peers import Peer, lists_of

Figures = dict[str, float]
KINDS = ("exact", "relabel")


@dataclass(frozen=True)
class Ratio:
    """One of bigc's times, and the peer that it is held against."""

    title: str
    kind: str
    key: str
    peer: str

    def peer_key(self) -> str:
        return "scan_ns_per_edge" if self.key.endswith("per_edge") else "neighbors_ns"


SCANS = (
    Ratio("`edges`, exact", "exact", "edges_ns_per_edge", "webgraph"),
    Ratio("`batches`, exact", "exact", "decode_ns_per_edge", "webgraph"),
    Ratio("`edges`, relabel", "relabel", "edges_ns_per_edge", "webgraph"),
    Ratio("`batches`, relabel", "relabel", "decode_ns_per_edge", "webgraph"),
)
QUERIES = (
    Ratio("one, exact", "exact", "neighbors_ns", "zuckerli"),
    Ratio("one, relabel", "relabel", "neighbors_ns", "zuckerli"),
    Ratio("`neighbors_of_many`, exact", "exact", "neighbors_of_many_ns", "zuckerli"),
    Ratio("`neighbor_lists`, exact", "exact", "neighbor_lists_ns", "zuckerli"),
)


class Graph:
    """One graph, with its files for all three programs."""

    def __init__(self, args: argparse.Namespace, source: Path) -> None:
        self.bigc: Path = args.bigc
        self.peers = {name: Peer(name, getattr(args, name)) for name in ("webgraph", "zuckerli")}
        self.best: dict[tuple[str, str, str], float] = {}
        self.source, self.name = source, source.stem
        self.folder: Path = args.work / self.name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.infos = {kind: report(self.bigc, "info", self.packed(kind)) for kind in KINDS}
        for kind, peer in product(KINDS, self.peers.values()):
            peer.build(self.lists(kind, "dual"))

    def packed(self, kind: str) -> Path:
        flags: dict[str, list[object]] = {
            "exact": [],
            "relabel": ["--relabel", self.folder / "maps"],
        }
        path = self.folder / f"{kind}.bigc"
        if not path.exists():
            run(self.bigc, "compress", self.source, "-o", path, "--force", *flags[kind])
        return path

    def side(self, kind: str) -> str:
        return str(self.infos[kind]["stored"][0]["side"])

    def lists(self, kind: str, order: str) -> Path:
        return lists_of(self.bigc, self.source, self.side(kind), order, self.folder)

    def own_times(self, kind: str, simd: str) -> Figures:
        command = [str(self.bigc), "bench", str(self.packed(kind)), "--threads", "1", "--json"]
        environment = {**os.environ, "BIGC_SIMD": simd}
        times: Figures = json.loads(subprocess.check_output([*command, "-q"], env=environment))
        return times

    def peer_times(self, peer: str, kind: str) -> Figures:
        rows = self.infos[kind][f"{self.side(kind)}_vertices"]
        return self.peers[peer].times(self.lists(kind, "dual"), rows)

    def time(self, simds: list[str]) -> None:
        """Times all programs once more, those that are compared close together."""
        for kind in KINDS:
            for peer in {ratio.peer for ratio in SCANS + QUERIES if ratio.kind == kind}:
                self.note(peer, self.side(kind), self.peer_times(peer, kind))
            for simd in simds:
                self.note(simd, kind, self.own_times(kind, simd))

    def note(self, program: str, file: str, times: Figures) -> None:
        for key, time in times.items():
            if time and "ns" in key.split("_"):
                place = (program, file, key)
                self.best[place] = min(time, self.best.get(place, time))

    def tables(self, simds: list[str]) -> dict[str, Figures]:
        """Table title -> column -> figure."""
        tables: dict[str, Figures] = {}
        for simd, ratio in product(simds, SCANS + QUERIES):
            if own := self.best.get((simd, ratio.kind, ratio.key)):
                peer = self.best[ratio.peer, self.side(ratio.kind), ratio.peer_key()]
                what = "Scans against webgraph-rs" if ratio in SCANS else "Queries against Zuckerli"
                tables.setdefault(f"{what}, {simd}", {})[ratio.title] = peer / own
                tables.setdefault(f"Nanoseconds, {simd}", {})[ratio.title] = own
        return tables


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("bigc", type=Path)
    parser.add_argument("graphs", type=Path, help="a folder with NAME.tsv files")
    parser.add_argument("work", type=Path, help="a folder for the compressed files")
    parser.add_argument("--webgraph", type=Path, required=True, help="a peer")
    parser.add_argument("--zuckerli", type=Path, required=True, help="a peer")
    parser.add_argument("--simd", nargs="+", default=["best"], choices=["best", "avx2", "baseline"])
    parser.add_argument("--rounds", type=int, default=2, help="each time is the best of these")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--prepare", action="store_true", help="make the files, and time nothing")
    args = parser.parse_args()

    names = args.only or {path.stem for path in args.graphs.glob("*.tsv")} - {"baselines"}
    graphs = [Graph(args, args.graphs / f"{name}.tsv") for name in sorted(names)]
    if args.prepare:
        return
    for _, graph in product(range(args.rounds), graphs):
        graph.time(args.simd)
    tables: dict[str, dict[str, Figures]] = {}
    for graph in graphs:
        for title, row in graph.tables(args.simd).items():
            tables.setdefault(title, {})[graph.name] = row
    for title, rows in sorted(tables.items()):
        print(f"{title}\n\n{table(rows, 1 if title.startswith('Nano') else 2)}")


if __name__ == "__main__":
    main()
