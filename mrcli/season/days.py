"""The weir form with one row for each day: rows are added, and counts for part of each hour are expanded."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from mrcli.findings import VALUE, Finding, choices, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.passing import HOURS_IN_A_DAY, MINUTES_IN_AN_HOUR
from mrcli.forms.counts import WeirDay
from mrcli.results.phrases import number, plural
from mrcli.season.day_parts import Divider, Group, dividers, shared_rows
from mrcli.season.study import Study

if TYPE_CHECKING:
    from mrcli.season.hours import Hourly

_SUMMED = ("timed_count", "samples", "females", "harvest", "boats", "rafts", "canoes", "hours_missed")
_READINGS = ("stage", "temp_am", "temp_pm", "clarity")


@dataclass(slots=True)
class WholeDay(WeirDay):
    """A day made of several rows, under the number of its first. `count` is the fish really seen, as on any day.

    `filled` are fish that the crew estimated beside them, and `expansion` those added for the time not watched.
    `variance` is that of the day's passage, and `hours` are its hourly rates. `down` are among the fish seen.
    """

    filled: float = 0
    expansion: float = 0
    variance: float | None = None
    hours: Sequence[float | None] = ()
    down: float = 0
    unused: float | None = None
    """The fish seen on a day with too few counts to have a passage."""
    design: str | None = None
    """How it was expanded: "shifts" or "series"."""


class Days(NamedTuple):
    form: Form[WeirDay]
    findings: list[Finding]


def whole(day: WeirDay) -> WholeDay:
    """Any day, with what only some days have."""
    return day if isinstance(day, WholeDay) else WholeDay(*(getattr(day, own.name) for own in fields(WeirDay)))


def variance_of(day: WeirDay) -> float | None:
    return day.variance if isinstance(day, WholeDay) else None


def _is_estimate(row: WeirDay) -> bool:
    return bool(row.estimated) or isinstance(row.count, float)


def _signed(row: WeirDay, direction: str | None) -> float | None:
    """Fish going down are taken off, unless the study wants one direction alone."""
    if row.going is None or row.count is None:
        return row.count
    if direction in ("up", "down"):
        return row.count if row.going == direction else 0
    return row.count if row.going == "up" else -row.count


def _by_date(rows: Iterable[WeirDay]) -> dict[dt.date, Group]:
    days: defaultdict[dt.date, Group] = defaultdict(list)
    for row in rows:
        if row.date:
            days[row.date].append(row)
    return dict(sorted(days.items()))


def _copied_down(days: Iterable[Group], name: str) -> bool:
    """Whether a day's figure is written again on each of its rows, and so must not be added up."""
    return all(len(set(map(attrgetter(name), rows))) == 1 for rows in days)


def _joined(rows: Group, fish: Sequence[float | None], form: Form[WeirDay], once: set[str]) -> WholeDay:
    """`fish` are the rows' counts, with their signs. The fields in `once` are not added up."""
    day = replace(whole(rows[0]), time=None, minutes=None, shift=None, going=None)
    for name in (name for name in (*_SUMMED, *_READINGS) if name in form.headings or name == "females"):
        values: list[Any] = [value for value in map(attrgetter(name), rows) if value is not None]
        setattr(day, name, (sum(values) if name in _SUMMED and name not in once else values[0]) if values else None)
    day.comments = "; ".join(dict.fromkeys(filter(None, map(attrgetter("comments"), rows)))) or None
    day.cumulative = rows[0].cumulative if len(rows) == 1 else None
    known = [(row, count) for row, count in zip(rows, fish, strict=True) if count is not None]
    seen = [count for row, count in known if not _is_estimate(row)]
    filled = sum(count for row, count in known if _is_estimate(row))
    day.count, day.filled = (sum(seen), filled) if seen else (filled if known else None, 0)
    day.estimated = bool(known) and not seen
    day.down = -sum(count for row, count in known if row.going and count < 0)
    return day


def _sharing(rows: Group, keys: Iterable[Hashable]) -> list[Group]:
    groups: defaultdict[Hashable, Group] = defaultdict(list)
    for row, key in zip(rows, keys, strict=True):
        groups[key].append(row)
    return [group for group in groups.values() if len(group) > 1]


