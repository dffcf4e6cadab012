"""One line that says what a compression is doing."""

import sys
import time
from types import TracebackType
from typing import Self

QUIET_SECONDS = 0.5


class Progress:
    """Rewrites its line, which terminals and notebooks both understand, and clears it at the end."""

    def __init__(self, wanted: bool | None) -> None:
        is_notebook = _is_notebook()
        # A notebook shows standard error as a warning.
        self._stream = sys.stdout if is_notebook else sys.stderr
        is_watched = is_notebook or (self._stream is not None and self._stream.isatty())
        self._is_on = self._stream is not None and (is_watched if wanted is None else wanted)
        self._delay = QUIET_SECONDS if wanted is None else 0
        self._start = time.monotonic()
        self._line = ""
        self.step = "reading"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.clear()

    def show(self, phase: str | None) -> None:
        seconds = time.monotonic() - self._start
        if self._is_on and seconds >= self._delay:
            self._rewrite(f"bigc: {phase or self.step}, {seconds:.0f} s")

    def clear(self) -> None:
        self._rewrite("")

    def _rewrite(self, line: str) -> None:
        if line != self._line:
            self._stream.write("\r" + line.ljust(len(self._line)) + ("" if line else "\r"))
            self._stream.flush()
            self._line = line


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
