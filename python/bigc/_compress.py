"""`bigc.compress`, `bigc.append`, `bigc.compact` and `bigc.remove`"""

import contextlib
import dataclasses
import errno
import functools
import io
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypeAlias, TypedDict, Unpack

from ._anndata import is_anndata, unpacked
from ._columns import listed
from ._filters import Filters
from ._handle import Handle
from ._inputs import Request, prepare
from ._names import is_many, spelled
from ._native import Input, Output, Stream, Writer
from ._optional import is_sparse
from ._places import folder_at, is_url, manifest_in
from ._progress import Progress
from ._remote import RemoteStorage
from ._writing import Job, Rules

Place: TypeAlias = str | os.PathLike[str]
Index: TypeAlias = Literal["auto", "left", "right", "both", "striped"]
Level: TypeAlias = Literal["fast", "default", "max"]
Tune: TypeAlias = Literal["size", "queries"]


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
    output: Place | BinaryIO,
    *,
    left: Hashable | None = None,
    right: Hashable | None = None,
    values: Iterable[Hashable] | None = None,
    index: Index | None = None,
    level: Level = "default",
    tune: Tune = "size",
    skip_incomplete: bool = False,
    keep_order: bool = False,
    left_table: Any = None,
    right_table: Any = None,
    left_key: Hashable | None = None,
    right_key: Hashable | None = None,
    stable_positions: bool = False,
    memory: int | str | None = None,
    temp_dir: Place | None = None,
    storage_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **file_options: Unpack[FileOptions],
) -> None:
    """Compresses a table of edges or a sparse matrix into a bigc file, or into a dataset.

    Args:
        data: A pandas frame or series, any Arrow stream (Polars, pyarrow, DuckDB), a scipy.sparse
            array, an AnnData, a tuple of two arrays of names, or the path of an .h5ad or of a file
            that the command reads.
        output: A path, which is replaced whole or not at all, or a binary file. With `memory`,
            the path or fsspec URL of a folder.
        left, right: The columns of the names. By default they are the first two of a table; for
            a path, they are detected.
        values: The further columns to keep. By default all; `[]` keeps just the set of pairs.
        index: The side that is quick to ask. By default a matrix's rows (for CSC its columns), and
            otherwise "auto": the side that gives the smaller file. "both" stores a copy for each
            side, and "striped" one packed copy that answers both.
        level: The trade between time and size. A query on a "max" file can take seconds.
        tune: Whether to favour a small file, or the packed layout, which is far quicker to use.
        skip_incomplete: Leave out rows with a null or empty name, instead of refusing them.
        keep_order: Keep the order of the records and the columns, the rows that lack a name, a frame's
            index and dtypes, and how a CSV or TSV was typed.
        left_table, right_table: A side's vertices in the order that the matrix gets: a sequence of
            names, or a frame or a path with any attributes. For a matrix, row k of it is row k.
        left_key, right_key: That frame's column of names. By default the column or index that is
            called as the side is, or else an index of text. For a matrix there need be none.
        stable_positions: For a dataset: a vertex keeps its row or column, and new ones come last.
        memory: Stay within so many bytes, such as "512M", and write a dataset.
        temp_dir: Where to keep what does not fit `memory`.
        storage_options: fsspec's options for a URL.
        threads: By default one for each core. It does not change the file.
        progress: Whether to show progress. By default only in a terminal or a notebook.
        file_options: For a path, what should not be left to detection.
    """
    request = dataclasses.replace(
        _request(left, right, values, skip_incomplete, file_options),
        keep_order=keep_order,
        tables=(left_table, right_table),
        keys=(left_key, right_key),
    )
    job = Job(
        level, index or "auto", tune, threads, memory, temp_dir, rules=Rules(stable_positions)
    )
    if memory is None and (temp_dir is not None or storage_options or is_url(output)):
        raise ValueError(
            "a URL, `storage_options` and `temp_dir` are for a dataset, so give `memory` too; "
            "to write a single file to a URL, pass what `fsspec.open(url, 'wb')` opens"
        )
    if memory is None and stable_positions:
        raise ValueError("`stable_positions` is for a dataset, so give `memory` too, or append")
    with _opened(data, request) as opened:
        data, request, rows = opened
        job = dataclasses.replace(job, index=index or rows, rows=rows)
        if memory is None:
            _write_file(data, request, job, _sink(output, request.files(data)), progress)
        elif isinstance(output, (str, os.PathLike)):
            writer = job.writer(folder_at(output, storage_options), "overwrite")
            _write_parts(data, request, writer, threads, progress)
        else:
            raise TypeError("with `memory` the output is a folder, so give its path or URL")


