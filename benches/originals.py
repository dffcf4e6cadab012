"""Prints figures of docs/benchmarks.md: what the order costs, and an AnnData beside its h5ad.

python benches/originals.py order TABLE.tsv...    each with a header: two names, then values
python benches/originals.py anndata TABLE.tsv     a gene, a cell and a count on each line
"""

import filecmp
import lzma
import sys
import tempfile
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import scipy.sparse
from measure import run, table

import bigc

COMMAND = sys.executable, "-m", "bigc"


def bits_a_record(source: Path, scratch: Path) -> dict[str, float]:
    plain, ordered, parquet, back = (scratch / name for name in ("a", "b", "c.parquet", "d.tsv"))
    bigc.compress(source, plain)
    bigc.compress(source, ordered, keep_order=True)
    run(*COMMAND, "decompress", ordered, sink=back)
    assert filecmp.cmp(source, back, shallow=False)
    frame = pd.read_csv(source, sep="\t", low_memory=False)
    frame.to_parquet(parquet, compression="zstd", compression_level=19, row_group_size=len(frame))
    sizes = {
        "`--values`": plain.stat().st_size,
        "`--keep-order`": ordered.stat().st_size,
        "xz": len(lzma.compress(source.read_bytes())),
        "Parquet": parquet.stat().st_size,
    }
    return {label: 8 * size / len(frame) for label, size in sizes.items()}


def with_tables(source: Path, scratch: Path) -> None:
    """Cells × genes, under names of the usual forms and with the columns that scanpy adds first."""
    genes, cells, counts = pd.read_csv(source, sep="\t").to_numpy().T
    ends = tuple(np.unique(own, return_inverse=True)[1].astype(np.int32) for own in (cells, genes))
    matrix = scipy.sparse.csr_matrix((counts.astype(np.float32), ends))
    random = np.random.default_rng(1)
    letters = random.choice(list("ACGT"), (matrix.shape[0], 16))
    obs = pd.DataFrame(
        {"n_genes": matrix.getnnz(1), "total_counts": matrix.sum(1).A1},
        sorted(f"{''.join(own)}-1" for own in letters),
    )
    ids = random.choice(290_000, matrix.shape[1], replace=False)
    var = pd.DataFrame({"n_cells": matrix.getnnz(0)}, [f"ENSG{own:011}" for own in ids])
    h5ad, ours = scratch / "a.h5ad", scratch / "a.bigc"
    anndata.AnnData(matrix, obs, var).write_h5ad(h5ad, compression="gzip")
    bigc.compress(h5ad, ours)
    back = bigc.open(ours).to_anndata()
    assert (back.X != matrix).nnz == 0 and back.obs.equals(obs) and back.var.equals(var)
    own, other = ours.stat().st_size, h5ad.stat().st_size
    print(f"bigc {own:,} bytes, gzipped h5ad {other:,}: {own / other:.2f}")


def main() -> None:
    what, *names = sys.argv[1:] or [""]
    sources = [Path(name) for name in names]
    with tempfile.TemporaryDirectory() as scratch:
        if what == "order" and sources:
            print(table({own.stem: bits_a_record(own, Path(scratch)) for own in sources}, 1))
        elif what == "anndata" and len(sources) == 1:
            with_tables(sources[0], Path(scratch))
        else:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
