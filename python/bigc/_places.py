"""Where a dataset lies: in a local folder, or behind an fsspec URL."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ._native import Dataset, Manifest
from ._optional import require
from ._remote import RemoteStorage

Folder: TypeAlias = Path | RemoteStorage


def is_url(place: object) -> bool:
    return isinstance(place, str) and "://" in place


def folder_at(place: str | os.PathLike[str], storage_options: Mapping[str, Any] | None) -> Folder:
    if not is_url(place):
        if storage_options:
            raise TypeError("`storage_options` is only an option for a URL")
        return Path(place).expanduser().absolute()
    remote = RemoteStorage(str(place), storage_options)
    local = require("fsspec.implementations.local", "a URL").LocalFileSystem
    return Path(remote.root) if isinstance(remote.system, local) else remote


def manifest_in(folder: Folder) -> Manifest | None:
    if isinstance(folder, RemoteStorage):
        return folder.manifest()
    return Dataset.open(folder).manifest if Dataset.is_at(folder) else None
