"""Measures bigc and its peers on the graphs and tables of inputs.py. benches/run calls it.

Every size keeps the names. It also writes the baselines.tsv that the other scripts take.
"""

import argparse
import csv
import lzma
import math
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path

import columnar
import inputs
import tradeoff
from measure import mean, processor, report, run, table
from peers import Peer, lists_of

Figures = dict[str, float]
SETTINGS = {
    "bigc": [],
    "bigc packed": ["--tune", "queries"],
    "bigc striped": ["--index", "striped"],
    "bigc max": ["--level", "max"],
}
TIMED = ("bigc", "bigc packed", "bigc striped")
# The keys under which bigc and the peers report each time, and the nanoseconds in its unit.
TIMES = {
    "query": (["neighbors_ns"], 1000),
    "scan": (["edges_ns_per_edge", "scan_ns_per_edge"], 1),
}
ROUNDS = 3


def general_bytes(source: Path, *, has_header: bool) -> dict[str, int]:
    xz = len(lzma.compress(source.read_bytes()))
    return columnar.sizes(source, has_header=has_header) | {"xz": xz}


def id_bytes(map_file: Path) -> float:
    """The least that says which ids of their range a side has. The peers hold only their ranks."""
    ids = [int(line) for line in map_file.read_text().split()]
    span, count = max(ids) - min(ids) + 1, len(ids)
    nats = math.lgamma(span + 1) - math.lgamma(count + 1) - math.lgamma(span - count + 1)
    return nats / math.log(256)


def write_baselines(folder: Path, key: str, rows: Mapping[str, Figures]) -> None:
    with (folder / "baselines.tsv").open("w") as file:
        writer = csv.DictWriter(file, [key, *next(iter(rows.values()))], delimiter="\t")
        writer.writeheader()
        writer.writerows({key: name, **row} for name, row in rows.items())


class Graph:
    """One graph under bigc's settings, and under the peers with its side in the input order."""

    def __init__(self, bigc: Path, source: Path, peers: list[Peer], names: Iterable[str]) -> None:
        self.bigc, self.source, self.peers = bigc, source, peers
        folder = source.with_suffix("")
        folder.mkdir(exist_ok=True)
        self.files = {name: folder / f"{name}.bigc" for name in names}
        self.seconds = {"bigc": run(bigc, "compress", source, "-fo", self.files["bigc"]).seconds}
        info = report(bigc, "info", self.files["bigc"])
        side = info["stored"][0]["side"]
        for name, file in list(self.files.items())[1:]:
            # Files that are timed should answer the same queries. Stripes choose their own side.
            flags = SETTINGS[name] + (["--index", side] if name == "bigc packed" else [])
            self.seconds[name] = run(bigc, "compress", source, "-fo", file, *flags).seconds
        self.edges, self.rows = info["edges"], info[f"{side}_vertices"]
        self.lists = lists_of(bigc, source, side, "input", folder)
        self.times: dict[tuple[str, str], float] = {}

    def sizes(self) -> Figures:
        """The bytes under each program that answers queries."""
        sizes: Figures = {name: path.stat().st_size for name, path in self.files.items()}
        ids = sum(id_bytes(self.lists.with_name(f"{side}.txt")) for side in ("left", "right"))
        return sizes | {peer.name: peer.build(self.lists) + ids for peer in self.peers}

    def bits(self) -> Figures:
        sizes = self.sizes() | general_bytes(self.source, has_header=False)
        return {name: 8 * size / self.edges for name, size in sizes.items()}

    def baseline(self, encoder: Path) -> Figures:
        """Zuckerli's best bits an edge over both sides, both of its modes and all orders."""
        flags = ["--zuckerli", encoder, "--without", "general,bigc"]
        rows = report(self.bigc, "compare", self.source, *flags)["rows"]
        rows = [row for row in rows if row["method"] == "zuckerli"]
        kinds = {
            "exact": [row for row in rows if row["contract"] == "exact"],
            "relabel": [row for row in rows if row["contract"] == "relabel"],
        }
        kinds["input"] = [row for row in kinds["exact"] if row["order"] == "input"]
        return {"edges": self.edges} | {
            f"zuckerli_{kind}": min(row["bits_per_edge"] for row in own)
            for kind, own in kinds.items()
        }

    def time(self) -> None:
        """Times each program that answers queries once more, and keeps its best."""
        runs = {peer.name: peer.times(self.lists, self.rows) for peer in self.peers}
        for name in TIMED:
            runs[name] = report(self.bigc, "bench", self.files[name], "--threads", 1)
        for (name, figures), (what, (keys, unit)) in product(runs.items(), TIMES.items()):
            for time in (figures[key] / unit for key in keys if key in figures):
                self.times[name, what] = min(time, self.times.get((name, what), time))


