"""The second decoder reads the golden files, and between them they hold all of the format."""

import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import pytest
from second_decoder import decode, decode_dataset
from second_decoder.container import Kind, read_container
from second_decoder.manifest import Contents, Sides
from second_decoder.names import DEFLATED_TEXT, MODELLED_TEXT, RANGE, SIGNED, UNSIGNED
from second_decoder.packed import FIRST_KEY, PackedValues
from second_decoder.rows import ENTROPY, MIXING, ZETA, read_codec_number, read_rows
from second_decoder.streams import ByteReader
from second_decoder.values import ValuesSection
from second_decoder.values.codebooks import Grid
from second_decoder.values.members import CLASSING_BLOCK_MEMBERS
from second_decoder.values.notation import Flag
from second_decoder.values.records import FIRST_COLUMN, NEIGHBOUR, ROW_VERTEX
from second_decoder.values.sources import SourceKind
from second_decoder.values.value_types import Type

TESTS = Path(__file__).parent
NOTES, MAPS_DIGEST, PADDING = 0x8000, 0x8001, 0x8002


def listed_in(folder):
    lines = (TESTS / folder / "manifest.tsv").read_text().splitlines()[1:]
    return [(f"{folder}/{name}", int(n), int(crc, 16)) for name, n, crc in map(str.split, lines)]


PAIRS, VALUES = listed_in("golden"), listed_in("golden_values")


@cache
def graph_with_values(name):
    return decode((TESTS / name).read_bytes())


def edges_and_checksum(name):
    graph = decode((TESTS / name).read_bytes())
    return len(graph.edges), zlib.crc32(graph.tsv())


@pytest.fixture(scope="module")
def decodings():
    """On two cores, with the slowest file first: it takes as long as all the others."""
    names = sorted((name for name, _, _ in PAIRS), key=lambda name: "mixing-wide" not in name)
    pool = ProcessPoolExecutor(2, get_context("spawn"))
    yield {name: pool.submit(edges_and_checksum, name) for name in names}
    pool.shutdown(cancel_futures=True)


@pytest.mark.parametrize(("name", "edges", "crc32"), PAIRS)
def test_golden_file_decodes(decodings, name, edges, crc32):
    assert decodings[name].result() == (edges, crc32)


@pytest.mark.parametrize(("name", "records", "crc32"), VALUES)
def test_golden_file_with_values_decodes(name, records, crc32):
    graph = graph_with_values(name)
    lines = graph.tsv().split(b"\n")[graph.values.schema.named : -1]
    assert len(lines) == records
    assert zlib.crc32(b"\n".join(sorted(lines)) + b"\n") == crc32


def test_every_file_is_listed():
    found = {*TESTS.glob("golden/*.bigc"), *TESTS.glob("golden_values/*.bigc")}
    assert {TESTS / name for name, _, _ in PAIRS + VALUES} == found


def sections_of(*kinds):
    files = (read_container(path.read_bytes()) for path in TESTS.glob("golden*/**/*.bigc"))
    return [file.sections[kind] for file in files for kind in kinds if kind in file.sections]


@pytest.mark.parametrize("kind", [*Kind, NOTES, MAPS_DIGEST, PADDING])
def test_some_file_has_each_kind_of_section(kind):
    assert sections_of(kind)


def test_files_have_every_codec():
    rows = sections_of(Kind.LEFT_ROWS, Kind.RIGHT_ROWS)
    assert {read_codec_number(ByteReader(section)) for section in rows} == {ZETA, ENTROPY, MIXING}


def test_files_have_every_kind_of_names():
    kinds = {section[0] for section in sections_of(Kind.LEFT_NAMES, Kind.RIGHT_NAMES)}
    assert kinds == {RANGE, UNSIGNED, SIGNED, DEFLATED_TEXT, MODELLED_TEXT}


@pytest.mark.parametrize("name", ["golden/mixing-segments.bigc", "golden_values/segments-max.bigc"])
def test_file_has_several_segments(name):
    file = read_container((TESTS / name).read_bytes())
    counts = file.left_count, file.right_count, file.edge_count
    rows = read_rows(file.sections[Kind.LEFT_ROWS], *counts)
    assert rows.in_segments
    assert len(rows.batch_starts) > 1


@pytest.fixture(scope="module")
def all_values():
    return [graph_with_values(name).values for name, _, _ in VALUES]


def test_files_have_every_source_and_kind_of_context(all_values):
    coded = [own for each in all_values for own in each.sections if isinstance(own, ValuesSection)]
    columns = [column for section in coded for column in section.columns]
    assert {column.source for column in columns} == set(SourceKind)
    assert any(column.contexts.bounds for column in columns)
    groups = [classing.group for column in columns for classing in column.contexts.classings]
    kinds = {min(group.number, FIRST_COLUMN) for group in groups}
    assert kinds == {ROW_VERTEX, NEIGHBOUR, FIRST_COLUMN}
    assert any(group.member_count > CLASSING_BLOCK_MEMBERS for group in groups)


def test_packed_files_have_every_kind_of_group(all_values):
    packed = [own for each in all_values for own in each.sections if isinstance(own, PackedValues)]
    groups = {min(group, FIRST_KEY) for section in packed for group in section.groups}
    assert groups == set(range(FIRST_KEY + 1))


def test_files_have_every_type_and_part_of_a_codebook(all_values):
    books = [book for each in all_values for book in each.schema.codebooks]
    assert {book.value_type.kind for book in books} == set(Type)
    assert {book.grid for book in books} == set(Grid)
    assert {flag for book in books for flag in book.notation.flags} == set(Flag)
    assert {book.value_type.kind == Type.TEXT for book in books if book.names} == {True, False}
    exceptions = [exception for book in books for exception in book.exceptions]
    parts = {
        (exception.key is not None, exception.spelling is not None) for exception in exceptions
    }
    assert parts == {(False, False), (False, True), (True, False), (True, True)}


def test_datasets_have_all_sides_contents_and_kinds_of_range():
    paths = TESTS.glob("golden_datasets/*/manifest.bigc")
    manifests = [decode_dataset(path.parent).manifest for path in paths]
    assert {manifest.sides for manifest in manifests} == set(Sides)
    assert {manifest.contents for manifest in manifests} == set(Contents)
    kinds = {entry.left.kind for manifest in manifests for entry in manifest.entries}
    assert kinds == {UNSIGNED, SIGNED, DEFLATED_TEXT}
