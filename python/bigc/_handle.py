"""Opening, closing and pickling a file or a dataset."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self, TypeAlias

from ._columns import listed, position
from ._folders import is_url
from ._joined import Places
from ._native import Dataset, DatasetTable, File, Table
from ._remote import RemoteFolder

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview


class Handle:
    """What a `Graph` shares with its matrices: the open file, and all that is kept of it."""

    def __init__(self, source: Source, storage_options: Mapping[str, Any] | None = None) -> None:
        self._source: str | bytes
        self._storage_options = dict(storage_options or {})
        self._whole_table: Table | DatasetTable | None = None
        self._places: Places = {}
        file: File | Dataset
        if isinstance(source, str) and is_url(source):
            self._source = source
            file = RemoteFolder(source, self._storage_options).open()
        elif self._storage_options:
            raise TypeError("`storage_options` is only an option for a URL")
        elif isinstance(source, (bytes, bytearray, memoryview)):
            self._source = bytes(source)
            file = File.from_bytes(self._source)
        else:
            path = Path(source).expanduser()
            self._source = str(path.absolute())
            file = Dataset.open(path) if path.is_dir() or Dataset.is_at(path) else File.open(path)
        self._open_file: File | Dataset | None = file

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
        self._open_file = self._whole_table = None
        self._places = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._source, self._storage_options)

    @property
    def _file(self) -> File | Dataset:
        if (file := self._open_file) is None:
            raise ValueError("the bigc file is closed")
        return file

    def _table(self, values: Iterable[str] | None) -> Table | DatasetTable:
        """The whole table is kept, and with it the names that a scan has decoded."""
        labels = [label for label, _, _ in self._file.values]
        if values is not None:
            return self._file.table([position(label, labels) for label in listed(values)])
        if (table := self._whole_table) is None:
            table = self._whole_table = self._file.table(range(len(labels)))
        return table
