"""Joins the parts of a dataset into its graph (§13.2, §13.3, §16.5)."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .container import LAYOUTS, Container, Kind, read_container
from .errors import require
from .graph import Edge, Graph, as_tsv, decode
from .manifest import EXTRA_KINDS, Contents, Entry, Manifest, Range, Sides, read_manifest
from .names import DEFLATED_TEXT, MODELLED_TEXT, RANGE, SIGNED, UNSIGNED
from .originals import Original, restore
from .tables import Table, join_tables
from .values.schema import Field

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
    left_table: Table | None
    right_table: Table | None
    attachments: dict[str, bytes]

    @property
    def fields(self) -> list[Field]:
        return self.manifest.fields

    def original(self) -> Original | None:
        if self.manifest.order is None:
            return None
        stores = (
            stored.within(_sides_are_text(self.manifest), entry.first_run)
            for entry, part in zip(self.manifest.entries, self.parts, strict=True)
            for stored in part.stores
        )
        return restore(self.manifest.order, stores)

    def tsv(self) -> bytes:
        """A sorted line for each record, under any header."""
        header = [[field.name for field in self.fields]] if self.manifest.named else []
        lines = [[self.left_names[u], self.right_names[v], *own] for (u, v), own in self.records]
        return as_tsv(header + lines)


def decode_dataset(folder: Path) -> Dataset:
    manifest = read_manifest((folder / MANIFEST_FILE).read_bytes())
    parts = [_read_part(folder, entry, manifest) for entry in manifest.entries]
    left_is_text, right_is_text = _sides_are_text(manifest)
    left = _ascending({name for part in parts for name in part.left_names}, left_is_text)
    right = _ascending({name for part in parts for name in part.right_names}, right_is_text)
    left_numbers, right_numbers = ({name: k for k, name in enumerate(s)} for s in (left, right))
    records = [
        ((left_numbers[u], right_numbers[v]), own) for part in parts for u, v, *own in part.lines()
    ]
    if manifest.contents != Contents.RECORDS:
        records = list(dict(records).items())
    left_table = join_tables((part.left_table for part in parts), left)
    right_table = join_tables((part.right_table for part in parts), right)
    attachments = {name: data for part in parts for name, data in part.attachments.items()}
    return Dataset(
        manifest, parts, left, right, sorted(records), left_table, right_table, attachments
    )


def _ascending(names: set[str], are_text: bool) -> list[str]:
    return sorted(names, key=str.encode if are_text else int)


def _sides_are_text(manifest: Manifest) -> tuple[bool, bool]:
    entries = manifest.entries
    return _is_text([entry.left for entry in entries]), _is_text([entry.right for entry in entries])


def _is_text(ranges: list[Range]) -> bool:
    kinds = {each.kind for each in ranges}
    passes_signed = any(each.kind == UNSIGNED and int(each.ends[1]) >= 2**63 for each in ranges)
    return DEFLATED_TEXT in kinds or (SIGNED in kinds and passes_signed)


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
    extras = file.sections.keys() & EXTRA_KINDS
    require(extras == entry.extras, "a part has other extras than its entry")
    require(bool(part.order) == bool(manifest.order), "a part and the manifest differ on the order")
    fields = part.fields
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
