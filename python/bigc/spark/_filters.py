"""Spark's filters as the library's."""

import datetime
import decimal
from typing import Any

import pyarrow as pa
from pyspark.sql import datasource as spark

from .._filters import Tree, value_of

OPERATORS = {
    spark.EqualTo: "==",
    spark.EqualNullSafe: "in",
    spark.In: "in",
    spark.IsNull: "in",
    spark.IsNotNull: "not in",
    spark.GreaterThan: ">",
    spark.GreaterThanOrEqual: ">=",
    spark.LessThan: "<",
    spark.LessThanOrEqual: "<=",
}
# The types that both compare alike. Spark takes NaN for the greatest float.
PYTHON_TYPES = [
    (pa.types.is_string, str),
    (pa.types.is_integer, int),
    (pa.types.is_boolean, bool),
    (pa.types.is_date, datetime.date),
    (pa.types.is_timestamp, datetime.datetime),
    (pa.types.is_decimal, decimal.Decimal),
]
FIRST_SURROGATE = "\ud800"


def translated(given: spark.Filter, fields: list[pa.Field]) -> Tree | None:
    """`None` unless `given` is about one of `fields`, and can be decided here as Spark would."""
    found = [field for field in fields if getattr(given, "attribute", None) == (field.name,)]
    if len(found) != 1:
        return None
    label, kind, value = found[0].name, found[0].type, getattr(given, "value", None)
    values: list[Any] = list(value or ()) if isinstance(given, spark.In) else [value]
    wanted = next((own for is_it, own in PYTHON_TYPES if is_it(kind)), None)
    if hasattr(given, "value") and any(type(own) is not wanted for own in values):
        return None
    # A time without a zone may be in that of Spark's session.
    if wanted is datetime.datetime and any(
        own and bool(own.tzinfo) != bool(kind.tz) for own in values
    ):
        return None
    if isinstance(given, spark.StringStartsWith) and given.value:
        after = chr(min(ord(given.value[-1]) + 1, ord(FIRST_SURROGATE)))
        tests = [(label, ">=", values), (label, "<", [given.value[:-1] + after])]
        return ("and", tests) if after != FIRST_SURROGATE else None
    operator = OPERATORS.get(type(given))
    return None if operator is None else (label, operator, [value_of(own) for own in values])
