"""Spark's filters on a column of names."""

import dataclasses
import operator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import datasource as spark

from .._native import Part

# For each comparison: Arrow's function, and what the first (0) or last (1) name of a part must meet.
COMPARISONS = {
    spark.GreaterThan: ("greater", 1, operator.gt),
    spark.GreaterThanOrEqual: ("greater_equal", 1, operator.ge),
    spark.LessThan: ("less", 0, operator.lt),
    spark.LessThanOrEqual: ("less_equal", 0, operator.le),
}
CHOICES = (spark.EqualTo, spark.EqualNullSafe, spark.In)


@dataclasses.dataclass(frozen=True)
class NameFilter:
    axis: int
    kind: type[spark.Filter]
    values: tuple[Any, ...]

    @classmethod
    def of(cls, given: spark.Filter, axis: int, field: pa.Field) -> "NameFilter | None":
        """`None` unless `given` is about this column, and can be decided here as Spark would."""
        if getattr(given, "attribute", None) != (field.name,):
            return None
        if not isinstance(given, (*COMPARISONS, *CHOICES, spark.StringStartsWith)):
            return None
        value = getattr(given, "value", None)
        values = tuple(value or ()) if isinstance(given, spark.In) else (value,)
        is_text, is_integer = pa.types.is_string(field.type), pa.types.is_integer(field.type)
        wanted = str if is_text else int if is_integer else None
        is_plain = all(type(value) is wanted for value in values)
        return cls(axis, type(given), values) if is_plain else None

    def may_match(self, part: Part) -> bool:
        if self.kind in CHOICES:
            return any(part.may_hold(self.axis, str(value)) for value in self.values)
        (value,), ends = self.values, part.range(self.axis)
        # Text that is all digits is stored as numbers, in another order.
        if not ends or type(ends[0]) is not type(value):
            return bool(ends)
        if self.kind is spark.StringStartsWith:
            return bool(ends[0][: len(value)] <= value <= ends[1])
        _, end, meets = COMPARISONS[self.kind]
        return bool(meets(ends[end], value))

    def mask(self, names: Any) -> Any:
        if self.kind in CHOICES:
            return pc.is_in(names, pa.array(self.values, names.type))
        if self.kind is spark.StringStartsWith:
            return pc.starts_with(names, *self.values)
        return pc.call_function(COMPARISONS[self.kind][0], [names, pa.scalar(*self.values)])
