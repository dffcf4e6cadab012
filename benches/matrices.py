"""The race of matrices: the Python package beside cellstream, SciPy and anndata, on one thread.

Each table is a TSV file of two names and a count, under a header. Rows are its first column, or its
second if the file's name is followed by `:T`.
"""

import argparse
import os
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anndata
import cellstream
import numpy as np
import pandas as pd
import scipy.sparse
from measure import mean, processor, table

import bigc

ROWS = 512
TURNS = 21
WRITES = 3
# For each measure, what each contestant does. It gets the number of the turn.
Calls = dict[str, Callable[[int], Any]]


def load(source: str) -> Any:
    path = source.removesuffix(":T")
    left, right, counts = pd.read_csv(path, sep="\t", keep_default_na=False).items()
    ends = tuple(pd.factorize(names, sort=True)[0].astype(np.int32) for _, names in (left, right))
    matrix = scipy.sparse.csr_matrix((counts[1].to_numpy(np.int32), ends))
    return matrix if path == source else matrix.T.tocsr()


def race(
    calls: Calls, expected: Callable[[int], Any] | None, turns: int = TURNS
) -> dict[str, float]:
    """Each call's median in milliseconds. They take turns, and every result is checked."""
    times = defaultdict(list)
    for turn in range(turns):
        right = expected(turn) if expected else None
        for name, call in calls.items():
            start = time.perf_counter()
            result = call(turn)
            times[name].append(1000 * (time.perf_counter() - start))
            assert right is None or abs(result - right).max() < 1e-6, name
            del result
    return {name: statistics.median(own) for name, own in times.items()}


def measure(matrix: Any, folder: Path) -> dict[str, dict[str, float]]:
    """Measure -> contestant -> figure."""
    names = {"bigc packed": "p.bigc", "bigc": "d.bigc", "cellstream": "m.csad", "npz": "m.npz"}
    paths = {name: folder / file for name, file in (names | {"h5ad": "m.h5ad"}).items()}
    packed, default, cells, npz, h5ad = paths.values()
    annotated = anndata.AnnData(matrix)
    cellstream.write_sharded(annotated, cells, layout="cell", overwrite=True)
    writes: Calls = {
        "bigc packed": lambda _: bigc.compress(matrix, packed, tune="queries"),
        "bigc": lambda _: bigc.compress(matrix, default),
        "npz": lambda _: scipy.sparse.save_npz(npz, matrix),
        "h5ad": lambda _: annotated.write_h5ad(h5ad, compression="gzip"),
    }
    written = race(writes, None, WRITES)

    all_rows = np.arange(matrix.shape[0])
    whole: Calls = {
        "bigc packed": lambda _: bigc.open(packed).to_scipy(),
        "bigc": lambda _: bigc.open(default).to_scipy(),
        "cellstream": lambda _: cellstream.open(cells).gather_rows(all_rows),
        "npz": lambda _: scipy.sparse.load_npz(npz),
        "h5ad": lambda _: anndata.read_h5ad(h5ad).X,
    }
    random = np.random.default_rng(1)
    rows = [np.sort(random.choice(all_rows, ROWS, replace=False)) for _ in range(TURNS)]
    columns = random.choice(matrix.indices, (TURNS, 1))
    vector = random.random(matrix.shape[1])
    store, backed = cellstream.open(cells), anndata.read_h5ad(h5ad, backed="r")
    opened = {name: bigc.open(paths[name]).matrix() for name in ("bigc packed", "bigc")}

    def ask(question: Callable[[Any, int], Any], sources: dict[str, Any]) -> dict[str, float]:
        def bound(source: Any) -> Callable[[int], Any]:
            return lambda turn: question(source, turn)

        sources = opened | sources | {"SciPy in memory": matrix}
        return race({name: bound(own) for name, own in sources.items()}, bound(matrix))

    def some_rows(source: Any, turn: int) -> Any:
        return store.gather_rows(rows[turn]) if source is store else source[rows[turn]]

    figures = {
        "Bits an entry": {name: 8 * own.stat().st_size / matrix.nnz for name, own in paths.items()},
        "Write, ms": written,
        "Open and read all, ms": race(whole, lambda _: matrix),
        f"{ROWS} rows, ms": ask(some_rows, {"cellstream": store, "h5ad": backed.X}),
        "One column, ms": ask(lambda source, turn: source[:, columns[turn]], {}),
        "`m @ x`, ms": ask(lambda source, _: source @ vector, {}),
    }
    backed.file.close()
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+")
    tables = parser.parse_args().tables
    # bigc's pool starts at its first call.
    os.environ["RAYON_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        results = [measure(load(source), Path(scratch)) for source in tables]
    means = {
        what: {name: mean(own[what][name] for own in results) for name in figures}
        for what, figures in results[0].items()
    }
    print(f"Matrices, geometric means, on {processor()}\n\n{table(means, 2, with_mean=False)}")


if __name__ == "__main__":
    main()
