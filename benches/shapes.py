"""Prints the sizes of regular matrices: bigc beside Parquet and xz, without and with their values.

It makes some stencils and a linear program, and also takes any Matrix Market files that it is given.
It needs SciPy and pyarrow.
"""

import argparse
import lzma
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse as sp
from measure import run, table


def line(points: int) -> Any:
    return sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(points, points))


def generated() -> dict[str, Any]:
    grid = sp.csr_array(sp.kronsum(line(400), line(400)))
    y, x = np.divmod(np.arange(400 * 400), 400)
    disc = np.flatnonzero(np.hypot(x - 200, y - 200) < 190)
    red_black = np.argsort((x + y) % 2, kind="stable")
    supplies = sp.kron(sp.eye_array(500), np.ones((1, 600)))
    demands = sp.kron(np.ones((1, 500)), sp.eye_array(600))
    return {
        "grid of 400², 5 points": grid,
        "the same, red before black": grid[red_black][:, red_black],
        "the same, cut to a disc": grid[disc][:, disc],
        "cube of 32³, 27 points": sp.kron(sp.kron(line(32), line(32)), line(32)),
        "transport problem": sp.vstack([supplies, demands]),
    }


def sizes(bigc: Path, matrix: Any, folder: Path) -> dict[str, float]:
    rows = sp.csr_array(matrix)
    rows.eliminate_zeros()
    entries = rows.sorted_indices().tocoo()
    source, packed, parquet = (folder / name for name in ("m.mtx", "m.bigc", "m.parquet"))
    ends = {"left": entries.row, "right": entries.col}
    deltas = dict.fromkeys(ends, "DELTA_BINARY_PACKED")
    found: dict[str, float] = {}
    for suffix, values in ("", {}), (", values", {"value": entries.data}):
        scipy.io.mmwrite(source, entries, field="real" if values else "pattern", symmetry="general")
        run(bigc, "compress", source, "-o", packed, "--force", *(["--values"] if values else []))
        pq.write_table(
            pa.table(ends | values),
            parquet,
            compression="zstd",
            compression_level=9,
            use_dictionary=list(values),
            column_encoding=deltas,
        )
        found["bigc" + suffix] = packed.stat().st_size
        found["Parquet" + suffix] = parquet.stat().st_size
        found["xz" + suffix] = len(lzma.compress(source.read_bytes()))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bigc", type=Path)
    parser.add_argument("matrices", type=Path, nargs="*")
    args = parser.parse_args()
    matrices = generated() | {path.stem: scipy.io.mmread(path) for path in args.matrices}
    with tempfile.TemporaryDirectory() as folder:
        rows = {name: sizes(args.bigc, matrix, Path(folder)) for name, matrix in matrices.items()}
    print(table(rows, 0, with_mean=False))


if __name__ == "__main__":
    main()
