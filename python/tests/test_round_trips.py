"""Random tables go through every input and every output, and each value comes back exact, or a
message names its column."""

import csv
import datetime
import io
import json
import os
import random
import re
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse as sp

import bigc

PROGRAM = [os.environ["BIGC"]] if "BIGC" in os.environ else [sys.executable, "-m", "bigc"]
TABLES = int(os.environ.get("BIGC_TABLES", "3"))
ROWS = 120
NULL_WORDS = {"", "NA"}
DAY = datetime.date(2024, 2, 29)
MOMENT = datetime.datetime(2024, 2, 29, tzinfo=datetime.UTC)

# Kinds of fields. A column of text is mostly of one kind, with a few of another.
NUMERALS = [
    lambda draw: str(draw.randint(-50, 50)),
    lambda draw: str(draw.randrange(2**62, 2**63)),
    lambda draw: f"{draw.randrange(10**5):05}",
    lambda draw: f"{draw.random() * 100:.2f}",
    lambda draw: repr(draw.random()),
    lambda draw: f"{draw.random():.24f}",
    lambda draw: f"{draw.random() * 1e20:.3E}",
]
FIELDS = [
    *NUMERALS,
    lambda draw: f"+{draw.randrange(10**9, 10**10)}",
    lambda draw: str(DAY + datetime.timedelta(draw.randrange(999))),
    lambda draw: (MOMENT + datetime.timedelta(0, draw.randrange(10**7))).isoformat(),
    lambda draw: draw.choice(["true", "false"]),
    lambda draw: draw.choice(["tea", "R7", "a b", "é"]),
    lambda draw: draw.choice(sorted(NULL_WORDS)),
]
NUMBERS = [
    (pa.int8(), lambda draw: draw.randint(-128, 127)),
    (pa.uint64(), lambda draw: draw.randrange(2**64)),
    (pa.float32(), lambda draw: draw.randint(-99, 99) / 8),
    (pa.float64(), lambda draw: draw.random() * 10 ** draw.randint(-9, 20)),
]
TYPES = [
    *NUMBERS,
    (pa.bool_(), lambda draw: draw.random() < 0.5),
    (pa.decimal128(9, 2), lambda draw: Decimal(draw.randrange(10**8)).scaleb(-2)),
    (pa.decimal128(27, 20), lambda draw: Decimal(draw.randrange(10**26)).scaleb(-20)),
    (pa.date32(), lambda draw: DAY + datetime.timedelta(draw.randrange(999))),
    (pa.timestamp("us", "UTC"), lambda draw: MOMENT + datetime.timedelta(draw.random())),
    (pa.duration("ms"), lambda draw: datetime.timedelta(milliseconds=draw.randrange(10**6))),
    (pa.string(), lambda draw: draw.choice(["", "007", "1.50", "NA", "tea, or not", "é"])),
]


def text_column(draw, kinds):
    usual, rare = draw.choice(kinds), draw.choice(kinds)
    fields = [usual(draw) for _ in range(ROWS)]
    fields[draw.randrange(ROWS)] = rare(draw)
    return pa.array(fields)


def typed_column(draw, kinds, nulls):
    kind, value = draw.choice(kinds)
    return pa.array([None if draw.random() < nulls else value(draw) for _ in range(ROWS)], kind)


def random_table(draw, source):
    """Row k joins the left vertex k + 1 to one right vertex, so that it can be found again."""
    ends = {"user": range(1, ROWS + 1), "item": [draw.randint(1, 9) for _ in range(ROWS)]}
    if source == "mtx":
        return pa.table({**ends, "value": text_column(draw, [NUMERALS[0], *NUMERALS[3:5]])})
    if source in ("npz", "scipy"):
        return pa.table({**ends, "value": typed_column(draw, NUMBERS, 0)})
    columns = (
        text_column(draw, FIELDS)
        if source in ("csv", "tsv", "jsonl")
        else typed_column(draw, TYPES, draw.choice([0, 0, 0.2]))
        for _ in range(3)
    )
    return pa.table({**ends, **dict(zip(["first", "second", "third"], columns))})


def as_input(table, source):
    rows, path = [list(row.values()) for row in table.to_pylist()], Path(f"in.{source}")
    if source in ("csv", "tsv"):
        mark = "," if source == "csv" else "\t"
        lines = (mark.join(map(str, row)) + "\n" for row in [table.column_names, *rows])
        path.write_text("".join(lines))
    elif source == "jsonl":
        path.write_text("".join(json.dumps(row) + "\n" for row in table.to_pylist()))
    elif source == "mtx":
        lines = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        path.write_text(
            f"%%MatrixMarket matrix coordinate real general\n{ROWS} 9 {len(rows)}\n{lines}"
        )
    elif source == "parquet":
        pq.write_table(table, path)
    elif source in ("npz", "scipy"):
        user, item, value = (column.to_numpy() for column in table.columns)
        matrix = sp.csr_array((value, (user, item)), shape=(ROWS + 1, 10))
        if source == "scipy":
            return matrix
        sp.save_npz(path, matrix)
    else:
        return table.to_pandas(types_mapper=pd.ArrowDtype) if source == "pandas" else table
    return path


