"""The second decoder gives back the order and the tables of seeded inputs (SPEC.md §16)."""

import csv
import io
from dataclasses import replace
from pathlib import Path
from random import Random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from odd_texts import as_text, some_rows, some_style
from second_decoder import decode, decode_dataset

LAYOUTS = [], ["--tune", "queries"], ["--index", "striped"], ["--index", "both"]
FILE, DATASET = Path("file.bigc"), Path("data")


def layout_for(seed):
    return LAYOUTS[seed % len(LAYOUTS)]


@pytest.mark.parametrize("seed", range(16))
def test_text_comes_back_byte_for_byte(bigc, seed):
    rng = Random(seed)
    style = some_style(rng)
    rows = some_rows(rng, style, rng.choice([3, 30, 150]))
    text = as_text(rng, style, rows).encode(style.encoding)
    Path(style.file_name).write_bytes(text)
    bigc("compress", style.file_name, "-o", FILE, *style.options, *layout_for(seed))
    original = decode(FILE.read_bytes()).original()
    assert original.rows() == rows
    assert original.text() == text


@pytest.mark.parametrize("encoding", ["latin1", "koi8-u", "x-mac-cyrillic", "x-user-defined"])
def test_every_byte_of_an_encoding_comes_back(bigc, encoding):
    text = b"".join(b"<%c>,1\n" % byte for byte in range(128, 256))
    Path("input.csv").write_bytes(text)
    bigc("compress", "input.csv", "-o", FILE, "--keep-order", "--encoding", encoding)
    assert decode(FILE.read_bytes()).original().text() == text


@pytest.mark.parametrize("seed", range(4))
def test_records_of_parquet_come_back_in_their_order(bigc, seed):
    rng = Random(seed)
    choices = {
        "score": [None, -1.5, -0.0, 0.0, 2.0],
        "item": [None, *range(-3, 12)],
        "tag": [None, "", "a", "é"],
        "user": [None, "", "9", "10", "ana"],
    }
    rows = [{label: rng.choice(own) for label, own in choices.items()} for _ in range(80)]
    table = pa.Table.from_pylist(rows, metadata={"made": "up"})
    table = table.sort_by([(rng.choice([*choices]), rng.choice(["ascending", "descending"]))])
    pq.write_table(table, "input.parquet")
    options = "--keep-order", "--columns", "user,item", *layout_for(seed)
    bigc("compress", "input.parquet", "-o", FILE, *options)
    original = decode(FILE.read_bytes()).original()
    records = table.select(["user", "item", "score", "tag"]).to_pylist()
    expected = [[None if v is None else str(v) for v in record.values()] for record in records]
    assert [line.fields for line in original.lines] == expected
    assert (original.order.places, original.text()) == ((3, 1), None)
    assert original.order.arrow_schema.metadata[b"made"] == b"up"


@pytest.mark.parametrize("seed", range(3))
def test_dataset_keeps_its_order(bigc, seed):
    rng = Random(seed)
    style = replace(some_style(rng), encoding="utf-8")
    user = style.header.index("user")

    def append(count, *options):
        added = some_rows(rng, style, count)
        Path(style.file_name).write_bytes(as_text(rng, style, added).encode())
        bigc("append", DATASET, style.file_name, *style.options, *layout_for(seed), *options)
        return added

    def check():
        dataset = decode_dataset(DATASET)
        assert dataset.original().rows() == rows
        assert dataset.original().text().decode() == bigc("decompress", DATASET).stdout
        return dataset

    rows = append(12, "--batch-id", "first") + append(9, "--no-merge", "--batch-id", "é")
    assert len(check().parts) == 2
    for _ in range(4):
        rows += append(12)
    assert len(check().parts) < 6, "no parts were merged"
    leaver = rng.choice([row[user] for row in rows if row[user]])
    bigc("remove", DATASET, f"--left={leaver}")
    rows = [row for row in rows if row[user] != leaver]
    check()
    bigc("compact", DATASET)
    assert check().manifest.batch_ids == ["first", "é"]


