"""Files and datasets behind a URL, through the library's own client and through fsspec's."""

import io
import os
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from range_server import serving

import bigc

USERS = 20_000


def plays(seed):
    draw = np.random.default_rng(seed)
    users = np.repeat(np.arange(USERS), 50)
    return pa.table(
        {"user": users, "item": users % 7 + np.tile(np.arange(50) * 9, USERS)}
    ).append_column("score", pa.array(draw.integers(2**32, size=len(users))))


@pytest.fixture(scope="module")
def versions():
    """Two files of four megabytes."""
    files = [io.BytesIO(), io.BytesIO()]
    for seed, file in enumerate(files):
        bigc.compress(plays(seed), file, tune="queries", index="left")
    return [file.getvalue() for file in files]


@pytest.fixture
def server(versions, tmp_path):
    Path("g.bigc").write_bytes(versions[0])
    with serving(tmp_path) as own:
        yield own


@pytest.fixture(params=[None, {"headers": {"X-Client": "fsspec"}}], ids=["own", "fsspec"])
def fetch(request, server):
    return lambda path: bigc.open(server.url + path, storage_options=request.param)


def test_a_query_fetches_little_and_a_scan_each_byte_about_once(server, fetch, versions):
    graph, local = fetch("/g.bigc"), bigc.open("g.bigc")
    assert graph.records(left=USERS // 2) == local.records(left=USERS // 2)
    assert len(server.sent) <= 6 and sum(server.sent) < len(versions[0]) / 6
    some = list(range(0, USERS, 1999))
    assert graph.records(left=some) == local.records(left=some)
    assert graph.to_arrow() == local.to_arrow()
    assert len(server.sent) < 45 and sum(server.sent) < 1.5 * len(versions[0])


@pytest.mark.parametrize("end", ["", "/", "/manifest.bigc", "?signature=x"])
def test_a_dataset_opens_by_any_of_its_urls(fetch, ratings, end):
    for rows in ratings[:2], ratings[2:]:
        bigc.append(rows, "d")
    assert fetch("/d" + end).to_pandas().equals(ratings)


def test_the_command_takes_a_url(server, command):
    for call in (
        "neighbors --left 7",
        "degrees --right",
        "info",
        "decompress --where user<3",
        "verify",
    ):
        name, *flags = call.split()
        remote, local = (command(name, own, *flags) for own in (f"{server.url}/g.bigc", "g.bigc"))
        assert remote.stdout == local.stdout


@pytest.mark.parametrize("fault", [429, 500, 503, "drop", "cut"])
def test_a_passing_fault_is_tried_again(server, fetch, fault):
    server.faults = [fault, None, fault, fault, None, fault]
    assert len(fetch("/g.bigc").records(left=USERS // 2)) == 50 and not server.faults


def test_a_lasting_fault_is_an_error_that_shows_no_secret(server, command):
    url = server.url.replace("//", "//ana:secret@") + "/g.bigc?signature=secret"
    for faults, cause in ([403] * 9, "403"), ([404] * 9, "404|no bigc"), ([503] * 9, "503"):
        for options in None, {"headers": {}}:
            server.faults = list(faults)
            with pytest.raises(OSError, match=cause) as caught:
                bigc.open(url, storage_options=options)
            assert "secret" not in str(caught.value) and "g.bigc" in str(caught.value)
    server.faults = [None, "shift"]
    said = command("info", url, status=1).stderr
    assert "another range" in said and "secret" not in said + repr(bigc.open(url))


def test_a_server_that_ignores_ranges_sends_the_file_once(server, fetch):
    server.ignores_range = True
    with pytest.warns(UserWarning, match="ignores Range"):
        graph = fetch("/g.bigc")
    assert len(graph.to_arrow()) == 50 * USERS and len(server.sent) == 1


@pytest.mark.parametrize("has_etag", [True, False])
def test_a_file_that_changes_is_an_error(server, fetch, versions, has_etag):
    server.has_etag = has_etag
    graph = fetch("/g.bigc")
    Path("g.bigc").write_bytes(versions[1])
    os.utime("g.bigc", (1, 1))
    with pytest.raises((OSError, ValueError), match="changed"):
        graph.to_arrow()


def test_damage_is_found_in_any_range(fetch, versions):
    good = versions[0]
    flips = (
        good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in (40, 2_000_000, len(good) - 1)
    )
    for damaged in good[:-1], good[:200_000], good[:30], good + b"x", b"<html>", *flips:
        Path("g.bigc").write_bytes(damaged)
        with pytest.raises(ValueError, match="damaged|not a bigc file"):
            fetch("/g.bigc").to_arrow()
