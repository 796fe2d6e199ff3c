"""Each species at each weir as a series of days, beside the same run in other years."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mrcli.checks.weir import sudden_zeros
from mrcli.findings import DataError, Finding, Place, error, note, stop_on_errors, warning
from mrcli.forms.counts import WeirDay
from mrcli.passage.history import history_of
from mrcli.reading.infer.years_across import LEAP_YEAR
from mrcli.results.phrases import listing, percent, percentage
from mrcli.season.archive import year_ranges
from mrcli.season.days import variance_of
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import HOURS_IN_A_DAY, Season
from mrcli.stats.arrays import Floats
from mrcli.stats.gaps import Gap, fill_gaps

# --- One species at one weir as an unbroken series of days, with how much of each was watched.

Hours = Mapping[tuple[dt.date | None, str | None], float]


@dataclass(frozen=True)
class WeirSeries:
    """From the first day with a count to the last. `watched` and `lost` are shares of each day.

    Both are 0 on a day that the crew filled in: its figure stands, but it says nothing of its neighbours.
    """

    first: dt.date
    counts: Floats
    watched: Floats
    lost: Floats
    variance: float = 0.0
    """That of the sum of the counts, where they were expanded."""

    def date(self, index: int) -> dt.date:
        return self.first + index * ONE_DAY

    @property
    def last(self) -> dt.date:
        return self.date(len(self.counts) - 1)

    @property
    def dates(self) -> list[dt.date]:
        return [self.date(index) for index in range(len(self.counts))]

    @property
    def sparse(self) -> bool:
        """Whether half the days or more have no count, as in a record of weekly totals."""
        return bool((self.lost == 1).mean() >= 0.5)

    def gaps(self, confidence: float = 0.95) -> list[Gap]:
        return fill_gaps(self.counts, self.watched, self.lost, confidence) if self.watched.any() else []

    def filled(self) -> Floats:
        """The counts with their gaps estimated, or as they stand if there are too few to estimate from."""
        daily = self.counts.copy()
        for gap in () if self.sparse else self.gaps():
            daily[gap.start : gap.start + len(gap.daily)] += gap.daily
        return daily


def hours_by_day(rows: Iterable[WeirDay]) -> Hours:
    """Hours missed are the weir's, though they may be entered on one species' row alone."""
    return {(row.date, row.site): row.hours_missed for row in rows if row.hours_missed}


def weir_series(season: Season, rows: Iterable[WeirDay], hours: Hours) -> WeirSeries | None:
    """None if no day has a count."""
    days: dict[dt.date, tuple[float, float, float]] = {}
    variance = 0.0
    for row in rows:
        if row.date is None or (fish := season.passage(row)) is None:
            continue
        variance += variance_of(row) or 0
        lost = min(hours.get((row.date, row.site), 0) / HOURS_IN_A_DAY, 1)
        if season.filled_in(row) or (lost == 1 and fish):
            days[row.date] = fish, 0, 0
        elif lost < 1:
            days[row.date] = fish, 1 - lost, lost
    if not days:
        return None
    first, length = min(days), (max(days) - min(days)).days + 1
    table = np.array([days.get(first + index * ONE_DAY, (0, 0, 1)) for index in range(length)], dtype=np.float64)
    counts, watched, lost_shares = table.T
    return WeirSeries(first, counts, watched, lost_shares, variance)


# --- One numbering of days for runs of different years, which may cross New Year.

YEAR_LENGTH = 366
DAYS = 3 * YEAR_LENGTH


@dataclass(frozen=True)
class Calendar:
    """A month and day has the same number in every year. It spans `base` and the years before and after."""

    base: int

    def number(self, date: dt.date) -> int:
        """A date beyond the three years takes the nearest number."""
        day_of_year = date.replace(year=LEAP_YEAR).timetuple().tm_yday
        return min(max(YEAR_LENGTH * (date.year - self.base + 1) + day_of_year - 1, 0), DAYS - 1)

    def date(self, number: int) -> dt.date:
        """In a year with no 29 February, that day's number falls on 1 March."""
        years, days = divmod(number, YEAR_LENGTH)
        in_leap_year = dt.date(LEAP_YEAR, 1, 1) + dt.timedelta(days)
        return dt.date(self.base - 1 + years, in_leap_year.month, 1) + dt.timedelta(in_leap_year.day - 1)

    def spread(self, series: WeirSeries, values: Floats) -> Floats:
        """The series' daily `values` on this calendar, and zero outside it."""
        numbers = [self.number(date) for date in series.dates]
        return np.asarray(np.bincount(numbers, values, DAYS), dtype=np.float64)