def append(
    data: Any,
    dataset: Place,
    *,
    left: Hashable | None = None,
    right: Hashable | None = None,
    values: Iterable[Hashable] | None = None,
    index: Index | None = None,
    level: Level = "default",
    tune: Tune = "size",
    skip_incomplete: bool = False,
    keep_order: bool = False,
    left_table: Any = None,
    right_table: Any = None,
    left_key: Hashable | None = None,
    right_key: Hashable | None = None,
    stable_positions: bool = False,
    stack: Literal["left", "right"] | None = None,
    batch_id: str | None = None,
    add_columns: bool = False,
    merge: bool = True,
    memory: int | str | None = None,
    temp_dir: Place | None = None,
    storage_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **file_options: Unpack[FileOptions],
) -> None:
    """Adds `data` to a dataset as new parts, and makes the dataset if there is none.

    The arguments are those of `compress`. The columns must be the dataset's, and `index` and
    `memory` default to its own. Either all of `data` is added or nothing is. A dataset that keeps
    its order or its positions goes on doing so, and a table adds its new rows to the dataset's.

    Args:
        stack: The side whose vertices in `data` are all new, such as the rows of a second matrix.
            They come after the others. It implies `stable_positions`.
        batch_id: Do nothing if the dataset already has a batch with this id, so that a retry is safe.
        add_columns: Take new value columns, which are null in the older records.
        merge: Whether to merge small parts once they pile up. Without it, no older part changes.
    """
    folder = folder_at(dataset, storage_options)
    manifest = manifest_in(folder)
    request = dataclasses.replace(
        _request(left, right, values, skip_incomplete, file_options),
        keep_order=keep_order or manifest is not None and manifest.keeps_order,
        tables=(left_table, right_table),
        keys=(left_key, right_key),
        known_values=manifest.value_names if manifest and manifest.part_sizes else None,
    )
    rules = Rules(stable_positions, stack, batch_id, add_columns, merge)
    with _opened(data, request) as opened:
        data, request, rows = opened
        index = index or ("auto" if manifest else rows)
        job = Job(level, index, tune, threads, memory, temp_dir, rows, rules)
        _write_parts(data, request, job.writer(folder, "append"), threads, progress)


