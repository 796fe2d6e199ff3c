"""Columns that an inseason worksheet works out from its counts: percent female and cumulative escapement."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from mrcli.findings import Finding, Place, choices, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.numbers import parse_signed
from mrcli.forms.counts import WeirDay
from mrcli.reading.headings import Heading
from mrcli.reading.plan import Grid
from mrcli.results.phrases import number

_ROUNDING = 0.00501
"""How far a share may be from the truth, when it is written as a whole percentage."""


def _figure(cell: str) -> float | None:
    """A formula that divides by no samples is an error in the sheet, and means that there is no figure yet."""
    try:
        return parse_signed(tidy(cell).removesuffix("%").strip(), Conventions())
    except CellError:
        return None


def _whole_fish(share: float, sampled: int) -> int | None:
    fish = round(share * sampled)
    return fish if 0 <= fish <= sampled and abs(fish - share * sampled) <= _ROUNDING * sampled else None


def _by_day(samples: list[int], shares: list[float]) -> list[int] | None:
    females = [_whole_fish(share, sampled) for share, sampled in zip(shares, samples, strict=True)]
    return None if None in females else [count or 0 for count in females]


def _to_date(samples: list[int], shares: list[float]) -> list[int] | None:
    females: list[int] = []
    for share, today, so_far in zip(shares, samples, accumulate(samples), strict=True):
        count = min(max(round(share * so_far) - sum(females), 0), today)
        if abs(sum(females) + count - share * so_far) > _ROUNDING * so_far:
            return None
        females.append(count)
    return females


def _females(days: list[WeirDay], figures: list[float | None], at: Place) -> list[Finding]:
    """The percentage is of the day's samples or of all to date, whichever gives whole fish."""
    known = [(day, figure) for day, figure in zip(days, figures, strict=True) if day.samples and figure is not None]
    if not known or any(day.females is not None for day in days):
        return []
    scale = 100 if max(figure for _, figure in known) > 1 else 1
    samples, shares = [day.samples or 0 for day, _ in known], [figure / scale for _, figure in known]
    by_day, to_date = _by_day(samples, shares), _to_date(samples, shares)
    females = to_date or by_day
    if females is None:
        message = (
            "These percentages give no whole number of females, either of each day's samples or of all to date, so "
            "they were not used. Add a column of females."
        )
        return [warning("percent-female", message, at, [choices.ignoring(at.form, [str(at.column)])])]
    for (day, _), count in zip(known, females, strict=True):
        day.females = count
    message = f"Females were worked out from this percentage of {'the samples to date' if to_date else 'each day'}."
    if to_date and by_day and sum(to_date) != sum(by_day):
        message += f" That gives {sum(to_date):,}; if it is of each day's samples, there were {sum(by_day):,}."
        return [warning("percent-female", message, at)]
    return [note("percent-female", message, at)]


def _escapement(days: list[WeirDay], figures: list[float | None], at: Place) -> list[Finding]:
    """Like a running count, it is only checked. A sheet may or may not take the harvest off."""
    counted: float = 0
    harvested = 0
    for day, figure in zip(days, figures, strict=True):
        counted, harvested = counted + (day.count or 0), harvested + (day.harvest or 0)
        if day.timed_count:
            break
        if figure is not None and figure not in (counted, counted - harvested):
            message = (
                f"This is {number(figure)}, but the daily counts less the harvest come to {counted - harvested:,}. "
                "The daily counts are used; check this day's."
            )
            return [warning("cumulative-disagrees", message, replace(at, row=day.row))]
    return []


def use_worked_out(days: Sequence[WeirDay], matches: Sequence[Heading], grid: Grid, at: Place) -> list[Finding]:
    """Give the days their females, and check their escapement. `at` is the header's place."""
    findings = []
    for match in matches:
        if use := {"percent": _females, "escapement": _escapement}.get(match.part or ""):
            runs: defaultdict[object, list[WeirDay]] = defaultdict(list)
            for day in sorted(days, key=lambda day: day.date or dt.date.max):
                if day.date and match.species in (None, day.species):
                    runs[day.species, day.site, day.date.year].append(day)
            # Where species share a row, a column that names none could be any one's.
            if match.species or len({day.row for day in days}) == len(days):
                for run in runs.values():
                    figures = [_figure(grid[match.index][day.row - (at.row or 0) - 1]) for day in run]
                    findings += use(run, figures, replace(at, column=match.text))
    return list(dict.fromkeys(findings))
