"""Opening, closing, pickling, and files that are not what they should be."""

import io
import multiprocessing
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fsspec
import numpy as np
import pyarrow as pa
import pytest

import bigc


def test_a_path_bytes_and_a_url_open_and_pickle(through_file, ratings, monkeypatch):
    table = through_file(ratings).to_arrow()
    with fsspec.open("memory://folder/g.bigc", "wb") as remote:
        bigc.compress(ratings, remote)
    data = Path("g.bigc").read_bytes()
    urls = "memory://folder/g.bigc", Path("g.bigc").absolute().as_uri()
    graphs = [bigc.open(source) for source in ("g.bigc", data, bytearray(data), *urls)]
    monkeypatch.chdir("..")
    for graph in graphs:
        assert pickle.loads(pickle.dumps(graph)).to_arrow() == table
    assert data not in pickle.dumps(graphs[0])


def test_the_repr_says_what_is_there(through_file, ratings):
    graph = through_file(ratings, index="left")
    for part in (
        "g.bigc",
        "5 edges",
        "'user', 2 names, indexed",
        "4 names, a query scans",
        "float32",
    ):
        assert part in repr(graph)
    assert repr(graph.matrix().T) == "<bigc.Matrix 4 × 2 of float32, 5 entries>"


def test_closing(through_file, ratings):
    with through_file(ratings) as graph:
        matrix = graph.matrix()
        assert graph.schema.names == list(ratings)
    assert "closed" in repr(graph)
    for call in graph.to_arrow, matrix.sum, graph.__arrow_c_stream__, lambda: graph.shape:
        with pytest.raises(ValueError, match="closed"):
            call()


def test_wrong_questions(through_file, ratings):
    graph = through_file(ratings)
    for name in 8, -1, 2**70, "ana", "":
        with pytest.raises(KeyError) as caught:
            graph.records(left=[7, name])
        assert caught.value.args == (name,)
    for question in {}, {"left": 7, "right": "tea"}, {"left": 7.0}, {"left": [7]}:
        with pytest.raises(TypeError):
            graph.neighbors(**question)
    with pytest.raises(ValueError, match="'left' or 'right'"):
        graph.names("user")


def test_what_is_no_bigc_file():
    with pytest.raises(FileNotFoundError) as caught:
        bigc.open("missing.bigc")
    assert caught.value.filename == "missing.bigc"
    with pytest.raises(FileNotFoundError):
        bigc.open("memory://missing.bigc")
    Path("text.csv").write_text("1,2\n")
    for source in "text.csv", b"":
        with pytest.raises(ValueError, match="not a bigc file"):
            bigc.open(source)


def test_damage_is_a_value_error(large):
    data = large[1].read_bytes()
    for place in np.linspace(0, len(data) - 1, 12, dtype=int):
        flipped = bytearray(data)
        flipped[place] ^= 1
        for damaged in data[:place], flipped:
            for read in bigc.Graph.to_scipy, pa.table, lambda graph: graph.matrix().sum():
                with pytest.raises(ValueError, match="damaged|not a bigc file"):
                    read(bigc.open(damaged))


def test_a_relabelled_file_and_one_without_values(command, ratings):
    ratings.to_parquet("r.parquet")
    command("compress", "r.parquet", "-o", "pairs.bigc")
    pairs = bigc.open("pairs.bigc")
    assert pairs.records(left=7).to_pydict() == {"left": [7, 7], "right": ["milk", "tea"]}
    assert pairs.to_scipy().sum() == len(pa.table(pairs)) == 5
    command("compress", "r.parquet", "--values", "--relabel", "maps")
    graph = bigc.open("r.bigc")
    assert graph.names("right").tolist() == [0, 1, 2, 3]
    assert sorted(graph.to_pandas()["rating"]) == sorted(ratings["rating"])


def work(matrix):
    file = io.BytesIO()
    bigc.compress(matrix[:50], file)
    return matrix.sum(), bigc.open(file.getvalue()).edge_count


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_get_a_handle(large, method):
    matrix = bigc.open(large[1]).matrix()
    expected = work(matrix)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(work, [matrix] * 2).get(timeout=120) == [expected] * 2


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_forked_worker_uses_the_handle_that_it_inherits(large):
    graph, context = bigc.open(large[1]), multiprocessing.get_context("fork")

    def ask():
        return graph.matrix().sum(), len(pa.table(graph))

    expected, results = ask(), context.Queue()
    context.Process(target=lambda: results.put(ask()), daemon=True).start()
    assert results.get(timeout=120) == expected


def test_threads_share_a_handle(large):
    matrix, path = large
    stored = bigc.open(path).matrix()
    with ThreadPoolExecutor(4) as threads:
        sums = threads.map(lambda start: stored[start : start + 500].sum(), range(0, 6000, 500))
    assert sum(sums) == matrix.sum()


def test_an_open_file_outlives_its_replacement(large, through_file, ratings):
    shutil.copy(large[1], "g.bigc")
    old = bigc.open("g.bigc")
    assert through_file(ratings).edge_count == 5
    assert old.matrix().sum() == large[0].sum()
