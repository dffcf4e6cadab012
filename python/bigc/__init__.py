"""Lossless compression of bipartite graphs: DataFrames and sparse matrices in, slices out.

`compress` writes a file, and `open` returns a `Graph` that answers from it.
"""

from ._compress import compress
from ._graph import Graph, open
from ._matrix import Matrix
from ._native import VERSION as __version__

__all__ = ["Graph", "Matrix", "__version__", "compress", "open"]
