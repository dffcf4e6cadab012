"""A second bigc decoder, written from SPEC.md alone to show that the document is enough.

It favours likeness to the text over speed. Section signs refer to that document.
"""

from .dataset import Dataset, decode_dataset
from .errors import DamagedError, FormatError, UpgradeNeededError
from .graph import Graph, decode

__all__ = [
    "DamagedError",
    "Dataset",
    "FormatError",
    "Graph",
    "UpgradeNeededError",
    "decode",
    "decode_dataset",
]
