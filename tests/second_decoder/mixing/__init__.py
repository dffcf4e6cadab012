"""The mixing codec (§7)."""

from .segment import Recall, Segment

__all__ = ["Recall", "Segment"]
