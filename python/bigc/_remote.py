"""The files of a dataset on any file system that fsspec knows. The library does the commit."""

import contextlib
import errno
import os
import posixpath
import re
import time
from collections.abc import Mapping
from typing import Any

from ._native import Dataset, Manifest
from ._optional import require

MANIFEST = Manifest.FILE_NAME
LOCK = "commit.lock"
LOCK_WAIT_SECONDS = 60.0
# A manifest is written under such a name, and then renamed.
PARTIAL = re.compile(r"manifest-[0-9a-f]{16}\.partial")
# Where renaming replaces no file, the new manifest has this name while the old one is removed.
NEXT = "manifest.next"


class RemoteStorage:
    """From `files` on, its methods are those of the library's trait `Storage`."""

    def __init__(self, url: str, storage_options: Mapping[str, Any] | None) -> None:
        # Messages show no password or signature.
        self.location = re.sub(r"(?<=://)[^/]*@|\?.*", "", url)
        self._is_folder = url.endswith("/")
        to_system = require("fsspec.core", "a URL").url_to_fs
        self._cached, self.root = to_system(url, **(storage_options or {}))
        # Only parts never change, so all else goes past fsspec's caches.
        cache = require("fsspec.implementations.cached", "a URL").CachingFileSystem
        self.system = self._cached
        while isinstance(self.system, cache):
            self.system = self.system.fs
        if posixpath.basename(self.root) == MANIFEST:
            self.root, self._is_folder = posixpath.dirname(self.root), True

    def open(self) -> Dataset:
        """The dataset, or the single file that lies at the URL."""
        if not self._is_folder:
            try:
                return Dataset.from_bytes(self._cached.cat_file(self.root), self.location)
            except (FileNotFoundError, IsADirectoryError):
                pass
            except (OSError, ValueError):
                # A server may answer for a folder with any error, or with a page that lists it.
                with contextlib.suppress(OSError, ValueError):
                    return Dataset.from_manifest(self.required_manifest(), self.read)
                raise
        return Dataset.from_manifest(self.required_manifest(), self.read)

    def manifest(self) -> Manifest | None:
        try:
            return Manifest(self.read(MANIFEST))
        except FileNotFoundError:
            return None

    def required_manifest(self) -> Manifest:
        if (manifest := self.manifest()) is None:
            raise FileNotFoundError(errno.ENOENT, "there is no bigc file or dataset", self.location)
        return manifest

    def files(self) -> list[tuple[str, int]]:
        sizes = self._sizes()
        if not sizes:
            self._check_bucket()
        if NEXT in sizes:
            sizes.setdefault(MANIFEST, sizes.pop(NEXT))
        return [(name, size) for name, size in sizes.items() if not PARTIAL.fullmatch(name)]

    def read(self, name: str) -> bytes:
        system, names = self._cached, [name]
        if name == MANIFEST:
            self.system.invalidate_cache(self.root)
            system, names = self.system, [MANIFEST, NEXT, MANIFEST]
        for own in names:
            with contextlib.suppress(FileNotFoundError, NotADirectoryError):
                return bytes(system.cat_file(self._path(own)))
        path = posixpath.join(self.location, name)
        raise FileNotFoundError(errno.ENOENT, "a file of the dataset is missing", path)

    def write(self, name: str, data: bytes) -> None:
        self.system.makedirs(self.root, exist_ok=True)
        # A store that cannot rename is one that replaces a file at once.
        copying_move = require("fsspec", "a URL").AbstractFileSystem.mv
        if name != MANIFEST or type(self.system).mv is copying_move:
            self.system.pipe_file(self._path(name), data)
            return
        partial = f"manifest-{os.urandom(8).hex()}.partial"
        self.system.pipe_file(self._path(partial), data)
        with contextlib.suppress(FileExistsError):
            self._rename(partial, MANIFEST)
        # Under the lock, the others are those of writers that died.
        files = self._sizes()
        for own in files.keys() - {partial}:
            if PARTIAL.fullmatch(own) or own == NEXT and MANIFEST in files:
                self.remove(own)
        if partial in files:
            if MANIFEST not in files or not self._rename(partial, NEXT):
                raise OSError(f"{self.location} renames no file, so nothing has changed")
            self.remove(MANIFEST)
            self._rename(NEXT, MANIFEST)

    def remove(self, name: str) -> None:
        self.system.rm_file(self._path(name))

    def lock(self) -> None:
        self.system.makedirs(self.root, exist_ok=True)
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while not self._try_lock():
            if time.monotonic() >= deadline:
                raise TimeoutError(
                    f"another writer holds {self.location}; if none is running, remove its {LOCK}"
                )
            time.sleep(0.1)

    def unlock(self) -> None:
        self.remove(LOCK)

    def age(self, name: str) -> float:
        return float(time.time() - self.system.modified(self._path(name)).timestamp())

    def _try_lock(self) -> bool:
        # Some stores take the mode "x" and replace the file all the same.
        if self._exists(LOCK):
            return False
        try:
            try:
                with self.system.open(self._path(LOCK), "xb") as lock:
                    # S3 makes an empty file in another way, and SFTP opens this one to read.
                    if lock.writable():
                        lock.write(b"bigc")
            except (NotImplementedError, ValueError):
                self.system.pipe_file(self._path(LOCK), b"bigc", mode="create")
        except OSError as error:
            if isinstance(error, FileExistsError) or self._exists(LOCK):
                return False
            raise
        return True

    def _rename(self, old: str, new: str) -> bool:
        """Whether the file has left its old name. Not every store raises if it has not."""
        self.system.mv(self._path(old), self._path(new))
        return not self._exists(old)

    def _check_bucket(self) -> None:
        """fsspec would make a missing one along with the folder."""
        system, root = self.system, self.root
        while isinstance(system, require("fsspec.implementations.dirfs", "a URL").DirFileSystem):
            system, root = system.fs, posixpath.join(system.path, root)
        bucket = root.partition("/")[0]
        if bucket and not system.exists(bucket):
            raise FileNotFoundError(errno.ENOENT, f"there is no bucket {bucket!r}", self.location)

    def _exists(self, name: str) -> bool:
        self.system.invalidate_cache(self.root)
        return bool(self.system.exists(self._path(name)))

    def _sizes(self) -> dict[str, int]:
        self.system.invalidate_cache(self.root)
        try:
            entries = self.system.ls(self.root, detail=True)
        except FileNotFoundError:
            return {}
        # An object store may list an empty object that stands for the folder.
        files = (own for own in entries if own["size"] or own["name"].rstrip("/") != self.root)
        return {posixpath.basename(own["name"].rstrip("/")): own["size"] or 0 for own in files}

    def _path(self, name: str) -> str:
        return posixpath.join(self.root, name)
