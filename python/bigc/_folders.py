"""Where a dataset lies: in a local folder, or behind an fsspec URL."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._native import Dataset, Manifest
from ._optional import require
from ._remote import RemoteFolder
from ._writing import Job, Write


class LocalFolder:
    """The library locks it, and makes each change whole or not at all."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()

    def manifest(self) -> Manifest | None:
        return Dataset.open(self.path).manifest if Dataset.is_at(self.path) else None

    def write(self, job: Job, write: Write, *, overwrite: bool) -> None:
        write(job.writer(self.path, _mode(overwrite)))

    def stage(self, job: Job, write: Write, matching: Manifest | None) -> Manifest:
        return write(job.writer(self.path, "stage", matching))

    def commit(self, staged: Manifest, *, overwrite: bool) -> None:
        Job().writer(self.path, _mode(overwrite)).commit(staged)

    def discard(self, staged: Manifest) -> None:
        Job().writer(self.path, "stage").discard(staged)

    def compact(self, job: Job, compact: Write) -> None:
        compact(job.writer(self.path, "append"))


def is_url(place: object) -> bool:
    return isinstance(place, str) and "://" in place


def folder_at(
    place: str | os.PathLike[str], storage_options: Mapping[str, Any] | None
) -> LocalFolder | RemoteFolder:
    if not is_url(place):
        if storage_options:
            raise TypeError("`storage_options` is only an option for a URL")
        return LocalFolder(Path(place).expanduser())
    remote = RemoteFolder(str(place), storage_options)
    local = require("fsspec.implementations.local", "a URL").LocalFileSystem
    return LocalFolder(Path(remote.root)) if isinstance(remote.system, local) else remote


def _mode(overwrite: bool) -> str:
    return "overwrite" if overwrite else "append"
