"""Prints a bigc file or dataset as `left<TAB>right` lines, each with any values of its record.

If it keeps its input's order, it prints that input's text, or else its records in that order.
"""

import argparse
import sys
from pathlib import Path

from . import FormatError, decode, decode_dataset
from .graph import as_tsv


def main() -> None:
    parser = argparse.ArgumentParser(prog="second_decoder", description=__doc__)
    parser.add_argument("path", type=Path, help="a file, or the folder of a dataset")
    path = parser.parse_args().path
    try:
        graph = decode_dataset(path) if path.is_dir() else decode(path.read_bytes())
        original = graph.original()
        output = (original.text() or as_tsv(original.rows())) if original else graph.tsv()
    except (OSError, FormatError) as error:
        sys.exit(f"{path}: {error}")
    sys.stdout.buffer.write(output)


if __name__ == "__main__":
    main()
