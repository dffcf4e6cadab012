"""An older release reads a file as today's bigc does, or asks for an upgrade and harms nothing.

$BIGC_RELEASE_1 is the binary of bigc 1.0.0, and $BIGC_RELEASE_2 that of 1.1.0. The tests of each
are skipped unless it is set.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from second_decoder import decode_dataset
from second_decoder.container import FIRST_OPTIONAL_KIND, Kind, read_container
from second_decoder.manifest import Sides
from second_decoder.names import MODELLED_TEXT

TESTS = Path(__file__).parent
FILES = sorted(TESTS.glob("golden*/**/*.bigc"))
FOLDERS = [path.parent for path in FILES if path.name == "manifest.bigc"]
DATASET = Path("data")
# With equally many digits, times sort alike by value and as text.
FIRST_TIME = 1000

QUESTIONS = [
    ["decompress"],
    ["decompress", "--unsorted"],
    ["neighbors", "--left", "-"],
    ["info", "--json"],
    ["verify"],
]
AS_INPUT = [["compress", "-o", "out"], ["reorder", "-o", "out", "--map", "maps"], ["compare"]]


def binary_of(release):
    variable = f"BIGC_RELEASE_{release}"
    return Path(os.environ[variable]).resolve() if variable in os.environ else None


# These are resolved now, since each test runs in a folder of its own.
BINARIES = {release: binary_of(release) for release in (1, 2)}


def needs(release):
    return pytest.mark.skipif(not BINARIES[release], reason=f"BIGC_RELEASE_{release} is not set")


def first_release(path):
    """The first that can read all of a file or a dataset."""
    if path.is_dir():
        return max(map(first_release, path.glob("*.bigc")))
    sections = read_container(path.read_bytes()).sections
    newest = max(kind for kind in sections if kind < FIRST_OPTIONAL_KIND)
    is_striped = Kind.MANIFEST in sections and sections[Kind.MANIFEST][0] >= Sides.LEFT_STRIPED
    if newest >= Kind.LEFT_PACKED_ROWS or is_striped:
        return 3
    names = [sections[kind][0] for kind in (Kind.LEFT_NAMES, Kind.RIGHT_NAMES) if kind in sections]
    return 2 if newest >= Kind.LEFT_VALUES or MODELLED_TEXT in names else 1


def label(value):
    return str(value.relative_to(TESTS)) if isinstance(value, Path) else None


CASES = [(1, path) for path in FILES] + [(2, path) for path in FILES + FOLDERS]
KNOWN = [pytest.param(r, path, marks=needs(r)) for r, path in CASES if first_release(path) <= r]
NEWER = [pytest.param(r, path, marks=needs(r)) for r, path in CASES if first_release(path) > r]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(binary, call, path, stdin=b""):
    command, *options = call
    arguments = [binary, command, path, *options]
    return subprocess.run(arguments, input=stdin, capture_output=True, check=False)


def answer(binary, call, path, stdin=b""):
    done = run(binary, call, path, stdin)
    assert done.returncode == 0, done.stderr
    if "--json" in call:
        # `info` has gained keys, so only its counts are compared.
        info = json.loads(done.stdout)
        return [info[key] for key in ("left_vertices", "right_vertices", "edges")]
    # Releases differ in how `neighbors` orders the records of one pair.
    is_unordered = "--unsorted" in call or "neighbors" in call
    return sorted(done.stdout.splitlines()) if is_unordered else done.stdout


def assert_read_alike(old, new, path):
    # The first line may be a header.
    lines = answer(new, ["decompress"], path).splitlines()[1:]
    names = b"".join(line.split(b"\t")[0] + b"\n" for line in lines[:1] + lines[-1:])
    for call in QUESTIONS:
        assert answer(old, call, path, names) == answer(new, call, path, names), call


def assert_refused(binary, call, path, reason, stdin=b"1\n"):
    done = run(binary, call, path, stdin)
    assert (done.returncode, done.stdout) == (1, b""), call
    assert reason in done.stderr, call


@pytest.mark.parametrize(("release", "path"), KNOWN, ids=label)
def test_known_file_is_read_alike(binary, release, path):
    assert_read_alike(BINARIES[release], binary, path)


@pytest.mark.parametrize(("release", "path"), NEWER, ids=label)
def test_newer_file_needs_an_upgrade(release, path):
    for call in [*QUESTIONS, ["bench"]]:
        assert_refused(BINARIES[release], call, path, b"upgrade")
    for call in AS_INPUT:
        # Release 1 takes no bigc file as an input, not even its own.
        reason = b"a bigc file already" if release == 1 else b"upgrade"
        assert_refused(BINARIES[release], call, path, reason)
    assert not os.listdir()


@needs(1)
@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_release_1_refuses_a_dataset(folder):
    """It opens no folder, so only the manifest itself can make it ask for an upgrade."""
    for call in QUESTIONS:
        assert_refused(BINARIES[1], call, folder, b"Is a directory")
    for call in AS_INPUT:
        assert_refused(BINARIES[1], call, folder, b"no Parquet parts")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@needs(2)
@pytest.mark.parametrize("folder", [f for f in FOLDERS if first_release(f) > 2], ids=label)
def test_release_2_leaves_a_newer_dataset_alone(folder):
    shutil.copytree(folder, DATASET)
    for call in ["append", "-"], ["compact"]:
        assert_refused(BINARIES[2], call, DATASET, b"upgrade", stdin=b"1\t2\n")
    assert_refused(BINARIES[2], ["append", DATASET], "other", b"upgrade")
    assert contents(DATASET) == contents(folder)
    assert os.listdir() == [DATASET.name]


class History:
    """Writes to the dataset with any release, and knows what it should then hold."""

    def __init__(self, has_values):
        self.rng = Random(1)
        self.has_values = has_values
        self.rows = []

    def append(self, binary, *options):
        """So few names are drawn that the parts share pairs."""
        pairs = {(self.rng.randrange(8), self.rng.randrange(8)) for _ in range(20)}
        value = [FIRST_TIME + len(self.rows)] if self.has_values else []
        added = [(*pair, *value) for pair in pairs]
        header = ["user", "item", "time"][: len(added[0])]
        call = ["append", "-", "--header", *["--values"] * self.has_values, *options]
        answer(binary, call, DATASET, as_lines([header, *added]))
        self.rows += added

    def remove(self, binary, user):
        answer(binary, ["remove", "--left", str(user)], DATASET)
        self.rows = [row for row in self.rows if row[0] != user]

    def assert_read_by(self, binary):
        header = [["user", "item", "time"]] if self.has_values else []
        expected = as_lines(header + sorted(set(self.rows)))
        assert decode_dataset(DATASET).tsv() == expected
        assert answer(binary, ["decompress"], DATASET) == expected
        assert answer(binary, ["decompress", "--unsorted"], DATASET) == sorted(
            expected.splitlines()
        )
        assert answer(binary, ["info", "--json"], DATASET)[2] == len({row[:2] for row in self.rows})
        answer(binary, ["verify"], DATASET)


def as_lines(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()


def part_count():
    return len(decode_dataset(DATASET).parts)


@pytest.fixture(params=[False, True], ids=["pairs", "records"])
def history(request):
    return History(has_values=request.param)


@needs(2)
def test_release_2_shares_a_dataset_without_new_features(binary, history):
    old = BINARIES[2]
    for _ in range(7):
        history.append(binary)
        history.assert_read_by(old)
    assert 1 < part_count() < 7
    history.remove(binary, 3)
    history.assert_read_by(old)
    history.append(old)
    history.assert_read_by(binary)
    assert_read_alike(old, binary, DATASET)
    answer(old, ["compact"], DATASET)
    history.assert_read_by(binary)


@needs(2)
def test_filter_sees_what_release_2_appends(binary):
    """Release 2 does not know the value ranges, by which a filter passes over parts."""
    history = History(has_values=True)
    history.append(binary)
    history.append(BINARIES[2])
    later = [["user", "item", "time"], *sorted(row for row in history.rows if row[2] > FIRST_TIME)]
    call = ["decompress", "--where", f"time>{FIRST_TIME}"]
    assert answer(binary, call, DATASET) == as_lines(later)


@needs(2)
def test_release_2_appends_to_packed_parts_but_cannot_read_them(binary, history):
    """The manifest does not say that they are packed, and an append opens none of them."""
    history.append(binary, "--tune", "queries")
    history.append(BINARIES[2])
    before = contents(DATASET)
    for call in [*QUESTIONS, ["compact"]]:
        assert_refused(BINARIES[2], call, DATASET, b"upgrade")
    assert contents(DATASET) == before
    history.assert_read_by(binary)


@needs(2)
def test_dataset_of_release_2_takes_merges_and_removals(binary, history):
    for writer in [BINARIES[2]] * 5 + [binary]:
        history.append(writer)
    assert part_count() < 6
    history.append(BINARIES[2])
    history.remove(binary, 3)
    history.assert_read_by(binary)
    history.assert_read_by(BINARIES[2])


@needs(2)
def test_dataset_of_release_2_takes_stable_positions(binary, history):
    history.append(BINARIES[2])
    users = [str(user) for user in sorted({row[0] for row in history.rows})]
    history.append(binary, "--stable-positions")
    history.remove(binary, int(users[1]))
    history.assert_read_by(binary)
    assert decode_dataset(DATASET).left_table.names[: len(users)] == [users[0], None, *users[2:]]
    assert_refused(BINARIES[2], ["append", "-"], DATASET, b"upgrade")


@needs(2)
def test_dataset_of_release_2_takes_a_batch_once(binary, history):
    history.append(BINARIES[2])
    history.append(binary, "--batch-id", "monday")
    answer(binary, ["append", "-", "--batch-id", "monday"], DATASET, b"99\t99\n")
    history.assert_read_by(binary)
    assert_refused(BINARIES[2], ["append", "-"], DATASET, b"upgrade")


@needs(2)
def test_dataset_of_release_2_takes_more_columns(binary):
    for row in b"1\t2\t5\n", b"1\t2\t6\n":
        answer(BINARIES[2], ["append", "-", "--values"], DATASET, b"user\titem\ttime\n" + row)
    header = b"user\titem\ttime\ttag\n"
    answer(binary, ["append", "-", "--add-columns"], DATASET, header + b"1\t2\t7\tnew\n")
    expected = header + b"1\t2\t5\t\n1\t2\t6\t\n1\t2\t7\tnew\n"
    assert answer(binary, ["decompress"], DATASET) == expected
    assert answer(binary, ["info", "--json"], DATASET) == [1, 1, 1]
    assert_read_alike(BINARIES[2], binary, DATASET)
