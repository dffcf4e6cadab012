"""A graph as a source of Polars, which takes the projection, the limit and part of the predicate."""

import json
from collections.abc import Iterator
from typing import Any

from ._filters import Tree, value_of
from ._native import Dataset, Table
from ._optional import require

# Each piece costs Polars a call, and stays in memory until it is done with it.
CHUNK_RECORDS = 1 << 18
OPERATORS = {"Eq": "==", "NotEq": "!=", "Lt": "<", "LtEq": "<=", "Gt": ">", "GtEq": ">="}
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
BETWEEN = {"Both": (">=", "<="), "Left": (">=", "<"), "Right": (">", "<="), "None": (">", "<")}
EVERYTHING: Tree = ("and", [])


def lazy_frame(graph: Any) -> Any:
    polars = require("polars", "lazy")
    file: Dataset = graph._file
    labels = [*file.ends, *(label for label, _, _ in file.values)]
    schema = polars.DataFrame(Table(file.filtered(("or", [])), range(len(labels) - 2))).schema

    def source(
        columns: list[str] | None, predicate: Any, limit: int | None, _: int | None
    ) -> Iterator[Any]:
        dataset, shown = graph._file, labels if columns is None else columns
        needed = set(shown) if predicate is None else {*shown, *predicate.meta.root_names()}
        # Without a column, Polars would not know the number of rows.
        places = [place for place, label in enumerate(labels) if label in needed] or [1]
        # A limit counts the records before the predicate.
        if predicate is not None and limit is None:
            if lookup := _lookup(predicate, schema):
                dataset, predicate = dataset.filtered(lookup), None
            else:
                dataset = dataset.filtered(_taken(predicate, dataset, schema))
        table = Table(dataset, [place - 2 for place in places if place >= 2])
        chunks = table.chunks([axis for axis in (0, 1) if axis not in places])
        left = float("inf") if limit is None else limit
        while left > 0 and (chunk := chunks.take(int(min(left, CHUNK_RECORDS)))):
            frame = polars.DataFrame(chunk)
            frame = frame if len(frame) <= left else frame.head(int(left))
            # Only the last piece is short, which saves asking for one more.
            left = left - len(frame) if len(frame) >= CHUNK_RECORDS else 0
            frame = frame if predicate is None else frame.filter(predicate)
            yield frame if frame.columns == shown or not shown else frame.select(shown)

    register = require("polars.io.plugins", "lazy").register_io_source
    return register(source, schema=schema)


def _node(expression: Any) -> Any:
    return json.loads(expression.meta.serialize(format="json"))


def _misreadings(polars: Any) -> tuple[type[Exception], ...]:
    """What an expression of an unexpected form raises. Polars does not promise their form."""
    return KeyError, TypeError, ValueError, AttributeError, polars.exceptions.PolarsError


def _lookup(predicate: Any, schema: Any) -> Tree | None:
    """The same filter, if `predicate` asks for one whole number or text.

    That is the usual question, and Polars would take longer to test it again than it takes to read.
    """
    polars = require("polars", "lazy")
    try:
        node = _node(predicate)["BinaryExpr"]
        label, (scalar,) = node["left"]["Column"], node["right"]["Literal"].values()
        ((kind, value),) = scalar.items()
    except _misreadings(polars):
        return None
    is_whole = (
        schema[label].is_integer() and kind.startswith(("Int", "UInt")) and type(value) is int
    )
    is_text = schema[label] == polars.String and kind in ("Str", "String") and type(value) is str
    return (
        (label, "==", [value_of(value)]) if node["op"] == "Eq" and (is_whole or is_text) else None
    )


def _taken(predicate: Any, dataset: Dataset, schema: Any) -> Tree:
    """A filter that passes at least what `predicate` does: whatever is not understood passes all."""
    polars = require("polars", "lazy")

    def tree_of(expression: Any) -> Tree:
        ((kind, body),) = _node(expression).items()
        # Their order is not promised, so the column is put first.
        inputs = sorted(expression.meta.pop(), key=lambda own: not own.meta.is_column())
        if kind == "BinaryExpr" and body["op"] in ("And", "LogicalAnd", "Or", "LogicalOr"):
            return "and" if "And" in body["op"] else "or", [understood(own) for own in inputs]
        column, *others = inputs
        if not column.meta.is_column() or any(own.meta.root_names() for own in others):
            return EVERYTHING
        label = column.meta.output_name()
        if kind == "BinaryExpr":
            operator = OPERATORS[body["op"]]
            operator = operator if "Column" in body["left"] else MIRRORED.get(operator, operator)
            return test(
                label, operator, constant(body["right" if "Column" in body["left"] else "left"])
            )
        function, (first, *arguments) = body["function"]["Boolean"], body["input"]
        if "Column" not in first:
            return EVERYTHING
        if function in ("IsNull", "IsNotNull"):
            return label, "in" if function == "IsNull" else "not in", [None]
        if "IsBetween" in function:
            operators = BETWEEN[function["IsBetween"]["closed"]]
            return "and", [test(label, *own) for own in zip(operators, map(constant, arguments))]
        if "IsIn" in function:
            values = constant(arguments[0])
            return test(label, "in", values[0] if isinstance(values.dtype, polars.List) else values)
        return EVERYTHING

    def constant(node: Any) -> Any:
        if "Literal" not in node.get("Cast", {}).get("expr", node):
            raise ValueError("it is no constant")
        expression = polars.Expr.deserialize(json.dumps(node).encode(), format="json")
        return polars.select(expression).to_series()

    def test(label: str, operator: str, values: Any) -> Tree:
        kind = schema[label]
        if kind.is_float() and values.dtype.is_numeric():
            # Polars may compare as singles, and takes NaN for the greatest number.
            if kind != polars.Float64 and values.dtype != kind or values.cast(kind).is_nan().any():
                return EVERYTHING
            tested = label, operator, values.cast(kind).to_list()
            return "or", [tested, (label, "in", [float("nan")])]
        is_alike = kind.is_integer() and values.dtype.is_integer() or values.dtype == kind
        is_ordered_otherwise = (
            kind != polars.String and not kind.is_numeric() and not kind.is_temporal()
        )
        is_text = values.dtype == polars.String and kind == polars.Categorical
        if not (is_alike or is_text) or is_ordered_otherwise and operator in MIRRORED:
            return EVERYTHING
        # Python's times have no nanoseconds.
        items = values.to_numpy() if kind in (polars.Datetime, polars.Duration) else values
        return EVERYTHING if kind == polars.Time else (label, operator, [*map(value_of, items)])

    def understood(expression: Any) -> Tree:
        try:
            tree = tree_of(expression)
            dataset.filtered(tree)
        except _misreadings(polars):
            return EVERYTHING
        return tree

    return understood(predicate)
