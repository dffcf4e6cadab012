"""Every cut and flipped bit of small files, through the calls that read.

Damage gives the right answer or a `ValueError`. A forgery, whose checksums are right, may also be
another graph. It never gives an internal error, or a matrix on which SciPy could crash.
"""

import contextlib
import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import bigc

# The container is in section 3 of SPEC.md. These files have one page.
TABLE_AT, ENTRY = 28, struct.Struct("<HQ")
LEFT_NAMES, LEFT_VALUES, SCHEMA, MANIFEST, LEFT_SHIFTS, NOTES = 1, 9, 11, 12, 13, 0x8000
DIGIT_ORDERS = {15, 16}
MODELLED_TEXT = 5
# To save time the questions take turns, so each meets two of the eight flips of every byte.
TURNS = 4
# Another graph may lack a name, a column or a row, and another manifest may list other files.
REFUSALS = ValueError, KeyError, IndexError, FileNotFoundError

PLAYS = pa.table(
    {
        "u": pa.array([1, 1, 1, 3], pa.int8()),
        "i": pa.array([5, 5, 300, 5], pa.int16()),
        "v": pa.array([1, 2, 3, 3], pa.uint8()),
    }
)
GRID = pa.table(
    {
        "u": [f"r{row}" for row in range(100) for _ in range(3)],
        "i": [f"c{row + step}" for row in range(100) for step in (0, 1, 4)],
    }
)


def checksum(data):
    return struct.pack("<I", zlib.crc32(data))


def body_start(file):
    return TABLE_AT + ENTRY.size * struct.unpack_from("<H", file, 10)[0] + 4


def sections_of(file):
    start = body_start(file)
    body = io.BytesIO(file[start:])
    return {kind: body.read(size) for kind, size in ENTRY.iter_unpack(file[TABLE_AT : start - 4])}


def sealed(header, body):
    return header + checksum(header) + body + checksum(body)


def with_sections(file, sections):
    table = b"".join(ENTRY.pack(kind, len(content)) for kind, content in sections.items())
    header = file[:10] + struct.pack("<H", len(sections)) + file[12:TABLE_AT] + table
    return sealed(header, b"".join(sections.values()))


def without_notes(file):
    """They are for people, and would only take time."""
    return with_sections(file, {k: own for k, own in sections_of(file).items() if k != NOTES})


def flips(data):
    for place, byte in enumerate(data):
        for bit in range(8):
            yield data[:place] + bytes([byte ^ 1 << bit]) + data[place + 1 :]


def damaged(file):
    yield from (file[:length] for length in range(len(file)))
    yield from flips(file)


def forged(file):
    start, sections = body_start(file), sections_of(file)
    header, body = file[: start - 4], file[start:-4]
    yield from (sealed(other, body) for other in flips(header))
    yield from (sealed(header, other) for other in flips(body))
    for kind, content in sections.items():
        for length in range(len(content)):
            yield with_sections(file, {**sections, kind: content[:length]})


def compressed(table, **options):
    file = io.BytesIO()
    bigc.compress(table, file, index="left", **options)
    return without_notes(file.getvalue())


def checked(matrix):
    matrix.check_format(full_check=True)
    arrays = matrix.data, matrix.indices, matrix.indptr
    # The package tells SciPy that the format is canonical, so a copy has to find out.
    assert type(matrix)(arrays, shape=matrix.shape).has_canonical_format
    return matrix.shape, *(array.tobytes() for array in arrays)