def _middle(series: WeirSeries) -> dt.date:
    return series.date(len(series.counts) // 2)


def _calendar_of(series: WeirSeries, like: WeirSeries) -> Calendar:
    """The calendar that puts a series nearest to where another lies in its own."""
    usual, own = Calendar(_middle(like).year).number(_middle(like)), _middle(series)
    choices = [Calendar(own.year + shift) for shift in (0, -1, 1)]
    return min(choices, key=lambda calendar: abs(calendar.number(own) - usual))


# --- Other years' runs laid on one calendar, with their gaps filled and any year that lacks too much set aside.

LARGE_GAP = 0.25
"""A year that lacks more of its run than this is left out, if `ENOUGH_YEARS` remain without it."""
ENOUGH_YEARS = 2
CUT_SHORT = 0.05
"""A last day with more of the year's fish than this suggests that the run was not over."""
BUSY_EDGE = 0.01
EDGE_DAYS = 3
"""With `BUSY_EDGE` of its fish in its first or last days, a year's counts may lack that end of the run."""


@dataclass(frozen=True)
class Flaws:
    """The years of a history that were not whole. The numbers are shares of each year's run.

    `sparse` years have no count on half their days, and `lacking` ones miss much of the run. Each kind is left out
    unless too few years would remain. `filled` gives the part of a year that was estimated.
    """

    sparse: list[int]
    lacking: dict[int, float]
    filled: dict[int, float]
    cut_short: list[int]


@dataclass(frozen=True)
class UsualRun:
    """`years` are the other years' daily passage. `year` and `calendar` are this season's."""

    years: dict[int, Floats]
    year: int
    calendar: Calendar
    flaws: Flaws

    @cached_property
    def shares(self) -> Floats:
        """A row for each year: the share of its run that had passed by each day."""
        return np.array([daily.cumsum() / daily.cumsum()[-1] for daily in self.years.values()])

    @cached_property
    def daily_shares(self) -> Floats:
        """The mean share of the run that passes on each day."""
        return np.asarray(np.diff(self.shares.mean(axis=0), prepend=0), dtype=np.float64)

    def shares_by(self, date: dt.date) -> Floats:
        return self.shares[:, self.calendar.number(date)]

    def share_by(self, date: dt.date) -> float:
        return float(self.shares_by(date).mean())

    def date_of(self, share: float) -> dt.date:
        """The day of this season by which so much of the run has usually passed."""
        return self.calendar.date(int(np.argmax(self.shares.mean(axis=0) >= share)))


@dataclass(frozen=True)
class _Year:
    series: WeirSeries
    calendar: Calendar
    daily: Floats

    @property
    def filled_share(self) -> float:
        return float(1 - self.series.counts.sum() / self.daily.sum())

    @property
    def cut_short(self) -> bool:
        return bool(self.series.counts[-1] > CUT_SHORT * self.daily.sum())

    def lacking(self, years: Sequence["_Year"]) -> float:
        """The share of the run that was not counted: by the year's own gaps, or by the timing of the others."""
        series, busy = self.series, BUSY_EDGE * self.daily.sum()
        unseen = self.calendar.spread(series, series.lost)
        if series.counts[:EDGE_DAYS].sum() > busy:
            unseen[: self.calendar.number(series.first)] = 1
        if series.counts[-EDGE_DAYS:].sum() > busy:
            unseen[self.calendar.number(series.last) + 1 :] = 1
        by_others = [other.daily @ unseen / other.daily.sum() for other in years if other is not self]
        return max(self.filled_share, float(np.median(by_others)) if by_others else 0.0)


def _usable(years: dict[int, _Year]) -> tuple[dict[int, _Year], Flaws]:
    sparse = [year for year, own in years.items() if own.series.sparse]
    lacking = {}
    if len(sparse) < len(years):
        years = {year: own for year, own in years.items() if year not in sparse}
        shares = {year: own.lacking(list(years.values())) for year, own in years.items()}
        lacking = {year: share for year, share in shares.items() if share > LARGE_GAP}
    if len(years) - len(lacking) >= ENOUGH_YEARS:
        years = {year: own for year, own in years.items() if year not in lacking}
    filled = {year: own.filled_share for year, own in years.items() if year not in sparse and own.series.lost.any()}
    return years, Flaws(sparse, lacking, filled, [year for year, own in years.items() if own.cut_short])


def usual_run(history: Mapping[int, WeirSeries], now: WeirSeries) -> UsualRun | None:
    """None if no year but that of `now` has any fish."""
    counted = {year: series for year, series in history.items() if series.counts.sum() > 0}
    if not counted:
        return None
    like_year, like = max(counted.items(), key=lambda pair: len(pair[1].counts))
    calendar = _calendar_of(now, like)
    years = {}
    for year, series in counted.items():
        if (own := _calendar_of(series, like)) != calendar:
            years[year] = _Year(series, own, own.spread(series, series.filled()))
    if not years:
        return None
    usable, flaws = _usable(years)
    this_year = calendar.base + like_year - _middle(like).year
    return UsualRun({year: own.daily for year, own in usable.items()}, this_year, calendar, flaws)


# --- What was done about the years of a history that were not whole.

SMALL_GAP = 0.05


def _named(shares: dict[int, float]) -> str:
    named = (f"{year} ({percentage(share, 0) if share >= 0.005 else 'under 1%'})" for year, share in shares.items())
    return listing(named, most=30)


def _history_findings(usual: UsualRun, name: str, place: Place) -> list[Finding]:
    flaws, findings = usual.flaws, []
    if flaws.cut_short:
        message = (
            f"The {name} counts of {listing(flaws.cut_short)} end with over {percent(CUT_SHORT)} of the year's fish "
            "on the last day. A run that was not counted to its end lowers the forecast; remove any such year."
        )
        findings.append(warning("bad-history", message, place))
    if flaws.sparse:
        message = f"Half or more of the days of {year_ranges(flaws.sparse)} have no count of {name}, so "
        if flaws.sparse[0] in usual.years:
            message += "each count is taken to hold all the fish since the one before. If days were missed instead, "
            message += "the usual timing is wrong."
        else:
            message += "that is left out of the history. Enter 0 on days when no fish passed."
        findings.append(warning("history-gap", message, place))
    if flaws.lacking:
        message = f"Much of the {name} run went uncounted in {_named(flaws.lacking)}"
        if flaws.lacking.keys() & usual.years.keys():
            message += ". Too few years would remain without that, so it is used, with any blank days estimated from "
            message += "the days around them. The usual timing is in doubt."
        else:
            message += ", so that is left out of the history."
        findings.append(warning("history-gap", message, place))
    if filled := {year: share for year, share in flaws.filled.items() if year not in flaws.lacking}:
        report = warning if max(filled.values()) > SMALL_GAP else note
        message = (
            f"A blank day in the history is not zero, so part of the {name} run was estimated from the days around "
            f"it in {_named(filled)}."
        )
        findings.append(report("history-gap", message, place))
    return findings


# --- Each species and site that a weir form counts, beside the same run in other years.

RunKey = tuple[str | None, str | None]
"""A species and a site."""


def run_name(key: RunKey) -> str:
    species, site = key
    return (species or "fish") + (f" at {site}" if site else "")


@dataclass(frozen=True)
class CountedRun:
    """`series` stops at `as_of`. `past` holds the same run's rows in each year of the history."""

    key: RunKey
    series: WeirSeries
    usual: UsualRun | None
    past: dict[int, list[WeirDay]]

    @property
    def name(self) -> str:
        return run_name(self.key)


def _is_of(row: WeirDay, key: RunKey, keys: Collection[RunKey], unnamed: str | None) -> bool:
    """`unnamed` is the species of a history that names none.

    Otherwise, a species or site that one side does not name matches only where there is no other to choose.
    """
    species, site = key
    if row.species is None:
        same_species = species in (None, unnamed) or (unnamed is None and len(keys) == 1)
    else:
        same_species = row.species == species or (species is None and len(keys) == 1)
    one_site = None in (row.site, site) and len({own_site for _, own_site in keys}) == 1
    return same_species and (row.site == site or one_site)


def _rows_by_year(
    history: Sequence[tuple[int, WeirDay]], key: RunKey, keys: Collection[RunKey], unnamed: str | None
) -> dict[int, list[WeirDay]]:
    """The history of one of the season's runs. Empty if several of the history's runs could be it."""
    own = [(year, row) for year, row in history if _is_of(row, key, keys, unnamed)]
    by_year: defaultdict[int, list[WeirDay]] = defaultdict(list)
    if len({(row.species, row.site) for _, row in own}) == 1:
        for year, row in own:
            by_year[year].append(row)
    return dict(sorted(by_year.items()))


def counted_runs(
    season: Season, rows: Sequence[WeirDay], asked: bool = False
) -> tuple[list[CountedRun], list[Finding]]:
    """The runs among these rows of the weir form.

    A history that was `asked` for just these runs must fit one. Any other may be of the study's own species alone.
    """
    unnamed = season.species if asked else season.species_of(None)
    history, form, findings = season.derive(history_of)
    findings = stop_on_errors(findings)
    hours, past_hours = hours_by_day(season.weir.rows), hours_by_day(row for _, row in history)
    grouped: defaultdict[RunKey, list[WeirDay]] = defaultdict(list)
    for row in season.so_far(rows):
        grouped[season.species_of(row.species), row.site].append(row)
    runs = []
    for key, own in grouped.items():
        if (series := weir_series(season, own, hours)) is None:
            continue
        past = _rows_by_year(history, key, grouped, unnamed)
        years = {year: found for year, days in past.items() if (found := weir_series(season, days, past_hours))}
        run = CountedRun(key, series, usual_run(years, series), past)
        runs.append(run)
        if run.usual:
            findings += _history_findings(run.usual, run.name, form.at())
            if zeroed := [year for year in run.usual.years if sudden_zeros(season, form, past[year])]:
                message = (
                    f"In {year_ranges(zeroed)}, the history's count of {run.name} falls from busy days straight to 0. "
                    "If the weir was out or pulled, that distorts the usual run: leave those days blank."
                )
                findings.append(warning("bad-history", message, form.at()))
            if next(iter(past.values()))[0].species is None and len(season.species_present) > 1:
                message = f"The history names no species, so it is taken to be of {run.name}."
                findings.append(warning("species-assumed", message, form.at()))
    if season.study.history and not any(run.usual for run in runs):
        message = (
            "The history has no other year's counts that can be matched to this weir's fish. If either file "
            "holds several species or sites, name them in both, or choose with --species."
        )
        if asked:
            raise DataError(*findings, error("bad-history", message, form.at()))
        report = warning if unnamed == season.species else note
        findings.append(report("bad-history", message, form.at()))
    return runs, findings
