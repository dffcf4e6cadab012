"""The second decoder and bigc agree on crafted runs (SPEC.md §14) and digit orders (§8.1)."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import pytest
from crafted_values import (
    Encoder,
    assemble,
    codebook,
    column,
    field,
    schema,
    sequence,
    stream,
    values,
    varint,
)
from second_decoder import DamagedError, decode
from second_decoder.arithmetic import Tree, learned_bits
from second_decoder.container import Kind, read_container
from second_decoder.values.value_types import Type

COLUMNS = 100


@pytest.fixture(scope="module")
def compress(compressed):
    def run(text, *options):
        data = compressed(text.encode(), "--order", "input", "--index", "left", *options)
        return read_container(data)

    return run


@pytest.fixture(scope="module")
def listing(compress):
    """A file whose rows section lists these rows, without names."""

    def run(rows, *options):
        lines = [f"{r + 1} {c + 1}\n" for r, row in enumerate(rows) for c in row]
        banner = "%%MatrixMarket matrix coordinate pattern general"
        text = f"{banner}\n{len(rows)} {COLUMNS} {len(lines)}\n" + "".join(lines)
        file = compress(text, *(options or ("--codec", "zeta", "--references", "none")))
        assert Kind.LEFT_SHIFTS not in file.sections
        return replace(file, sections={Kind.LEFT_ROWS: file.sections[Kind.LEFT_ROWS]})

    return run


def block(numbers, field_count):
    """Writes the numbers of each field in turn, and takes none from the recent ones."""
    bits = "".join(f"11{n.bit_length():06b}" + f"{n:b}"[1:] for n in numbers)
    encoder = Encoder(list(map(int, bits)))
    picks = [[Tree(encoder, 2) for _ in range(4)] for _ in range(field_count)]
    lengths = [Tree(encoder, 6) for _ in range(field_count)]
    high_bits = [[learned_bits(encoder, 8) for _ in range(64)] for _ in range(field_count)]
    pick = 0
    for index in range(len(numbers)):
        own = index % field_count
        pick, length, n = picks[own][pick].read(), lengths[own].read(), 1
        for _ in range(length - 1):
            n = 2 * n + (high_bits[own][length][n].read() if n < 8 else encoder.decode(32768))
    return encoder.written()


def runs(field_count, rows, listed, *blocks):
    data = [block(numbers, field_count) for numbers in blocks]
    offsets = list(accumulate(map(len, data), initial=0))
    return sequence(rows, searchable=True) + sequence(listed) + sequence(offsets) + b"".join(data)


def run_of(length, distance, shift=None):
    """The numbers of fields 1 and 2, and with a shift of field 3."""
    if shift is None:
        return [length - 1, distance - 1]
    excess = shift - distance
    return [length - 1, distance - 1, 2 * excess if excess >= 0 else -2 * excess - 1]


def shifted(listing, *blocks, rows=3, options=(), **index):
    """One listed row, of the columns 4 and 6, and the rows that these blocks make of it."""
    index = {
        "listed_edges": 2,
        "batch_rows": [0, rows],
        "batch_edges": [0, 2 * rows],
        "block_rows": [0, rows],
        "block_listed": [0, 1],
    } | index
    section = varint(index["listed_edges"]) + sequence(index["batch_rows"], searchable=True)
    section += sequence(index["batch_edges"])
    section += runs(4, index["block_rows"], index["block_listed"], *blocks)
    file = replace(listing([[4, 6]], *options), left_count=rows, edge_count=2 * rows)
    return assemble(file, {Kind.LEFT_SHIFTS: section})


def read_by_both(bigc, data):
    text = decode(data).tsv().decode()
    assert bigc("decompress", "-", stdin=data).stdout == text
    bigc("verify", "-", stdin=data)
    return [line.split("\t") for line in text.splitlines()]


def chain(count):
    """Runs that each repeat the row before, so that the last row passes through them all."""
    return [1, *run_of(2, 1, 0), *[0, *run_of(2, 1, 0)] * (count - 1)]


def fan(count):
    """Runs of one row that each repeat row 0."""
    return [n for row in range(1, count + 1) for n in (int(row == 1), *run_of(1, row, 0))]


STEP = [1, *run_of(2, 1, 5)]


@pytest.mark.parametrize(
    ("first_columns", "blocks", "index"),
    [
        ([4, 9, 14], [STEP], {}),
        ([4, 2, 0], [[1, *run_of(2, 1, -2)]], {}),
        ([4, 5, 97], [[1, *run_of(1, 1, 1), 0, *run_of(1, 2, 93)]], {}),
        ([4, 9, 14], [STEP], {"batch_rows": [0, 2, 3], "batch_edges": [0, 4, 6]}),
        (
            [4, 9, 14],
            [[1], [0, *run_of(2, 1, 5)]],
            {"block_rows": [0, 1, 3], "block_listed": [0, 1, 1]},
        ),
        ([4] * 65, [chain(32)], {}),
        ([4] * 514, [fan(513)], {}),
    ],
)
def test_shifts_decode(bigc, listing, first_columns, blocks, index):
    data = shifted(listing, *blocks, rows=len(first_columns), **index)
    expected = [[str(r), str(c + d)] for r, c in enumerate(first_columns) for d in (0, 2)]
    assert read_by_both(bigc, data) == expected


@pytest.mark.parametrize(
    ("complaint", "blocks", "index"),
    [
        ("too far from a listed", [chain(33)], {"rows": 67}),
        ("too many runs", [fan(514)], {"rows": 515}),
        ("leaves the columns", [[1, *run_of(2, 1, -3)]], {}),
        ("leaves the columns", [[1, *run_of(2, 1, 47)]], {}),
        ("leaves the columns", [[1, *run_of(2, 1, 2**31)]], {}),
        ("before the first row", [[1, *run_of(2, 2, 0)]], {}),
        ("pass the end", [[1, *run_of(3, 1, 0)]], {}),
        ("pass the end", [[4]], {}),
        ("number of a run is too long", [[1, 1, 0, 2**32]], {}),
        ("listed rows it declares", [[2, *run_of(1, 1, 0)]], {}),
        ("runs is inconsistent", [STEP], {"block_rows": [0, 4]}),
        ("runs is inconsistent", [STEP], {"block_listed": [1, 1]}),
        ("runs is inconsistent", [STEP], {"block_listed": [0, 1, 1]}),
        ("runs is inconsistent", [STEP, []], {}),
        ("runs has no rows", [STEP, []], {"block_rows": [0, 3, 3], "block_listed": [0, 1, 1]}),
        ("more edges than the file", [STEP], {"listed_edges": 7}),
        ("rows section is inconsistent", [STEP], {"listed_edges": 3}),
        ("shifts are inconsistent", [STEP], {"batch_rows": [0, 2]}),
        ("shifts are inconsistent", [STEP], {"batch_edges": [0, 5]}),
        ("shifts are inconsistent", [STEP], {"batch_edges": [0, 2, 6]}),
        ("shifts has no rows", [STEP], {"batch_rows": [0, 3, 3], "batch_edges": [0, 6, 6]}),
        ("edges it declares", [STEP], {"batch_rows": [0, 1, 3], "batch_edges": [0, 3, 6]}),
        ("mixing codec", [STEP], {"options": ("--level", "max")}),
    ],
)
def test_damaged_shifts_are_rejected(assert_both_reject, listing, complaint, blocks, index):
    assert_both_reject(shifted(listing, *blocks, **index), complaint)


@pytest.mark.parametrize("kind", [Kind.RIGHT_SHIFTS, Kind.LEFT_RECORD_RUNS])
def test_runs_without_their_section_are_rejected(assert_both_reject, listing, kind):
    data = assemble(listing([[4, 6]]), {kind: runs(3, [0, 1], [0, 1], [1])})
    assert_both_reject(data, "lacks the one it is for")


def plain(*blocks, width=64):
    return bytes(3) + stream([1], *blocks, width=width)


def with_record_runs(file, coded, numbers, *, records=None, **layout):
    listed = sum(numbers[::3])
    sections = {
        Kind.SCHEMA: schema((field(Type.INT64), codebook()), records=records or file.edge_count),
        Kind.LEFT_VALUES: values(coded, **layout),
        Kind.LEFT_RECORD_RUNS: runs(3, [0, file.left_count], [0, listed], numbers),
    }
    return assemble(file, sections)


ROWS = [[0, 1], [2, 7], [1, 9], [5]]
MIDDLE_RUN = [1, *run_of(2, 1), 1]


@pytest.mark.parametrize(
    ("expected", "coded", "layout"),
    [
        ("1 2 1 2 1 2 3", plain([1, 2], [3]), {"block_rows": (0, 3, 4)}),
        ("1 2 1 2 1 2 3", plain([1, 2], [], [3]), {"block_rows": (0, 1, 3, 4)}),
        ("1 2 1 2 1 2 3", plain([1, 2], [], [3]), {"block_rows": (0, 2, 3, 4)}),
        (
            "1 2 3 1 2 3 1 2 3 4",
            plain([1, 2, 3], [4]),
            {"block_rows": (0, 3, 4), "repeats": plain([1, 0], [0]), "records": 10},
        ),
    ],
)
def test_runs_of_records_decode(bigc, listing, expected, coded, layout):
    data = with_record_runs(listing(ROWS), coded, MIDDLE_RUN, **layout)
    assert [value for _, _, value in read_by_both(bigc, data)] == expected.split()


@pytest.mark.parametrize(
    ("complaint", "coded", "numbers", "layout"),
    [
        ("starts inside a block", plain([1, 2, 3]), MIDDLE_RUN, {"block_rows": (0, 4)}),
        ("unlike", plain([1, 2]), [1, *run_of(3, 1)], {"block_rows": (0, 4)}),
        (
            "do not add up",
            plain([1, 2, 3], [4]),
            MIDDLE_RUN,
            {"block_rows": (0, 3, 4), "repeats": plain([1, 0], [0]), "records": 8},
        ),
    ],
)
def test_damaged_runs_of_records_are_rejected(
    assert_both_reject, listing, complaint, coded, numbers, layout
):
    assert_both_reject(with_record_runs(listing(ROWS), coded, numbers, **layout), complaint)


def test_batch_of_shifts_starts_a_block_of_values_unless_records_have_runs(
    bigc, assert_both_reject, listing
):
    file = read_container(shifted(listing, STEP, batch_rows=[0, 2, 3], batch_edges=[0, 4, 6]))
    data = with_record_runs(file, plain(range(6)), [3], block_rows=(0, 3))
    assert [value for _, _, value in read_by_both(bigc, data)] == list("012345")
    data = assemble(read_container(data), {Kind.LEFT_RECORD_RUNS: None})
    assert_both_reject(data, "a batch starts inside")


def test_runs_count_rows_by_position(bigc, listing):
    ordered = read_container((Path(__file__).parent / "golden/zeta-unsigned.bigc").read_bytes())
    rows = ordered.left_count
    data = shifted(listing, [1, *run_of(1, 1, 5), 0, *run_of(rows - 2, 2, 0)], rows=rows)
    numbers, coded = [3, *run_of(rows - 3, 3)], plain(range(6))
    data = with_record_runs(read_container(data), coded, numbers, block_rows=(0, rows))
    order = {Kind.LEFT_ROW_ORDER: ordered.sections[Kind.LEFT_ROW_ORDER]}
    assert read_by_both(bigc, assemble(read_container(data), order)) != read_by_both(bigc, data)


def test_runs_of_records_in_the_mixing_codec_are_rejected(assert_both_reject, listing):
    file = listing(ROWS, "--level", "max")
    data = with_record_runs(file, plain([1, 2], [3]), MIDDLE_RUN, block_rows=(0, 3, 4))
    assert_both_reject(data, "mixing codec")


def test_limit_on_a_block_of_values_counts_its_listed_rows_but_the_last(bigc, listing):
    file = listing([[0]] * 8200)

    def one_block(listed):
        numbers = [listed, *run_of(8200 - listed, 1)]
        return with_record_runs(file, plain([], width=0), numbers, block_rows=(0, 8200))

    assert bigc("neighbors", "-", "--left", "8192", stdin=one_block(8193)).stdout == "0\t0\n"
    assert len(decode(one_block(8193)).edges) == 8200
    refusal = bigc("neighbors", "-", "--left", "8193", stdin=one_block(8194), status=1)
    assert "too long" in refusal.stderr
    with pytest.raises(DamagedError, match="too long"):
        decode(one_block(8194))


def with_digit_order(compress, names, fewest, starts):
    """Row `r` has the one column `r`."""
    file = compress("".join(f"{name}\t{r}\n" for r, name in enumerate(names)), "--no-header")
    assert Kind.LEFT_DIGIT_ORDER not in file.sections
    section = bytes([fewest]) + sequence(starts, searchable=True)
    return assemble(file, {Kind.LEFT_DIGIT_ORDER: section})


NAMES = ["a1b2", "b", "c7", "d٣"]
MANY_DIGITS = ["a" + "1" * 300, "b" + "1" * 255, "c" + "1" * 254]


@pytest.mark.parametrize(
    ("ranks", "names", "fewest", "starts"),
    [
        ("3 0 2 1", NAMES, 0, [0, 2, 3, 4]),
        ("3 0 2 1", NAMES, 0, [0, 2, 3, *[4] * 254]),
        ("1 0", ["a111", "b1"], 0, [0, 0, 1, 1, 2]),
        ("1 2 0", MANY_DIGITS, 254, [0, 1, 3]),
        ("1 2 0", MANY_DIGITS, 254, [0, 1, 3, 3]),
    ],
)
def test_digit_orders_decode(bigc, compress, ranks, names, fewest, starts):
    data = with_digit_order(compress, names, fewest, starts)
    assert read_by_both(bigc, data) == list(map(list, zip(names, ranks.split(), strict=True)))


def test_members_of_a_group_are_vertices_and_not_ranks(bigc, compress):
    file = read_container(with_digit_order(compress, NAMES, 0, [0, 2, 3, 4]))
    own_numbers = b"\6\0" + stream((16, 1, 1), [1, 0, 1, 1, 1, 1, 1, 1])
    sections = {
        Kind.SCHEMA: schema((field(Type.INT64), codebook()), records=4),
        Kind.LEFT_VALUES: values(column([0] * 4, own_numbers, [16]), block_rows=(0, 4)),
    }
    found = read_by_both(bigc, assemble(file, sections))
    assert [value for _, _, value in found] == ["0", "1", "2", "3"]


@pytest.mark.parametrize(
    ("complaint", "names", "fewest", "starts"),
    [
        ("no text names", ["1", "20"], 1, [0, 1, 2]),
        ("does not agree", NAMES, 1, [0, 2, 3, 4]),
        ("does not agree", NAMES, 0, [0, 1, 3, 4]),
        ("does not agree", NAMES, 0, [1, 2, 3, 4]),
        ("does not agree", NAMES, 0, [0, 2, 3]),
        ("does not agree", NAMES, 0, [0, 2, 4]),
        ("does not agree", NAMES, 0, [0, 2, 3, *[4] * 255]),
        ("does not agree", [f"a{n:04}" for n in range(1025)], 4, [0, 1024, 1025, 1025]),
    ],
)
def test_damaged_digit_orders_are_rejected(
    assert_both_reject, compress, complaint, names, fewest, starts
):
    assert_both_reject(with_digit_order(compress, names, fewest, starts), complaint)
