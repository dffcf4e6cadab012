"""SciPy reads what bigc writes, and bigc reads what SciPy writes."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp


def matrix(dtype=np.float64):
    """Its last rows and columns are empty, so a lost shape shows."""
    pattern = np.random.default_rng(1).random((60, 45)) < 0.1
    pattern[-3:] = pattern[:, -2:] = False
    return sp.csr_array((pattern * 3).astype(dtype))


def assert_same_pattern(found, expected):
    assert found.shape == expected.shape
    assert np.array_equal(found.toarray() != 0, expected.toarray() != 0)


@pytest.mark.parametrize("layout", [sp.csr_array, sp.csc_array, sp.coo_array, sp.coo_matrix])
@pytest.mark.parametrize("dtype", [np.bool_, np.int8, np.float32, np.complex128])
@pytest.mark.parametrize("compressed", [True, False])
def test_npz_round_trip(bigc, layout, dtype, compressed):
    sp.save_npz("m.npz", layout(matrix(dtype)), compressed=compressed)
    assert ("not stored" in bigc("compress", "m.npz").stderr) == (dtype != np.bool_)
    bigc("decompress", "m.bigc", "-o", "back.npz")
    back = sp.load_npz("back.npz")
    back.check_format(full_check=True)
    assert_same_pattern(back, matrix())


def test_npz_with_wide_unsorted_repeated_indices_from_a_pipe(bigc):
    arrays = {"indices": np.array([2, 0, 2], ">i8"), "indptr": np.array([0, 0, 3], "<u2")}
    np.savez("m.npz", format="csr", shape=(2, 3), data=np.ones(3), **arrays)
    done = bigc("compress", "-", "-o", "m.bigc", stdin=Path("m.npz").read_bytes())
    assert "1 repeated" in done.stderr
    assert bigc("decompress", "m.bigc").stdout == "1\t0\n1\t2\n"


def test_other_npz_files_are_refused(bigc):
    np.savez("dense.npz", np.eye(2))
    assert "save_npz" in bigc("compress", "dense.npz", status=1).stderr
    sp.save_npz("dia.npz", sp.dia_array(np.eye(2)))
    assert "tocsr" in bigc("compress", "dia.npz", status=1).stderr
    np.savez("out.npz", format=b"coo", shape=(2, 2), row=[0], col=[2], data=[1])
    assert "outside" in bigc("compress", "out.npz", status=1).stderr


@pytest.mark.parametrize("field", ["pattern", "integer", "real", "complex"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_round_trip(bigc, field, symmetry):
    full = matrix({"integer": np.int64, "complex": np.complex128}.get(field, np.float64))
    lower = sp.tril(full[:45], -1)
    written = {"general": full, "symmetric": lower + lower.T, "skew-symmetric": lower - lower.T}
    scipy.io.mmwrite("m.mtx", written[symmetry], field=field, symmetry=symmetry)
    bigc("compress", "m.mtx")
    bigc("decompress", "m.bigc", "-o", "back.mtx")
    assert_same_pattern(scipy.io.mmread("back.mtx"), written[symmetry])


DTYPES = "bool int8 int16 int32 int64 uint8 uint64 float32 float64 complex64 complex128"


@pytest.mark.parametrize("dtype", DTYPES.split())
@pytest.mark.parametrize("layout", [sp.csr_array, sp.csc_array, sp.coo_array])
def test_npz_keeps_its_dtype_its_zeros_and_every_bit(bigc, layout, dtype):
    given = matrix(dtype)
    noise = np.random.default_rng(2).bytes(given.data.nbytes)
    if dtype != "bool":
        given.data = np.frombuffer(noise, dtype).copy()
    given.data[0] = 0
    sp.save_npz("m.npz", layout(given))
    stored = sp.load_npz("m.npz").tocsr()
    bigc("compress", "m.npz", "--values", "--strict")
    bigc("decompress", "m.bigc", "-o", "back.npz")
    back = sp.load_npz("back.npz")
    assert (back.shape, back.dtype, back.nnz) == (given.shape, given.dtype, given.nnz)
    assert np.array_equal(back.indices, stored.indices)
    assert back.data.tobytes() == stored.data.tobytes()


@pytest.mark.parametrize("order", ["C", "F"])
def test_npz_with_coords_and_repeated_entries(bigc, order):
    coords = np.array([[1, 0, 1], [2, 1, 2]], order=order)
    np.savez("m.npz", format="coo", shape=(2, 3), coords=coords, data=np.array([5, 6, 7], ">i2"))
    bigc("compress", "m.npz", "--values", "--strict")
    bigc("decompress", "m.bigc", "-o", "back.npz")
    back = sp.load_npz("back.npz")
    assert (back.data.tolist(), back.toarray().tolist()) == ([6, 5, 7], [[0, 6, 0], [0, 0, 12]])


@pytest.mark.parametrize(
    ("scale", "symmetry"),
    [(3, "symmetric"), (1.0, "skew-symmetric"), (0.1, "general"), (1 + 0.1j, "hermitian")],
)
def test_matrix_market_values_are_what_scipy_reads(bigc, scale, symmetry):
    lower = sp.tril(matrix(np.int64)[:45], -1) * scale
    full = lower + (-lower.T if symmetry == "skew-symmetric" else lower.T.conj())
    scipy.io.mmwrite("m.mtx", full, symmetry=symmetry)
    bigc("compress", "m.mtx", "--values", "--strict")
    bigc("decompress", "m.bigc", "-o", "back.mtx")
    bigc("decompress", "m.bigc", "-o", "back.npz", "--renumber")
    for back in [scipy.io.mmread("back.mtx"), sp.load_npz("back.npz")]:
        assert back.dtype == full.dtype and np.array_equal(back.toarray(), full.toarray())


def test_a_shape_of_many_numbers_is_refused_unread(bigc):
    np.savez_compressed("m.npz", format="coo", shape=np.full(1000, -1))
    assert "two dimensions" in bigc("compress", "m.npz", status=1).stderr
