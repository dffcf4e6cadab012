"""A web server on loopback for the files of one folder, which counts and can misbehave."""

import contextlib
import http.server
import re
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit


class RangeServer(http.server.ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, folder: Path) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.url = folder, f"http://127.0.0.1:{self.server_port}"
        # The size of each answer.
        self.sent: list[int] = []
        # What to do in place of the next answers: a status, "drop", "cut" or "shift".
        self.faults: list[int | str] = []
        self.ignores_range = False
        self.has_etag = True

    def handle_error(self, *arguments: Any) -> None:
        """A client may hang up."""


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: RangeServer

    def do_GET(self) -> None:
        server, path = self.server, self.server.folder / unquote(urlsplit(self.path).path)[1:]
        fault = server.faults.pop(0) if server.faults else None
        self.close_connection = fault in ("drop", "cut")
        if fault == "drop":
            return
        if isinstance(fault, int) or not path.is_file():
            self.answer(fault if isinstance(fault, int) else 404, b"", {})
            return
        facts = path.stat()
        headers = {"ETag": f'"{facts.st_mtime_ns}"'} if server.has_etag else {}
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        if server.ignores_range or not asked:
            self.answer(200, path.read_bytes(), headers)
            return
        start = int(asked[1]) + (fault == "shift")
        end = min(int(asked[2] or facts.st_size) + 1, facts.st_size)
        headers["Content-Range"] = f"bytes {start}-{end - 1}/{facts.st_size}"
        with path.open("rb") as file:
            file.seek(start)
            self.answer(206 if start < end else 416, file.read(max(0, end - start)), headers)

    def answer(self, status: int, body: bytes, headers: dict[str, str]) -> None:
        self.server.sent.append(len(body))
        self.send_response(status)
        for name, value in {"Content-Length": str(len(body)), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if self.close_connection else body)

    def log_message(self, *arguments: Any, **keywords: Any) -> None:
        pass


@contextlib.contextmanager
def serving(folder: Path) -> Iterator[RangeServer]:
    with RangeServer(folder) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
