"""Joins the parts of a dataset into its graph (§13.2, §13.3)."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .container import LAYOUTS, Container, Kind, read_container
from .errors import require
from .graph import Edge, Graph, as_tsv, decode
from .manifest import Contents, Entry, Manifest, Range, Sides, read_manifest
from .names import DEFLATED_TEXT, MODELLED_TEXT, RANGE, SIGNED, UNSIGNED

MANIFEST_FILE = "manifest.bigc"
RANGE_KINDS = {RANGE: UNSIGNED, MODELLED_TEXT: DEFLATED_TEXT}


@dataclass(frozen=True)
class Dataset:
    manifest: Manifest
    parts: list[Graph]
    left_names: list[str]
    right_names: list[str]
    records: list[tuple[Edge, list[str]]]
    """Each with its values as its own part spells them, sorted by edge."""

    def tsv(self) -> bytes:
        """A line for each record, under any header."""
        header = [[field.name for field in self.manifest.fields]] if self.manifest.named else []
        lines = [[self.left_names[u], self.right_names[v], *own] for (u, v), own in self.records]
        return as_tsv(header + lines)


def decode_dataset(folder: Path) -> Dataset:
    manifest = read_manifest((folder / MANIFEST_FILE).read_bytes())
    parts = [_read_part(folder, entry, manifest) for entry in manifest.entries]
    left_order = _order([entry.left for entry in manifest.entries])
    right_order = _order([entry.right for entry in manifest.entries])
    left = sorted({name for part in parts for name in part.left_names}, key=left_order)
    right = sorted({name for part in parts for name in part.right_names}, key=right_order)
    left_numbers, right_numbers = ({name: k for k, name in enumerate(s)} for s in (left, right))
    records = [
        ((left_numbers[u], right_numbers[v]), own) for part in parts for u, v, *own in part.lines()
    ]
    if manifest.contents != Contents.RECORDS:
        records = list(dict(records).items())
    return Dataset(manifest, parts, left, right, sorted(records))


def _order(ranges: list[Range]) -> Callable[[str], bytes] | Callable[[str], int]:
    """The key by which a side's names ascend."""
    kinds = {each.kind for each in ranges}
    passes_signed = any(each.kind == UNSIGNED and int(each.ends[1]) >= 2**63 for each in ranges)
    return str.encode if DEFLATED_TEXT in kinds or (SIGNED in kinds and passes_signed) else int


def _read_part(folder: Path, entry: Entry, manifest: Manifest) -> Graph:
    path = folder / entry.file_name
    require(path.is_file(), "a part is missing")
    data = path.read_bytes()
    require(len(data) == entry.length, "a part has another length than its entry")
    file = read_container(data)
    require(digest(file) == entry.digest, "a part has another digest than its entry")
    part = decode(data)

    records = len(part.values.records) if part.values else len(part.edges)
    counts = len(part.edges), records
    require(counts == (entry.edges, entry.records), "a part has other counts than its entry")
    ranges = (
        _range(file.sections.get(Kind.LEFT_NAMES), part.left_names),
        _range(file.sections.get(Kind.RIGHT_NAMES), part.right_names),
    )
    require(ranges == (entry.left, entry.right), "a part has other names than its entry")
    layouts = LAYOUTS[manifest.sides in (Sides.RIGHT, Sides.RIGHT_STRIPED)]
    require(bool(layouts.keys() & file.sections), "a part lacks the dataset's lists")
    fields = part.values.schema.fields if part.values else []
    require(bool(fields) or manifest.contents != Contents.RECORDS, "a part has no schema")
    found, stated = ([field.value_type for field in each[2:]] for each in (fields, manifest.fields))
    require(found == stated, "a part has other value columns than the manifest")
    return part


def digest(file: Container) -> int:
    return file.header_checksum << 32 | zlib.crc32(file.page_checksums)


def _range(section: bytes | None, names: Sequence[str]) -> Range:
    if not names:
        return Range(0)
    kind = section[0] if section else RANGE
    return Range(len(names), RANGE_KINDS.get(kind, kind), (names[0], names[-1]))
