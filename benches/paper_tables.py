#!/usr/bin/env python3
"""Prints the figures behind docs/paper.md from `bigc compare --json`, and rewrites its table."""

import argparse
import csv
import json
import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

Record = dict[str, Any]
# What `bigc compare --json` printed for each graph.
Results = dict[str, Record]

PAGE = Path(__file__).resolve().parent.parent / "docs" / "paper.md"
SIDES = ("left", "right")
ORDERS = ("input", "Natural", "RecBis-u", "RecBis-b", "Dual")
SWAP_FLIP = "swapping and flipping"
CODERS = ("zeta", "entropy")
# The ablations compress a graph some thirty times, so larger graphs go without them.
MOST_ABLATED_EDGES = 10_000_000


def markdown(header: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, rule, *rows])


def gain(ratio: float) -> str:
    return f"{100 * (1 - ratio):+.2f} %"


def matching(records: list[Record], **wanted: str) -> list[Record]:
    return [record for record in records if wanted.items() <= record.items()]


def least(records: list[Record], **wanted: str) -> float:
    return min(float(record["bits_per_edge"]) for record in matching(records, **wanted))


def zuckerli(result: Record, contract: str = "relabel", **wanted: str) -> float:
    return least(result["rows"], method="zuckerli", contract=contract, **wanted)


def by_order(result: Record, side: str) -> dict[str, float]:
    return {o: zuckerli(result, variant="sequential", side=side, order=o) for o in ORDERS}


def better_side(result: Record) -> str:
    """As in the paper, the side whose lists give the smallest file."""
    return min(SIDES, key=lambda side: zuckerli(result, variant="sequential", side=side))


def ablated(results: Results) -> Results:
    return {graph: result for graph, result in results.items() if result["ablation"]}


def swap_flip_table(results: Results) -> str:
    rows, ratios = [], []
    for graph, result in ablated(results).items():
        side = better_side(result)
        sizes = matching(result["ablation"], technique=SWAP_FLIP, coder="zuckerli", side=side)
        off, on = (least(sizes, setting=setting) for setting in ("off", "on"))
        ratios.append(on / off)
        rows.append([graph, side, f"{off:.3f}", f"{on:.3f}", gain(on / off)])
    mean = ["mean", "", "", "", gain(geometric_mean(ratios))]
    return markdown(["graph", "rows", "RecBis-b", "with both", "gain"], [*rows, mean])


def orders_table(results: Results, side_of: Callable[[Record], str]) -> str:
    rows, ratios = [], []
    for graph, result in results.items():
        side = side_of(result)
        sizes = by_order(result, side)
        best = min(sizes.values())
        cells = [f"**{size:.3f}**" if size == best else f"{size:.3f}" for size in sizes.values()]
        ratios.append(sizes["Dual"] / sizes["RecBis-u"])
        rows.append([graph, side, *cells, gain(ratios[-1])])
    mean = ["mean", "", *[""] * len(ORDERS), gain(geometric_mean(ratios))]
    return markdown(["graph", "rows", *ORDERS, "gain"], [*rows, mean])


def baselines_table(results: Results, baselines: Results) -> str:
    rows = []
    ratios: dict[str, list[float]] = {"relabel": [], "exact": []}
    for graph, result in results.items():
        cells = [graph]
        for contract, column in ratios.items():
            best = zuckerli(result, contract)
            order = matching(result["rows"], method="zuckerli", contract=contract)
            winner = min(order, key=lambda row: row["bytes"])["order"]
            column.append(best / float(baselines[graph][f"independent_{contract}"]))
            cells += [f"{best:.3f}", winner, f"{column[-1]:.3f}"]
        rows.append(cells)
    means = [
        cell for column in ratios.values() for cell in ("", "", f"{geometric_mean(column):.3f}")
    ]
    header = [cell for contract in ratios for cell in (contract, "order", "ratio")]
    return markdown(["graph", *header], [*rows, ["mean", *means]])


def gains_table(results: Results, columns: dict[str, tuple[str, str, str]]) -> str:
    """Each column is a technique, a coder and a setting, against the technique's first setting."""

    def ratio(result: Record, technique: str, coder: str, setting: str) -> float:
        sizes = matching(result["ablation"], technique=technique, coder=coder)
        return least(sizes, setting=setting) / float(sizes[0]["bits_per_edge"])

    ratios = {
        graph: [ratio(result, *column) for column in columns.values()]
        for graph, result in ablated(results).items()
    }
    ratios["mean"] = [geometric_mean(column) for column in zip(*ratios.values(), strict=True)]
    rows = ([graph, *map(gain, row)] for graph, row in ratios.items())
    return markdown(["graph", *columns], rows)


