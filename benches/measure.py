"""Runs a program and reports what it took, and prints Markdown tables."""

import json
import os
import platform
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Cost:
    """One run's wall time and peak resident memory."""

    seconds: float
    peak_bytes: int


def run(*command: object, source: Path = Path(os.devnull), sink: Path = Path(os.devnull)) -> Cost:
    """Runs a command between two files, and exits if it fails."""
    words = [str(word) for word in command]
    with source.open("rb") as stdin, sink.open("wb") as stdout:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(seconds, usage.ru_maxrss * 1024)


def best(*command: object, runs: int = 3, patience: float = 3.0) -> Cost:
    """The quickest of a few runs; a slow command is run once."""
    costs = [run(*command)]
    while len(costs) < runs and sum(cost.seconds for cost in costs) < patience:
        costs.append(run(*command))
    return min(costs, key=lambda cost: cost.seconds)


def output(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def report(*command: object) -> dict[str, Any]:
    """What a bigc command prints with --json."""
    result: dict[str, Any] = json.loads(output(*command, "--json"))
    return result


def processor() -> str:
    """Its name, and the widest vector instructions that bigc uses on it."""
    info = Path("/proc/cpuinfo")
    facts = dict(
        re.findall(r"^(.+?)\s*: (.*)", info.read_text() if info.exists() else "", re.MULTILINE)
    )
    if "model name" not in facts:
        return platform.machine()
    flags = facts.get("flags", "").split()
    vectors = "AVX-512" if "avx512_vbmi2" in flags else "AVX2" if "avx2" in flags else "no AVX2"
    return f"{facts['model name']} (family {facts.get('cpu family')}, {vectors})"


def mean(values: Iterable[float]) -> float:
    return statistics.geometric_mean(values)


def table(rows: Mapping[str, Mapping[str, float]], digits: int, with_mean: bool = True) -> str:
    """A Markdown table from row name -> column name -> value. Without a mean, cells may be missing."""
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    if with_mean:
        means = {column: mean(row[column] for row in rows.values()) for column in columns}
        rows = {**rows, "**geometric mean**": means}
    lines = ["| " + " | ".join(["input", *columns]) + " |", "|---|" + "--:|" * len(columns)]
    for name, row in rows.items():
        cells = (f"{row[column]:.{digits}f}" if column in row else "" for column in columns)
        lines.append("| " + " | ".join([name, *cells]) + " |")
    return "\n".join(lines) + "\n"
