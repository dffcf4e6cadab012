"""A partition for each part that the filters leave."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql.datasource import DataSourceReader, Filter, InputPartition, IsNotNull
from pyspark.sql.types import StructType

from .._columns import position
from .._native import Dataset, Table
from .._remote import RemoteStorage
from ._filters import NameFilter
from ._options import Options
from ._types import arrow_schema, spark_field

# From this share of a part's names up, a scan is quicker than a query for each.
SCAN_FROM_ONE_IN = 4
QUERY_VERTICES = 4096


class Snapshot:
    """What lay at a path when it was loaded. Tasks get its manifest, and fetch only their parts."""

    def __init__(self, options: Options) -> None:
        self._place = RemoteStorage(options.path, options.storage_options)
        opened, _ = Dataset.open_remote(self._place, None)
        self.manifest, self._is_file = opened.manifest, opened.is_file
        self.ends, self.stored = opened.ends, opened.stored
        self.labels = [label for label, _, _ in opened.values]
        self._fields = pa.schema(Table(opened, range(len(self.labels))))

    def schema(self, values: Sequence[str] | None) -> StructType:
        columns = range(len(self.labels)) if values is None else self._columns(values)
        places = [0, 1, *(2 + column for column in columns)]
        return StructType([spark_field(self._fields[place]) for place in places])

    def table(self, labels: Iterable[str], part: int) -> Table:
        columns = self._columns(label for label in labels if label not in self.ends)
        opened, _ = Dataset.open_remote(self._place, None if self._is_file else self.manifest)
        return Table(opened, columns, part)

    def _columns(self, labels: Iterable[str]) -> list[int]:
        return [position(label, self.labels) for label in labels]


class Reader(DataSourceReader):
    def __init__(self, snapshot: Snapshot, schema: StructType) -> None:
        self._snapshot, self._schema = snapshot, arrow_schema(schema)
        self._filters: list[NameFilter] = []
        # A schema that the user gave may read names as another type, which sorts otherwise.
        own = snapshot.schema([]).fields
        self._indexed = [
            (axis, self._schema.field(field.name))
            for axis, field in enumerate(own)
            if snapshot.stored[axis] and field in schema.fields
        ]

    def partitions(self) -> list[InputPartition]:
        parts = enumerate(self._snapshot.manifest.parts)
        left = [index for index, part in parts if all(f.may_match(part) for f in self._filters)]
        return [InputPartition(index) for index in left] or [InputPartition(None)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        if partition.value is None:
            return
        for records in self._records(partition.value):
            for batch in pa.RecordBatchReader.from_stream(records):
                batch = batch.select(self._schema.names).cast(self._schema)
                for own in self._filters:
                    batch = batch.filter(own.mask(batch[self._snapshot.ends[own.axis]]))
                yield batch

    def _records(self, index: int) -> Iterator[Any]:
        """Arrow streams of the part's records, among which are all that pass the filters."""
        table = self._snapshot.table(self._schema.names, index)
        axis = self._filters[0].axis if self._filters else None
        if axis is not None and (found := table.part_names(axis)):
            names = pa.table(found).column(0).cast(dict(self._indexed)[axis].type)
            masks = (own.mask(names) for own in self._filters if own.axis == axis)
            vertices = pc.indices_nonzero(functools.reduce(pc.and_, masks))
            if len(vertices) * SCAN_FROM_ONE_IN < len(names):
                for start in range(0, len(vertices), QUERY_VERTICES):
                    yield table.read_part(axis, vertices.slice(start, QUERY_VERTICES).to_pylist())
                return
        yield table


class FilteringReader(Reader):
    """It must be asked for. Spark keeps one reader for a loaded frame, that of its latest filters,
    and would use it for the frame's unfiltered queries too."""

    def pushFilters(self, filters: list[Filter]) -> Iterator[Filter]:
        for given in filters:
            found = (NameFilter.of(given, axis, field) for axis, field in self._indexed)
            if taken := next(filter(None, found), None):
                self._filters.append(taken)
            elif given not in [IsNotNull((label,)) for label in self._snapshot.ends]:
                yield given