class Examiner:
    """Asks each kind of question, about the first record of `table`."""

    def __init__(self, table):
        left, right = (column[0].as_py() for column in table.columns[:2])
        self._tables = set()
        self._questions = [
            repr,
            lambda graph: graph.names("left").tolist(),
            lambda graph: graph.neighbors(left=left).tolist(),
            lambda graph: graph.neighbors(right=right).tolist(),
            lambda graph: self._valid(graph.records(left=left)),
            lambda graph: self._valid(pa.table(graph)),
            self._whole_table,
            lambda graph: checked(graph.to_scipy(combine="sum")),
            lambda graph: checked(graph.matrix(combine="max").T[:1]),
            lambda graph: checked(graph.matrix(combine="count")[1:2]),
            lambda graph: graph.matrix(combine="sum").sum(0).tobytes(),
            lambda graph: graph.matrix(combine="sum").sum(1).tobytes(),
        ]

    def answers(self, source, refusals, turn=None):
        """The answers by the numbers of the questions, without those that are refused."""
        found, questions = {}, list(enumerate(self._questions))
        with contextlib.suppress(*refusals), bigc.open(source) as graph:
            for number, question in questions if turn is None else questions[turn % TURNS :: TURNS]:
                with contextlib.suppress(*refusals):
                    found[number] = question(graph)
        return found

    def check_damage(self, sound, sources):
        right = self.answers(sound, ())
        for turn, source in enumerate(sources):
            found = self.answers(source, [ValueError], turn)
            assert found.items() <= right.items() and len(found) < len(right) / TURNS

    def check_forgeries(self, sources):
        """Each question must be answered for some and not for all, or they were not forged well."""
        found = [self.answers(source, REFUSALS, turn) for turn, source in enumerate(sources)]
        for number in range(len(self._questions)):
            assert 0 < sum(number in own for own in found) < len(found) // TURNS

    def _whole_table(self, graph):
        """`to_pandas` is slow, and only converts this table, so each table goes there once."""
        table = self._valid(graph.to_arrow())
        if table not in self._tables:
            self._tables.add(table)
            graph.to_pandas()
        return table

    @staticmethod
    def _valid(table):
        try:
            table.validate(full=True)
        except pa.ArrowInvalid as error:
            raise AssertionError("the table breaks Arrow's rules") from error
        return b"".join(own.serialize() for own in (table.schema, *table.to_batches()))


def plays():
    file = compressed(PLAYS)
    assert {SCHEMA, LEFT_VALUES} <= sections_of(file).keys()
    return PLAYS, file


def grid():
    Path("grid.tsv").write_text("".join(map("{}\t{}\n".format, *GRID.to_pydict().values())))
    file = compressed("grid.tsv", header=False, values=[])
    sections = sections_of(file)
    assert {LEFT_SHIFTS, *DIGIT_ORDERS} <= sections.keys()
    assert sections[LEFT_NAMES][0] == MODELLED_TEXT
    return GRID, file


@pytest.mark.parametrize("specimen", [plays, grid])
def test_a_file(specimen):
    table, file = specimen()
    assert bigc.open(file).record_count == len(table)
    examiner = Examiner(table)
    examiner.check_damage(file, damaged(file))
    examiner.check_forgeries(forged(file))


def entry_of(part):
    """What a manifest has of the first part of a write: its digest, its number and its size."""
    start, size = body_start(part), len(part)
    varint = [size] if size < 128 else [size & 127 | 128, size >> 7]
    return checksum(part[-4:]) + part[start - 4 : start] + bytes([0, *varint])


def replace(path, content):
    """Truncating the file would wait for the disk."""
    path.unlink()
    path.write_bytes(content)


def written(path, contents):
    """The dataset with each of `contents` in turn."""
    for content in contents:
        replace(path, content)
        yield path.parent


def test_a_manifest():
    for table in PLAYS, PLAYS[:1]:
        bigc.append(table, "d", index="left")
    manifest, examiner = Path("d/manifest.bigc"), Examiner(PLAYS)
    sound = manifest.read_bytes()
    examiner.check_damage("d", written(manifest, damaged(sound)))
    examiner.check_forgeries(written(manifest, forged(sound)))


def test_a_part_that_shares_a_pair_with_another():
    Path("first.tsv").write_text("1\t5\n1\t6\n2\t5\n")
    Path("second.tsv").write_text("1\t5\n")
    bigc.append("first.tsv", "d", index="left", values=[], header=False)
    manifest, part = sorted(Path("d").iterdir())
    bigc.append("second.tsv", "d", values=[], header=False)
    listing, original = manifest.read_bytes(), part.read_bytes()
    sound = without_notes(original)
    before, after = sections_of(listing)[MANIFEST].split(entry_of(original))

    def listed(parts):
        for own in parts:
            replace(manifest, with_sections(listing, {MANIFEST: before + entry_of(own) + after}))
            yield own

    examiner = Examiner(PLAYS)
    part.write_bytes(*listed([sound]))
    examiner.check_damage("d", written(part, damaged(sound)))
    examiner.check_forgeries(written(part, listed(forged(sound))))


def test_names_do_not_depend_on_the_type_that_a_file_states_for_them():
    file = compressed(PLAYS)
    sections = sections_of(file)
    # The name, the hint, the flag for nulls, and then the type of the right names.
    before, field, after = sections[SCHEMA].partition(b"\x01i\x00\x01")
    for kind in range(12):
        schema = before + field + bytes([kind]) + after[1:]
        graph = bigc.open(with_sections(file, {**sections, SCHEMA: schema}))
        names = graph.names("right")
        assert names.tolist() == [5, 300] and np.issubdtype(names.dtype, np.integer)
