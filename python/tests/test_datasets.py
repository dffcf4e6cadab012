"""A dataset answers as one file of the same records does, locally and behind a URL."""

import os
import pickle
import signal
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import svds

import bigc

MEMORY = "64M"


@pytest.fixture
def url():
    return f"memory://{uuid.uuid4().hex}/d.bigc"


@pytest.fixture(params=["folder", "url"])
def place(request, url):
    return url if request.param == "url" else "d.bigc"


def files(place):
    system, root = fsspec.core.url_to_fs(place)
    return {Path(name).name: system.cat_file(name) for name in system.find(root)}


def parts(place):
    return sorted(name for name in files(place) if name.startswith("part-"))


def pieces(seed):
    """Three frames that share names and pairs. The items of the first are all digits."""
    random = np.random.default_rng(seed)
    items = [["9", "10", "200"], ["10", "9", "tea", "zest"], ["milk", "200", "tea"]]
    return [
        pd.DataFrame(
            {
                "user": random.integers(low, low + 12, 40).astype(np.int32),
                "item": random.choice(own, 40).astype(object),
                "rating": random.integers(0, 9, 40) / 2,
            }
        )
        for low, own in zip((0, 8, -3), items, strict=True)
    ]


def both(place, frames, **options):
    """The frames as a dataset, and as one file."""
    for frame in frames:
        bigc.append(frame, place, **options)
    bigc.compress(pd.concat(frames), "whole.bigc", **options)
    return bigc.open(place), bigc.open("whole.bigc")


def rows(table):
    return sorted(zip(*pa.table(table).to_pydict().values(), strict=True))


@pytest.mark.parametrize("values", [None, []])
@pytest.mark.parametrize("index", ["left", "right", "both"])
def test_tables_and_names_are_those_of_one_file(place, index, values):
    dataset, file = both(place, pieces(1), index=index, values=values)
    assert len(parts(place)) == 3 and "3 parts" in repr(dataset)
    for count in "shape", "edge_count", "record_count":
        assert getattr(dataset, count) == getattr(file, count)
    assert rows(dataset) == rows(dataset.to_arrow()) == rows(file)
    assert pl.DataFrame(dataset).shape == pl.DataFrame(file).shape
    assert duckdb.sql("select count(*) from dataset").fetchall() == [(file.record_count,)]
    assert dataset.to_pandas().to_numpy().tolist() == file.to_pandas().to_numpy().tolist()
    assert dataset.schema == file.schema or values == []
    for side in "left", "right":
        names = file.names(side).tolist()
        assert dataset.names(side).tolist() == names
        asked = {side: [*names[::-2], names[-1]]}
        assert dataset.positions(**asked).tolist() == file.positions(**asked).tolist()
        ours, theirs = (own.records(**asked).to_pydict().values() for own in (dataset, file))
        assert list(ours) == list(theirs)
        for name in names:
            ours, theirs = (own.neighbors(**{side: name}).tolist() for own in (dataset, file))
            assert ours == theirs
    for call in dataset.records, dataset.neighbors, dataset.positions:
        with pytest.raises(KeyError, match="cocoa"):
            call(right="cocoa")


@pytest.mark.parametrize("index", ["left", "right"])
@pytest.mark.parametrize("combine", [None, "sum", "mean", "min", "max", "count"])
def test_the_matrix_is_that_of_one_file(index, combine):
    dataset, file = both("d.bigc", pieces(2), index=index, values=None if combine else [])
    matrix, expected = dataset.matrix(combine=combine), file.to_scipy(combine=combine)
    whole, random = dataset.to_scipy(combine=combine), np.random.default_rng(3)
    assert (whole.dtype, whole.nnz) == (expected.dtype, expected.nnz)
    assert whole.indices.tolist() == expected.indices.tolist()
    height, width = expected.shape
    keys = [np.s_[:], np.s_[3:9], np.s_[[5, 0, 5]], np.s_[:, [4, 1]], np.s_[2::3, 1:4], np.s_[[]]]
    for key in [*keys, random.random(height) < 0.5]:
        np.testing.assert_allclose(matrix[key].toarray(), expected[key].toarray())
    x, y = random.random((width, 2)), random.random(height)
    np.testing.assert_allclose(matrix @ x, expected @ x)
    np.testing.assert_allclose(matrix.T @ y, expected.T @ y)
    np.testing.assert_allclose(matrix.sum(0), expected.sum(0))


def test_pairs_that_two_parts_hold_need_a_choice(ratings):
    dataset, _ = both("d.bigc", [ratings, ratings])
    with pytest.raises(ValueError, match="`combine`"):
        dataset.to_scipy()


def test_a_matrix_keeps_its_shape_and_dtype(place):
    matrix = sp.random_array((40, 30), density=0.05, rng=1, dtype=np.float32, format="csr")
    bigc.compress(matrix, place, memory=MEMORY)
    dataset = bigc.open(place)
    back = dataset.to_scipy()
    assert (back.shape, back.dtype, (back != matrix).nnz) == (matrix.shape, matrix.dtype, 0)
    ours, theirs = (svds(own, k=2, rng=1)[1] for own in (dataset.matrix(), matrix))
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_a_stream_larger_than_the_budget_becomes_parts():
    count, random = 1_500_000, np.random.default_rng(4)
    table = pa.table({"a": random.integers(50_000, size=count), "b": np.arange(count) % 9973})
    stream = table.to_reader(max_chunksize=1 << 16)
    bigc.compress(stream, "d.bigc", memory="32M", level="fast", index="left", temp_dir=".")
    assert len(parts("d.bigc")) > 1 and os.listdir() == ["d.bigc"]
    assert bigc.open("d.bigc").to_arrow() == table.sort_by([(own, "ascending") for own in "ab"])


