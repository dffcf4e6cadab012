"""What is installed: the command, the optional packages, and the manual's examples."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import bigc

ROOT = Path(__file__).parents[2]


def test_the_command_comes_with_the_package(command, through_file, ratings):
    through_file(ratings)
    assert "milk\t4.5" in command("neighbors", "g.bigc", "--left", "7").stdout
    assert command("--version").stdout.split() == ["bigc", version("bigc-graph")]
    assert bigc.__version__ == version("bigc-graph")
    assert "missing.bigc" in command("info", "missing.bigc", status=1).stderr
    assert "Usage: bigc" in command("--wrong", status=2).stderr


def test_numpy_is_enough():
    program = """
import sys
sys.modules.update(dict.fromkeys(["fsspec", "pandas", "pyarrow", "pyspark", "scipy"]))
import bigc
bigc.compress(([1, 1, 2], ["a", "b", "b"]), "g.bigc")
graph = bigc.open("g.bigc")
assert graph.neighbors(right="b").tolist() == [1, 2] and "3 edges" in repr(graph)
assert graph.matrix().sum(1).tolist() == [2, 1]
bigc.append(([1], ["a"]), "d.bigc")
bigc.append(([1, 2], ["b", "b"]), "d.bigc")
assert bigc.open("d.bigc").matrix().sum(1).tolist() == [2, 1]
try:
    bigc.spark
except ImportError as error:
    assert "pip install pyspark" in str(error)
else:
    sys.exit("PySpark is not missed")
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("module", "call"),
    [
        ("pyarrow", bigc.Graph.to_arrow),
        ("pyarrow", bigc.Graph.to_pandas),
        ("pandas", bigc.Graph.to_pandas),
        ("scipy.sparse", bigc.Graph.to_scipy),
        ("fsspec.core", lambda _: bigc.open("memory://g.bigc")),
    ],
)
def test_a_missing_package_is_named(through_file, ratings, monkeypatch, module, call):
    graph = through_file(ratings)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.partition('.')[0]}`"):
        call(graph)


def test_the_examples_of_the_manual_run(run_examples):
    Path("examples").symlink_to(ROOT / "examples")
    run_examples(ROOT / "docs/python.md")


@pytest.mark.parametrize("page", ["recipes", "originals"])
def test_the_examples_of_other_pages_run(run_examples, page):
    run_examples(ROOT / f"docs/{page}.md")
