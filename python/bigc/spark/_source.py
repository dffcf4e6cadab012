"""The data source."""

from functools import cached_property

from pyspark.sql import SparkSession
from pyspark.sql.datasource import DataSource
from pyspark.sql.types import StructType

from ._options import Options
from ._reader import FilteringReader, Reader, Snapshot
from ._writer import Writer


def register(spark: SparkSession) -> None:
    """Adds the format "bigc" to a session, and lets Python's data sources take filters."""
    spark.conf.set("spark.sql.python.filterPushdown.enabled", "true")
    spark.dataSource.register(BigcDataSource)


class BigcDataSource(DataSource):
    """Writes a dataset; reads one, or a single file."""

    @classmethod
    def name(cls) -> str:
        return "bigc"

    def schema(self) -> StructType:
        return self._snapshot.schema(Options(self.options).values)

    def reader(self, schema: StructType) -> Reader:
        kind = FilteringReader if Options(self.options).flag("pushdown") else Reader
        return kind(self._snapshot, schema)

    def writer(self, schema: StructType, overwrite: bool) -> Writer:
        return Writer(Options(self.options), schema, overwrite)

    @cached_property
    def _snapshot(self) -> Snapshot:
        return Snapshot(Options(self.options))
