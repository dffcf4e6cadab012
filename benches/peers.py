"""Other graph compressors, timed in process.

A peer is a program that prints one JSON object for each of two commands:

    PEER build LISTS BASE   Compresses LISTS, from `bigc reorder --to zuckerli`, for random access
                            into files whose names start with BASE. Prints their size as `bytes`.
    PEER time BASE ROWS     Prints `neighbors_ns` for one of up to 100,000 distinct random rows
                            below ROWS, and if it can, `scan_ns_per_edge` for a full decode. Both
                            are the best of several runs on one thread, with every neighbour summed.

benches/webgraph is one for webgraph-rs.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from measure import output, run


def lists_of(bigc: Path, source: Path, side: str, order: str, folder: Path) -> Path:
    """The lists of one side in Zuckerli's input format, which are kept in `folder`."""
    lists = folder / f"{side}-{order}-lists"
    if not lists.exists():
        columns = "1,2" if side == "left" else "2,1"
        flags = ["--to", "zuckerli", "--order", order, "--columns", columns, "--force"]
        run(bigc, "reorder", source, "-o", lists, "--map", folder, *flags)
    return lists


@dataclass(frozen=True)
class Peer:
    name: str
    program: Path

    def base(self, lists: Path) -> Path:
        return lists.with_name(lists.name.removesuffix("lists") + self.name)

    def build(self, lists: Path) -> float:
        """Compresses `lists`, unless that has been done. Returns the bytes that they take."""
        built = self.base(lists).with_suffix(".json")
        if not built.exists():
            built.write_text(output(self.program, "build", lists, self.base(lists)))
        return float(json.loads(built.read_text())["bytes"])

    def times(self, lists: Path, rows: int) -> dict[str, float]:
        self.build(lists)
        times: dict[str, float] = json.loads(output(self.program, "time", self.base(lists), rows))
        return times
