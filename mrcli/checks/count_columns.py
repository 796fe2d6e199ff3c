"""Columns of the weir form that may divide each day's fish, or mark counts that are not one series."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from statistics import fmean

import numpy as np

from mrcli.findings import Finding, Place, choices, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.cells.species import species_like, split_species
from mrcli.forms.counts import WeirDay
from mrcli.forms.vocabulary import mentions
from mrcli.reading.combine import stack
from mrcli.reading.heading_words import squash, words_of
from mrcli.reading.source import Part
from mrcli.results.phrases import full_day, listing, number, quoted
from mrcli.season.archive import year_ranges
from mrcli.season.day_parts import MOST_OFFERS, Divider, dividers
from mrcli.season.season import Check, Season
from mrcli.stats.count_columns import moves_with, steps_at, years_differ

ENOUGH_ROWS = 5000
MOST_CHANGES = 2
"""Within a run. A label that changes more often, as a crew or the weather does, will meet a jump by chance."""
_WHOLE = re.compile(r"\d{1,3}(,\d{3})+|\d{1,9}")


# --- More of each day's fish, in a column that was not read.


def _figures(form: Form[WeirDay], rows: Sequence[WeirDay], heading: str) -> list[int] | None:
    texts = [form.unread_cell(row, heading) or "0" for row in rows]
    figures = [int(text.replace(",", "")) if _WHOLE.fullmatch(text) else None for text in texts]
    return [figure or 0 for figure in figures] if any(figures) and 10 * figures.count(None) < len(rows) else None


def _make_up(counts: Sequence[float], columns: dict[str, list[int]]) -> set[str]:
    """Neighbouring columns that add up to the count, and so are in it already."""
    names = list(columns)
    spans = (
        names[first:last] for first in range(len(names)) for last in range(first + 1, min(first + 6, len(names)) + 1)
    )
    return {
        name
        for span in spans
        if fmean(sum(columns[name][at] for name in span) == count for at, count in enumerate(counts)) > 0.9
        for name in span
    }


def _split_counts(form: Form[WeirDay], rows: Sequence[WeirDay], only_run: bool, asked: set[str]) -> list[Finding]:
    """`rows` are one run's. `asked` are the headings that have had their question."""
    counts, species = [max(row.count or 0, 0) for row in rows], rows[0].species
    columns = {heading: own for heading in form.unread if (own := _figures(form, rows, heading))}
    read, findings = form.headings_of(rows[0]).get("count", "Daily"), []
    for heading in [heading for heading in columns if heading not in asked | _make_up(counts, columns)]:
        words, figures = " ".join(words_of(heading)), columns[heading]
        named, place = split_species(words)[0], Place(rows[0].file, column=heading, form="weir")
        # checks/unread.py asks about a column that is the count and a little more.
        whole = sum(figures) < 1.5 * sum(counts) and all(n >= c for n, c in zip(figures, counts, strict=True))
        if mentions("no_count", words) or named not in (None, species) or (whole and len(rows) > 2):
            continue
        if not named and species and (meant := species_like(heading)):
            asked.add(heading)
            read_it = choices.mapping("read", f"It is the count of {meant}", "weir", f"{meant} count", heading)
            message = f"This column was not read, but it may be the count of {meant}."
            findings.append(warning("similar-column", message, place, [read_it, choices.ignoring("weir", [heading])]))
            continue
        as_a_part = mentions("part_of_a_count", words) and (named or only_run)
        if not as_a_part and not moves_with(np.array(counts, dtype=np.float64), np.array(figures, dtype=np.float64)):
            continue
        asked.add(heading)
        parts = [heading] if named else [read if only_run else species or read, heading]
        offers = [
            choices.setting("add", "Add its fish to each day's count", add_rows=parts),
            choices.ignoring("weir", [heading], "They are in the count already, or are not wanted"),
        ]
        why = "is headed as part of a count" if as_a_part else "rises and falls with the count"
        message = (
            f"This column was not read, but it {why}. If its {number(sum(figures))} are more "
            f"{species or 'fish'} than the {number(sum(counts))} counted, the count is too low."
        )
        findings.append(warning("similar-column", message, place, offers))
    return findings


def check_split_counts(season: Season) -> list[Finding]:
    form = season.form(WeirDay)
    if not form.unread or "going" in form.headings or any(f.code == "repeated-day" for f in season.by_day.findings):
        return []
    runs: defaultdict[object, list[WeirDay]] = defaultdict(list)
    for row in form.rows[:ENOUGH_ROWS]:
        if row.count is not None and row.date:
            runs[row.species if "species" not in form.headings else None].append(row)
    added = set(map(squash, season.study.add_rows))
    asked = {heading for heading in form.unread if squash(heading) in added}
    return [found for rows in runs.values() for found in _split_counts(form, rows, len(runs) == 1, asked)]


# --- A label that changes between years or within a run, where the counts change with it.

