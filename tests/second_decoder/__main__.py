"""Prints a bigc file as `left<TAB>right` lines: one for each edge, or each record with its values."""

import argparse
import sys
from pathlib import Path

from . import FormatError, decode


def main() -> None:
    parser = argparse.ArgumentParser(prog="second_decoder", description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    try:
        graph = decode(path.read_bytes())
    except (OSError, FormatError) as error:
        sys.exit(f"{path}: {error}")
    sys.stdout.buffer.write(graph.tsv())


if __name__ == "__main__":
    main()
