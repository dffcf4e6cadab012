"""Release 1 reads each golden file as today's bigc does, or asks for an upgrade.

$BIGC_RELEASE_1 is the binary of bigc 1.0.0.
"""

import json
import os
import subprocess
from pathlib import Path

import pytest
from second_decoder.container import FIRST_OPTIONAL_KIND, Kind, read_container
from second_decoder.names import MODELLED_TEXT

pytestmark = pytest.mark.skipif(
    "BIGC_RELEASE_1" not in os.environ, reason="BIGC_RELEASE_1 is not set"
)

TESTS = Path(__file__).parent
FILES = sorted(TESTS.glob("golden*/**/*.bigc"))
FOLDERS = [path.parent for path in FILES if path.name == "manifest.bigc"]
COMMANDS = "decompress", "neighbors", "info", "verify"


def is_of_release_2(path):
    sections = read_container(path.read_bytes()).sections
    names = [sections[kind][0] for kind in (Kind.LEFT_NAMES, Kind.RIGHT_NAMES) if kind in sections]
    new_kinds = range(Kind.LEFT_VALUES, FIRST_OPTIONAL_KIND)
    return MODELLED_TEXT in names or any(kind in new_kinds for kind in sections)


def label(path):
    return str(path.relative_to(TESTS))


def run(binary, command, path, names=b""):
    options = {"neighbors": ["--left", "-"], "info": ["--json"]}.get(command, [])
    call = [binary, command, path, *options]
    return subprocess.run(call, input=names, capture_output=True, check=False)


def some_left_names(binary, path):
    """Of the second line, since the first may be a header, and of the last."""
    lines = run(binary, "decompress", path).stdout.splitlines()[1:]
    return b"".join(line.split(b"\t")[0] + b"\n" for line in lines[:1] + lines[-1:])


def answer(command, done):
    """`info` has gained keys, so only its counts are compared."""
    assert done.returncode == 0, done.stderr
    if command != "info":
        return done.stdout
    return [json.loads(done.stdout)[key] for key in ("left_vertices", "right_vertices", "edges")]


@pytest.mark.parametrize("path", FILES, ids=label)
def test_file_is_read_alike_or_needs_an_upgrade(binary, path):
    names = some_left_names(binary, path)
    for command in COMMANDS:
        old = run(os.environ["BIGC_RELEASE_1"], command, path, names)
        if is_of_release_2(path):
            assert (old.returncode, old.stdout) == (1, b""), command
            assert b"upgrade" in old.stderr, command
        else:
            assert answer(command, old) == answer(command, run(binary, command, path, names))


@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_folder_of_a_dataset_is_refused(binary, folder):
    """Release 1 opens no folder, so only the manifest itself can make it ask for an upgrade."""
    names = some_left_names(binary, folder)
    for command in COMMANDS:
        old = run(os.environ["BIGC_RELEASE_1"], command, folder, names)
        assert (old.returncode, old.stdout) == (1, b""), command
        assert b"Is a directory" in old.stderr, command