def _expanded(day: WholeDay, hours: "Hourly") -> WholeDay:
    """A day with too few counts to expand has no passage."""
    assert day.date
    day.hours = hours.rates.get(day.date, ())
    if hours.design is None:
        if blank := hours.blank.get(day.date):
            day.hours_missed = max(day.hours_missed or 0, blank)
    elif day.date not in hours.expanded:
        day.count, day.unused = (day.count, None) if day.estimated else (None, day.count)
    else:
        passage, day.variance, covered = hours.expanded[day.date]
        if day.estimated:
            day.count = passage
        else:
            day.expansion = passage - (day.count or 0) - day.filled
        day.hours_missed, day.design = round(HOURS_IN_A_DAY - covered, 2) or None, hours.design
    return day


def _about_directions(form: Form[WeirDay], rows: Group, study: Study) -> list[Finding]:
    ways, findings = Counter[str | None](), []
    for row in rows:
        ways[row.going] += 1 if row.going or (row.count and row.time) else 0
    if lost := ways[None]:
        first = next(row for row in rows if row.going is None and row.time)
        message = (
            f"{plural(lost, 'fish', 'fish')} with no direction, from this row on, are not counted. Enter up or down."
        )
        findings.append(warning("no-direction", message, form.at(first, "going")))
    if study.direction is None and ways["down"] >= ways["up"]:
        offers = [choices.setting(way, f"Use only the fish going {way}", direction=way) for way in ("down", "up")]
        offers.append(choices.setting("net", "Use fish up less fish down", direction="net"))
        message = (
            f"The count is fish up less fish down, but {number(ways['down'])} went down and only {number(ways['up'])} "
            "up. For a run that goes downstream, give --direction down."
        )
        findings.append(warning("two-directions", message, form.at(None, "going"), offers))
    return findings


def _are_sightings(rows: Group, starts: Sequence[int | None]) -> bool:
    """Mostly single fish, at any minute of the hour and never none: a log of what passed, and not of periods."""
    minutes = {start % MINUTES_IN_AN_HOUR for start in starts if start is not None}
    return len(minutes) > 6 and all(row.count for row in rows) and 2 * sum(row.count == 1 for row in rows) > len(rows)


class _Series:
    """One species at one site. `worked` are the days on which the site has a row of any species."""

    def __init__(self, form: Form[WeirDay], rows: Group, worked: dict[dt.date, WeirDay], study: Study) -> None:
        self.form, self.study, self.worked = form, study, worked
        self.days = _by_date(rows)
        self.rows = [row for own in self.days.values() for row in own]
        self.directed = any(row.going for row in self.rows)
        self.of_fish = self.directed and all(row.count in (1, None) for row in self.rows)
        self.added: list[Divider] = [
            own for own in dividers(form, ("estimated", "shift", "time")) if own.is_among(study.add_rows)
        ]
        self.findings: list[Finding] = []

    def _fish(self, rows: Group) -> list[float | None]:
        if not self.directed:
            return [row.count for row in rows]
        return [0 if self.of_fish and row.going is None else _signed(row, self.study.direction) for row in rows]

    def _check_repeats(self, starts: Sequence[int | None]) -> None:
        """A row with no time is of the whole day, so it shares that day with every other."""
        untimed = {row.date for row, start in zip(self.rows, starts, strict=True) if start is None and row.count}
        written = [(row, start) for row, start in zip(self.rows, starts, strict=True)]
        for timed in (False, True):
            own = [(r, s if timed else None) for r, s in written if (s is not None and r.date not in untimed) == timed]
            groups = _sharing([row for row, _ in own], ((row.date, start, row.going) for row, start in own))
            if groups:
                self.findings += shared_rows(self.form, groups, self.added, self.study.add_rows, timed)

    def _hourly(self, starts: Sequence[int | None]) -> "Hourly | None":
        from mrcli.season.hours import Count, hourly  # NumPy waits until it is needed

        parts = [own for own in self.added if own.field not in ("time", "shift")]
        counts = [
            Count(row, start, fish, (row.going, *(own.key(row) for own in parts)) if not self.of_fish else ())
            for row, start, fish in zip(self.rows, starts, self._fish(self.rows), strict=True)
            if start is not None
        ]
        days = {count.row.date for count in counts}
        if not counts or (len(counts) < 2 * len(days) and not self.of_fish):
            return None
        watched = self.worked if self.of_fish else None
        found, findings = hourly(self.form, counts, self.study.minutes_counted, watched, self.added)
        self.findings += findings
        return found

    def whole_days(self) -> list[WeirDay]:
        from mrcli.season.hours import starts_of

        starts = starts_of(self.rows)
        if self.of_fish:
            self.findings += _about_directions(self.form, self.rows, self.study)
        elif len(self.rows) < 1.25 * len(self.days):
            starts = [None] * len(starts)  # the time of a daily report, where a second row may be a slip in the date
        else:
            self.of_fish = _are_sightings(self.rows, starts)
        if not self.of_fish:
            self._check_repeats(starts)
        hours = self._hourly(starts)
        several = [rows for rows in self.days.values() if len(rows) > 1]
        once = {name for name in _SUMMED if name in self.form.headings and _copied_down(several, name)}
        days = {date: _joined(rows, self._fish(rows), self.form, once) for date, rows in self.days.items()}
        for date, other in self.worked.items() if self.of_fish else ():
            if date not in days:
                first = self.rows[0]
                days[date] = WholeDay(other.row, other.key, other.file, date, 0, species=first.species, site=first.site)
        timed = {row.date for row, start in zip(self.rows, starts, strict=True) if start is not None}
        return [
            _expanded(day, hours) if hours and (date in timed or date in hours.rates) else day
            for date, day in sorted(days.items())
        ]