def decompress(output, *flags):
    call = [*PROGRAM, "decompress", "g", "-qfo", f"out.{output}", *flags]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    if done.returncode:
        raise ValueError(done.stderr)
    warnings.warn(done.stderr, stacklevel=1)
    return Path(f"out.{output}")


def read_back(output, label):
    """The values of one column, by their left names."""
    graph = bigc.open("g")
    if output in ("csv", "tsv"):
        text = decompress(output, f"--values={label}").read_text()
        # Python's reader does not tell a quoted empty field from a bare one.
        lines = io.StringIO(re.sub(',""$', ",\1", text, flags=re.MULTILINE))
        rows = csv.reader(lines, delimiter="," if output == "csv" else "\t")
        rows = sorted((int(row[0]), row[2]) for row in rows if row[0].isdigit())
        has_quoted = any(field == "\1" for _, field in rows)
        empty = {"\1": "", "": None} if has_quoted else {"": Blank()}
        return [empty.get(field, field) for _, field in rows]
    if output == "mtx":
        return scipy.io.mmread(decompress(output, f"--values={label}", "--renumber")).data.tolist()
    if output == "npz":
        return sp.load_npz(decompress(output, f"--values={label}")).data.tolist()
    if output == "scipy":
        return graph.to_scipy(label).data.tolist()
    if output == "pandas":
        column = graph.to_pandas(values=[label])[label].astype(object)
        return [None if pd.isna(own) else own for own in column]
    table = {
        "parquet": lambda: pq.read_table(decompress(output, f"--values={label}")),
        "arrow": lambda: graph.to_arrow(values=[label]),
        "stream": lambda: pa.table(graph),
    }[output]()
    return table.sort_by(table.column_names[0])[label].to_pylist()


class Blank:
    """An empty field of a text in which nulls and empty texts do not both occur."""


def is_same(given, back):
    if isinstance(back, Blank):
        return given in (None, "")
    if isinstance(given, str) == isinstance(back, str) or None in (given, back):
        if isinstance(given, Decimal) and isinstance(back, float):
            return given == Decimal(repr(back))
        return given == back or back is None and given in NULL_WORDS
    text, value = (given, back) if isinstance(given, str) else (back, given)
    if text in ("true", "false") or isinstance(value, datetime.timedelta):
        return value == (text == "true")
    if isinstance(value, datetime.date):
        kind = datetime.datetime if isinstance(value, datetime.datetime) else datetime.date
        return kind.fromisoformat(text) == value
    if re.fullmatch(r"0\d+|\+\d{7,}", text) or not re.fullmatch(r"[-+]?[.\d]+([Ee].+)?", text):
        return False
    if isinstance(given, float):
        return float(text) == given
    if re.fullmatch(r"-?\d+", text) or not isinstance(value, float):
        return Decimal(text) == Decimal(value)
    digits = len(Decimal(text).normalize().as_tuple().digits)
    return Decimal(text) in (Decimal(repr(value)), Decimal(f"{value:.{digits - 1}e}"))


def write(table, source, way):
    options = {"level": "fast", **({"left": "user", "right": "item"} if source == "jsonl" else {})}
    if way == "appends":
        for start in range(0, ROWS, ROWS // 3):
            bigc.append(as_input(table.slice(start, ROWS // 3), source), "g", **options)
    else:
        memory = "32M" if way == "budget" else None
        bigc.compress(as_input(table, source), "g", memory=memory, **options)


def said_by(call, *arguments):
    """What `call` returns, or None if it refuses, and all its messages."""
    with warnings.catch_warnings(record=True, action="always") as seen:
        try:
            result = call(*arguments) or True
        except ValueError as refusal:
            return None, str(refusal)
    return result, "\n".join(str(own.message) for own in seen)


SOURCES = ["csv", "tsv", "jsonl", "mtx", "npz", "parquet", "arrow", "pandas", "scipy"]
OUTPUTS = ["csv", "tsv", "mtx", "npz", "parquet", "arrow", "stream", "pandas", "scipy"]


@pytest.mark.parametrize("way", ["file", "budget", "appends"])
@pytest.mark.parametrize("source", SOURCES)
def test_each_value_is_exact_or_its_column_is_named(source, way, tmp_path, monkeypatch):
    exact = written = 0
    # An append may be refused, so more tables are drawn than are needed.
    for seed in range(10 * TABLES):
        if written == TABLES:
            break
        (tmp_path / str(seed)).mkdir()
        monkeypatch.chdir(tmp_path / str(seed))
        table = random_table(random.Random(f"{source} {way} {seed}"), source)
        labels = table.column_names[2:]
        is_written, on_writing = said_by(write, table, source, way)
        if not is_written:
            assert way == "appends" and any(label in on_writing for label in labels), on_writing
            continue
        written += 1
        for label, output in ((label, output) for label in labels for output in OUTPUTS):
            back, on_reading = said_by(read_back, output, label)
            if back and len(back) == ROWS and all(map(is_same, table[label].to_pylist(), back)):
                exact += 1
            else:
                assert label in on_writing + on_reading, (seed, output, table[label], back)
    assert exact >= len(OUTPUTS) * TABLES // 2
