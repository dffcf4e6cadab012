"""Commits behind a URL, on stores with the habits that real ones have."""

import datetime
import uuid

import fsspec
import pyarrow as pa
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import bigc

memory = fsspec.filesystem("memory")


@pytest.fixture
def url():
    return f"memory://{uuid.uuid4().hex}[1]/d.bigc"


def day(user):
    return pa.table({"user": [user], "item": ["tea"], "count": [1]})


def users(url, **options):
    return bigc.open(url, **options).to_arrow()["user"].to_pylist()


def names(url):
    return sorted(own.rpartition("/")[2] for own in memory.ls(url, detail=False))


def parts(url):
    return [name for name in names(url) if name.startswith("part-")]


def behind(store, url):
    """The same place, reached through a class with other habits."""
    store.protocol = protocol = f"s{uuid.uuid4().hex}"
    store._strip_protocol = classmethod(lambda _, path: path.replace(f"{protocol}:/", ""))
    fsspec.register_implementation(protocol, store)
    return url.replace("memory", protocol)


def test_a_held_lock_is_named(url, monkeypatch):
    bigc.append(day(1), url)
    memory.pipe_file(f"{url}/commit.lock", b"")
    before = names(url)
    monkeypatch.setattr("bigc._remote.LOCK_WAIT_SECONDS", 0)
    with pytest.raises(TimeoutError, match="commit.lock"):
        bigc.append(day(2), url)
    assert names(url) == before


def test_an_append_during_a_compaction_stays(url, monkeypatch):
    bigc.append(day(1), url)
    pipe_file = MemoryFileSystem.pipe_file

    def append_first(*arguments):
        monkeypatch.setattr(MemoryFileSystem, "pipe_file", pipe_file)
        bigc.append(day(2), url)
        pipe_file(*arguments)

    monkeypatch.setattr(MemoryFileSystem, "pipe_file", append_first)
    bigc.compact(url)
    assert users(url) == [1, 2]


def test_replaced_parts_stay_for_a_day_and_those_of_dead_writers_for_a_week(url, monkeypatch):
    def let_days_pass():
        for name in names(url):
            if name.endswith(".retired"):
                memory.rm_file(f"{url}/{name}")
                memory.pipe_file(f"{url}/{name.rpartition('-')[0]}-1000.retired", b"")

    bigc.append(day(1), url)
    old, leftover = bigc.open(url), f"part-{0:016x}-00000.bigc"
    memory.pipe_file(f"{url}/{leftover}", b"of a task that was killed")
    bigc.compress(day(2), url, memory="64M")
    assert old.to_arrow() == day(1) and len(parts(url)) == 3
    let_days_pass()
    bigc.append(day(3), url)
    assert len(parts(url)) == 3 and leftover in parts(url)
    long_ago = datetime.datetime(2001, 1, 1, tzinfo=datetime.UTC)
    monkeypatch.setattr(MemoryFileSystem, "modified", lambda *_: long_ago)
    bigc.compact(url)
    let_days_pass()
    bigc.append(day(4), url)
    assert len(names(url)) == 3 and users(url) == [2, 3, 4]


@pytest.mark.parametrize("cache", ["simplecache", "filecache"])
def test_the_manifest_is_read_past_a_cache(url, cache):
    url = url.replace("[1]", "")
    cached, options = f"{cache}::{url}", {"storage_options": {cache: {"cache_storage": "cache"}}}
    bigc.append(day(1), url)
    assert users(cached + "/", **options) == [1]
    bigc.append(day(2), url)
    bigc.append(day(3), cached, **options)
    assert users(url) == users(cached + "/", **options) == [1, 2, 3]


@pytest.mark.parametrize("dies", [False, True])
def test_a_store_whose_rename_replaces_nothing(url, dies):
    class Store(MemoryFileSystem):
        def mv(self, old, new):
            if dies and old.endswith("next"):
                raise ConnectionError("the writer is cut off")
            if not self.exists(new):
                self.cp_file(old, new)
                self.rm_file(old)

    place = behind(Store, url)
    bigc.append(day(1), place)
    if dies:
        with pytest.raises(ConnectionError):
            bigc.append(day(2), place)
        dies = False
    else:
        bigc.append(day(2), place)
    assert users(place) == [1, 2]
    bigc.compress(day(3), place, memory="64M")
    assert users(place) == [3]
    assert [name for name in names(url) if "manifest" in name] == ["manifest.bigc"]


def test_a_store_that_drops_the_manifest_loses_nothing(url):
    class Store(MemoryFileSystem):
        def pipe_file(self, path, value, **options):
            if "manifest" not in path:
                super().pipe_file(path, value, **options)

    bigc.append(day(1), url)
    before = names(url)
    with pytest.raises(ValueError, match="did not keep"):
        bigc.compress(day(2), behind(Store, url), memory="64M")
    assert users(url) == [1] and names(url) == before


def test_a_missing_bucket_is_not_made():
    class Store(MemoryFileSystem):
        protocol = "buckets"

        @classmethod
        def _strip_protocol(cls, path):
            return path.removeprefix("buckets://")

    fsspec.register_implementation("buckets", Store, clobber=True)
    with pytest.raises(FileNotFoundError, match="no bucket 'mistyped'"):
        bigc.append(day(1), "buckets://mistyped/d.bigc")
    assert not Store().exists("mistyped")


def test_messages_show_no_password():
    with pytest.raises(FileNotFoundError) as caught:
        bigc.open("memory://ana:secret@host/d.bigc?signature=secret")
    assert "secret" not in str(caught.value)
