"""`bigc.compress`"""

import os
import warnings
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypedDict, Unpack

from ._columns import listed
from ._inputs import Request, read
from ._native import Settings
from ._optional import is_sparse
from ._output import Output
from ._progress import Progress

MOST_THREADS = 1024


class FileOptions(TypedDict, total=False):
    """How to read a path, as the command's flags of these names do. `format` is `--from`."""

    format: str
    delimiter: str
    header: bool
    comments: bool
    quotes: bool
    verbatim: bool
    skip: int
    encoding: str
    drop_isolated: bool


def compress(
    data: Any,
    output: str | os.PathLike[str] | BinaryIO,
    *,
    left: Hashable | None = None,
    right: Hashable | None = None,
    values: Iterable[Hashable] | None = None,
    index: Literal["auto", "left", "right", "both"] | None = None,
    level: Literal["fast", "default", "max"] = "default",
    tune: Literal["size", "queries"] = "size",
    skip_incomplete: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **file_options: Unpack[FileOptions],
) -> None:
    """Compresses a table of edges or a sparse matrix into a bigc file.

    Args:
        data: A pandas frame or series, any Arrow stream (Polars, pyarrow, DuckDB), a scipy.sparse
            array, a tuple of two arrays of names, or the path of a file that the command reads.
        output: A path, which is replaced whole or not at all, or a binary file.
        left, right: The columns of the names. By default they are the first two.
        values: The further columns to keep. By default all; `[]` keeps just the set of pairs.
        index: The side that is quick to ask. By default a matrix's rows (for CSC its columns), and
            otherwise "auto": the side that gives the smaller file.
        level: The trade between time and size. A query on a "max" file can take seconds.
        tune: Whether to favour a small file or quick queries.
        skip_incomplete: Leave out rows with a null or empty name, instead of refusing them.
        threads: By default one for each core. It does not change the file.
        progress: Whether to show progress. By default only in a terminal or a notebook.
        file_options: For a path, what should not be left to detection.
    """
    for option in file_options.keys() - FileOptions.__annotations__:
        raise TypeError(f"compress() got an unexpected keyword argument {option!r}")
    if (left is None) != (right is None):
        raise TypeError("give both `left` and `right`, or neither")
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise ValueError(f"`threads` is from 1 to {MOST_THREADS}, not {threads}")
    if (tune, level) == ("queries", "max"):
        raise ValueError("a file of `level='max'` is slow to ask; leave that out, or `tune`")
    settings = Settings(level, index or _quick_side(data), tune)
    if any(isinstance(path, str) and "://" in path for path in (data, output)):
        raise ValueError("`compress` takes no URL; an output may be a file that fsspec has opened")
    source = Path(data).expanduser() if isinstance(data, (str, os.PathLike)) else None
    write = (Output(output, source) if isinstance(output, (str, os.PathLike)) else output).write

    with Progress(progress) as line:
        ends = None if left is None else (left, right)
        kept = None if values is None else listed(values)
        request = Request(ends, kept, skip_incomplete, dict(file_options), threads, line.show)
        graph = read(source or data, request)
        for warning in graph.warnings:
            line.clear()
            warnings.warn(warning, stacklevel=2)
        line.step = "compressing"
        write(graph.compress(settings, threads, line.show))


def _quick_side(data: Any) -> str:
    if not is_sparse(data):
        return "auto"
    return "right" if data.format == "csc" else "left"
