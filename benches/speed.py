"""Prints the speed tables of docs/benchmarks.md: bigc beside Zuckerli, webgraph-rs and xz.

Each peer gets the side that bigc chose, in the Dual order, for free.
"""

import argparse
import csv
import re
import tempfile
from pathlib import Path

from measure import best, output, report, run, table

Figures = dict[str, dict[str, float]]
QUERIES = 20_000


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

    def as_rows(self, edges: Path, side: str, order: str, name: str) -> Path:
        """The graph with `side` first, in the format of the extension of `name`."""
        target = self.scratch / name
        flags = ["--columns", "1,2" if side == "left" else "2,1", "--order", order, "--force"]
        flags += ["--to", target.suffix[1:], "--map", str(self.scratch / "peer-maps")]
        run(self.args.bigc, "reorder", edges, "-o", target, *flags)
        return target

    def webgraph(self, edges: Path, nodes: int) -> Path:
        base = self.scratch / "webgraph"
        run(self.args.webgraph, "from", "arcs", "--num-nodes", nodes, base, source=edges)
        run(self.args.webgraph, "build", "ef", base)
        return base

    def peer(self, packed: Path) -> dict[str, float]:
        """The peers' nanoseconds on the side that `packed` stores: an edge, or a query."""
        side, info = self.side(packed), report(self.args.bigc, "info", packed)
        if side in self.peers:
            return self.peers[side]
        edges = self.as_rows(self.source, side, "dual", "dual.tsv")
        lists = self.as_rows(edges, "left", "input", "dual.zuckerli")
        plain, seekable = self.scratch / "plain.z", self.scratch / "seekable.z"
        encode = [self.args.encoder, f"--input_path={lists}"]
        encoding = best(*encode, f"--output_path={plain}").seconds
        run(*encode, f"--output_path={seekable}", "--allow_random_access")
        query = output(self.args.querier, seekable, info[f"{side}_vertices"], QUERIES)
        base = self.webgraph(edges, max(info["left_vertices"], info["right_vertices"]))
        scans = "".join(
            output(self.args.webgraph, "bench", "bvgraph", "-R", 5, *mode, base)
            for mode in ([], ["--static"])
        )
        per_edge = 1e9 / info["edges"]
        self.peers[side] = {
            "encode": encoding * per_edge,
            "decode": best(self.args.decoder, f"--input_path={plain}", runs=7).seconds * per_edge,
            "query": float(query.split()[0]),
            "webgraph": min(float(ns) for ns in re.findall(r"([\d.]+) ns/arc", scans)),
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
        peer, reading = self.peer(relabel), report(bigc, "bench", relabel, "--threads", 2)
        exact_reading = report(bigc, "bench", exact)
        decode = reading["decode_ns_per_edge"]
        max_decode = best(bigc, "verify", largest, "--threads", 2).seconds * per_edge

        zeta, _ = self.compress("zeta", "--codec", "zeta", *maps, runs=1)
        run(bigc, "decompress", zeta, sink=self.scratch / "zeta.tsv")
        same_order = self.as_rows(self.scratch / "zeta.tsv", self.side(zeta), "input", "rows.tsv")
        base = self.webgraph(same_order, max(info["left_vertices"], info["right_vertices"]))
        webgraph_bytes = sum(base.with_suffix(end).stat().st_size for end in (".graph", ".ef"))
        text = self.scratch / "text.xz"
        run("xz", "-1", "-T2", source=self.source, sink=text)
        published = self.args.xz and self.args.xz / f"{self.source.name}.xz"
        unpacking = best("xz", "-dc", published if published and published.exists() else text)
        return {
            "Reading, in nanoseconds": {
                "decode an edge": decode,
                "query, relabel": reading["ns_per_query"],
                "query, exact": exact_reading["ns_per_query"],
                "open, exact": exact_reading["open_ns"],
            },
            "Reading: how many times as fast as the peer": {
                "decode, Zuckerli": peer["decode"] / decode,
                "decode, webgraph-rs": peer["webgraph"] / decode,
                "two threads, one": decode / reading["parallel_decode_ns_per_edge"],
                "query, relabel": peer["query"] / reading["ns_per_query"],
                "query, exact": self.peer(exact)["query"] / exact_reading["ns_per_query"],
                "to text, xz -d": unpacking.seconds / best(bigc, "decompress", exact).seconds,
            },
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
    parser.add_argument("--querier", type=Path, required=True, help="see docs/benchmarks.md")
    parser.add_argument("--webgraph", type=Path, required=True)
    parser.add_argument(
        "--xz", type=Path, help="a folder with NAME.tsv.xz files; else xz -1 is used"
    )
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
        print(f"{title}\n\n{table(rows, 1 if 'nanoseconds' in title else 2)}")


if __name__ == "__main__":
    main()
