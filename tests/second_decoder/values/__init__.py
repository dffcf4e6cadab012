"""Values (§12)."""

from .schema import Schema, read_schema
from .sections import ValuesSection, read_values

__all__ = ["Schema", "ValuesSection", "read_schema", "read_values"]
