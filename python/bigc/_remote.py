"""A dataset on any file system that fsspec knows.

Parts are written locally and uploaded. Replacing the manifest is the commit, under a lock file.
"""

import contextlib
import errno
import os
import posixpath
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ._native import Dataset, File, Manifest
from ._optional import require
from ._writing import Job, Write

LOCK = "commit.lock"
LOCK_WAIT_SECONDS = 60.0
# What a writer makes before it commits. If it is older than this, that writer is gone.
UNCOMMITTED = re.compile(r"part-[0-9a-f]{16}-[0-9]+\.bigc|manifest-[0-9a-f]{16}\.partial")
LEFTOVER_SECONDS = 7 * 24 * 3600


class RemoteFolder:
    """It has the calls of `LocalFolder`."""

    def __init__(self, url: str, storage_options: Mapping[str, Any] | None) -> None:
        self._url = url
        to_system = require("fsspec.core", "a URL").url_to_fs
        self.system, self.root = to_system(url, **(storage_options or {}))

    def open(self) -> File | Dataset:
        """The dataset, or the single file that lies at the URL."""
        if posixpath.basename(self.root) == Manifest.FILE_NAME:
            self.root = posixpath.dirname(self.root)
        elif not self._url.endswith("/"):
            with contextlib.suppress(FileNotFoundError, IsADirectoryError):
                return File.from_bytes(self.system.cat_file(self.root))
        return Dataset.from_manifest(self.required_manifest(), self.fetch)

    def fetch(self, name: str) -> bytes:
        try:
            return bytes(self.system.cat_file(self._path(name)))
        except FileNotFoundError:
            raise self._missing(name) from None

    def manifest(self) -> Manifest | None:
        try:
            return Manifest(self.fetch(Manifest.FILE_NAME))
        except (FileNotFoundError, NotADirectoryError):
            return None

    def required_manifest(self) -> Manifest:
        if (manifest := self.manifest()) is None:
            raise FileNotFoundError(errno.ENOENT, "there is no bigc file or dataset", self._url)
        return manifest

    def write(self, job: Job, write: Write, *, overwrite: bool) -> None:
        staged = self.stage(job, write, None if overwrite else self.manifest())
        with self._discarded_on_error(staged):
            self.commit(staged, overwrite=overwrite)

    def stage(self, job: Job, write: Write, matching: Manifest | None) -> Manifest:
        self._refuse_strangers()
        with tempfile.TemporaryDirectory(dir=job.temp_dir) as scratch:
            staged = write(job.writer(Path(scratch), "stage", matching))
            with self._discarded_on_error(staged):
                self._upload(Path(scratch), _names(staged))
        return staged

    def commit(self, staged: Manifest, *, overwrite: bool) -> None:
        self._replace(lambda old: staged if overwrite or old is None else old.joined([staged]))
        if overwrite:
            self._remove_leftovers()

    def discard(self, staged: Manifest) -> None:
        self._remove(_names(staged) - _names(self.manifest()))

    def compact(self, job: Job, compact: Write) -> None:
        """Works on a local copy."""
        before = self.required_manifest()

        def unless_changed(old: Manifest | None) -> Manifest:
            if old != before:
                raise ValueError(f"{self._url} was changed by another writer; compact it again")
            return after

        with tempfile.TemporaryDirectory(dir=job.temp_dir) as scratch:
            for name in _names(before):
                Path(scratch, name).write_bytes(self.fetch(name))
            Path(scratch, Manifest.FILE_NAME).write_bytes(bytes(before))
            after = compact(job.writer(Path(scratch), "append"))
            with self._discarded_on_error(after):
                self._upload(Path(scratch), _names(after) - _names(before))
                self._replace(unless_changed)
        self._remove_leftovers()

    def _upload(self, scratch: Path, names: Iterable[str]) -> None:
        self.system.makedirs(self.root, exist_ok=True)
        for name in names:
            self.system.put_file(str(scratch / name), self._path(name))

    def _replace(self, change: Callable[[Manifest | None], Manifest]) -> None:
        self._refuse_strangers()
        self.system.makedirs(self.root, exist_ok=True)
        with self._locked():
            old = self.manifest()
            new, sizes, known = change(old), self._sizes(), _names(old)
            for part in new.parts:
                if part.file_name not in known and sizes.get(part.file_name) != part.size:
                    raise self._missing(part.file_name)
            # Not every file system replaces a file at once when it is written.
            partial = self._path(f"manifest-{os.urandom(8).hex()}.partial")
            self.system.pipe_file(partial, bytes(new))
            self.system.mv(partial, self._path(Manifest.FILE_NAME))
        self._remove(known - _names(new))

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while not self._try_lock():
            if time.monotonic() >= deadline:
                message = f"another writer holds {self._url}; if none is running, remove its {LOCK}"
                raise TimeoutError(message)
            time.sleep(0.1)
        try:
            yield
        finally:
            self.system.rm_file(self._path(LOCK))

    def _try_lock(self) -> bool:
        self.system.invalidate_cache(self.root)
        try:
            try:
                with self.system.open(self._path(LOCK), "xb") as lock:
                    lock.write(b"bigc")
            except (NotImplementedError, ValueError):
                # This one looks first, so two writers may both pass.
                self.system.pipe_file(self._path(LOCK), b"bigc", mode="create")
        except FileExistsError:
            return False
        return True

    @contextlib.contextmanager
    def _discarded_on_error(self, staged: Manifest) -> Iterator[None]:
        try:
            yield
        except BaseException:
            with contextlib.suppress(OSError, ValueError):
                self.discard(staged)
            raise

    def _refuse_strangers(self) -> None:
        names = self._sizes().keys() - {LOCK}
        if Manifest.FILE_NAME not in names and not all(map(UNCOMMITTED.fullmatch, names)):
            raise ValueError(f"{self._url} is no dataset, and is not empty; choose another place")

    def _remove_leftovers(self) -> None:
        """A file system that keeps no times keeps these too."""
        unlisted = self._sizes().keys() - _names(self.manifest())
        for name in filter(UNCOMMITTED.fullmatch, unlisted):
            with contextlib.suppress(OSError, NotImplementedError):
                age = time.time() - self.system.modified(self._path(name)).timestamp()
                self._remove([name] if age > LEFTOVER_SECONDS else [])

    def _remove(self, names: Iterable[str]) -> None:
        """A part that stays does no harm, since no manifest lists it."""
        for name in names:
            with contextlib.suppress(OSError):
                self.system.rm_file(self._path(name))

    def _sizes(self) -> dict[str, int]:
        self.system.invalidate_cache(self.root)
        try:
            entries = self.system.ls(self.root, detail=True)
        except FileNotFoundError:
            return {}
        # An object store may list an empty object that stands for the folder.
        files = (own for own in entries if own["size"] or own["name"].rstrip("/") != self.root)
        return {posixpath.basename(own["name"].rstrip("/")): own["size"] for own in files}

    def _missing(self, name: str) -> FileNotFoundError:
        path = posixpath.join(self._url, name)
        return FileNotFoundError(
            errno.ENOENT, "a file of the dataset is missing or cut short", path
        )

    def _path(self, name: str) -> str:
        return posixpath.join(self.root, name)


def _names(manifest: Manifest | None) -> set[str]:
    return set() if manifest is None else {part.file_name for part in manifest.parts}