def ablation_tables(results: Results) -> dict[str, str]:
    codes = ["gamma", "delta", *(f"zeta{k}" for k in range(2, 8))]
    tables = {
        "references": {
            f"{coder}, {reach}": ("references", coder, reach)
            for coder in CODERS
            for reach in ("none", "forward", "anywhere")
        },
        "trees": {
            f"{coder}, {reach}": (f"tree reordering, {reach}", coder, "on")
            for coder in CODERS
            for reach in ("window", "anywhere")
        },
        "orderings": {
            SWAP_FLIP: (SWAP_FLIP, "zeta", "on"),
            **{order: ("row order", "zeta", order) for order in ("shingle", "SimRef")},
            **{s: ("similarity", "zeta", s) for s in ("Adamic-Adar", "resource allocation")},
        },
        "codes": {code: ("integer code", "zeta", code) for code in codes},
    }
    return {name: gains_table(results, columns) for name, columns in tables.items()}


def zuckerli_tables(results: Results, baselines: Results) -> dict[str, str]:
    def worse_side(result: Record) -> str:
        return next(side for side in SIDES if side != better_side(result))

    tables = {
        "swap-flip": swap_flip_table(results),
        "orders": orders_table(results, better_side),
        "orders-other-side": orders_table(results, worse_side),
    }
    if all("independent_exact" in baseline for baseline in baselines.values()):
        tables["baselines"] = baselines_table(results, baselines)
    return tables


def rewritten(page: str, tables: dict[str, str]) -> str:
    for name, table in tables.items():
        place = re.search(rf"<!-- table {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if place:
            page = page[: place.start(1)] + table + page[place.end(1) :]
    return page


def measure(bigc: Path, graph: Path, flags: list[str], kept: Path | None) -> Record:
    if kept and kept.exists():
        return dict(json.loads(kept.read_text()))
    command = [str(bigc.resolve()), "compare", str(graph.resolve()), "--without=general,bigc"]
    run = subprocess.run([*command, "--json", *flags], stdout=subprocess.PIPE, check=False)
    if run.returncode:
        sys.exit(f"bigc compare failed on {graph}")
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(run.stdout)
    return dict(json.loads(run.stdout))


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path, help="the bigc binary")
    parser.add_argument("graphs", type=Path, help="holds baselines.tsv and NAME.tsv[.xz] files")
    parser.add_argument("encoder", type=Path, nargs="?", help="Zuckerli's encoder")
    parser.add_argument(
        "--ablation-only", action="store_true", help="leave the tables that need Zuckerli alone"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="save each graph's JSON here, or reuse it"
    )
    args = parser.parse_args()
    if args.encoder is None and not args.ablation_only:
        parser.error("name Zuckerli's encoder, or pass --ablation-only")
    return args


def main() -> None:
    args = arguments()
    encoder = None if args.ablation_only else args.encoder
    with (args.graphs / "baselines.tsv").open() as table:
        baselines: Results = {row["graph"]: row for row in csv.DictReader(table, delimiter="\t")}
    results = {}
    for graph, baseline in baselines.items():
        paths = (args.graphs / f"{graph}{suffix}" for suffix in (".tsv", ".tsv.xz"))
        path = next(filter(Path.exists, paths), None)
        flags = [f"--zuckerli={encoder.resolve()}"] if encoder else []
        flags += ["--ablation"] if int(baseline["edges"]) <= MOST_ABLATED_EDGES else []
        if path and flags:
            kept = args.keep and args.keep / f"{graph}{'.zuckerli' if encoder else ''}.json"
            results[graph] = measure(args.bigc, path, flags, kept)
        else:
            print(f"{graph} is left out: {'too large' if path else 'no file'}", file=sys.stderr)
    if not ablated(results):
        sys.exit(f"{args.graphs} holds none of the smaller graphs in baselines.tsv")
    tables = ablation_tables(results) | (zuckerli_tables(results, baselines) if encoder else {})
    for name, text in tables.items():
        print(f"## {name}\n\n{text}")
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8"), tables), encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
