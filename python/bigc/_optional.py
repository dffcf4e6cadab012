"""The packages that only some calls need."""

import importlib
import sys
from typing import Any


def require(module: str, purpose: str) -> Any:
    """Imports `module`, or says which package `purpose` needs."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        message = f"{purpose} needs {package}; install it with `pip install {package}`"
        raise ModuleNotFoundError(message, name=package) from None


def is_pandas(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, (pandas.DataFrame, pandas.Series))


def is_sparse(data: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(data))
