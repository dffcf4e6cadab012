"""Seeded tables, each with a pattern that makes bigc choose some part of SPEC.md §12."""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from random import Random

START = datetime.fromisoformat("2019-12-25T00:00")


def pairs(rng: Random, lefts: int, rights: int, degree: int) -> list[tuple[int, int]]:
    return [(u, v) for u in range(lefts) for v in rng.sample(range(rights), degree)]


def tsv(header: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [header.split(), *rows] if header else rows
    return "".join("\t".join(map(str, line)) + "\n" for line in lines)


def ratings(rng: Random) -> str:
    """Scores that follow their user, their item or another column, in a small range."""
    users = [rng.choice((0, 6, 12)) for _ in range(60)]
    items = [rng.choice((0, 6, 12)) for _ in range(60)]
    rows = []
    for u, v in pairs(rng, 60, 60, 40):
        kind = rng.randrange(4)
        scores = (level + rng.randrange(4) for level in (users[u], items[v], 5 * (kind % 2)))
        rows.append((u, v, "abcd"[kind], *scores))
    return tsv("user item kind by_user by_item by_kind", rows)


def readings(rng: Random) -> str:
    """A random walk, a column that stays close to it, and one whose neighbours are alike."""
    rows = []
    level, mood = 10**6, 0
    for u in range(40):
        for v in range(40):
            level += rng.randrange(-900, 1000)
            mood = rng.randrange(3) if rng.random() < 0.1 else mood
            start = rng.randrange(10**6)
            rows.append((u, v, level, start, start + rng.randrange(8), mood))
    return tsv("sensor place level start end mood", rows)


def visits(rng: Random) -> str:
    """Several records a pair, at times that are close within the pair only."""
    rows = []
    for u, v in pairs(rng, 30, 200, 10):
        time = rng.randrange(10**9)
        rows += [(u, v, time + rng.randrange(200)) for _ in range(rng.randrange(1, 9))]
    return tsv("", rows)


def sessions(rng: Random) -> str:
    """One record a pair, at one of the user's few times."""
    times = [[rng.randrange(10**9) for _ in range(rng.randrange(1, 9))] for _ in range(80)]
    return tsv("user item time", ((u, v, rng.choice(times[u])) for u, v in pairs(rng, 80, 900, 20)))


def orders(rng: Random) -> str:
    """Many records a pair, at the customer's times. The first row has more than one piece."""
    rows = []
    for u in range(40):
        times = [rng.randrange(10**9) for _ in range(rng.randrange(8, 30))]
        for v in rng.sample(range(900), 800 if u == 0 else 8):
            rows += [(u, v, time) for time in rng.sample(times, rng.randrange(4, 9))]
    return tsv("customer product time", rows)


def prices(rng: Random) -> str:
    """Each of more products than a table's block holds has a few prices, and a price has one code."""
    lists = [[rng.randrange(10**5) for _ in range(rng.randrange(1, 3))] for _ in range(300)]
    rows = []
    for u, v in pairs(rng, 100, 300, 30):
        cents = rng.choice(lists[v])
        rows.append((f"shop {u}", v, f"{cents / 100:.2f}", f"é{cents * 7919 % 50}"))
    return tsv("shop product price code", rows)


def scaled_counts(rng: Random) -> list[tuple[int, int, float]]:
    """Small counts times a factor of the row and one of the column, as in TF-IDF."""
    row_factors = [rng.uniform(0.01, 1) for _ in range(60)]
    column_factors = [rng.uniform(1, 9) for _ in range(50)]
    return [
        (u, v, rng.choice((1, 1, 1, 1, 1, 2, 2, 3)) * row_factors[u] * column_factors[v])
        for u, v in pairs(rng, 60, 50, 25)
    ]


def weights(rng: Random) -> str:
    return tsv("document term weight", scaled_counts(rng))


def narrow_weights(rng: Random) -> str:
    rows = ((u, v, _as_float32(weight)) for u, v, weight in scaled_counts(rng))
    return tsv("document term weight", rows)


def _as_float32(value: float) -> str:
    packed = struct.pack("f", value)
    texts = (f"{struct.unpack('f', packed)[0]:.{digits}g}" for digits in range(1, 10))
    return next(text for text in texts if struct.pack("f", float(text)) == packed)


def spellings(rng: Random) -> str:
    """A column for each way of writing numbers and times, and one with exceptions."""

    def anywhere() -> float:
        return rng.choice((-1, 1)) * math.exp(rng.uniform(-60, 60))

    def moment() -> datetime:
        return START + timedelta(seconds=rng.randrange(10**6) * rng.choice((1, 60)))

    def odd() -> object:
        return rng.choice(("", "NA", "+4", "007")) if rng.random() < 0.03 else rng.randrange(99)

    columns: dict[str, Callable[[], object]] = {
        "odd": odd,
        "padded": lambda: f"{rng.randrange(2000):05}",
        "huge": lambda: 2**64 - 1 - rng.randrange(99),
        "sparse": lambda: rng.choice((-(10**15), 3, 77, 10**9, 10**12 + 1)),
        "truth": lambda: rng.choice(("true", "false")),
        "comma": lambda: f"{rng.uniform(-9, 99):.2f}".replace(".", ","),
        "bare": lambda: f"{rng.random():.3f}".lstrip("0"),
        "short": lambda: rng.randrange(-999, 999) / 8,
        "shortest": anywhere,
        "capital": lambda: f"{anywhere():.3E}",
        "plusless": lambda: f"{anywhere():.2e}".replace("+", ""),
        "general": lambda: f"{anywhere():.5g}",
        "long": lambda: f"{anywhere():.18e}",
        "day": lambda: moment().date(),
        "clock": lambda: moment().time(),
        "minute": lambda: f"{moment():%Y-%m-%dT%H:%M}",
        "spaced": moment,
        "utc": lambda: f"{moment():%Y-%m-%dT%H:%M:%S}.{rng.randrange(1000):03}Z",
        "zoned": lambda: f"{moment().isoformat()}-03:30",
    }
    rows = [(u, v, *(make() for make in columns.values())) for u, v in pairs(rng, 20, 50, 10)]
    return tsv(" ".join(["left", "right", *columns]), rows)


def bare_repeats(rng: Random) -> str:
    """Repeated pairs, and no value column."""
    return tsv("", (pair for pair in pairs(rng, 30, 40, 9) for _ in range(rng.randrange(1, 5))))


def wide(rng: Random) -> str:
    """More vertices than a classing's block holds, each with its own range of counts."""
    spreads = [rng.choice((1, 1, 200)) for _ in range(2100)]
    rows = ((u, v, rng.randrange(spreads[u])) for u, v in pairs(rng, 2100, 12, 4))
    return tsv("user item count", rows)


def stencil(rng: Random) -> str:
    """Rows that are earlier ones, shifted, and that mostly have their values too."""
    patterns = [[(step, rng.random()) for step in (0, 1, 1, 40, 81)] for _ in range(7)]
    rows = (
        (f"r{u}", f"c{u + step}", rng.random() if u % 97 == 0 else weight)
        for u in range(1500)
        for step, weight in patterns[u % 40 % 7]
    )
    return tsv("row column weight", rows)


TABLES = {
    make.__name__: make(Random(1))
    for make in (
        ratings,
        readings,
        visits,
        sessions,
        orders,
        prices,
        weights,
        narrow_weights,
        spellings,
        bare_repeats,
        wide,
        stencil,
    )
}
