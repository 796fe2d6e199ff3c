"""A synthetic season with all four fish forms, as rows that a test can cut up, join or bury."""

import datetime as dt
import random

from helpers import run, write


def season_of(year, seed=1):
    """40 fish are tagged and 200 counted, of which 60 are sampled; 16 tags are seen again."""
    draw = random.Random(seed)

    def fish():
        return [draw.choice("FM"), draw.randint(500, 850), draw.choice(["2.2", "2.3", "3.2"])]

    def day(month, number):
        return dt.date(year, month, 1 + number).isoformat()

    tagging = [[day(5, n // 5), n + 1, *fish()] for n in range(40)]
    recoveries = [[day(6, n * 10 // 16), tag] for n, tag in enumerate(draw.sample(range(1, 41), 16))]
    return {
        "tagging": [["Date", "Tag", "Sex", "Length", "Age"], *tagging],
        "recoveries": [["Date", "Tag"], *recoveries],
        "weir": [["Date", "Count"], *([day(6, n), 11 + 2 * n] for n in range(10))],
        "asl": [["Date", "Sex", "Length", "Age"], *([day(6, n // 6), *fish()] for n in range(60))],
    }


FULL = season_of(2019)


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def write_forms(folder, forms):
    return write(folder, **{name: rows and as_csv(rows) for name, rows in forms.items()})


def answers(*arguments):
    """The tables that must not depend on how the rows are filed."""
    abundance, asl = run("abundance", *arguments), run("asl", *arguments)
    assert (abundance.status, asl.status) == (0, 0), [f["message"] for f in abundance.findings if f["level"] == "error"]
    return abundance.counts, abundance.tables["abundance"], asl.tables["composition"]
