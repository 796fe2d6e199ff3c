"""Which season each row belongs to. A run that crosses New Year is one, named for the year in which it ends."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from mrcli.findings import Finding, error, warning
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.dates import season_year
from mrcli.reading.headings import squash
from mrcli.reading.source import Part, date_of
from mrcli.results.phrases import full_day, listing, plural, row_ranges
from mrcli.season.gathering import one_year, titles_of

FOLLOWING_FORMS = ("temperatures", "detections", "ages", "effort")
"""These may run on for years without making a season several."""
LONGEST_RUN_DAYS = 300
WINTER_BREAK_DAYS = 60
"""A run that stops for this long over New Year does not cross it."""
LONGEST_PAUSE_DAYS = {"weir": 200, "asl": 200}
"""Tagging or a creel may pause from fall to spring, but counts and samples this far apart are of two runs."""
MOST_SLIPS = 5
_FALL_PAUSE_DAYS = 30

_AGES_TITLE = re.compile(r"(?i)(?=.*\b(ages?|scales?)\b)\D*\d{4}\D*")
_YEAR_HEADING = re.compile(r"(run|return|sampl(e|ing)|study|survey|field|count|capture)?(year|yr|season)")


@dataclass
class Dating:
    """The season of each of a part's rows, by row number, and the doubts about them with the seasons they touch."""

    part: Part
    stated: dict[int, int]
    dates: dict[int, dt.date]
    seasons: dict[int, int] = field(default_factory=dict)
    doubts: list[tuple[set[int], Finding]] = field(default_factory=list)


def _dating(part: Part) -> Dating:
    source, records = part.source, part.records
    dates = {row.row: date for row in records if (date := date_of(row))}
    if source.year:
        return Dating(part, {row.row: source.year for row in records}, dates)
    ignored = set(map(squash, source.edits.ignore))
    for column, text in enumerate(source.header.texts):
        if _YEAR_HEADING.fullmatch(squash(text)) and squash(text) not in ignored:
            cells = source.cells(column)
            years = {cell: season_year(tidy(cell)) for cell in set(cells.values())}
            if stated := {
                row.row: year
                for row in records
                if (year := years[cells.get(row.row, "")] if row.row in cells else None)
            }:
                return Dating(part, stated, dates)
    return Dating(part, {}, dates)


def _day_of_year(date: dt.date) -> int:
    return date.replace(year=2000).timetuple().tm_yday


def _first_day(dates: set[dt.date]) -> int:
    """The day of the year on which a season that crosses New Year starts; past the last day if none does."""
    days = sorted(set(map(_day_of_year, dates)))
    crosses = any(a.year < b.year and (b - a).days < WINTER_BREAK_DAYS for a, b in pairwise(sorted(dates)))
    gap, start = max(((after - before, after) for before, after in pairwise(days)), default=(0, 0))
    return start - gap // 2 if crosses and gap > max(30, days[0] + 366 - days[-1]) else 400


def _place(datings: Sequence[Dating], first_day: int) -> None:
    """By the Year column, unless that only repeats the calendar year of the dates."""
    dates = sorted({date for dating in datings for date in dating.dates.values()})
    repeats = all(d.dates[row].year == year for d in datings for row, year in d.stated.items() if row in d.dates)
    stated = any(dating.stated for dating in datings)
    longest_gap = max(((after - before).days for before, after in pairwise(dates)), default=0)
    pause = WINTER_BREAK_DAYS if stated else LONGEST_PAUSE_DAYS.get(datings[0].part.source.form, LONGEST_RUN_DAYS)
    one_run = dates and (dates[-1] - dates[0]).days < LONGEST_RUN_DAYS and longest_gap < pause
    seasons = {date: date.year + (_day_of_year(date) >= first_day) for date in dates}
    if one_run:
        seasons = dict.fromkeys(dates, seasons[dates[-1]])
    for dating in datings:
        by_date = {row: seasons[date] for row, date in dating.dates.items()}
        dating.seasons = dating.stated | by_date if repeats else by_date | dating.stated


