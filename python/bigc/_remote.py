"""The files of a dataset on any file system that fsspec knows. The library does the commit."""

import contextlib
import errno
import os
import posixpath
import re
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from ._native import Manifest
from ._optional import require

MANIFEST = Manifest.FILE_NAME
LOCK = "commit.lock"
LOCK_WAIT_SECONDS = 60.0
# A manifest is written under such a name, and then renamed.
PARTIAL = re.compile(r"manifest-[0-9a-f]{16}\.partial")
# Where renaming replaces no file, the new manifest has this name while the old one is removed.
NEXT = "manifest.next"


def redacted(url: str) -> str:
    """Without its password, and without its query, which may hold a signature."""
    return re.sub(r"(?<=://)[^/]*@|\?.*", "", url)


class RemoteStorage:
    """Its methods are those of the library's traits `RemoteFiles` and `Storage`."""

    def __init__(self, url: str, storage_options: Mapping[str, Any] | None) -> None:
        self.location = redacted(url)
        to_system = require("fsspec.core", "a URL").url_to_fs
        self._cached, self.root = to_system(url, **(storage_options or {}))
        # Only parts never change, so all else goes past fsspec's caches.
        cache = require("fsspec.implementations.cached", "a URL").CachingFileSystem
        self.system = self._cached
        while isinstance(self.system, cache):
            self.system = self.system.fs
        if posixpath.basename(self.root) == MANIFEST:
            self.root = posixpath.dirname(self.root)

    def fetch(self, name: str, start: int, end: int) -> bytes:
        """A range of a file in the folder, or with no `name` of the one at the URL itself."""
        try:
            if name == MANIFEST:
                return self.read(name)
            return bytes(self._cached.cat_file(self._path(name) if name else self.root, start, end))
        except FileNotFoundError:
            raise self._missing(name) from None
        except Exception as error:
            status = getattr(error, "status", None)
            if status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                return b""
            # The library tries again after a reset. The client's own message may show the URL.
            if status:
                kind = ConnectionResetError if status in (408, 429) or status >= 500 else OSError
                raise kind(f"{self.location}: the server answered {status}") from None
            if type(error).__module__.startswith("aiohttp"):
                raise ConnectionResetError(f"{self.location}: {type(error).__name__}") from None
            raise

    def manifest(self) -> Manifest | None:
        try:
            return Manifest(self.read(MANIFEST))
        except FileNotFoundError:
            return None

    def required_manifest(self) -> Manifest:
        if (manifest := self.manifest()) is None:
            raise self._missing("")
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
        raise self._missing(name)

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

    def _missing(self, name: str) -> FileNotFoundError:
        if name in ("", MANIFEST):
            return FileNotFoundError(
                errno.ENOENT, "there is no bigc file or dataset", self.location
            )
        path = posixpath.join(self.location, name)
        return FileNotFoundError(errno.ENOENT, "a file of the dataset is missing", path)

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
        folder, mark, query = (
            self.root.partition("?") if "://" in self.root else (self.root, "", "")
        )
        return posixpath.join(folder, name) + mark + query
