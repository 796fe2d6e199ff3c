"""Synthetic daily counts, written as weir forms."""

import datetime as dt
import math

from helpers import write

RUN = [round(400 * math.exp(-(((day - 19.5) / 6) ** 2) / 2)) for day in range(40)]
TOTAL = sum(RUN)


def rows(first, counts, blank=()):
    """The days numbered in `blank` have no count."""
    start = dt.date.fromisoformat(first)
    return "".join(f"{start + dt.timedelta(n)},{'' if n in blank else fish}\n" for n, fish in enumerate(counts))


def weir_form(first, counts, blank=()):
    return "Date,Count\n" + rows(first, counts, blank)


def history(folder, *years):
    return write(folder / "past", history="Date,Count\n" + "".join(years)) / "history.csv"


def varied_years(count=12):
    """From 2010, of several sizes and up to three days early or late."""
    sizes, starts = (1, 0.6, 1.5, 0.8, 1.2), (4, 1, 6, 7, 2, 5, 3)
    return [rows(f"{2010 + n}-06-0{starts[n % 7]}", [round(sizes[n % 5] * fish) for fish in RUN]) for n in range(count)]
