"""How to compress, as every call that writes takes it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from ._native import Manifest, Settings, Writer

MOST_THREADS = 1024
# Writes parts with a writer, and returns their manifest.
Write: TypeAlias = Callable[[Writer], Manifest]


@dataclass(frozen=True)
class Job:
    level: str = "default"
    index: str = "auto"
    tune: str = "size"
    threads: int | None = None
    memory: int | str | None = None
    temp_dir: str | os.PathLike[str] | None = None
    # Whether only their owner may read the files.
    is_private: bool = False

    def __post_init__(self) -> None:
        """Refuses what is wrong before any work is done."""
        if self.threads is not None and not 1 <= self.threads <= MOST_THREADS:
            raise ValueError(f"`threads` is from 1 to {MOST_THREADS}, not {self.threads}")
        if (self.tune, self.level) == ("queries", "max"):
            raise ValueError("a file of `level='max'` is slow to ask; leave that out, or `tune`")
        self.settings()

    def settings(self) -> Settings:
        return Settings(self.level, self.index, self.tune)

    def writer(self, folder: Path, mode: str, matching: Manifest | None = None) -> Writer:
        memory = None if self.memory is None else str(self.memory)
        temp_dir = None if self.temp_dir is None else Path(self.temp_dir).expanduser()
        return Writer(folder, mode, self.settings(), memory, temp_dir, matching, self.is_private)
