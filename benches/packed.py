"""Prints the table of the packed layout in docs/benchmarks.md, beside webgraph-rs and Zuckerli.

Each peer gets the side that bigc chose, in the Dual order; peers.py says how it is called. The files
are kept in the work folder, so a second run only times.
"""

import argparse
import json
import os
import subprocess
from itertools import product
from pathlib import Path

from measure import best, report, run, table
from peers import Peer, lists_of

Figures = dict[str, float]
LAYOUTS = {"packed": ["--tune", "queries"], "striped": ["--index", "striped"]}


class Graph:
    """One graph, with its files for all three programs."""

    def __init__(self, args: argparse.Namespace, source: Path) -> None:
        self.args, self.source = args, source
        self.folder: Path = args.work / source.stem
        self.folder.mkdir(parents=True, exist_ok=True)
        self.peers = [Peer("webgraph", args.webgraph), Peer("zuckerli", args.zuckerli)]
        self.infos = {}
        for layout in LAYOUTS:
            run(*self.compress(layout))
            self.infos[layout] = report(args.bigc, "info", self.file(layout))
        for layout, peer in product(LAYOUTS, self.peers):
            peer.build(self.lists(layout))
        # The least of each time so far, by program, layout and key.
        self.times: dict[tuple[str, str, str], float] = {}

    def file(self, layout: str) -> Path:
        return self.folder / f"{layout}.bigc"

    def compress(self, layout: str) -> list[object]:
        flags = [*LAYOUTS[layout], "--threads", "1"]
        return [self.args.bigc, "compress", self.source, "-fo", self.file(layout), *flags]

    def side(self, layout: str) -> str:
        return str(self.infos[layout]["stored"][0]["side"])

    def lists(self, layout: str) -> Path:
        return lists_of(self.args.bigc, self.source, self.side(layout), "dual", self.folder)

    def note(self, program: str, layout: str, times: Figures) -> None:
        for key, time in times.items():
            if isinstance(time, float):
                place = (program, layout, key)
                self.times[place] = min(time, self.times.get(place, time))

    def time(self) -> None:
        """Times all programs once more, those that are compared close together."""
        for layout in LAYOUTS:
            rows = self.infos[layout][f"{self.side(layout)}_vertices"]
            for peer in self.peers[: 1 + (layout == "striped")]:
                self.note(peer.name, layout, peer.times(self.lists(layout), rows))
            for simd in self.args.simd:
                os.environ["BIGC_SIMD"] = simd
                command = [
                    self.args.bigc,
                    "bench",
                    self.file(layout),
                    "--threads=1",
                    "--json",
                    "-q",
                ]
                self.note(simd, layout, json.loads(subprocess.check_output(command)))
                if layout == "packed":
                    self.note(simd, layout, {"seconds": best(*self.compress(layout)).seconds})
        paths = f"--input_path={self.lists('packed')}", f"--output_path={self.folder / 'plain.z'}"
        self.note("zuckerli", "packed", {"seconds": run(self.args.encoder, *paths).seconds})

    def ratios(self, simd: str) -> Figures:
        def ratio(layout: str, key: str, peer: str, peer_key: str) -> float:
            return self.times[peer, layout, peer_key] / self.times[simd, layout, key]

        scan = "webgraph", "scan_ns_per_edge"
        edges: int = self.infos["striped"]["edges"]
        return {
            "`batches`": ratio("packed", "decode_ns_per_edge", *scan),
            "`edges`": ratio("packed", "edges_ns_per_edge", *scan),
            "one row": ratio("packed", "neighbors_ns", "webgraph", "neighbors_ns"),
            "compress": ratio("packed", "seconds", "zuckerli", "seconds"),
            "striped, one row": ratio("striped", "neighbors_ns", "zuckerli", "neighbors_ns"),
            "striped, one column": edges * ratio("striped", "other_side_neighbors_ns", *scan),
        }

    def nanoseconds(self, simd: str) -> Figures:
        keys = "decode_ns_per_edge", "edges_ns_per_edge", "neighbors_ns", "other_side_neighbors_ns"
        return {
            f"{layout} {key}": self.times[simd, layout, key]
            for layout, key in product(LAYOUTS, keys)
        }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("bigc", type=Path)
    parser.add_argument("graphs", type=Path, help="a folder with NAME.tsv files")
    parser.add_argument("work", type=Path, help="a folder for the compressed files")
    parser.add_argument("--webgraph", type=Path, required=True, help="a peer")
    parser.add_argument("--zuckerli", type=Path, required=True, help="a peer")
    parser.add_argument("--encoder", type=Path, required=True, help="Zuckerli's")
    parser.add_argument("--simd", nargs="+", default=["best"], choices=["best", "avx2", "baseline"])
    parser.add_argument("--rounds", type=int, default=2, help="each time is the best of these")
    args = parser.parse_args()

    sources = sorted(path for path in args.graphs.glob("*.tsv") if path.stem != "baselines")
    graphs = {source.stem: Graph(args, source) for source in sources}
    for _, graph in product(range(args.rounds), graphs.values()):
        graph.time()
    for simd in args.simd if args.rounds else []:
        ratios = {name: graph.ratios(simd) for name, graph in graphs.items()}
        times = {name: graph.nanoseconds(simd) for name, graph in graphs.items()}
        print(f"Times as fast, {simd}\n\n{table(ratios, 2)}")
        print(f"Nanoseconds, {simd}\n\n{table(times, 1)}")


if __name__ == "__main__":
    main()
