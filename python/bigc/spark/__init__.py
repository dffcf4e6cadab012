"""bigc as a Spark data source. After `register(spark)`, the format "bigc" reads and writes datasets."""

from .._optional import require

for _package in "pyspark", "pyarrow", "fsspec":
    require(_package, "bigc.spark")

from ._source import BigcDataSource, register

__all__ = ["BigcDataSource", "register"]
