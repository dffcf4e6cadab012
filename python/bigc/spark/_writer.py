"""Each task writes parts under names of its own, and the driver lists those of the tasks that count."""

import dataclasses
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql.datasource import DataSourceArrowWriter, WriterCommitMessage
from pyspark.sql.types import StructType

from .. import _native
from .._inputs import Request, prepare
from .._places import folder_at, manifest_in
from ._options import Options
from ._types import arrow_schema


@dataclasses.dataclass
class Staged(WriterCommitMessage):
    parts: _native.Manifest


class Writer(DataSourceArrowWriter):
    def __init__(self, options: Options, schema: StructType, overwrite: bool) -> None:
        self._folder = folder_at(options.path, options.storage_options)
        self._mode = "overwrite" if overwrite else "append"
        self._existing = None if overwrite else manifest_in(self._folder)
        self._job = options.job("left" if self._existing is None else "auto")
        self._request = Request(options.ends, options.values, options.flag("skip_incomplete"))
        # Whether Spark knows a column to have no nulls varies with the query.
        fields = arrow_schema(schema)
        self._schema = pa.schema(field.with_nullable(True) for field in fields)
        # Writing no rows finds a wrong column or option before any task starts.
        with tempfile.TemporaryDirectory() as scratch:
            job = dataclasses.replace(self._job, temp_dir=None)
            self._empty = self._write(job.writer(Path(scratch), "stage", self._existing), [], 1)

    def write(self, iterator: Iterator[pa.RecordBatch]) -> Staged:
        task = TaskContext.get()
        threads = max(1, int(task.cpus())) if task else 1
        writer = self._job.writer(self._folder, "stage", self._existing)
        return Staged(self._write(writer, iterator, threads))

    def commit(self, messages: list[WriterCommitMessage | None]) -> None:
        for warning in self._job.writer(self._folder, self._mode).commit(self._joined(messages)):
            warnings.warn(warning, stacklevel=1)

    def abort(self, messages: list[WriterCommitMessage | None]) -> None:
        self._job.writer(self._folder, "stage").discard(self._joined(messages))

    def _write(
        self, writer: _native.Writer, batches: Iterable[pa.RecordBatch], threads: int
    ) -> _native.Manifest:
        alike = (batch.cast(self._schema) for batch in batches)
        stream = pa.RecordBatchReader.from_batches(self._schema, alike)
        return writer.write(*prepare(stream, self._request), [], threads, lambda _: None)[0]

    def _joined(self, messages: list[WriterCommitMessage | None]) -> _native.Manifest:
        return self._empty.joined([own.parts for own in messages if isinstance(own, Staged)])
