"""Questions about vertices, and a matrix's reductions and batches."""

import pickle

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp

import bigc


def test_names_that_may_be_missing(through_file, ratings):
    graph = through_file(ratings)
    assert graph.contains(left=[42, 8, "x", 7]).tolist() == [True, False, False, True]
    assert graph.contains(right="tea") is True
    assert graph.records(left=[8, 7], missing="skip") == graph.records(left=7)
    assert graph.positions(right=["zest", "gin"], missing="skip").tolist() == [3]
    with pytest.raises(ValueError, match="missing"):
        graph.records(left=7, missing="ignore")


@pytest.mark.parametrize("index", ["left", "right", "striped"])
def test_degrees_and_common_neighbours_of_parts_that_share_pairs(ratings, index):
    for rows in ratings[:4], ratings[1:]:
        bigc.append(rows, "d", index=index)
    graph = bigc.open("d")
    assert graph.degrees("left").tolist() == [2, 3]
    assert graph.degrees("right").tolist() == [1, 1, 2, 1]
    assert graph.common_neighbors(left=[42, 7]).tolist() == ["tea"]
    assert graph.common_neighbors(right=["tea", "zest", "gin"], missing="skip").tolist() == [42]
    assert graph.common_neighbors(left=[42, 7], filters="rating > 0").tolist() == []
    with pytest.raises(KeyError, match="gin"):
        graph.common_neighbors(right=["tea", "gin"])


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint16, np.float32, np.complex64])
@pytest.mark.parametrize("options", [{"index": "right"}, {"tune": "queries"}])
def test_reductions_are_those_of_numpy(through_file, dtype, options):
    dense = np.random.default_rng(1).integers(-2, 3, (30, 4)).astype(dtype)
    dense[3], dense[4] = 0, 1
    matrix = through_file(sp.csr_array(dense), **options).matrix()
    for ours, theirs in (matrix, dense), (matrix.T, dense.T):
        for axis in None, 0, 1:
            assert np.array_equal(ours.count_nonzero(axis), np.count_nonzero(theirs, axis))
            np.testing.assert_allclose(ours.mean(axis), theirs.mean(axis), atol=1e-6)
            for how in "min", "max":
                found = getattr(ours, how)(axis)
                assert np.array_equal(found, getattr(theirs, how)(axis)) and found.dtype == dtype


def test_reductions_see_the_records_of_all_parts_combined():
    for values in [5, 2], [-5, -4]:
        bigc.append(pa.table({"a": [1, 2], "b": [1, 1], "x": values}), "d")
    matrix = bigc.open("d").matrix(combine="sum")
    assert (matrix.count_nonzero(), matrix.min(), matrix.max()) == (1, -2, 0)


@pytest.mark.parametrize("shuffle", [False, True])
def test_batches_give_every_row_once(large, shuffle):
    matrix = bigc.open(large[1]).matrix()
    for ours, theirs in (matrix, large[0]), (matrix.T, large[0].T.tocsr()):
        batches = list(ours.batches(512, shuffle=shuffle, seed=1))
        order = np.concatenate([positions for positions, _ in batches])
        assert sorted(order) == list(range(ours.shape[0])) and (order[0] != 0) == shuffle
        assert {len(positions) for positions, _ in batches[:-1]} == {512}
        assert (sp.vstack([rows for _, rows in batches]) != theirs[order]).nnz == 0
        assert next(ours.batches(512, shuffle=shuffle, seed=1))[0].tolist() == order[:512].tolist()


def test_dask_reads_sparse_chunks(large):
    array = pickle.loads(pickle.dumps(bigc.open(large[1]).matrix().to_dask(rows=2500)))
    assert array.chunks == ((2500, 2500, 1000), (9000,))
    assert (array.blocks[1].compute() != large[0][2500:5000]).nnz == 0
    assert (array.compute() != large[0]).nnz == 0
