"""The tests run against the installed package, each in a folder of its own."""

import doctest
import re
import signal
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import bigc


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def through_file():
    """Compresses anything to g.bigc, and opens that."""

    def run(data, **options):
        bigc.compress(data, "g.bigc", **options)
        return bigc.open("g.bigc")

    return run


@pytest.fixture
def ratings():
    """Sorted, as a file gives it back."""
    return pd.DataFrame(
        {
            "user": np.array([7, 7, 42, 42, 42], dtype=np.int32),
            "item": ["milk", "tea", "cocoa", "tea", "zest"],
            "rating": np.array([4.5, 3, 5, 0, 1], dtype=np.float32),
        }
    )


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """A matrix of many batches whose columns are reordered in its file, and that file's path."""
    random = np.random.default_rng(1)
    shape, count = (6000, 9000), 600_000
    popular = random.permutation(shape[1])[(shape[1] * random.random(count) ** 4).astype(int)]
    ends = random.integers(shape[0], size=count), popular
    matrix = sp.coo_array((random.integers(1, 5, count), ends), shape=shape).tocsr()
    path = tmp_path_factory.mktemp("large") / "large.bigc"
    bigc.compress(matrix, path)
    return matrix, path


@pytest.fixture
def interruptible():
    """A job in the background of a shell starts out ignoring Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def command():
    """Runs the `bigc` command that came with the package, and checks its exit status."""

    def run(*arguments, status=0):
        program = Path(sysconfig.get_path("scripts"), "bigc")
        done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def run_examples():
    """Runs all `pycon` blocks of a page, in which `names` are known."""

    def run(page, **names):
        text = page.read_text()
        blocks = re.findall(r"^```pycon\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks), names, page.name, None, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        failed, attempted = runner.run(examples)
        assert (failed, attempted) == (0, text.count(">>> "))

    return run
