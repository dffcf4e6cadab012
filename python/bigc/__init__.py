"""Lossless compression of bipartite graphs: DataFrames and sparse matrices in, slices out.

`compress` writes a file, and `open` returns a `Graph` that answers from it. A dataset is
a folder of such files, which `append`, `compact` and `remove` change. `bigc.spark` is a Spark data source.
"""

import importlib
from typing import TYPE_CHECKING

from ._compress import append, compact, compress, remove
from ._graph import Graph, open
from ._matrix import Matrix
from ._native import VERSION as __version__

__all__ = ["Graph", "Matrix", "__version__", "append", "compact", "compress", "open", "remove"]

if TYPE_CHECKING:
    from . import spark as spark
else:

    def __getattr__(name):
        """`bigc.spark` is imported on first use, since it needs PySpark."""
        if name == "spark":
            return importlib.import_module("bigc.spark")
        raise AttributeError(f"module 'bigc' has no attribute {name!r}")