def _runs(dating: Dating) -> list[tuple[int, list[int]]]:
    return [(season, list(rows)) for season, rows in groupby(sorted(dating.seasons), key=dating.seasons.__getitem__)]


def _mend_slips(datings: Sequence[Dating], picking: bool) -> None:
    """A few rows with a mistyped year stay with the season around them, where the row checks will point at them."""
    sizes = Counter(season for dating in datings for season in dating.seasons.values())
    stated = {year for dating in datings for year in dating.stated.values()}
    days = Counter(season for season, _ in {(d.seasons[row], date) for d in datings for row, date in d.dates.items()})
    most = max(sizes.values(), default=0)
    slips = {
        season
        for season, rows in sizes.items()
        if season not in stated
        and ((days[season] == 1 and (5 * rows <= most or rows == 1 < most)) or rows <= min(MOST_SLIPS, most / 20))
    }
    real = sizes.keys() - slips
    for dating in datings:
        runs = _runs(dating)
        in_blocks = len(runs) <= len(sizes) + 2 * MOST_SLIPS and len(dating.seasons) > 5 * len(runs)
        for index, (season, rows) in enumerate(runs):
            amid = (
                runs[index - 1][0] if 0 < index < len(runs) - 1 and runs[index - 1][0] == runs[index + 1][0] else None
            )
            if season in slips and (amid in real or (len(real) == 1 and not picking)):
                dating.seasons |= dict.fromkeys(rows, amid if amid in real else min(real))
            elif (season in slips and len(real) == 1) or (amid and in_blocks and len(rows) < 3 and not dating.stated):
                around = amid or min(real)
                message = (
                    f"{plural(len(rows), 'row')} ({row_ranges(rows, 6)}) dated {season} among those of {around} "
                    f"counted with {season}. If the year is mistyped, correct it."
                )
                place = replace(dating.part.source.place, row=rows[0])
                dating.doubts.append(({season, around}, warning("stray-date", message, place)))


def _row_numbers(dating: Dating) -> range:
    return range(dating.part.source.header.end + 1, len(dating.part.source.sheet.rows) + 1)


def _fill_in(dating: Dating, several: bool) -> None:
    """A row with no year goes with the one above it. Between two seasons, that is a guess."""
    if not dating.seasons:
        return
    records = {row.row for row in dating.part.records}
    above, waiting = dating.seasons[min(dating.seasons)], list[int]()
    for row in _row_numbers(dating):
        if (season := dating.seasons.get(row)) is None:
            dating.seasons[row] = above
            if row in records:
                waiting.append(row)
            continue
        if waiting and season != above and several:
            message = (
                f"{plural(len(waiting), 'row')} with no year ({row_ranges(waiting, 6)}) between {above} and {season} "
                f"counted with {above}. Enter the year or the date."
            )
            place = replace(dating.part.source.place, row=waiting[0])
            dating.doubts.append(({above, season}, warning("year-assumed", message, place)))
        above, waiting = season, []


def _to_next_season(datings: Mapping[str, list[Dating]]) -> None:
    """Fish tagged in the fall, after every year's second event, are of the next spring's season."""

    def dates(*forms: str) -> set[dt.date]:
        return {date for form in forms for dating in datings.get(form, ()) for date in dating.dates.values()}

    tagging, marking = datings.get("tagging", []), dates("tagging")
    last = max(map(_day_of_year, dates("weir", "recoveries", "asl")), default=366)
    later = {date for date in marking if _day_of_year(date) > last}
    if not later or any(d.seasons[row] != date.year for d in tagging for row, date in d.dates.items()):
        return
    if later == marking:
        for dating in tagging:
            dating.seasons = {row: season + 1 for row, season in dating.seasons.items()}
    elif min(map(_day_of_year, later)) > last + _FALL_PAUSE_DAYS and not any(dating.stated for dating in tagging):
        for dating in tagging:
            dating.seasons |= {row: date.year + 1 for row, date in dating.dates.items() if date in later}


