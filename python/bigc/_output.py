"""An output that appears whole or not at all, and harms no other file."""

import contextlib
import errno
import functools
import io
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ._native import Dataset


class Output:
    """Checks at once that `name` can be written, so that no work is lost."""

    def __init__(self, name: str | os.PathLike[str], source: Path | None) -> None:
        self._name = name = os.path.expanduser(name)
        self._path = Path(os.path.realpath(name))
        if self._path.is_dir() or self._name.endswith(("/", os.sep)):
            raise IsADirectoryError(errno.EISDIR, "the output must be a file", self._name)
        self._is_special = os.path.exists(name) and not os.path.isfile(name)
        self._is_private = source is not None and is_private(source)
        if self._is_special:
            return
        if source is not None:
            refuse_input(Path(name), source)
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
        if self._is_private:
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


def write_all(file: BinaryIO, data: bytes) -> None:
    """A file without a buffer may take less than it is given."""
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    rest = memoryview(data)
    while rest:
        if not (written := file.write(rest)):
            raise BlockingIOError(errno.EAGAIN, "the output takes no more bytes")
        rest = rest[written:]


def refuse_input(output: Path, source: Path) -> None:
    """`output` is a file, or the folder of a dataset."""
    if not output.exists():
        return
    path, source = output.resolve(), source.resolve()
    holds_input = source.parent == path and source.suffix == ".bigc"
    if holds_input or output.samefile(source):
        hint = "; `compact` rewrites a dataset" if Dataset.is_at(path) else ""
        raise ValueError(f"{output} is the input, which is never changed{hint}")
    folder = source.parent if source.is_file() and Dataset.is_at(source) else source
    # A folder of tables is read without its bigc files.
    is_read = path.suffix != ".bigc" or Dataset.is_at(path.parent)
    if path.is_file() and folder in path.parents and is_read:
        raise ValueError(f"{output} is part of the input, which is never changed")


def is_private(source: Path) -> bool:
    """Whether others cannot read it, or something in it. Links to folders may form a loop."""
    if not source.stat().st_mode & stat.S_IROTH:
        return True
    held = source.glob("[!.]*") if source.is_dir() else ()
    return any(
        is_private(own) for own in held if own.is_file() or own.is_dir() and not own.is_symlink()
    )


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