def measure_graphs(args: argparse.Namespace, peers: list[Peer]) -> None:
    sources = inputs.make("graphs", args.work)
    graphs = {path.stem: Graph(args.bigc, path, peers, SETTINGS) for path in sources}
    bits = {name: graph.bits() for name, graph in graphs.items()}
    if args.encoder:
        baselines = {name: graph.baseline(args.encoder) for name, graph in graphs.items()}
        write_baselines(args.work / "graphs", "graph", baselines)
        for name, baseline in baselines.items():
            bits[name]["Zuckerli's best"] = baseline["zuckerli_exact"]
    print(f"Bits an edge\n\n{table(bits, 2)}", flush=True)

    for _, graph in product(range(ROUNDS), graphs.values()):
        graph.time()
    timed = sorted(next(iter(graphs.values())).times)
    for what, title in tradeoff.PANELS.items():
        rows = {
            name: {key[0]: graph.times[key] for key in timed if key[1] == what}
            for name, graph in graphs.items()
        }
        print(f"{title}\n\n{table(rows, 1)}", flush=True)
    points = [
        tradeoff.Point(
            name,
            mean(row[name] for row in bits.values()),
            {
                key[1]: mean(graph.times[key] for graph in graphs.values())
                for key in timed
                if key[0] == name
            },
        )
        for name in sorted({name for name, _ in timed})
    ]
    (args.work / "tradeoff.svg").write_text(tradeoff.svg(points, processor()))


def measure_large(args: argparse.Namespace, peers: list[Peer]) -> None:
    """One graph whose files do not fit the processor's caches."""
    (source,) = inputs.make("large", args.work)
    graph = Graph(args.bigc, source, peers, TIMED)
    rows = {
        name: {"MB": size / 1e6, "Bits an edge": 8 * size / graph.edges}
        for name, size in graph.sizes().items()
    }
    for name, seconds in graph.seconds.items():
        rows[name]["Compress, s"] = seconds
    for _ in range(ROUNDS):
        graph.time()
    for (name, what), time in graph.times.items():
        rows[name][tradeoff.PANELS[what]] = time
    print(f"{source.stem}, {graph.edges:,} edges\n\n{table(rows, 2, with_mean=False)}")


def measure_tables(args: argparse.Namespace) -> None:
    bits, baselines = {}, {}
    for source in inputs.make("tables", args.work):
        packed, sizes = source.with_suffix(".bigc"), {}
        for name in "bigc", "bigc packed", "bigc max":
            run(args.bigc, "compress", source, "-o", packed, "--force", "--values", *SETTINGS[name])
            sizes[name] = packed.stat().st_size
        records = report(args.bigc, "info", packed)["records"]
        peers = general_bytes(source, has_header=True)
        row = bits[source.stem] = {
            name: 8 * size / records for name, size in (sizes | peers).items()
        }
        baselines[source.stem] = {
            "parquet": row["Parquet"],
            "best": min(map(row.__getitem__, peers)),
        }
    write_baselines(args.work / "tables", "table", baselines)
    print(f"Bits a record\n\n{table(bits, 2)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the inputs, the files and the chart")
    parser.add_argument("--bigc", type=Path, required=True)
    parser.add_argument("--webgraph", type=Path, required=True, help="a peer; see peers.py")
    parser.add_argument("--zuckerli", type=Path, help="a peer, for Zuckerli's times")
    parser.add_argument("--encoder", type=Path, help="Zuckerli's, for its best sizes")
    parser.add_argument("--large", action="store_true", help="add a graph of 128 million edges")
    args = parser.parse_args()
    args.work = args.work.resolve()
    peers = [Peer("webgraph-rs", args.webgraph)]
    peers += [Peer("Zuckerli", args.zuckerli)] if args.zuckerli else []
    print(f"On {processor()}\n")
    measure_graphs(args, peers)
    measure_tables(args)
    if args.large:
        measure_large(args, peers)


if __name__ == "__main__":
    main()