def seasons_in(datings: Sequence[Dating]) -> set[int]:
    """Those of the records. A tag that a fishery returned years later makes no season."""
    return {
        dating.seasons[row.row]
        for dating in datings
        if dating.seasons
        for row in dating.part.form.rows
        if dating.part.source.form != "recoveries" or row.source not in FISHERY_SOURCES
    }


def date_rows(parts: Mapping[str, Sequence[Part]], picking: bool) -> dict[str, list[Dating]]:
    """By form. With `picking`, a year was asked for, so a few rows of another at the end of a file are not of it."""
    datings = {form: list(map(_dating, own)) for form, own in parts.items() if not FORMS[form].timeless}
    every = [dating for own in datings.values() for dating in own if dating.dates or dating.stated]
    years = {year for d in every for year in (*(date.year for date in set(d.dates.values())), *set(d.stated.values()))}
    if len(years) == 1:
        for dating in every:
            dating.seasons = dict.fromkeys(_row_numbers(dating), min(years))
        return datings
    leading = [dating for form, own in datings.items() if form not in FOLLOWING_FORMS for dating in own]
    first_day = _first_day({date for dating in leading for date in dating.dates.values()})
    for own in datings.values():
        _place(own, first_day)
        _mend_slips(own, picking)
    _to_next_season(datings)
    for own in datings.values():
        several = len({season for dating in own for season in dating.seasons.values()}) > 1
        for dating in own:
            _fill_in(dating, several)
    return datings


def _year_of_ages(part: Part) -> int | None:
    """In the sheet's name, or else in a title about ages. A title's full date is that of reading or of printing."""
    name, *titles = titles_of(part.source)
    return one_year([name]) or one_year([text for text in titles if _AGES_TITLE.fullmatch(text)])


def mismatched(datings: Mapping[str, list[Dating]]) -> list[Finding]:
    """Forms of one season each, whose dates show that it is not the same one."""
    dates = {form: [date for dating in own for date in dating.dates.values()] for form, own in datings.items()}
    spans = {form: (min(own), max(own)) for form, own in dates.items() if own}

    def days_between(first: str, second: str) -> int:
        return (spans[second][0] - spans[first][1]).days if first in spans and second in spans else 0

    findings = []
    for form in ("asl", "recoveries"):
        if max(days_between("weir", form), days_between(form, "weir")) > LONGEST_PAUSE_DAYS["weir"]:
            message = (
                f"These fish are from {full_day(spans[form][0])} on, but the weir's counts run from "
                f"{full_day(spans['weir'][0])} to {full_day(spans['weir'][1])}. Check the files and their years."
            )
            findings.append(error("several-seasons", message, datings[form][0].part.source.place))
    years = {date.year for form in ("tagging", "asl") for date in spans.get(form, ())}
    for dating in datings.get("ages", ()) if years else ():
        named = set(dating.stated.values()) or {_year_of_ages(dating.part) or min(years)}
        if others := sorted(named - years):
            message = (
                f"These ages seem to be of {listing(map(str, others))}, but the fish are of {max(years)}. Cards and "
                "tags are numbered alike each year, so they may be joined to the wrong fish. If so, leave them out."
            )
            findings.append(warning("stray-date", message, dating.part.source.place))
    second = [form for form in ("weir", "asl", "recoveries") if form in spans]
    if (gap := min((days_between("tagging", form) for form in second), default=0)) > LONGEST_RUN_DAYS:
        message = (
            f"Marking ended {gap:,} days before the second event began. Check the years. Over so long, new fish and "
            "lost marks make the estimate too high."
        )
        findings.append(warning("stray-date", message, datings["tagging"][0].part.source.place))
    return findings
