"""Finds columns by their names."""

from collections.abc import Hashable, Iterable, Sequence


def position(label: Hashable, labels: Sequence[str]) -> int:
    """Arrow spells every label as text, so pandas' column 0 is the column "0"."""
    found = [index for index, own in enumerate(labels) if own == str(label)]
    if not found:
        raise KeyError(f"there is no column {label!r} among {list(labels)}")
    if len(found) > 1:
        raise ValueError(f"there is more than one column {label!r}")
    return found[0]


def listed(labels: Iterable[Hashable]) -> list[Hashable]:
    """A lone string is one label, not its letters."""
    return [labels] if isinstance(labels, str) else list(labels)
