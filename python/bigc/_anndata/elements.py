"""The elements of an AnnData that are attachments. Each is a small HDF5 file."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _native
from .._handle import Handle
from .._inputs import Request, from_sparse
from .._matrix import Matrix
from .._optional import require
from .._writing import Job
from .blocks import form_of, in_form, major_axis, read_blocks

# The attachment that says, as JSON, which value column is `X` and which are layers.
LAYOUT = "anndata"
# The key of a field's metadata with the shape of one row of `obsm` or `varm`.
SHAPE_KEY = b"anndata.shape"
AXES = ("obs", "var")
# A matrix is compressed in pieces of about so many entries.
PIECE_ENTRIES = 1 << 19


def packed(name: str, element: Any, is_matrix: bool = False) -> bytes:
    """If it `is_matrix`, it is stored as bigc files, and so never held whole."""
    anndata, h5py = require("anndata", "AnnData"), require("h5py", "AnnData")
    _check_keys(name, element)
    content = {"element": element}
    if is_matrix and (form := form_of(element)) and min(element.shape):
        content = {"form": form, "pieces": _pieces(element)}
    elif isinstance(element, (h5py.Dataset, anndata.abc.CSRDataset, anndata.abc.CSCDataset)):
        content = {"element": element[...]}
    buffer = io.BytesIO()
    settings = anndata.settings.override(allow_write_nullable_strings=True)
    try:
        with settings, h5py.File(buffer, "w") as file:
            anndata.io.write_elem(file, "content", content)
    except Exception as error:
        raise ValueError(
            f"{name} cannot be kept, since anndata cannot write it: {error}"
        ) from error
    return buffer.getvalue()


def loaded(data: bytes) -> Any:
    with require("h5py", "AnnData").File(io.BytesIO(data)) as file:
        content = require("anndata", "AnnData").io.read_elem(file["content"])
    if "form" not in content:
        return content["element"]
    files = (content["pieces"][str(place)].tobytes() for place in range(len(content["pieces"])))
    pieces = [Matrix(Handle(file), None, None)[:] for file in files]
    lines = require("scipy.sparse", "AnnData").vstack(pieces, format="csr")
    return in_form(lines.T if content["form"].startswith("csc") else lines, content["form"])


def _pieces(matrix: Any) -> dict[str, Any]:
    sparse = require("scipy.sparse", "AnnData")
    files: dict[str, Any] = {}
    blocks: list[Any] = []

    def flush() -> None:
        graph: _native.Input = from_sparse(sparse.vstack(blocks, format="csr"), Request())
        file = graph.compress(Job("fast", "left").settings(), None, lambda _: None)
        files[str(len(files))] = np.frombuffer(file, np.uint8)
        blocks.clear()

    for _, [block] in read_blocks([matrix], major_axis(matrix)):
        if sum(own.nnz for own in blocks) >= PIECE_ENTRIES:
            flush()
        blocks.append(block)
    flush()
    return files


def _check_keys(name: str, element: Any) -> None:
    """HDF5 would make groups of a key with a slash."""
    is_frame = hasattr(element, "columns") and hasattr(element, "items")
    for key, inner in element.items() if isinstance(element, Mapping) or is_frame else ():
        if not isinstance(key, str) or "/" in key:
            raise ValueError(
                f"{name} cannot be kept with its key {key!r}; give text without a slash"
            )
        _check_keys(f"{name}[{key!r}]", inner)