def test_paths_and_lazy_tables_are_inputs(ratings):
    ratings.to_parquet("r.parquet")
    for data in "r.parquet", pl.scan_parquet("r.parquet"), pyarrow.dataset.dataset("r.parquet"):
        bigc.compress(data, "d.bigc", memory=64 << 20)
        pd.testing.assert_frame_equal(bigc.open("d.bigc").to_pandas(), ratings)
    assert len(parts("d.bigc")) == 1
    bigc.compress("d.bigc", "one.bigc")
    assert rows(bigc.open("one.bigc")) == rows(ratings)


def test_an_empty_dataset_has_its_columns(place, ratings):
    bigc.compress(pa.table(ratings)[:0], place, memory=MEMORY)
    dataset = bigc.open(place)
    assert dataset.shape == dataset.to_scipy().shape == (0, 0)
    assert pa.table(dataset).column_names == list(dataset.to_pandas()) == list(ratings)


def test_appending_keeps_old_parts_and_compacting_merges_them(place):
    first, *later = pieces(5)
    bigc.compress(first, place, memory=MEMORY)
    old, opened = files(place), bigc.open(place)
    for frame in later:
        bigc.append(frame, place)
    assert all(files(place)[name] == old[name] for name in old if name.startswith("part-"))
    assert rows(opened) == rows(first)
    opened.close()
    bigc.compact(place, index="both")
    # Behind a URL, the three old parts have their period of grace.
    assert len(parts(place)) == (4 if "://" in place else 1)
    assert repr(bigc.open(place)).count("indexed") == 2
    assert rows(pickle.loads(pickle.dumps(bigc.open(place)))) == rows(
        pa.table(pd.concat(pieces(5)).reset_index(drop=True))
    )


def test_what_is_refused_changes_nothing(place, ratings):
    bigc.append(ratings, place, index="left")
    before = files(place)
    for data, options, cause in [
        (ratings.assign(rating="good"), {}, "schema|column"),
        (ratings.assign(item=None), {}, "null"),
        (ratings, {"index": "right"}, "index"),
        (ratings, {"memory": "1K"}, '`memory="32M"`'),
        (ratings, {"memory": "much"}, "much"),
    ]:
        with pytest.raises(ValueError, match=cause):
            bigc.append(data, place, **options)
    assert files(place) == before


def test_a_folder_of_other_files_is_left_alone(place, ratings):
    with fsspec.open(f"{place}/notes.txt", "wb") as notes:
        notes.write(b"mine")
    with pytest.raises(ValueError, match="dataset"):
        bigc.compress(ratings, place, memory=MEMORY)
    for call in bigc.open, bigc.compact:
        with pytest.raises((ValueError, FileNotFoundError), match="dataset"):
            call(place)
    assert files(place) == {"notes.txt": b"mine"}


@pytest.mark.skipif(os.name != "posix", reason="no modes")
def test_the_input_is_kept_and_stays_private():
    Path("in.csv").write_text("1,2\n")
    Path("in.csv").chmod(0o600)
    with pytest.raises(ValueError, match="is the input"):
        bigc.compress("in.csv", "in.csv", memory=MEMORY)
    bigc.compress("in.csv", "d.bigc", memory=MEMORY)
    assert {file.stat().st_mode & 0o777 for file in Path("d.bigc").iterdir()} == {0o600}


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_leaves_nothing(ratings):
    batch = pa.RecordBatch.from_pandas(ratings)

    def endless():
        signal.raise_signal(signal.SIGINT)
        while True:
            yield batch

    with pytest.raises(KeyboardInterrupt):
        bigc.append(pa.RecordBatchReader.from_batches(batch.schema, endless()), "d.bigc")
    assert os.listdir() == []


def test_a_query_needs_only_its_part_and_a_bad_part_is_named(place, ratings):
    bigc.append(ratings[:2], place, index="left")
    (first,) = parts(place)
    bigc.append(ratings[2:], place)
    (second,) = set(parts(place)) - {first}
    system, root = fsspec.core.url_to_fs(place)
    for harm in (
        lambda path: system.pipe_file(path, files(place)[first]),
        lambda path: system.pipe_file(path, b"junk"),
        system.rm_file,
    ):
        harm(f"{root}/{second}")
        assert bigc.open(place).neighbors(left=7).tolist() == ["milk", "tea"]
        for read in bigc.Graph.to_scipy, pa.table, lambda graph: graph.records(left=42):
            with pytest.raises((ValueError, FileNotFoundError), match=second):
                read(bigc.open(place))


@pytest.mark.parametrize("merge", [False, True])
def test_writers_at_once_all_land(place, ratings, merge):
    with ThreadPoolExecutor(4) as threads:
        list(
            threads.map(lambda _: bigc.append(ratings, place, index="left", merge=merge), range(4))
        )
    assert bigc.open(place).record_count == 4 * len(ratings)
    assert merge or len(files(place)) == 5
