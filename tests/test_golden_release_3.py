"""bigc and the second decoder both read the golden files of SPEC.md §16 as they were written."""

import json
import subprocess
import sys
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from second_decoder import decode, decode_dataset
from second_decoder.graph import as_tsv
from second_decoder.input_order import Direction

GOLDEN = Path(__file__).parent / "golden_release_3"
PATHS = sorted(path for path in GOLDEN.iterdir() if path.is_dir() or path.suffix == ".bigc")
ANNDATA_CHECKSUMS = {"anndata": 0x88680E33, "left/obsp/near": 0x9B6B5A7F, "uns/title": 0x841DD9B1}

each_path = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.name)


def read(path):
    return decode_dataset(path) if path.is_dir() else decode(path.read_bytes())


def printed(graph):
    """As `bigc decompress` prints it."""
    original = graph.original()
    if original is None:
        return graph.tsv()
    header = original.order.arrange([field.name for field in graph.fields])
    return original.text() or as_tsv([header, *original.rows()])


def table_as_tsv(table):
    columns = {table.key.name: table.names, **table.columns()}
    rows = zip(*columns.values(), strict=True)
    return as_tsv([[*columns], *(["" if v is None else str(v) for v in row] for row in rows)])


@each_path
def test_records_are_read(bigc, path):
    expected = path.with_suffix(".out").read_bytes()
    assert printed(read(path)) == expected
    bigc("decompress", path, "-o", "output")
    assert Path("output").read_bytes() == expected
    bigc("verify", path)


@each_path
def test_tables_are_read(bigc, path):
    graph = read(path)
    for side, table in ("left", graph.left_table), ("right", graph.right_table):
        expected = path.with_suffix(f".{side}")
        assert bool(table) == expected.exists()
        if table:
            assert table_as_tsv(table) == expected.read_bytes()
            assert (
                bigc("decompress", path, "--table", side).stdout.encode() == expected.read_bytes()
            )


@pytest.mark.parametrize("name", ["cells.bigc", "samples"])
def test_attachments_are_read(bigc, name):
    attachments = read(GOLDEN / name).attachments
    assert {label: zlib.crc32(data) for label, data in attachments.items()} == ANNDATA_CHECKSUMS
    assert json.loads(bigc("info", GOLDEN / name, "--json").stdout)["attachments"] == [*attachments]


@pytest.mark.parametrize(
    ("name", "rules"), [("batches", (False, ["monday", "día 2"])), ("positions", (True, []))]
)
def test_rules_for_writers_are_read(bigc, name, rules):
    manifest = read(GOLDEN / name).manifest
    assert (manifest.has_stable_positions, manifest.batch_ids) == rules
    info = json.loads(bigc("info", GOLDEN / name, "--json").stdout)
    assert (info["stable_positions"], info["batch_ids"]) == rules


def test_schema_of_parquet_is_read(bigc):
    bigc("decompress", GOLDEN / "parquet.bigc", "-o", "output.parquet")
    for schema in (
        read(GOLDEN / "parquet.bigc").order.arrow_schema,
        pq.read_schema("output.parquet"),
    ):
        assert schema.metadata[b"source"] == b"made up"
        assert pa.types.is_dictionary(schema.field("kind").type)


def test_files_have_every_direction():
    originals = filter(None, (read(path).original() for path in PATHS))
    assert {way for each in originals for _, way in each.order.sort_columns} == set(Direction)


def test_command_prints_the_input():
    command = [sys.executable, "-m", "second_decoder", GOLDEN / "text.bigc"]
    assert subprocess.check_output(command, cwd=GOLDEN.parent) == (GOLDEN / "text.out").read_bytes()