def compact(
    dataset: Place,
    *,
    index: Index | None = None,
    level: Level = "default",
    tune: Tune = "size",
    memory: int | str | None = None,
    temp_dir: Place | None = None,
    storage_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> None:
    """Merges the parts of a dataset, which makes it smaller and quicker to ask.

    The options are those of `compress`; `index` and `memory` default to the dataset's own.
    """
    job = Job(level, index or "auto", tune, threads, memory, temp_dir)
    folder = folder_at(dataset, storage_options)
    if isinstance(folder, RemoteStorage):
        folder.required_manifest()
    with Progress(progress) as line:
        messages = job.writer(folder, "append").compact(threads, line.show)
    for warning in messages:
        warnings.warn(warning, stacklevel=2)


def remove(
    dataset: Place,
    *,
    left: Any = None,
    right: Any = None,
    filters: Filters | None = None,
    memory: int | str | None = None,
    temp_dir: Place | None = None,
    storage_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> None:
    """Removes vertices or records from a dataset or a file, and their bytes with them.

    It writes only the parts that had any of them again. The other options are those of `compact`.

    Args:
        left, right: The names of the vertices whose records, names and rows in a table go. Under
            stable positions, each leaves an empty position without a name.
        filters: The records that go, as `Graph.records` takes it.
    """
    if (left is None and right is None) == (filters is None):
        raise TypeError("give either names in `left` or `right`, or `filters`")
    given = ([] if own is None else own if is_many(own) else [own] for own in (left, right))
    names = [[spelled(name) for name in own] for own in given]
    folder = folder_at(dataset, storage_options)
    if isinstance(folder, RemoteStorage):
        folder.required_manifest()
    tree = None
    if filters is not None:
        with Handle(dataset, storage_options) as handle:
            tree = handle._tree(filters)
    writer = Job(threads=threads, memory=memory, temp_dir=temp_dir).writer(folder, "append")
    with Progress(progress) as line:
        messages = writer.remove(names, tree, threads, line.show)
    for warning in messages:
        warnings.warn(warning, stacklevel=2)


def _sink(output: Place | BinaryIO, inputs: list[Path]) -> Callable[[bytes], None]:
    if isinstance(output, (str, os.PathLike)):
        return Output(os.path.expanduser(output), inputs).write
    if isinstance(output, io.TextIOBase) or not hasattr(output, "write"):
        raise TypeError(f"the output is a path or a binary file, not a {type(output).__name__}")
    return functools.partial(_write_all, output)


def _write_all(file: BinaryIO, data: bytes) -> None:
    """A file without a buffer may take less than it is given."""
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    rest = memoryview(data)
    while rest:
        if not (written := file.write(rest)):
            raise BlockingIOError(errno.EAGAIN, "the output takes no more bytes")
        rest = rest[written:]


def _write_file(
    data: Any, request: Request, job: Job, write: Callable[[bytes], None], progress: bool | None
) -> None:
    with Progress(progress) as line:
        graph, options = prepare(data, request)
        if isinstance(graph, Path):
            graph = Input.from_path(graph, options, job.threads, line.show)
        elif isinstance(graph, Stream):
            graph = Input.from_stream(graph, options, job.threads, line.show)
        elif options:
            graph = graph.with_tables(options)
        for warning in graph.warnings:
            line.clear()
            warnings.warn(warning, stacklevel=3)
        line.step = "compressing"
        write(graph.compress(job.settings(), job.threads, line.show))


def _write_parts(
    data: Any, request: Request, writer: Writer, threads: int | None, progress: bool | None
) -> None:
    with Progress(progress) as line:
        _, messages = writer.write(*prepare(data, request), request.files(data), threads, line.show)
    for warning in messages:
        warnings.warn(warning, stacklevel=3)


def _request(
    left: Hashable | None,
    right: Hashable | None,
    values: Iterable[Hashable] | None,
    skip_incomplete: bool,
    file_options: FileOptions,
) -> Request:
    for option in file_options.keys() - FileOptions.__annotations__:
        raise TypeError(f"unexpected keyword argument {option!r}")
    if (left is None) != (right is None):
        raise TypeError("give both `left` and `right`, or neither")
    ends = None if left is None else (left, right)
    kept = None if values is None else listed(values)
    return Request(ends, kept, skip_incomplete, dict(file_options))


@contextlib.contextmanager
def _opened(data: Any, request: Request) -> Iterator[tuple[Any, Request, Index]]:
    """The data as `prepare` takes it, with its request and the side of a matrix's lines."""
    if is_url(data):
        raise ValueError("the input cannot be a URL; give a path, or a table that is read from it")
    data = Path(data).expanduser() if isinstance(data, (str, os.PathLike)) else data
    if is_anndata(data):
        with unpacked(data, request) as (records, with_tables, axis):
            yield records, with_tables, "right" if axis else "left"
    elif is_sparse(data):
        yield data, request, "right" if data.format == "csc" else "left"
    else:
        yield data, request, "auto"
