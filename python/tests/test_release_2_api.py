"""Code written for release 2's documented API must keep working, so this file is never edited."""

import json
import pickle
import subprocess
import sys

import duckdb
import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
import scipy.sparse as sp

import bigc

ROWS = {"user": [7, 7, 42, 42], "item": ["milk", "tea", "cocoa", "tea"], "n": [4, 3, 2, 5]}
TABLE, FRAME, DENSE = pa.table(ROWS), pd.DataFrame(ROWS), np.array([[0, 4, 3], [2, 0, 5]])
WORK = {"index": "both", "level": "fast", "tune": "queries", "threads": 1, "progress": False}


@pytest.fixture(params=["file", "bytes", "dataset", "file URL", "dataset URL"])
def source(request, tmp_path):
    place = f"memory://{tmp_path}/g" if "URL" in request.param else tmp_path / "g"
    if request.param == "file URL":
        with fsspec.open(place, "wb") as file:
            bigc.compress(FRAME, file)
    else:
        bigc.compress(FRAME, place, memory="256M" if "dataset" in request.param else None)
    return place.read_bytes() if request.param == "bytes" else place


def test_graph(source):
    with bigc.open(source) as g:
        assert isinstance(g, bigc.Graph)
        assert (g.shape, g.edge_count, g.record_count) == ((2, 3), 4, 4)
        assert isinstance(g.schema, pa.Schema) and g.schema.names == list(ROWS)
        assert g.names("left").tolist() == g.neighbors(right="tea").tolist() == [7, 42]
        assert g.names(side="right").tolist() == ["cocoa", "milk", "tea"]
        assert g.neighbors(left=42).tolist() == ["cocoa", "tea"]
        assert [*g.positions(left=[42, 7]), *g.positions(right="tea")] == [1, 0, 2]
        assert g.records(left=[42, 7])["n"].to_pylist() == [2, 5, 4, 3]
        assert g.records(right="milk", values=[]).to_pydict() == {"user": [7], "item": ["milk"]}
        assert g.to_arrow().to_pydict() == g.to_pandas().to_dict("list") == ROWS
        assert g.to_arrow(values=[]).shape == g.to_pandas(values=[]).shape == (4, 2)
        assert pa.table(g).sort_by("n").equals(g.to_arrow(values=["n"]).sort_by("n"))
        assert pl.DataFrame(g).shape == (4, 3)
        assert duckdb.sql("select sum(n) from g").fetchall() == [(14,)]
        for other in pickle.loads(pickle.dumps(g)), bigc.Graph(source):
            assert other.to_arrow().to_pydict() == ROWS
    pytest.raises(ValueError, g.to_arrow)


def test_matrix(source):
    g, x, y = bigc.open(source=source), np.array([1, 2, 3]), np.array([1, 2])
    m = g.matrix(value="n")
    assert isinstance(m, bigc.Matrix) and isinstance(g.to_scipy(), sp.csr_array)
    assert (m.shape, m.T.shape, m.ndim, m.nnz, m.dtype) == ((2, 3), (3, 2), 2, 4, np.int64)
    for whole in g.to_scipy(value="n"), m[:], pickle.loads(pickle.dumps(m))[:]:
        assert whole.toarray().tolist() == DENSE.tolist()
    for key in 1, slice(1, None), [1, 1, 0], (slice(None), x > 1):
        assert m[key].toarray().tolist() == DENSE[key].tolist()
    assert (m[1, 2], m.sum(), [*m.sum(axis=0)], [*m.sum(1)]) == (5, 14, [2, 4, 8], [7, 7])
    assert [*m @ x] == [*m.matvec(x)] == [17, 17]
    assert [*m.T @ y] == [*y @ m] == [*m.rmatvec(y)] == [4, 4, 13]
    assert (m.T @ DENSE).tolist() == m.rmatmat(DENSE).tolist() == (DENSE.T @ DENSE).tolist()
    pytest.raises(IndexError, lambda: m[2])
    g.close()
    pytest.raises(ValueError, m.sum)


def test_errors(source, tmp_path):
    g = bigc.open(source)
    pytest.raises(KeyError, g.neighbors, left=8)
    pytest.raises(KeyError, g.to_arrow, values=["missing"])
    pytest.raises(FileNotFoundError, bigc.open, tmp_path / "missing")
    pytest.raises(ValueError, bigc.open, b"not a bigc file")
    pytest.raises(ValueError, bigc.compress, TABLE, tmp_path / "out", level="wrong")
    pytest.raises(ValueError, bigc.compress, (["a", None], [1, 2]), tmp_path / "out")
    pytest.raises(TypeError, bigc.compress, object(), tmp_path / "out")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("write", [bigc.compress, bigc.append])
