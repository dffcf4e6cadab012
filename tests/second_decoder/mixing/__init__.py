"""The mixing codec (§7)."""

from .segment import Segment

__all__ = ["Segment"]