Day = tuple[dt.date, str, float]
"""A date, its label, and its fish."""


def _days(rows: Sequence[WeirDay], column: Divider) -> list[Day] | None:
    """None if the label tells apart the rows of most days, which is another question."""
    labels: defaultdict[dt.date, set[str]] = defaultdict(set)
    fish: defaultdict[dt.date, float] = defaultdict(float)
    for row in rows:
        if row.date and row.count is not None and not row.estimated:
            labels[row.date].add(column.key(row))
            fish[row.date] += row.count
    days = [(date, min(own), fish[date]) for date, own in sorted(labels.items()) if len(own) == 1]
    return days if 2 * len(days) > len(labels) else None


def _change(days: list[Day], names: dict[str, str]) -> str | None:
    """Where the counts change with the label, in words."""
    gear = sum(bool(mentions("counting_gear", name)) for name in names.values()) > 1
    starts = [0, *(at for at in range(1, len(days)) if (days[at][0] - days[at - 1][0]).days > 100), len(days)]
    runs = [days[first:last] for first, last in pairwise(starts)]
    totals: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for run in runs:
        label, most = Counter(label for _, label, _ in run).most_common(1)[0]
        if most >= 0.9 * len(run):
            totals[label][run[-1][0].year] = sum(fish for *_, fish in run)
    if len(totals) > 1 and years_differ([list(own.values()) for own in totals.values()], gear):
        return listing(
            f"{number(fmean(own.values()))} fish a year with {quoted(names[label])} ({year_ranges(set(own))})"
            for label, own in totals.items()
        )
    for run in runs if gear or len(runs) < 4 else ():
        changes = [at for at in range(1, len(run)) if run[at][1] != run[at - 1][1]]
        counts = np.array([fish for *_, fish in run], dtype=np.float64)
        for at in changes if len(changes) <= MOST_CHANGES else ():
            if steps_at(counts, at, gear):
                return (
                    f"{number(counts[max(at - 4, 0) : at].mean())} fish a day with {quoted(names[run[at - 1][1]])}, "
                    f"and {number(counts[at : at + 4].mean())} with {quoted(names[run[at][1]])} from "
                    f"{full_day(run[at][0])}"
                )
    return None


def _labels(rows: Sequence[WeirDay], column: Divider) -> dict[str, str]:
    """A column's values, as typed, if they are few."""
    names: dict[str, str] = {}
    for text in dict.fromkeys(column.text(row) for row in rows if not row.estimated):
        names.setdefault(name_key(text), text)
        if len(names) > MOST_OFFERS:
            return {}
    return names


def _changing_series(form: Form[WeirDay]) -> list[Finding]:
    rows = form.rows[:: len(form.rows) // (20 * ENOUGH_ROWS) + 1]
    runs: defaultdict[object, list[WeirDay]] = defaultdict(list)
    for row in rows:
        runs[row.site, row.species].append(row)
    largest, findings = max(runs.values(), key=lambda own: sum(row.count or 0 for row in own), default=[]), []
    for column in dividers(form, ("estimated",)):
        names = _labels(largest, column)
        figures = all(re.fullmatch(r"-?[\d.,]*", text) for text in names.values())
        # A figure that is blank or 0 until the fish come is a tally, and one value a year is the year itself.
        if len(names) < 2 or (figures and names.keys() & {"", "0"}) or all(map(_is_a_year, names.values())):
            continue
        if (days := _days(largest, column)) and (change := _change(days, names)):
            offers = [
                column.only(form, text, f"Keep only {quoted(text)}, and leave the other counts out")
                for text in names.values()
                if text
            ]
            offers += [column.as_site()] if column.field is None and "site" not in form.headings else []
            message = (
                f"The counts change with this column: {change}. They are taken as one series. If the gear or the "
                "place changed, they cannot be added or compared."
            )
            place = Place(largest[0].file, largest[0].row, column.heading, form="weir")
            findings.append(warning("series-changes", message, place, offers))
    return findings


def _is_a_year(text: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", text))


@lru_cache(maxsize=1)
def _of_every_year(parts: tuple[Part, ...]) -> list[Finding]:
    return _changing_series(stack(parts))


def check_one_series(season: Season) -> list[Finding]:
    """Every year on the form is judged, since the others are this one's history."""
    if season.archive and season.archive.several:
        return _of_every_year(tuple(season.archive.parts["weir"]))
    return _changing_series(season.form(WeirDay))


def across_years(season: Season, years: Collection[int]) -> list[Finding]:
    """For the years that are put in one table."""
    if not season.archive or "weir" not in season.archive.parts:
        return []
    form, seasons = stack(season.archive.parts["weir"]), season.archive.seasons_of_rows("weir")
    return _changing_series(replace(form, rows=[row for row in form.rows if seasons.get(id(row)) in years]))


CHECKS: list[Check] = [(("weir",), check_split_counts), (("weir",), check_one_series)]
