"""Prints the size tables of docs/benchmarks.md and draws docs/sizes.svg."""

import argparse
import csv
import tempfile
from pathlib import Path

from chart import svg
from measure import report, run, table

LEVELS = {"default": [], "max": ["--level", "max"], "zeta": ["--codec", "zeta"]}
CHARTED = ["default", "max"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("graphs", type=Path, help="a folder with NAME.tsv files and baselines.tsv")
    parser.add_argument("--chart", type=Path, help="where to write the chart")
    parser.add_argument("--keep", type=Path, help="a folder for the compressed files")
    args = parser.parse_args()
    with (args.graphs / "baselines.tsv").open() as file:
        baselines = list(csv.DictReader(file, delimiter="\t"))

    ratios: dict[str, dict[str, dict[str, float]]] = {"exact": {}, "relabel": {}}
    with tempfile.TemporaryDirectory() as scratch:
        for contract, graphs in ratios.items():
            rows = {}
            relabel = ["--relabel", f"{scratch}/maps"] if contract == "relabel" else []
            for baseline in baselines:
                name, zuckerli = baseline["graph"], float(baseline[f"zuckerli_{contract}"])
                bits = {}
                for level, flags in LEVELS.items():
                    packed = Path(args.keep or scratch, f"{name}.{contract}.{level}.bigc")
                    source = args.graphs / f"{name}.tsv"
                    run(args.bigc, "compress", source, "-o", packed, "--force", *flags, *relabel)
                    edges = report(args.bigc, "info", packed)["edges"]
                    bits[level] = 8 * packed.stat().st_size / edges
                graphs[name] = {level: bits[level] / zuckerli for level in CHARTED}
                against = {f"{level} ÷ Zuckerli": ratio for level, ratio in graphs[name].items()}
                rows[name] = {"Zuckerli": zuckerli, **bits, **against}
            print(f"{contract}, bits an edge\n\n{table(rows, 3)}", flush=True)
    if args.chart:
        args.chart.write_text(svg(ratios))


if __name__ == "__main__":
    main()
