"""AnnData in a bigc file.

`X` and the sparse layers are value columns, each null where only others have an entry. `obs` and `var`
are the two tables, with a column of lists for each array of `obsm` and `varm`. All else is in
attachments. anndata itself reads and writes every HDF5 element.
"""

from .elements import LAYOUT
from .packing import is_anndata, unpacked
from .restoring import to_anndata

__all__ = ["LAYOUT", "is_anndata", "to_anndata", "unpacked"]
