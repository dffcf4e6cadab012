"""The output, interrupts, progress and the options of `compress`."""

import io
import os
import signal
import sys
import threading
import types
from pathlib import Path

import pyarrow as pa
import pytest

import bigc

posix = pytest.mark.skipif(os.name != "posix", reason="it needs modes, links or signals")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@posix
@pytest.mark.parametrize("existing", [{}, {"g.bigc": b"old"}])
@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_cancels_and_leaves_no_file(large, monkeypatch, existing):
    class Interrupting(io.StringIO):
        def write(self, text):
            if "reading" not in text and not self.tell():
                threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()
                super().write(text)

    for name, content in existing.items():
        Path(name).write_bytes(content)
    monkeypatch.setattr(sys, "stderr", Interrupting())
    with pytest.raises(KeyboardInterrupt):
        bigc.compress(large[0], "g.bigc", level="max", progress=True)
    assert files() == existing


def test_other_threads_run_while_a_stream_is_read(through_file):
    batch = pa.record_batch({"a": [1], "b": [2]})
    is_asked, is_ready = threading.Event(), threading.Event()

    def batches():
        is_asked.set()
        assert is_ready.wait(60)
        yield batch

    threading.Thread(target=lambda: is_asked.wait(60) and is_ready.set()).start()
    assert through_file(pa.RecordBatchReader.from_batches(batch.schema, batches())).edge_count == 1


def test_a_failed_write_leaves_the_old_file(ratings):
    resource = pytest.importorskip("resource")
    Path("g.bigc").write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(OSError, match="too large.*g.bigc"):
            bigc.compress(ratings, "g.bigc")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files() == {"g.bigc": b"old"}


def test_wrong_paths(ratings):
    Path("in.csv").write_text("1,2\n")
    for data, output, error in [
        (ratings, "missing/g.bigc", FileNotFoundError),
        (ratings, "memory://g.bigc", ValueError),
        (ratings, ".", IsADirectoryError),
        ("missing.csv", "g.bigc", FileNotFoundError),
        ("missing.csv", io.BytesIO(), FileNotFoundError),
        ("in.csv", "./in.csv", ValueError),
    ]:
        with pytest.raises(error):
            bigc.compress(data, output)
    assert files() == {"in.csv": b"1,2\n"}


@posix
def test_links_and_modes_are_kept(ratings):
    Path("real.bigc").touch(0o640)
    Path("link.bigc").symlink_to("real.bigc")
    bigc.compress(ratings, "link.bigc")
    assert bigc.open("real.bigc").edge_count == 5
    assert Path("real.bigc").stat().st_mode & 0o777 == 0o640
    ratings.to_csv("secret.csv", index=False)
    Path("secret.csv").chmod(0o600)
    bigc.compress("secret.csv", "secret.bigc")
    assert Path("secret.bigc").stat().st_mode & 0o777 == 0o600


@posix
def test_an_output_is_as_private_as_the_files_in_its_input_folder(ratings):
    Path("table/only").mkdir(parents=True)
    ratings.to_parquet("table/only/part-0.parquet")
    Path("table/only/part-0.parquet").chmod(0o600)
    bigc.append("table", "d.bigc")
    bigc.compress("d.bigc", "g.bigc")
    for name in "d.bigc/manifest.bigc", "g.bigc":
        assert Path(name).stat().st_mode & 0o777 == 0o600


def test_no_file_of_an_input_folder_is_replaced(ratings):
    Path("table").mkdir()
    ratings.to_parquet("table/part-0.parquet")
    bigc.append(ratings, "d.bigc")
    manifest, part = sorted(Path("d.bigc").iterdir())
    for data, output, memory in [
        ("table", "table/part-0.parquet", None),
        ("d.bigc", manifest, None),
        ("d.bigc", part, None),
        (manifest, part, None),
        (manifest, "d.bigc", "64M"),
        (part, "d.bigc", "64M"),
    ]:
        with pytest.raises(ValueError, match="the input"):
            bigc.compress(data, output, memory=memory)
    for _ in range(2):
        bigc.compress("table", "table/all.bigc")
    assert bigc.open("table/all.bigc").to_arrow() == bigc.open("d.bigc").to_arrow()


def test_a_file_without_a_buffer_gets_every_byte(ratings):
    class Narrow(io.FileIO):
        def write(self, data):
            return super().write(data[:100])

    with Narrow("narrow.bigc", "wb") as file:
        bigc.compress(ratings, file)
    bigc.compress(ratings, "g.bigc")
    assert files()["narrow.bigc"] == files()["g.bigc"]


@pytest.mark.parametrize("output", [None, io.StringIO()])
def test_an_output_is_a_path_or_a_binary_file(ratings, output):
    with pytest.raises(TypeError, match="binary file"):
        bigc.compress(ratings, output)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"level": "best"}, ValueError, "max"),
        ({"index": "rows"}, ValueError, "both"),
        ({"tune": "queries", "level": "max"}, ValueError, "slow"),
        ({"threads": 0}, ValueError, "threads"),
        ({"left": "user"}, TypeError, "both"),
        ({"left": "user", "right": "user"}, ValueError, "different"),
        ({"values": ["user"]}, ValueError, "an end"),
        ({"delimiter": ";"}, TypeError, "path"),
        ({"colour": "red"}, TypeError, "colour"),
    ],
)
def test_wrong_options(ratings, options, error, cause):
    with pytest.raises(error, match=cause):
        bigc.compress(ratings, "g.bigc", **options)


def test_a_message_names_options_as_keywords():
    Path("in.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ValueError, match="`left` and `right`"):
        bigc.compress("in.csv", "g.bigc", left="a", right="c")


def test_a_file_tuned_for_queries_holds_the_same(large, through_file):
    matrix, path = large
    assert (through_file(matrix, tune="queries").to_scipy() != matrix).nnz == 0
    assert Path("g.bigc").read_bytes() != path.read_bytes()


def test_threads_do_not_change_the_file(large):
    bigc.compress(large[0], "one.bigc", threads=1)
    assert Path("one.bigc").read_bytes() == large[1].read_bytes()


@pytest.mark.parametrize(
    ("stream", "progress", "is_shown"),
    [
        (Terminal, None, True),
        (Terminal, False, False),
        (io.StringIO, None, False),
        (io.StringIO, True, True),
    ],
)
def test_progress_shows_where_someone_looks(ratings, monkeypatch, stream, progress, is_shown):
    monkeypatch.setattr("bigc._progress.QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    bigc.compress(ratings, "g.bigc", progress=progress)
    text = sys.stderr.getvalue()
    assert (text.startswith("\rbigc: reading") and text.endswith(" \r")) if is_shown else not text


def test_progress_shows_in_a_notebook(ratings, monkeypatch, capsys):
    shell = types.SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr("bigc._progress.QUIET_SECONDS", 0)
    bigc.compress(ratings, "g.bigc")
    assert "bigc: reading" in capsys.readouterr().out
