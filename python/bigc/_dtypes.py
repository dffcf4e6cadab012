"""One column of pandas as an Arrow array, and back with the dtype that it had."""

import base64
import datetime
import warnings
from typing import Any, TypeAlias

import numpy as np

from ._optional import require

# What Arrow does not know of a column's dtype, as JSON.
Description: TypeAlias = dict[str, Any]


def to_array(label: str, column: Any) -> Any:
    arrow = require("pyarrow", "compressing a pandas frame")
    if hasattr(column, "sparse"):
        raise ValueError(
            f"the column {label!r} is sparse; give `data.sparse.to_coo()` for a matrix, or "
            "convert the column with `sparse.to_dense()`"
        )
    try:
        array = arrow.Array.from_pandas(column)
    except (arrow.ArrowException, OverflowError, TypeError) as error:
        raise ValueError(f"the column {label!r} does not convert to Arrow ({error})") from None
    # Arrow goes by the first object, and cuts times and zones off those that follow.
    is_guessed = column.dtype == object and arrow.types.is_temporal(array.type)
    if is_guessed and not set(map(type, column)) <= {datetime.date, type(None)}:
        for row, (given, stored) in enumerate(zip(column, array.to_pylist(), strict=True)):
            if stored is not None and given != stored:
                raise ValueError(
                    f"row {row} (from 0) of the column {label!r} would change from {given!r} to "
                    f"{stored!r}; give the column one type, as `pandas.to_datetime` does"
                )
    return array


def to_described_array(label: str, column: Any) -> tuple[Any, Description]:
    """The array, and what `restored` needs besides."""
    pandas, arrow = require("pandas", "a frame"), require("pyarrow", "compressing a pandas frame")
    dtype = column.dtype
    description: Description = {"dtype": str(dtype)}
    if isinstance(dtype, pandas.CategoricalDtype):
        categories, description["categories"] = to_described_array(label, dtype.categories)
        if isinstance(categories.type, arrow.BaseExtensionType):
            # Such as the intervals of `cut`. They are stored, and can be asked for, as text.
            description["members"] = _to_base64(categories)
            categories = arrow.array([str(member) for member in dtype.categories], arrow.string())
        elif arrow.types.is_null(categories.type):
            categories = categories.cast(arrow.string())
        codes = column.array.codes
        indices = arrow.array(codes, mask=codes < 0)
        return arrow.DictionaryArray.from_arrays(
            indices, whole(categories), ordered=bool(dtype.ordered)
        ), description
    if isinstance(dtype, pandas.ArrowDtype):
        description["dtype"] = "arrow"
    elif isinstance(dtype, pandas.StringDtype):
        description["storage"] = dtype.storage
    elif dtype == object:
        description["null"] = _usual_null(label, column)
    return to_array(label, column), description


def converted(label: str, column: Any) -> Any:
    """Integers and booleans with nulls get pandas' nullable types: floats would round them."""
    pandas, types = require("pandas", "to_pandas"), require("pyarrow", "to_pandas").types
    nullable = None
    if column.null_count and types.is_boolean(column.type):
        nullable = pandas.BooleanDtype()
    elif column.null_count and types.is_integer(column.type):
        name = str(column.type).replace("uint", "UInt").replace("int", "Int")
        nullable = pandas.api.types.pandas_dtype(name)
    elif column.null_count and types.is_floating(column.type) and _has_nan(column):
        message = f"the nulls of the column {label!r} become NaN, which it also holds"
        warnings.warn(f"{message}; `to_arrow` keeps them apart", stacklevel=4)
    return column.to_pandas(types_mapper={column.type: nullable}.get)


def restored(label: str, column: Any, description: Description) -> Any:
    """The series of a chunked array. An append may have changed its type, and then that counts."""
    pandas, arrow = require("pandas", "to_pandas"), require("pyarrow", "to_pandas")
    name = description["dtype"]
    if name == "arrow":
        return pandas.Series(pandas.arrays.ArrowExtensionArray(column))
    if name == "category" and arrow.types.is_dictionary(column.type):
        return pandas.Series(_categorical(label, column, description))
    if name == "object":
        is_text = column.type in (arrow.string(), arrow.large_string())
        items = column.to_numpy() if is_text else column.to_pylist()
        objects = np.fromiter(items, object, len(column))
        objects[column.is_null().to_numpy()] = _nulls()[description["null"]]
        return pandas.Series(objects, dtype=object)
    try:
        dtype = pandas.api.types.pandas_dtype(name)
        if isinstance(dtype, pandas.StringDtype) and name == "string":
            dtype = pandas.StringDtype(description["storage"])
        elif name == "str":
            dtype = pandas.StringDtype(description["storage"], na_value=np.nan)
        if hasattr(dtype, "__from_arrow__"):
            return pandas.Series(dtype.__from_arrow__(column))
    except (arrow.ArrowException, TypeError):
        pass
    return converted(label, column)


def _categorical(label: str, column: Any, description: Description) -> Any:
    pandas, arrow = require("pandas", "to_pandas"), require("pyarrow", "to_pandas")
    array = whole(column)
    own = arrow.chunked_array([array.dictionary])
    if "members" not in description:
        series = restored(label, own, description["categories"])
        categories = pandas.Index(series, series.dtype)
    else:
        members = restored(label, _from_base64(description["members"]), description["categories"])
        places = pandas.Index([str(member) for member in members]).get_indexer(own.to_numpy())
        # An append may have brought others, which are only known as text.
        is_known = (places >= 0).all()
        categories = pandas.Index(members.iloc[places] if is_known else own.to_numpy())
    codes = array.indices.cast(arrow.int64()).fill_null(-1).to_numpy()
    return pandas.Categorical.from_codes(codes, categories, ordered=array.type.ordered)


def _nulls() -> dict[str, Any]:
    pandas = require("pandas", "a frame")
    return {str(null): null for null in (None, np.nan, pandas.NA, pandas.NaT)}


def _usual_null(label: str, column: Any) -> str:
    """Arrow has one null, and a column of objects may have several."""
    found = sorted(set(map(str, column.to_numpy()[np.asarray(column.isna())])))
    usual = found[0] if found and found[0] in _nulls() else "None"
    if set(found) - {usual}:
        message = f"the missing values of the column {label!r} are {' and '.join(found)}"
        warnings.warn(f"{message}, and all come back as {usual}", stacklevel=2)
    return usual


def whole(array: Any) -> Any:
    """An array in one chunk. Joining chunks without a row would drop their categories."""
    if not hasattr(array, "chunks"):
        return array
    return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()


def _to_base64(array: Any) -> str:
    arrow = require("pyarrow", "compressing a pandas frame")
    sink, table = arrow.BufferOutputStream(), arrow.table([array], [""])
    with arrow.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    return base64.b64encode(sink.getvalue()).decode()


def _from_base64(text: str) -> Any:
    table = require("pyarrow", "to_pandas").ipc.open_stream(base64.b64decode(text)).read_all()
    table.validate(full=True)
    return table.column(0)


def _has_nan(column: Any) -> bool:
    return bool(np.isnan(column.drop_null().to_numpy()).any())
