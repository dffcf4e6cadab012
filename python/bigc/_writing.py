"""How to compress, as every call that writes takes it."""

import os
from dataclasses import dataclass
from pathlib import Path

from ._native import Manifest, Settings, Writer
from ._places import Folder

MOST_THREADS = 1024


@dataclass(frozen=True)
class Rules:
    """How a write treats the dataset that it joins."""

    stable_positions: bool = False
    stack: str | None = None
    batch_id: str | None = None
    add_columns: bool = False
    merge: bool = True


@dataclass(frozen=True)
class Job:
    level: str = "default"
    index: str = "auto"
    tune: str = "size"
    threads: int | None = None
    memory: int | str | None = None
    temp_dir: str | os.PathLike[str] | None = None
    rows: str = "auto"
    """The side that a striped file has as its rows."""
    rules: Rules = Rules()

    def __post_init__(self) -> None:
        """Refuses what is wrong before any work is done."""
        if self.threads is not None and not 1 <= self.threads <= MOST_THREADS:
            raise ValueError(f"`threads` is from 1 to {MOST_THREADS}, not {self.threads}")
        if (self.tune, self.level) == ("queries", "max"):
            raise ValueError("a file of `level='max'` is slow to ask; leave that out, or `tune`")
        if (self.index, self.level) == ("striped", "max"):
            raise ValueError("`index='striped'` is for quick queries; leave out `level='max'`")
        self.settings()

    def settings(self) -> Settings:
        return Settings(self.level, self.index, self.tune, self.rows)

    def writer(self, folder: Folder, mode: str, matching: Manifest | None = None) -> Writer:
        memory = None if self.memory is None else str(self.memory)
        temp_dir = None if self.temp_dir is None else Path(self.temp_dir).expanduser()
        return Writer(folder, mode, self.settings(), memory, temp_dir, matching, self.rules)
