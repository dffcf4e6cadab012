"""An output that appears whole or not at all, and harms no other file."""

import contextlib
import errno
import functools
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


class Output:
    """Checks at once that `name` can be written, so that no work is lost."""

    def __init__(self, name: str | os.PathLike[str], source: Path | None) -> None:
        self._name = name = os.path.expanduser(name)
        self._path = Path(os.path.realpath(name))
        if self._path.is_dir() or self._name.endswith(("/", os.sep)):
            raise IsADirectoryError(errno.EISDIR, "the output must be a file", self._name)
        self._is_special = os.path.exists(name) and not os.path.isfile(name)
        self._source = None if source is None else source.stat()
        if self._is_special:
            return
        if (
            self._source
            and self._path.exists()
            and os.path.samestat(self._source, self._path.stat())
        ):
            raise ValueError(f"{self._name} is the input, which is never changed")
        with self._partial():
            pass

    def write(self, data: bytes) -> None:
        if self._is_special:
            Path(self._name).write_bytes(data)
            return
        with self._partial() as (file, path):
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            os.replace(path, self._path)
        # Not every system can open or sync a folder.
        with contextlib.suppress(OSError):
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    @contextlib.contextmanager
    def _partial(self) -> Iterator[tuple[BinaryIO, Path]]:
        """A hidden file beside the output, which nobody may read who could not read the input."""
        path = self._path.with_name(f".bigc-{os.urandom(8).hex()}.partial")
        old = self._path.stat() if self._path.exists() else None
        mode = stat.S_IMODE(old.st_mode) & 0o777 if old else 0o666
        if self._source and is_private(self._source):
            mode &= 0o700
        try:
            first_mode = mode & 0o700 if old else mode
            with open(path, "xb", opener=functools.partial(os.open, mode=first_mode)) as file:
                if old:
                    _inherit(file.fileno(), old, mode)
                yield file, path
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._name) from None
        finally:
            with contextlib.suppress(OSError):
                path.unlink()


def is_private(source: os.stat_result) -> bool:
    return not source.st_mode & stat.S_IROTH


def _inherit(descriptor: int, old: os.stat_result, mode: int) -> None:
    if os.name != "posix":
        return
    # Only root may give a file away, and others only to a group of their own.
    for owner in (-1, old.st_uid):
        with contextlib.suppress(OSError):
            os.fchown(descriptor, owner, old.st_gid)
    is_same_group = os.fstat(descriptor).st_gid == old.st_gid
    # A file system without modes refuses this, and has no privacy to keep.
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, mode if is_same_group or mode & stat.S_IROTH else mode & 0o700)