def _is_plain(rows: Group) -> bool:
    """One row a day, with nothing to work out."""
    dates = [row.date for row in rows if row.date]
    return len(set(dates)) == len(dates) and not any(row.going or isinstance(row.count, float) for row in rows)


def _unexpanded(form: Form[WeirDay], days: Sequence[WeirDay], study: Study) -> list[Finding]:
    """Minutes that could not be used, or counts in shifts that have none, would leave passage far too low."""
    if any(isinstance(day, WholeDay) and day.design for day in days):
        return []
    if study.minutes_counted not in (None, 60) or any(row.minutes and row.minutes < 60 for row in form.rows):
        message = (
            "Minutes counted are given, but the days do not have counts at several times, so nothing is expanded. "
            "Give each count a row, with its Time."
        )
        return [warning("not-expanded", message, form.at(None, "minutes"))] if form.rows else []
    if "shift" not in form.headings or "minutes" in form.headings or study.minutes_counted:
        return []
    offers = [
        choices.setting("minutes", "Part of each hour was counted", "the minutes", minutes_counted=VALUE),
        choices.setting("whole", "Each count is of a whole hour", minutes_counted=60),
    ]
    message = (
        "Each count is taken to be of a whole hour. If it is of less, give the minutes, as in --minutes-counted 20."
    )
    timed = any(isinstance(day, WholeDay) and day.hours for day in days)
    return [warning("not-expanded", message, form.at(), offers)] if timed else []


def by_day(form: Form[WeirDay], study: Study, own_season: bool = True) -> Days:
    """Rows with no date are left as they are. Other years' daily counts need not suit the `own_season`'s minutes."""
    series: defaultdict[tuple[str | None, str | None], Group] = defaultdict(list)
    for row in form.rows:
        series[row.site, row.species].append(row)
    days: list[WeirDay] = []
    findings: list[Finding] = []
    if all(map(_is_plain, series.values())):
        return Days(form, _unexpanded(form, form.rows, study) if own_season else [])
    worked: defaultdict[str | None, dict[dt.date, WeirDay]] = defaultdict(dict)
    for row in reversed(form.rows):
        if row.date:
            worked[row.site][row.date] = row
    of_fish = any(row.going for row in form.rows)
    for (site, species), rows in series.items():
        if of_fish and species is None and len(series) > 1 and not any(row.going or row.time for row in rows):
            continue  # these rows only say that a day was watched
        if _is_plain(rows):
            days += rows
            continue
        own = _Series(form, rows, worked[site], study)
        days += [*own.whole_days(), *(row for row in rows if row.date is None)]
        findings += own.findings
    findings += _unexpanded(form, days, study) if own_season else []
    once = {(found.code, found.cause or found.identity): found for found in reversed(findings)}
    return Days(replace(form, rows=days), list(reversed(once.values())))
