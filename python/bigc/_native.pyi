from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Show: TypeAlias = Callable[[str | None], None]

__all__ = [
    "VERSION",
    "Batches",
    "File",
    "Input",
    "Matrix",
    "Settings",
    "Stream",
    "Table",
    "run_command",
]

VERSION: str

def run_command(arguments: Sequence[str]) -> int: ...

@final
class File:
    @staticmethod
    def open(path: str | PathLike[str]) -> File: ...
    @staticmethod
    def from_bytes(data: bytes) -> File: ...
    @property
    def size(self) -> int: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def stored(self) -> tuple[bool, bool]: ...
    @property
    def edge_count(self) -> int: ...
    @property
    def record_count(self) -> int: ...
    @property
    def ends(self) -> tuple[str, str]: ...
    @property
    def values(self) -> list[tuple[str, str, str]]: ...
    def find(self, axis: int, names: Sequence[str]) -> list[int | None]: ...
    def names(self, axis: int) -> NDArray[Any]: ...
    def neighbors(self, axis: int, vertex: int) -> NDArray[Any]: ...

@final
class Table:
    def __new__(cls, file: File, columns: Sequence[int]) -> Self: ...
    def read(self, axis: int, vertices: Sequence[int]) -> Batches: ...
    def read_all(self) -> Batches: ...
    def stream(self) -> object: ...
    def __arrow_c_schema__(self) -> object: ...

@final
class Batches:
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...

@final
class Matrix:
    def __new__(cls, file: File, columns: Sequence[int], combine: str) -> Self: ...
    def select(
        self,
        axis: int,
        lines: NDArray[np.uint32] | None,
        across: NDArray[np.uint32] | None,
        kind: np.dtype[Any],
    ) -> tuple[NDArray[Any], NDArray[np.int32], NDArray[np.int64]]: ...
    def multiply(self, axis: int, factor: NDArray[Any], out: NDArray[Any]) -> None: ...

@final
class Stream:
    def __new__(cls, capsule: object) -> Self: ...
    @staticmethod
    def of_names(left: NDArray[Any], right: NDArray[Any]) -> Stream: ...
    @property
    def labels(self) -> list[str]: ...

@final
class Settings:
    def __new__(cls, level: str, index: str, tune: str) -> Self: ...

@final
class Input:
    @staticmethod
    def from_path(
        path: str | PathLike[str], options: dict[str, Any], threads: int | None, show: _Show
    ) -> Input: ...
    @staticmethod
    def from_stream(
        stream: Stream, options: dict[str, Any], threads: int | None, show: _Show
    ) -> Input: ...
    @staticmethod
    def from_csr(
        columns: int,
        offsets: NDArray[np.int64],
        indices: NDArray[np.int32],
        values: Sequence[tuple[str, str, NDArray[Any]]],
    ) -> Input: ...
    @property
    def warnings(self) -> list[str]: ...
    def compress(self, settings: Settings, threads: int | None, show: _Show) -> bytes: ...
