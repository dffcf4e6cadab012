"""Random AnnData objects come back equal, from memory and from an .h5ad."""

from collections.abc import Mapping

import anndata as ad
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import bigc
from bigc._anndata import blocks, elements

pytestmark = pytest.mark.filterwarnings("error::UserWarning:bigc")
SPARSE = [sp.csr_matrix, sp.csc_matrix, sp.csr_array, sp.csc_array]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 40)
    monkeypatch.setattr(elements, "PIECE_ENTRIES", 100)
    with ad.settings.override(allow_write_nullable_strings=True):
        yield


def random_matrix(random, shape, forms=(*SPARSE, None)):
    dtype = random.choice(["float32", "float64", "int32", "uint8", "bool"])
    pool = [0, 1, 2, 7, *([np.nan, -0.0, 0.1] if "float" in dtype else [])]
    matrix = sp.csr_matrix(random.random(shape) < 0.3).astype(dtype)
    matrix.data = random.choice(pool, matrix.nnz).astype(dtype)
    form = forms[random.integers(len(forms))]
    return form(matrix) if form else random.choice([0] * 9 + pool, shape).astype(dtype)


def random_frame(random, rows, prefix):
    columns = {
        "kind": pd.Categorical(random.choice(["t", "b"], rows), ["t", "nk", "b"], ordered=True),
        "count": pd.array(random.choice([3, None], rows), "Int32"),
        "score": random.random(rows, np.float32),
        "flag": random.random(rows) < 0.5,
        "label": np.array([f"label {row}" for row in range(rows)], object),
    }
    index = pd.Index([f"{prefix}{row}" for row in random.permutation(rows)], object)
    index.name = [None, "id"][random.integers(2)]
    return pd.DataFrame({key: own for key, own in columns.items() if random.random() < 0.6}, index)


def random_anndata(seed):
    random = np.random.default_rng(seed)
    shape = rows, columns = random.choice([0, 1, 9, 30, 30]), random.choice([1, 12, 25])
    obs, var = (
        random_frame(random, rows, ["", "cell"][seed % 2]),
        random_frame(random, columns, "g"),
    )

    def some(**all):
        return {key: own for key, own in all.items() if random.random() < 0.6}

    raw = {"X": random_matrix(random, (rows, 40)), "var": random_frame(random, 40, "g")}
    return ad.AnnData(
        None if seed % 7 == 6 else random_matrix(random, shape),
        obs,
        var,
        layers=some(**{key: random_matrix(random, shape) for key in ("counts", "X", "a b")}),
        obsm=some(
            X_pca=random.random((rows, 3), np.float32),
            cube=random.integers(9, size=(rows, 2, 2)),
            frame=obs.copy(),
            sparse=random_matrix(random, (rows, 5), SPARSE),
        ),
        varm=some(PCs=random.random((columns, 2))),
        obsp=some(distances=random_matrix(random, (rows, rows))),
        varp=some(links=random_matrix(random, (columns, columns))),
        uns=some(title="pbmc", pca={"ratio": np.arange(3.0), "deep": {"n": 2, "on": True}}, t=var),
        raw=raw | {"varm": some(PCs=np.ones((40, 2)))} if random.random() < 0.5 else None,
    )


def assert_same(found, expected, path="adata"):
    if isinstance(expected, (ad.AnnData, ad.Raw)):
        keys = ["X", "var", "varm"]
        if isinstance(expected, ad.AnnData):
            keys += ["obs", "obsm", "obsp", "varp", "layers", "uns", "raw"]
        for key in keys:
            assert_same(getattr(found, key), getattr(expected, key), f"{path}.{key}")
    elif isinstance(expected, Mapping):
        assert set(found) == set(expected), path
        for key in expected:
            assert_same(found[key], expected[key], f"{path}[{key!r}]")
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, obj=path, check_column_type=False)
    elif sp.issparse(expected):
        is_matrix = "uns" not in path and min(expected.shape)
        assert type(found) is type(expected) or not is_matrix, path
        assert (found.shape, found.format) == (expected.shape, expected.format), path
        assert np.array_equal(found.indptr, expected.indptr), path
        assert np.array_equal(found.indices, expected.indices), path
        assert_same(found.data, expected.data, path)
    elif isinstance(expected, np.ndarray):
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape), path
        assert found.tobytes() == expected.tobytes(), path
    else:
        assert found == expected, path


@pytest.mark.parametrize("seed", range(42))
def test_round_trip(seed):
    adata = random_anndata(seed)
    options = [{}, {"tune": "queries"}, {"memory": "32M"}][seed % 3]
    bigc.compress(adata, "object", **options)
    assert_same(bigc.open("object").to_anndata(), adata)
    adata.write_h5ad("in.h5ad")
    backed = ad.read_h5ad("in.h5ad", backed="r")
    bigc.compress(backed if seed % 4 == 0 else "in.h5ad", "file", **options)
    assert_same(bigc.open("file").to_anndata(), ad.read_h5ad("in.h5ad"))


