"""Gives the Python tests the bigc binary: $BIGC, or else a fresh debug build."""

import gc
import json
import os
import subprocess
from functools import cache
from pathlib import Path

import pytest
from second_decoder import DamagedError, decode

# The second decoder makes millions of tuples and no cycles, so frequent collections only cost time.
gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def binary():
    if "BIGC" in os.environ:
        return Path(os.environ["BIGC"]).resolve()
    build = ["cargo", "build", "--bin", "bigc", "--message-format=json"]
    output = subprocess.check_output(build, cwd=Path(__file__).parent.parent, text=True)
    return next(filter(None, (json.loads(line).get("executable") for line in output.splitlines())))


@pytest.fixture(scope="session")
def compressed(binary):
    """Gives the bytes of the file that bigc makes of the bytes of an input."""

    @cache
    def run(source, *options):
        command = [binary, "compress", "-", "-o", "-", "--quiet", *options]
        return subprocess.check_output(command, input=source)

    return run


@pytest.fixture
def bigc(binary, tmp_path, monkeypatch):
    """Runs bigc in the test's own folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, stdin=b""):
        done = subprocess.run([binary, *arguments], input=stdin, capture_output=True, check=False)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def assert_both_reject(bigc):
    """The second decoder makes this complaint about a file, and bigc calls it damaged."""

    def check(data, complaint):
        with pytest.raises(DamagedError, match=complaint):
            decode(data)
        assert "damaged" in bigc("verify", "-", stdin=data, status=1).stderr

    return check
