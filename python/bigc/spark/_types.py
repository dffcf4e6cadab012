"""Spark's types and Arrow's."""

import inspect

import pyarrow as pa
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
from pyspark.sql.types import StructField, StructType

# Spark has no unsigned integers, and one layout for each kind of value.
STAND_INS = {
    pa.uint8(): pa.int16(),
    pa.uint16(): pa.int32(),
    pa.uint32(): pa.int64(),
    pa.uint64(): pa.decimal128(20, 0),
    pa.float16(): pa.float32(),
    pa.date64(): pa.date32(),
    pa.string_view(): pa.string(),
    pa.binary_view(): pa.binary(),
}


def spark_field(field: pa.Field) -> StructField:
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    kind = getattr(kind, "storage_type", kind)
    if pa.types.is_decimal(kind):
        kind = pa.decimal128(kind.precision, kind.scale)
    if pa.types.is_time(kind):
        raise ValueError(f"Spark cannot take the times of day in {field.name!r}; choose `values`")
    own = from_arrow_type(STAND_INS.get(kind, kind), prefer_timestamp_ntz=True)
    return StructField(field.name, own)


def arrow_schema(schema: StructType) -> pa.Schema:
    # Spark 4.1 has no such argument, and takes UTC by itself.
    if "timezone" in inspect.signature(to_arrow_schema).parameters:
        return to_arrow_schema(schema, timezone="UTC")
    return to_arrow_schema(schema)
