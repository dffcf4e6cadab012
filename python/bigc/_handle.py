"""Opening, closing and pickling a file or a dataset."""

import os
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeAlias

from ._columns import listed, position
from ._filters import Filters, Tree, tree_of
from ._native import Dataset, Table
from ._places import is_url
from ._remote import RemoteStorage

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview


class Handle:
    """What a `Graph` shares with its matrices: the open file or dataset."""

    def __init__(self, source: Source, storage_options: Mapping[str, Any] | None = None) -> None:
        self._source: str | bytes
        self._storage_options = dict(storage_options or {})
        if isinstance(source, str) and is_url(source):
            self._source = source
            if source.startswith(("http://", "https://")) and not self._storage_options:
                file, messages = Dataset.open_url(source)
            else:
                storage = RemoteStorage(source, self._storage_options)
                file, messages = Dataset.open_remote(storage, None)
            for message in messages:
                warnings.warn(message, stacklevel=3)
        elif self._storage_options:
            raise TypeError("`storage_options` is only an option for a URL")
        elif isinstance(source, (bytes, bytearray, memoryview)):
            self._source = bytes(source)
            file = Dataset.from_bytes(self._source, "")
        else:
            path = Path(source).expanduser()
            self._source = str(path.absolute())
            file = Dataset.open(path)
        self._open_file: Dataset | None = file

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of left and of right vertices."""
        return self._file.shape

    @property
    def edge_count(self) -> int:
        """The number of distinct pairs."""
        return self._file.edge_count

    @property
    def record_count(self) -> int:
        """The number of records, repeated pairs included."""
        return self._file.record_count

    def close(self) -> None:
        """Lets go of the file. Its matrices close with it, but running streams finish."""
        self._open_file = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._source, self._storage_options)

    @property
    def _file(self) -> Dataset:
        if (file := self._open_file) is None:
            raise ValueError("the bigc file is closed")
        return file

    @cached_property
    def _fingerprint(self) -> int:
        return self._file.fingerprint

    def _tree(self, filters: Filters | None) -> Tree | None:
        if filters is None:
            return None
        return tree_of(filters, [*self._file.ends, *(label for label, _, _ in self._file.values)])

    def _filtered(self, tree: Tree | None) -> Dataset:
        return self._file if tree is None else self._file.filtered(tree)

    def _table(self, values: Iterable[str] | None, filters: Filters | None = None) -> Table:
        file, labels = self._filtered(self._tree(filters)), [own[0] for own in self._file.values]
        if values is None:
            return Table(file, range(len(labels)))
        return Table(file, [position(label, labels) for label in listed(values)])
