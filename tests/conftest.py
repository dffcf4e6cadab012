"""Gives the Python tests the bigc binary: $BIGC, or else a fresh debug build."""

import gc
import json
import os
import subprocess
from pathlib import Path

import pytest

# The second decoder makes millions of tuples and no cycles, so frequent collections only cost time.
gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def binary():
    if "BIGC" in os.environ:
        return Path(os.environ["BIGC"]).resolve()
    build = ["cargo", "build", "--bin", "bigc", "--message-format=json"]
    output = subprocess.check_output(build, cwd=Path(__file__).parent.parent, text=True)
    return next(filter(None, (json.loads(line).get("executable") for line in output.splitlines())))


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