def test_inputs(write, tmp_path):
    def read_back(data, **options):
        write(data, place := str(tmp_path / f"{len(list(tmp_path.iterdir()))}.bigc"), **options)
        return bigc.open(place)

    FRAME.to_parquet(parquet := tmp_path / "in.parquet")
    arrow = TABLE, TABLE.to_reader(), ds.dataset(TABLE), duckdb.connect().from_arrow(TABLE)
    frames = FRAME, FRAME.set_index(["user", "item"])["n"], pl.DataFrame(ROWS), pl.LazyFrame(ROWS)
    for data in *arrow, *frames, parquet, str(parquet):
        assert read_back(data).to_arrow().to_pydict() == ROWS
    for kind in sp.csr_array, sp.csc_array, sp.coo_array, sp.csr_matrix, sp.lil_matrix:
        assert read_back(kind(DENSE)).to_scipy().toarray().tolist() == DENSE.tolist()
    pairs = read_back((["a", "a"], np.array([1, 1])), index="left", level="max", tune="size")
    assert pairs.to_arrow().to_pydict() == {"left": ["a", "a"], "right": [1, 1]}
    holed = pa.table({"n": [1, 2], "b": ["x", None], "a": [5, 6]})
    g = read_back(holed, left="a", right="b", values=[], skip_incomplete=True, **WORK)
    assert g.to_arrow().to_pydict() == {"a": [5], "b": ["x"]}
    (text := tmp_path / "in.txt").write_bytes('title\na;b\n#c;d\n"я;";x\n'.encode("cp1251"))
    flags = {"header": True, "comments": True, "quotes": True, "verbatim": False, "skip": 1}
    g = read_back(text, format="csv", delimiter=";", encoding="windows-1251", **flags)
    assert g.to_arrow().to_pydict() == {"a": ["я;"], "b": ["x"]}
    sp.save_npz(npz := tmp_path / "in.npz", sp.csr_array([[0, 0], [0, 1]]))
    assert (read_back(npz).shape, read_back(npz, drop_isolated=True).shape) == ((2, 2), (1, 1))


@pytest.mark.parametrize("is_url", [False, True])
def test_growing_dataset(is_url, tmp_path):
    place = f"memory://{tmp_path}/d" if is_url else tmp_path / "d"
    remote = {"storage_options": {"skip_instance_cache": True} if is_url else None}
    bigc.compress(data=TABLE, output=place, memory=2**28, temp_dir=tmp_path, index="auto", **remote)
    bigc.append(FRAME.assign(n=10), dataset=place, memory="256M", temp_dir=tmp_path, **remote)
    pytest.raises(ValueError, bigc.append, FRAME.rename(columns={"n": "other"}), place)
    for _ in range(2):
        g = bigc.open(place, **remote)
        assert (g.edge_count, bigc.Graph(source=place, **remote).record_count) == (4, 8)
        pytest.raises(ValueError, g.matrix)
        for how, entry in {"sum": 14, "mean": 7, "min": 4, "max": 10, "count": 2}.items():
            assert g.to_scipy("n", combine=how)[0, 1] == g.matrix("n", combine=how)[0, 1] == entry
        g.close()
        bigc.compact(dataset=place, memory="256M", temp_dir=tmp_path, **WORK, **remote)


@pytest.mark.parametrize("memory", [None, "256M"])
def test_command(memory, tmp_path):
    def run(*arguments):
        return subprocess.check_output([sys.executable, "-m", "bigc", *arguments], text=True)

    assert bigc.__version__ in run("--version").split()
    bigc.compress(TABLE, path := tmp_path / "g.bigc", index="right", memory=memory)
    info = json.loads(run("info", path, "--json"))
    counts = {"edges": 4, "records": 4, "left_vertices": 2, "right_vertices": 3}
    assert counts.items() <= info.items() and [own["name"] for own in info["values"]] == ["n"]
    assert {"format_version", "bytes", "bits_per_edge", "bits_per_record", "bits"} <= info.keys()
    assert {"relabelled", "left_names", "right_names", "options"} <= info.keys()
    assert {"side", "codec", "blocks", "seekable"} <= info["stored"][0].keys()
    assert {"name", "type", "bits"} <= info["values"][0].keys()
    if memory:
        keys = {"file", "bytes", "edges", "records", "left_range", "right_range"}
        assert "memory" in info and keys <= info["parts"][0].keys()


def test_spark_names():
    pytest.importorskip("pyspark")
    assert callable(bigc.spark.register)
    from bigc.spark import BigcDataSource, register

    assert register is bigc.spark.register and BigcDataSource.name() == "bigc"
