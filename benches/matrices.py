"""Prints the table of docs/python.md: the Python package beside SciPy's npz and anndata's h5ad."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anndata
import numpy as np
import pandas as pd
import scipy.sparse

import bigc

ROWS = 512
RUNS = 21


def load(table: Path) -> Any:
    """The table's counts, with a row for each left name and a column for each right one."""
    left, right, counts = pd.read_csv(table, sep="\t").to_numpy().T
    ends = tuple(
        np.unique(names, return_inverse=True)[1].astype(np.int32) for names in (left, right)
    )
    return scipy.sparse.coo_array((counts.astype(np.int32), ends)).tocsr()


def race(expected: Callable[[int], Any], *readers: Callable[[int], Any]) -> list[float]:
    """Each reader's median in milliseconds. They take turns, and every result is checked."""
    times: list[list[float]] = [[] for _ in readers]
    for run in range(RUNS):
        for reader, own in zip(readers, times, strict=True):
            start = time.perf_counter()
            result = reader(run)
            own.append(1000 * (time.perf_counter() - start))
            assert (result != expected(run)).nnz == 0
            del result
    return [statistics.median(own) for own in times]


def measure(matrix: Any, folder: Path) -> dict[str, str]:
    ours, npz, h5ad = (folder / f"matrix.{suffix}" for suffix in ("bigc", "npz", "h5ad"))
    bigc.compress(matrix, ours)
    scipy.sparse.save_npz(npz, matrix, compressed=True)
    anndata.AnnData(scipy.sparse.csr_matrix(matrix)).write_h5ad(h5ad, compression="gzip")

    whole = race(
        lambda _: matrix, lambda _: bigc.open(ours).to_scipy(), lambda _: scipy.sparse.load_npz(npz)
    )
    random = np.random.default_rng(1)
    draws = [np.sort(random.choice(matrix.shape[0], ROWS, replace=False)) for _ in range(RUNS)]
    stored, backed = bigc.open(ours).matrix(), anndata.read_h5ad(h5ad, backed="r")
    peer: Any = backed.X
    rows = race(
        lambda run: matrix[draws[run]], lambda run: stored[draws[run]], lambda run: peer[draws[run]]
    )
    backed.file.close()
    return {
        "Shape": f"{matrix.shape[0]:,} × {matrix.shape[1]:,}",
        "Entries": f"{matrix.nnz:,}",
        **{f"Bytes, {path.suffix[1:]}": f"{path.stat().st_size:,}" for path in (ours, npz, h5ad)},
        "`open` and `to_scipy`, ms": f"{whole[0]:.1f}",
        "`load_npz`, ms": f"{whole[1]:.1f}",
        "**Whole matrix, times as fast**": f"**{whole[1] / whole[0]:.1f}**",
        f"{ROWS} rows from bigc, ms": f"{rows[0]:.1f}",
        f"{ROWS} rows from h5ad, ms": f"{rows[1]:.1f}",
        "**Rows, times as fast**": f"**{rows[1] / rows[0]:.1f}**",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="+", help="TSV files of two ids and a count")
    tables = parser.parse_args().tables
    with tempfile.TemporaryDirectory() as scratch:
        columns = [measure(load(table), Path(scratch)) for table in tables]
    print("| |", " | ".join(table.name.partition(".")[0] for table in tables), "|")
    print("|---|" + "--:|" * len(tables))
    for label in columns[0]:
        print(f"| {label} |", " | ".join(column[label] for column in columns), "|")


if __name__ == "__main__":
    main()
