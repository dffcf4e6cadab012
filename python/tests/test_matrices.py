"""Sparse matrices, in memory and in the file, against scipy."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import svds

DTYPES = ["?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8", "c8", "c16"]


def random_matrix(random, shape, dtype="f8"):
    """It has empty lines and explicit zeros."""
    is_entry = random.random(shape) < 0.6 * np.outer(*(random.random(n) > 0.2 for n in shape))
    ends = is_entry.nonzero()
    data = random.integers(0, 100, len(ends[0])).astype(dtype)
    if data.dtype.kind == "c":
        data.imag = random.integers(-3, 3, len(data))
    return sp.coo_array((data, ends), shape=shape).tocsr()


def assert_same(ours, theirs):
    assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
    if not sp.issparse(theirs):
        np.testing.assert_array_equal(ours, theirs)
    elif theirs.format == "csr":
        theirs = theirs.sorted_indices()
        for part in "indptr", "indices", "data":
            np.testing.assert_array_equal(getattr(ours, part), getattr(theirs, part))
    else:
        np.testing.assert_array_equal(ours.toarray(), theirs.toarray())


@pytest.mark.parametrize("tune", ["size", "queries"])
@pytest.mark.parametrize("dtype", DTYPES)
def test_every_dtype_comes_back_and_multiplies(through_file, dtype, tune):
    random = np.random.default_rng(3)
    matrix = random_matrix(random, (30, 20), dtype)
    graph = through_file(matrix, tune=tune)
    assert_same(graph.to_scipy(), matrix)
    stored = graph.matrix()
    assert (stored.shape, stored.dtype, stored.nnz) == (matrix.shape, matrix.dtype, matrix.nnz)
    for other in dtype, "i1", "f4", "c16":
        for columns in (), (1,), (3,), (0,):
            x, y = (random.integers(0, 9, (n, *columns)).astype(other) for n in (20, 30))
            assert_same(stored @ x, matrix @ x)
            assert_same(stored.T @ np.asfortranarray(y), matrix.T @ y)
            assert_same(y.T @ stored, y.T @ matrix)
    for axis in None, 0, 1, -1, -2:
        assert_same(stored.sum(axis), matrix.sum(axis))


@pytest.mark.parametrize(
    "values",
    [
        np.arange(-300, 900, 12),
        np.arange(2**31 - 9, 2**31),
        np.arange(2**31 - 9, 2**31 + 9),
        np.arange(2**64 - 9, 2**64, dtype=np.uint64),
        np.array([-(2**63), -7, 0, 10**12]),
        np.array([7], dtype=np.uint8),
        np.array([-0.5, 0.1, 3e30], dtype=np.float32),
        np.arange(50) / 4,
    ],
    ids=lambda values: f"{values.dtype} to {values[-1]}",
)
def test_packed_values_of_every_codebook(through_file, values):
    random = np.random.default_rng(10)
    matrix = random_matrix(random, (200, 300))
    matrix.data = random.choice(values, matrix.nnz)
    stored = through_file(matrix, tune="queries").matrix()
    for key in np.s_[:], random.integers(200, size=500), np.s_[:, [4, 9]]:
        assert_same(stored[key], matrix[key])
    np.testing.assert_allclose(stored @ np.eye(300)[5], matrix @ np.eye(300)[5])


def test_parts_of_one_shape_share_nothing(through_file):
    matrix = random_matrix(np.random.default_rng(11), (30, 20))
    stored = through_file(matrix, tune="queries").matrix()
    first, second = stored[[1, 2]], stored[[3, -1]]
    first.check_format()
    first.resize(3, 25)
    assert_same(second, matrix[[3, -1]])
    assert_same(stored[[1, 2]], matrix[[1, 2]])


@pytest.mark.parametrize("index", ["left", "both", "striped"])
def test_the_degrees_of_a_packed_file(through_file, index):
    matrix = random_matrix(np.random.default_rng(12), (300, 20))
    graph = through_file(matrix, tune="queries", index=index)
    assert graph.degrees("left").tolist() == np.diff(matrix.indptr).tolist()
    assert graph.degrees("right").tolist() == np.diff(matrix.tocsc().indptr).tolist()


def test_a_real_matrix_market_file_gives_floats(through_file):
    Path("m.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 4\n")
    assert_same(through_file("m.mtx").to_scipy(), sp.csr_array([[0, 4.0, 0], [0, 0, 0]]))


def test_extreme_values_keep_their_bits(through_file):
    for data in [np.nan, -0.0, np.inf, 5e-324], [-(2**63), 2**63 - 1], [2**64 - 1, 2**63 + 1]:
        matrix = sp.csr_array((np.array(data), range(len(data)), [0, len(data)]))
        assert through_file(matrix).to_scipy().data.tobytes() == matrix.data.tobytes()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("kind", [sp.csr_array, sp.csr_matrix])
def test_every_layout(through_file, layout, kind):
    matrix = kind(random_matrix(np.random.default_rng(4), (12, 8))).asformat(layout)
    graph = through_file(matrix)
    assert_same(graph.to_scipy(), sp.csr_array(matrix))
    quick = "right" if layout == "csc" else "left"
    assert [
        line.split(":")[0].strip() for line in repr(graph).split("\n") if "indexed" in line
    ] == [quick]


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (4, 5)])
def test_a_matrix_without_entries_keeps_its_shape(through_file, shape):
    matrix = sp.csr_array(shape, dtype=np.int16)
    stored = through_file(matrix).matrix()
    assert_same(stored[:], matrix)
    assert_same(stored.sum(0), np.zeros(shape[1], dtype=np.int64))


def test_duplicates_add_up_and_the_input_stays(through_file):
    matrix = sp.csr_array(([1, 2, 3], [2, 0, 2], [0, 3]))
    assert through_file(matrix).to_scipy().toarray().tolist() == [[2, 0, 4]]
    assert matrix.indices.tolist() == [2, 0, 2]
    assert through_file(matrix, values=[]).to_scipy().toarray().tolist() == [[1, 0, 1]]


def test_arrays_that_are_no_matrix_are_refused(through_file):
    with pytest.raises(ValueError, match="two sides"):
        through_file(sp.coo_array(np.ones(3)))
    with pytest.raises(ValueError, match="outside"):
        through_file(sp.csr_array(([1], [2**32], [0, 1]), shape=(1, 3)))
    with pytest.raises(TypeError, match="scipy.sparse"):
        through_file(np.ones((2, 2)))


def test_indices_are_wide_only_where_needed(through_file, monkeypatch):
    graph = through_file(sp.eye_array(3))
    assert graph.to_scipy().indptr.dtype == np.int32
    monkeypatch.setattr("bigc._matrix.MOST_NARROW_ENTRIES", 2)
    wide = graph.to_scipy()
    assert wide.indices.dtype == wide.indptr.dtype == np.int64
    assert wide.toarray().tolist() == np.eye(3).tolist()


def random_index(random, length):
    def bound():
        return None if random.random() < 0.3 else int(random.integers(-length - 2, length + 2))

    positions = random.integers(-length, length, random.choice([1, 3, 3, 3, 40]))
    return [
        slice(None),
        slice(bound(), bound(), random.choice([None, 1, 2, -1, -3])),
        int(positions[0]),
        positions[0],
        positions,
        positions.tolist(),
        positions[:, None],
        random.random(length) < random.random(),
        (random.random(length) < 0.5).tolist(),
    ][random.integers(9)]


def scipy_index(matrix, key):
    """scipy fails on an array of rows together with a slice that has a step."""
    if isinstance(key, tuple) and np.ndim(key[0]) and getattr(key[1], "step", None):
        return matrix[:, key[1]][key[0]]
    return matrix[key]


@pytest.mark.parametrize("index", ["left", "right", "both"])
@pytest.mark.parametrize("options", [{}, {"level": "max"}, {"tune": "queries"}], ids=str)
def test_indexing_means_what_it_does_in_scipy(through_file, index, options):
    random = np.random.default_rng(5)
    matrix = random_matrix(random, (41, 23))
    stored = through_file(matrix, index=index, **options).matrix()
    compared = 0
    for case in range(600):
        ours, theirs = (stored.T, matrix.T.tocsr()) if case % 3 == 0 else (stored, matrix)
        key = tuple(random_index(random, length) for length in theirs.shape)
        key = key[0] if case % 4 == 0 else key
        try:
            expected = scipy_index(theirs, key)
        except IndexError:
            with pytest.raises(IndexError):
                ours[key]
        else:
            assert_same(ours[key], expected)
            compared += 1
    assert compared > 400


def test_rare_and_wrong_indices(through_file):
    matrix = random_matrix(np.random.default_rng(6), (5, 4))
    stored = through_file(matrix).matrix()
    for key in ..., (), (..., 1), (1, ...), (None, 2), [], np.s_[:, []], matrix.toarray() > 50:
        assert_same(stored[key], matrix[key])
    huge = np.array([2**64 - 1], dtype=np.uint64)
    for key in 5, -6, [0, 5], (0, 4), (0, 0, 0), [True], 1.0, [0.5], "a", (..., ...), huge:
        with pytest.raises(IndexError):
            stored[key]


@pytest.mark.parametrize("options", [{}, {"tune": "queries"}, {"index": "striped"}], ids=str)
@pytest.mark.parametrize("form", ["csr", "csc"])
def test_a_large_matrix(large, through_file, options, form):
    matrix, _ = large
    stored = through_file(matrix.asformat(form), **options).matrix()
    random = np.random.default_rng(7)
    few, many = random.integers(6000, size=300), random.random(6000) < 0.7
    for key in np.s_[:], few, many, np.s_[:, few], np.s_[100:900, 50:], np.ix_(few, few):
        assert_same(stored[key], matrix[key])
    for columns in (), (5,):
        x, y = (random.random((n, *columns)) for n in (9000, 6000))
        np.testing.assert_allclose(stored @ x, matrix @ x)
        np.testing.assert_allclose(stored.T @ y, matrix.T @ y)


@pytest.mark.parametrize("dtype", ["i4", "f8", "c16"])
def test_svds(through_file, dtype):
    matrix = random_matrix(np.random.default_rng(8), (60, 40), dtype)
    left, values, right = svds(through_file(matrix).matrix(), k=3, random_state=0)
    np.testing.assert_allclose(values[::-1], np.linalg.svd(matrix.toarray())[1][:3])
    np.testing.assert_allclose(matrix @ right.conj().T, left * values, atol=1e-6)


def test_wrong_factors(through_file):
    stored = through_file(sp.eye_array(3)).matrix()
    for factor, error in (np.ones(2), ValueError), (2, ValueError), (sp.eye_array(3), TypeError):
        with pytest.raises(error):
            stored @ factor
    with pytest.raises(TypeError, match="toarray"):
        np.asarray(stored)


@pytest.mark.parametrize("index", ["left", "right", "striped"])
@pytest.mark.parametrize("combine", ["sum", "mean", "min", "max", "count"])
def test_repeated_pairs_need_a_choice(through_file, index, combine):
    random = np.random.default_rng(9)
    frame = pd.DataFrame(random.integers(12, size=(900, 2)), columns=["a", "b"])
    frame["v"] = random.integers(-128, 127, 900, dtype=np.int8)
    graph = through_file(frame, index=index)
    with pytest.raises(ValueError, match="`combine`"):
        graph.to_scipy()
    expected = frame.astype(int).groupby(["a", "b"])["v"].agg(combine).unstack(fill_value=0).values
    stored = graph.matrix(combine=combine)
    np.testing.assert_allclose(stored[:].toarray(), expected)
    np.testing.assert_allclose(stored[[3]].toarray(), expected[[3]])
    np.testing.assert_allclose(stored.sum(0), expected.sum(0))


def test_the_value_must_be_one_column_of_numbers(through_file):
    price = pa.array([1.25, 2.5]).cast(pa.decimal128(5, 2))
    columns = {"word": ["x", "y"], "some": [1, None], "real": [None, 0.5], "price": price}
    graph = through_file(pa.table({"a": [1, 1], "b": [1, 2], **columns}))
    np.testing.assert_array_equal(graph.to_scipy(value="real").data, [np.nan, 0.5])
    assert graph.to_scipy("price").data.tolist() == [1.25, 2.5]
    assert graph.to_scipy(combine="count").data.tolist() == [1, 1]
    for value, cause in (None, "choose"), ("word", "not numbers"), ("some", "nulls"):
        with pytest.raises(ValueError, match=cause):
            graph.to_scipy(value)
    with pytest.raises(KeyError, match="other"):
        graph.matrix("other")
