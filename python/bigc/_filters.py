"""pyarrow's lists of tuples, as the native module takes them."""

import datetime
import decimal
import numbers
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ._columns import position

Test: TypeAlias = tuple[str, str, Any]
Filters: TypeAlias = Sequence[Test] | Sequence[Sequence[Test]] | str
# Any other value travels as text, which the library reads by the type of its column.
Value: TypeAlias = str | float | None
# A filter in words; a column, an operator and values; or "and" or "or", and what that joins.
Tree: TypeAlias = str | tuple[str, str, Sequence[Value]] | tuple[str, Sequence["Tree"]]


def tree_of(filters: Filters, labels: Sequence[str]) -> Tree:
    """All tests of a list must hold, and of a list of lists, any of those lists."""
    if isinstance(filters, str):
        return filters
    if not isinstance(filters, (list, tuple)):
        raise TypeError(f"`filters` is a list of tuples or of such lists, not {filters!r}")
    alternatives: Any = filters if filters and not _is_test(filters[0]) else [filters]
    return "or", [("and", [_test(own, labels) for own in tests]) for tests in alternatives]


def value_of(given: Any) -> Value:
    if hasattr(given, "as_py"):
        given = given.as_py()
    pandas = sys.modules.get("pandas")
    if given is None or pandas and (given is pandas.NA or given is pandas.NaT):
        return None
    if isinstance(given, np.datetime64):
        return None if np.isnat(given) else str(given)
    if isinstance(given, np.timedelta64):
        return None if np.isnat(given) else f"{given // np.timedelta64(1, 'ns')}ns"
    if isinstance(given, (datetime.date, datetime.time)):
        return given.isoformat()
    if isinstance(given, datetime.timedelta):
        microseconds = (given.days * 86400 + given.seconds) * 10**6 + given.microseconds
        return f"{1000 * microseconds + getattr(given, 'nanoseconds', 0)}ns"
    if isinstance(given, (str, bool, np.bool_, numbers.Integral, decimal.Decimal)):
        return str(given)
    if isinstance(given, numbers.Real):
        return float(given)
    raise TypeError(f"a filter cannot compare with {given!r}")


def _is_test(given: Any) -> bool:
    return isinstance(given, (list, tuple)) and len(given) == 3 and isinstance(given[1], str)


def _test(given: Any, labels: Sequence[str]) -> Tree:
    if not _is_test(given):
        raise ValueError(f"a filter's test is a column, an operator and a value, not {given!r}")
    label, operator, value = given
    if label not in ("left", "right"):
        position(label, labels)
    is_list = operator in ("in", "not in")
    if is_list and (isinstance(value, (str, bytes)) or not np.iterable(value)):
        raise TypeError(f"{operator!r} takes a list of values, not {value!r}")
    values = [value_of(own) for own in (value if is_list else [value])]
    return str(label), "==" if operator == "=" else operator, values
