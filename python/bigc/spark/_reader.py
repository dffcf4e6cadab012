"""A partition for each part that the filters leave."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
from pyspark.sql.datasource import DataSourceReader, Filter, InputPartition
from pyspark.sql.types import StructType

from .._columns import position
from .._filters import Tree
from .._native import Dataset, Table
from .._remote import RemoteStorage
from ._filters import translated
from ._options import Options
from ._types import arrow_schema, spark_field


class Snapshot:
    """What lay at a path when it was loaded. Tasks get its manifest, and fetch only their parts."""

    def __init__(self, options: Options) -> None:
        self._place = RemoteStorage(options.path, options.storage_options)
        opened, _ = Dataset.open_remote(self._place, None)
        self._manifest = None if opened.is_file else opened.manifest
        self.ends = opened.ends
        self.labels = [label for label, _, _ in opened.values]
        self._fields = pa.schema(Table(opened, range(len(self.labels))))

    def schema(self, values: Sequence[str] | None) -> StructType:
        columns = range(len(self.labels)) if values is None else self.columns(values)
        places = [0, 1, *(2 + column for column in columns)]
        return StructType([spark_field(self._fields[place]) for place in places])

    def open(self, filters: list[Tree]) -> Dataset:
        opened, _ = Dataset.open_remote(self._place, self._manifest)
        return opened.filtered(("and", filters)) if filters else opened

    def columns(self, labels: Iterable[str]) -> list[int]:
        return [position(label, self.labels) for label in labels]


class Reader(DataSourceReader):
    def __init__(self, snapshot: Snapshot, schema: StructType) -> None:
        self._snapshot, self._schema = snapshot, arrow_schema(schema)
        self._filters: list[Tree] = []
        values = [label for label in schema.names if label not in snapshot.ends]
        self._columns = snapshot.columns(values)
        # A schema that the user gave may read a column as another type, which sorts otherwise.
        own = snapshot.schema(values).fields
        self._as_stored = [
            self._schema.field(field.name) for field in own if field in schema.fields
        ]

    def partitions(self) -> list[InputPartition]:
        parts = self._snapshot.open(self._filters).matching_parts
        return [InputPartition(index) for index in parts] or [InputPartition(None)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        if partition.value is not None:
            table = Table(self._snapshot.open(self._filters), self._columns, partition.value)
            for batch in pa.RecordBatchReader.from_stream(table):
                yield batch.select(self._schema.names).cast(self._schema)


class FilteringReader(Reader):
    """It must be asked for. Spark keeps one reader for a loaded frame, that of its latest filters,
    and would use it for the frame's unfiltered queries too."""

    def pushFilters(self, filters: list[Filter]) -> Iterator[Filter]:
        for given in filters:
            if taken := translated(given, self._as_stored):
                self._filters.append(taken)
            else:
                yield given