def test_later_inputs_may_have_other_layouts_and_more_columns(bigc):
    def append(text, *options):
        bigc("append", DATASET, "-", "--header", "--columns", "u,i", *options, stdin=text)
        return decode_dataset(DATASET).original()

    append(b"t;u;i\r\n5;b;1\r\n# no line end", "--keep-order")
    text = b't;u;i\r\n5;b;1\r\n# no line end\r\n9;"a;";2\r\n8;;2\r\n'
    assert (
        append(b"i,u,t\n2,a;,9\n2,,8").text() == text == bigc("decompress", DATASET).stdout.encode()
    )
    original = append(b"t;u;i;new\n7;a;0;x\n", "--add-columns")
    rows = [["5", "b", "1", ""], ["9", "a;", "2", ""], ["8", "", "2", ""], ["7", "a", "0", "x"]]
    assert (original.rows(), original.text()) == (rows, None)


def some_table(rng, names):
    """Writes it as `table.parquet`, and gives the attributes of each name in the rows' order."""
    rows = {
        name: {"age": rng.choice([None, 7, 40]), "tags": rng.sample("abc", rng.randrange(3))}
        for name in rng.sample(names, len(names))
    }
    types = {"user": pa.array(names).type, "age": pa.int64(), "tags": pa.list_(pa.string())}
    records = [{"user": name, **own} for name, own in rows.items()]
    pq.write_table(pa.Table.from_pylist(records, pa.schema(types)), "table.parquet")
    return {str(name): own for name, own in rows.items()}


def some_edges(rng, users):
    lines = (f"{user},{rng.randrange(20)}\n" for user in rng.choices(users, k=len(users)))
    return ("user,item\n" + "".join(lines)).encode()


def rows_of(table):
    columns = table.columns()
    return [
        (name, {label: values[row] for label, values in columns.items()})
        for row, name in enumerate(table.names)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_table_comes_back_in_its_order(bigc, seed):
    rng, side = Random(seed), ("left", "right")[seed // 2]
    users = [f"u{n}" if seed % 2 else n for n in rng.sample(range(-500, 500), 200)]
    expected = some_table(rng, users)
    columns = "user,item" if side == "left" else "item,user"
    options = "--columns", columns, f"--{side}-table", "table.parquet", *layout_for(seed)
    bigc("compress", "-", "-o", FILE, "--header", *options, stdin=some_edges(rng, users))
    table = getattr(decode(FILE.read_bytes()), f"{side}_table")
    assert (table.key.name, rows_of(table)) == ("user", [*expected.items()])


@pytest.mark.parametrize("seed", range(3))
def test_vertices_keep_their_positions(bigc, seed):
    rng, nulls = Random(seed), {"age": None, "tags": None}
    batches = [[f"u{n}" for n in range(first, 60, 3)] for first in range(3)]

    def append(users, *options):
        edges = some_edges(rng, users)
        bigc("append", DATASET, "-", "--header", *layout_for(seed), *options, stdin=edges)
        return {line.split(",")[0] for line in edges.decode().splitlines()[1:]}

    def check():
        dataset = decode_dataset(DATASET)
        assert dataset.manifest.has_stable_positions
        assert rows_of(dataset.left_table) == expected
        items = bigc("decompress", DATASET, "--table", "right", "--to", "csv").stdout
        _header, *rows = csv.reader(io.StringIO(items))
        assert [[name] for name in dataset.right_table.names] == rows
        assert dataset.tsv().decode() == bigc("decompress", DATASET).stdout

    expected = [*some_table(rng, batches[0]).items()]
    append(batches[0], "--stable-positions", "--left-table", "table.parquet")
    expected += [(user, nulls) for user in sorted(append(batches[1]))]
    expected += some_table(rng, batches[2]).items()
    append(batches[2], "--stack", "left", "--left-table", "table.parquet")
    check()
    leavers = [name for name, _ in rng.sample(expected, 5)]
    bigc("remove", DATASET, "--left", *leavers)
    expected = [(None, nulls) if name in leavers else (name, own) for name, own in expected]
    check()
    bigc("compact", DATASET)
    check()
