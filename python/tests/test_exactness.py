"""A value that leaves bigc is exact, or a warning names its column."""

import datetime
import decimal
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp

import bigc

READS = [
    bigc.Graph.to_arrow,
    bigc.Graph.to_pandas,
    pa.table,
    lambda graph: graph.records(left=[200]),
]


def with_fields(fields, **options):
    lines = "".join(f"{row},1,{field}\n" for row, field in enumerate(fields))
    Path("in.csv").write_text("user,item,code\n" + lines)
    bigc.compress("in.csv", "g.bigc", **options)
    return bigc.open("g.bigc")


def column(values):
    return pa.table({"user": range(len(values)), "item": [1] * len(values), "x": values})


@pytest.mark.parametrize("options", [{}, {"memory": "64M"}])
@pytest.mark.parametrize(
    ("last", "cause"),
    [("R7", "as null"), ("007", "leading zeros"), ("0.1000000000000000001e0", "rounded")],
)
def test_every_read_warns(last, cause, options):
    graph = with_fields([*range(200), last], **options)
    for read in READS if last == "R7" else [*READS, bigc.Graph.to_scipy]:
        with pytest.warns(UserWarning, match=f'"code".*{cause}') as seen:
            read(graph)
        assert len(seen) == 1
    with warnings.catch_warnings(action="error"):
        assert graph.records(left=5)["code"].to_pylist() == [5]
        graph.to_arrow(values=[])


def test_a_matrix_says_what_its_doubles_do_not_hold(through_file):
    kind = pa.decimal128(38, 20)
    short = pa.array([decimal.Decimal(own) for own in ("0.1", "123456.789")], kind)
    with warnings.catch_warnings(action="error"):
        assert through_file(column(short)).to_scipy().data.tolist() == [0.1, 123456.789]
    long = decimal.Decimal("0.12345678901234567891")
    with pytest.warns(UserWarning, match='"x".*rounded'):
        assert through_file(column(pa.array([long], kind))).to_scipy()[0, 0] == float(long)
    with pytest.warns(UserWarning, match='"x" become NaN'):
        through_file(column([0.5, None])).matrix().sum()


@pytest.mark.parametrize(
    "spell",
    [
        "{:.17f}".format,
        lambda value: str(np.float32(value)),
        lambda value: f"{value:.6E}".replace("E", "D"),
        lambda value: f"{value:.3E}".replace("E", "D" if value < 0.005 else "E"),
    ],
)
def test_matrix_market_reals_are_the_nearest_doubles(spell):
    fields = [spell(value) for value in np.random.default_rng(1).random(500)]
    lines = "".join(f"{row} 1 {field}\n" for row, field in enumerate(fields, 1))
    Path("m.mtx").write_text("%%MatrixMarket matrix coordinate real general\n500 1 500\n" + lines)
    bigc.compress("m.mtx", "m.bigc")
    with warnings.catch_warnings(action="error"):
        back = bigc.open("m.bigc").to_scipy().data.tolist()
    assert back == [float(field.replace("D", "E")) for field in fields]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (pa.array([90], pa.duration("ms")), "bare numbers of that unit"),
        (pa.array([0, 2**31 - 1], pa.date32()), "outside the calendar"),
        (pa.array([0, -(2**62)], pa.timestamp("us")), "outside the calendar"),
        (pa.array([datetime.date(2024, 2, 29)]), None),
    ],
)
def test_text_says_which_times_are_bare_numbers(values, cause, through_file, command):
    through_file(column(values))
    for call in "decompress --to csv", "decompress --unsorted", "neighbors --right 1":
        name, *flags = call.split()
        said = command(name, "g.bigc", "-q", *flags).stderr
        assert cause in said and '"x"' in said if cause else not said


def test_pandas_reads_nullable_columns_from_exported_parquet(through_file, command):
    frame = pd.DataFrame({"a": [1, 2], "b": [1, 2], "id": pd.array([2**60 + 1, None], "UInt64")})
    frame["seen"] = pd.array([None, True], "boolean")
    through_file(frame)
    command("decompress", "g.bigc", "-o", "back.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet("back.parquet"), frame)
    assert pq.read_table("back.parquet").column_names == list(frame)


def test_pandas_cannot_tell_a_null_from_nan(through_file):
    with pytest.warns(UserWarning, match="'x' become NaN"):
        through_file(column([float("nan"), None])).to_pandas()


def test_batches_share_their_categories(through_file):
    shops = pa.array([f"s{row // 20_000}" for row in range(100_000)]).dictionary_encode()
    graph = through_file(column(shops), level="fast")
    for table in graph.to_arrow(), pa.table(graph):
        counts = table.group_by("x").aggregate([("user", "count")])
        assert counts["user_count"].to_pylist() == [20_000] * 5


def test_a_sparse_mask_picks_what_scipy_picks(through_file):
    matrix = sp.csr_array(np.array([[1, 0, 3], [0, 5, 2]]))
    assert through_file(matrix).matrix()[matrix > 2].tolist() == [3, 5]


def test_a_pickled_matrix_reads_no_other_rows():
    bigc.append(column([1.0, 2.0]).slice(1), "d")
    pickled = pickle.dumps(bigc.open("d").matrix())
    assert pickle.loads(pickled)[0, 0] == 2.0
    bigc.append(column([1.0]), "d")
    with pytest.raises(ValueError, match="has changed"):
        pickle.loads(pickled)[0, 0]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")
def test_a_stream_that_a_child_inherits_is_an_error(through_file, ratings):
    stream = pa.RecordBatchReader.from_stream(through_file(ratings))
    if not (child := os.fork()):
        signal.alarm(20)
        try:
            stream.read_all()
        except pa.ArrowException as error:
            os._exit("fork" not in str(error))
        os._exit(2)
    assert os.waitpid(child, 0)[1] == 0 and len(stream.read_all()) == len(ratings)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("read", [bigc.Graph.to_arrow, lambda graph: graph.matrix().sum()])
def test_ctrl_c_stops_a_read(read, monkeypatch):
    url, fetched = f"memory://{id(read)}/d", []
    for row in range(8):
        bigc.append(column([1.0] * 8).slice(row, 1), url)
    fetch = bigc._remote.RemoteStorage.read

    def interrupting(storage, name):
        if threading.current_thread() is not threading.main_thread():
            fetched.append(name)
            if len(fetched) == 1:
                signal.raise_signal(signal.SIGINT)
            time.sleep(0.5)
        return fetch(storage, name)

    monkeypatch.setattr(bigc._remote.RemoteStorage, "read", interrupting)
    with pytest.raises(KeyboardInterrupt):
        read(bigc.open(url))
    assert len(fetched) < 8


INTERRUPTED = """
import signal, sys, time
import bigc, bigc._remote, pyarrow as pa

signal.signal(signal.SIGINT, signal.default_int_handler)
bigc.append(pa.table({"a": [1], "b": [2]}), "memory://d")

def slow(*_):
    bigc._remote.RemoteStorage.fetch = usual
    signal.raise_signal(signal.SIGINT)
    for _ in range(500):
        time.sleep(0.001)
    print("fetched")
    raise OSError

usual, bigc._remote.RemoteStorage.fetch = bigc._remote.RemoteStorage.fetch, slow
try:
    bigc.open("memory://d")
except KeyboardInterrupt:
    sys.exit(3)
"""


def test_the_exit_after_ctrl_c_waits_for_a_fetch():
    ended = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, check=False)
    assert (ended.returncode, ended.stdout, ended.stderr) == (3, b"fetched\n", b"")