def sample(prefix, **more):
    matrix = sp.csr_matrix(np.array([[1, 0, 2], [0, 3, 0]], np.int32))
    obs = pd.DataFrame({"batch": pd.Categorical([prefix] * 2)}, [f"{prefix}2", f"{prefix}1"])
    var = pd.DataFrame(index=["z", "y", "x"])
    layers = {"spliced": sp.csr_matrix(np.array([[0, 5, 0], [0, 6, 0]], np.uint8))}
    return ad.AnnData(matrix, obs, var, layers=layers, obsm={"X_umap": np.eye(2)}, **more)


def test_it_is_asked_like_any_file_and_stays_in_it(through_file):
    adata = sample("a")
    graph = through_file(adata)
    assert_same(graph.to_scipy("spliced").toarray(), adata.layers["spliced"].toarray())
    assert graph.matrix("X").nnz == 3
    assert graph.records(left="a1").to_pylist() == [
        {"obs_names": "a1", "var_names": "y", "X": 3, "spliced": 6}
    ]
    backed = graph.to_anndata(backed=True)
    assert_same(backed.X[1:].compute(), adata.X[1:])
    assert_same(backed.to_memory(), adata)
    bigc.compress(backed, "again.bigc")
    assert_same(bigc.open("again.bigc").to_anndata(), adata)


def test_samples_are_stacked_and_cells_removed():
    samples = [sample("b", uns={"n": 1}), sample("a", uns={"n": 2})]
    bigc.append(samples[0], "d")
    with pytest.warns(UserWarning, match="uns/n"):
        bigc.append(samples[1], "d", stack="left")
    bigc.remove("d", left="b1")
    expected = ad.concat(samples, merge="same", uns_merge="first")[[0, 2, 3]].copy()
    found = bigc.open("d").to_anndata()
    expected.obs["batch"] = pd.Categorical(["b", "a", "a"], ["b", "a"])
    expected.uns = {"n": 2}
    assert_same(found, expected)


def test_what_goes_by_position_is_never_left_stale():
    linked = {"obsp": {"near": sp.csr_matrix(np.eye(2))}}
    bigc.append(sample("a", **linked), "d")
    bigc.append(sample("a"), "plain")
    for change in (
        lambda: bigc.remove("d", left="a1"),
        lambda: bigc.append(sample("b"), "d", stack="left"),
        lambda: bigc.append(sample("b", **linked), "plain", stack="left"),
    ):
        with pytest.raises(ValueError, match="obsp/near"):
            change()


def test_repeated_names_are_kept(through_file):
    adata = sample("a")
    adata.var_names = ["x", "x", ""]
    with pytest.warns(UserWarning, match="var_names repeat"):
        graph = through_file(adata)
    with pytest.warns(UserWarning, match="not unique"):
        assert_same(graph.to_anndata(), adata)


def test_any_file_becomes_an_anndata(through_file, ratings):
    items = pd.DataFrame({"item": ["zest", "tea", "milk", "cocoa"], "price": [4, 3, 2, 1]})
    graph = through_file(ratings, right_table=items)
    adata = graph.to_anndata()
    assert_same(adata.X, sp.csr_matrix(graph.to_scipy()))
    assert adata.obs_names.tolist() == ["7", "42"]
    assert adata.var.reset_index().to_dict("list") == items.to_dict("list")


def test_what_cannot_be_kept_is_refused_by_name(tmp_path):
    complex_x, mixed = sample("a"), sample("a")
    complex_x.X = complex_x.X.astype(complex)
    mixed.obs["odd"] = [1, "x"]
    sample("a").write_h5ad("more.h5ad")
    with h5py.File("more.h5ad", "a") as file:
        file["notes"] = 1
    (tmp_path / "text.h5ad").write_text("1\t2\n")
    for data, message in [
        (sample("a", uns={"model": object()}), r"uns\['model'\]"),
        (sample("a", uns={"a": {"b/c": 1}}), "b/c"),
        (complex_x, "X cannot"),
        (mixed, "obs.*'odd'"),
        ("more.h5ad", "'notes'"),
        ("text.h5ad", "no HDF5"),
    ]:
        with pytest.raises(ValueError, match=message):
            bigc.compress(data, "g.bigc")
    with pytest.raises(TypeError, match="keep_order"):
        bigc.compress(sample("a"), "g.bigc", keep_order=True)
    sample("a").write_h5ad("own.h5ad")
    with pytest.raises((ValueError, OSError), match="input"):
        bigc.compress("own.h5ad", "own.h5ad")
    assert not (tmp_path / "g.bigc").exists()
