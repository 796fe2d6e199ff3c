"""Checks on a weir's daily reports."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mrcli.checks.fish import STRAY_DAYS, stray_dates
from mrcli.findings import VALUE, Finding, choices, error, note, waivable, warning
from mrcli.forms.base import Form
from mrcli.forms.counts import LoggerReading, WeirDay
from mrcli.forms.fish import Sample, like_fish
from mrcli.forms.vocabulary import mentions, pattern
from mrcli.results.phrases import full_day, listing, number, plural, quoted, runs, span
from mrcli.season.days import WholeDay
from mrcli.season.season import HOURS_IN_A_DAY, Check, Season

# --- Checks on a weir's daily reports.

WATER_CELSIUS = (-3, 35)
Dated = tuple[dt.date, WeirDay]
MOST_TIMED = 0.05
_ESTIMATE = choices.setting("estimate", "Estimate the fish missed in every gap", missed="estimate")


def _series(rows: Sequence[WeirDay]) -> list[list[Dated]]:
    """The dated rows of each site and species, in order of date."""
    grouped: defaultdict[object, list[Dated]] = defaultdict(list)
    for day in rows:
        if day.date:
            grouped[day.site, day.species].append((day.date, day))
    return [sorted(days, key=lambda pair: pair[0]) for days in grouped.values()]


def _whose(day: WeirDay) -> str:
    return (f" for {day.species}" if day.species else "") + (f" at {day.site}" if day.site else "")


def _missing_days(season: Season, days: list[Dated]) -> list[Finding]:
    """Days with no count between the first count and the last."""
    counted = {date.toordinal(): day for date, day in days if season.passage(day) is not None}
    findings = []
    for (_, last), (first, _) in pairwise(runs(counted)):
        if first - last < STRAY_DAYS:
            gap = span(dt.date.fromordinal(last + 1), dt.date.fromordinal(first - 1))
            message = (
                f"No count{_whose(counted[first])} on {gap} ({plural(first - last - 1, 'day')}). A missing day "
                "is not zero. Enter 0 if no fish passed."
            )
            place = season.weir.at(counted[first], "date")
            findings.append(warning("missing-day", message, place, [_ESTIMATE], run_of=counted[first].species))
    return findings


def _blank_ends(season: Season) -> list[Finding]:
    """Dated rows with no count of any species, before a site's first count or after its last.

    Those after it are usually days still to come.
    """
    findings = []
    for site in dict.fromkeys(day.site for day in season.weir.rows):
        rows = {day.date: day for day in season.so_far(season.weir.rows) if day.date and day.site == site}
        counted = [d.date for d in season.weir.rows if d.date and d.site == site and season.passage(d) is not None]
        first, last = min(counted, default=dt.date.min), max(counted, default=dt.date.min)
        for report, dates in ((warning, [d for d in rows if d < first]), (note, [d for d in rows if d > last])):
            if dates:
                message = (
                    f"No count on {span(min(dates), max(dates))}. A blank day is missing, not zero. "
                    "Enter 0 if no fish passed."
                )
                findings.append(report("missing-day", message, season.weir.at(rows[min(dates)], "count")))
    return findings


def _cumulative(season: Season, days: list[Dated]) -> list[Finding]:
    """Report where the running total goes wrong, and not every day that inherits the slip."""
    findings, total, offset = [], 0.0, 0.0
    for _, day in days:
        total += season.passage(day) or 0
        if day.cumulative is None:
            continue
        if min(abs(day.cumulative - total), abs(day.cumulative - total - offset)) >= 0.51:
            message = (
                f"The cumulative count{_whose(day)} is {fish_text(day.cumulative)}, but the daily counts add up to "
                f"{fish_text(total)}. The daily counts are used; check this row's."
            )
            findings.append(warning("cumulative-disagrees", message, season.weir.at(day, "cumulative")))
        offset = day.cumulative - total
    return findings


def is_water_temperature(degrees: float) -> bool:
    return WATER_CELSIUS[0] <= degrees <= WATER_CELSIUS[1]


def _temperatures(form: Form[Any], names: Sequence[str], outcome: str) -> list[Finding]:
    return [
        warning(
            "implausible-temperature",
            f"{degrees:g} °C is no river's temperature. {outcome} For Fahrenheit, put (F) in the heading.",
            form.at(row, name),
        )
        for row in form.rows
        for name in names
        if (degrees := getattr(row, name)) is not None and not is_water_temperature(degrees)
    ]


def check_logger(season: Season) -> list[Finding]:
    return _temperatures(season.form(LoggerReading), ["temperature"], "It is left out.")


def _two_counts(season: Season) -> list[Finding]:
    """A count with no species is of ours, so it must not stand beside one that names ours."""
    named = {(day.date, day.site) for day in season.days if day.species and day.count is not None}
    twice = [day for day in season.days if not day.species and day.count and (day.date, day.site) in named]
    message = (
        f"This day has a count of {season.species} and another with no species, which would be added to it. "
        "Name the species of every count, or head a total of all species Total."
    )
    return [error("repeated-day", message, season.weir.at(day, "count")) for day in twice]


def _harvest(season: Season, days: list[Dated]) -> list[Finding]:
    left = 0.0
    for _, day in days:
        left += (season.passage(day) or 0) - (day.harvest or 0)
        if left < 0 and day.harvest:
            message = (
                f"By this day, more fish{_whose(day)} were harvested above the weir than had passed it. Check both."
            )
            return [warning("harvest-above-count", message, season.weir.at(day, "harvest"))]
    return []


def _hours_missed(season: Season) -> list[Finding]:
    """Hours for which the crew filled in a count are not lacking from it."""
    rows = season.so_far(season.weir.rows)
    filled = {(day.date, day.site) for day in rows if season.filled_in(day)}
    missed = {(day.date, day.site): day for day in rows if day.hours_missed and (day.date, day.site) not in filled}
    if not missed:
        return []
    hours = sum(day.hours_missed or 0 for day in missed.values())
    message = f"Fish could pass uncounted for {hours_text(hours)} hours on {plural(len(missed), 'day')}."
    place = season.weir.at(next(iter(missed.values())), "hours_missed")
    return [warning("hours-missed", message, place, [_ESTIMATE])]


def hours_text(hours: float) -> str:
    return number(hours, 2).rstrip("0").rstrip(".")


def fish_text(fish: float) -> str:
    """A count as it was typed, with any fraction."""
    return number(fish, 1).removesuffix(".0")


def crews_estimate(season: Season, day: WeirDay) -> float:
    """The day's fish that the crew filled in."""
    return season.passage(day) or 0 if season.filled_in(day) else day.filled if isinstance(day, WholeDay) else 0


def _filled_in(season: Season) -> list[Finding]:
    filled = [day for day in season.so_far(season.weir.rows) if season.filled_in(day) or crews_estimate(season, day)]
    if not filled:
        return []
    days, fish = len({(day.date, day.site) for day in filled}), sum(crews_estimate(season, day) for day in filled)
    message = f"The {fish_text(fish)} fish on {plural(days, 'day')} were estimated, not seen."
    message += " They are in passage, but not in C."
    return [warning("estimated-days", message, season.weir.at(filled[0], "count"))]


def check_timed_counts(season: Season) -> list[Finding]:
    timed = sum(day.timed_count or 0 for day in season.days) * season.study.timed_expansion
    timed += sum(day.expansion for day in season.days if isinstance(day, WholeDay))
    if timed <= MOST_TIMED * (passage := sum(season.passage(day) or 0 for day in season.days)) or not season.tagging:
        return []
    message = f"{number(timed)} of the {number(passage)} fish are expanded from timed counts"
    message += ", and were not examined for marks."
    return [note("timed-counts", message, season.weir.at(None, "timed_count"))]


def check_days(season: Season) -> list[Finding]:
    form = season.weir
    findings = [*season.by_day.findings, *_blank_ends(season)]
    findings += stray_dates(form, list({day.key: day for day in form.rows}.values()))
    for days in _series(form.rows):
        findings += _cumulative(season, days) + _harvest(season, days)
        findings += _missing_days(season, days)
    findings += _two_counts(season) + _temperatures(form, ["temp_am", "temp_pm"], "Check it.")
    for day in form.rows:
        if day.date is None and day.count is not None and (day.key, "date") not in form.unreadable:
            message = "This count has no date. Enter the date, or exclude the row if it is a total."
            findings.append(Finding(waivable(season.lenient), "missing-value", message, form.at(day, "date")))
        if day.females is not None and day.samples is not None and day.females > day.samples:
            message = f"{day.females:,} females among {plural(day.samples, 'sample')} cannot be. Check both."
            findings.append(warning("females-above-samples", message, form.at(day, "females")))
    return findings + _hours_missed(season) + _filled_in(season)


def check_samples(season: Season) -> list[Finding]:
    """The weir's tally of samples against the sample form, day by day."""
    findings = []
    by_site = all(row.site for row in season.asl.rows) and all(day.site for day in season.weir.rows)

    def key_of(row: Sample | WeirDay) -> object:
        return row.date, row.site if by_site else None, season.species_of(row.species)

    on_sheet: Counter[object] = Counter()
    for (date, site, species), fish in like_fish(season.asl.rows, "date", "site", "species").items():
        on_sheet[date, site if by_site else None, season.species_of(species)] += fish
    reported: defaultdict[object, list[WeirDay]] = defaultdict(list)
    for day in season.weir.rows:
        reported[key_of(day)].append(day)
    for key, days in reported.items():
        day, sampled = days[0], on_sheet.pop(key, 0)
        tally, passed = sum(d.samples or 0 for d in days), sum(season.passage(d) or 0 for d in days)
        if day.date is None:
            continue
        when = f"{_whose(day)} on {full_day(day.date)}"
        if any(d.samples is not None for d in days) and tally != sampled:
            message = (
                f"The weir reports {plural(tally, 'sample')}{when}, but {season.asl.file} has {sampled:,}. "
                "Composition uses the sample form; check both."
            )
            findings.append(warning("sample-count-mismatch", message, season.weir.at(day, "samples")))
        if sampled > passed >= 0 and any(season.passage(d) is not None for d in days):
            message = f"{sampled:,} fish were sampled{when}, but only {number(passed)} were counted. Check both forms."
            findings.append(warning("samples-above-count", message, season.weir.at(day, "count")))
    if not on_sheet:
        return findings
    counted = {season.species_of(day.species) for day in season.weir.rows}
    strays = [
        row
        for row in season.so_far(season.asl.rows)
        if row.date and season.species_of(row.species) in counted and key_of(row) in on_sheet
    ]
    if strays:
        dates = listing((full_day(date) for date in sorted({row.date for row in strays if row.date})), most=4)
        where = " at their site" if by_site else ""
        message = f"Fish were sampled on {dates}, for which the weir form has no row{where}."
        findings.append(warning("samples-above-count", message, season.asl.at(strays[0], "date")))
    return findings


# --- Counts that begin, end or fall to zero while the run is strong, so that part of it may have passed unseen.

_EDGE_DAYS = 3
_FEWEST_DAYS = 10
_FEWEST_FISH = 100
_STRONG, _WEAK = 0.5, 0.2
"""Shares of the busiest three days."""
_DAYS_SHORTER = 7
_BUSY_DAY = 40
_ZEROS_AMID, _ZEROS_AT_THE_END = 2, 5


def check_ends(season: Season) -> list[Finding]:
    """Beside a weir that ran longer, this is a warning. Alone, it is also how every season looks midway."""
    counted = [day for day in season.days if season.passage(day) is not None]
    dates = [day.date for day in counted if day.date]
    findings = []
    for days in _series(counted):
        fish = [season.passage(day) or 0 for _, day in days]
        if len(fish) < _FEWEST_DAYS or sum(fish) < _FEWEST_FISH:
            continue
        rates = [sum(fish[at : at + _EDGE_DAYS]) / _EDGE_DAYS for at in range(len(fish) - _EDGE_DAYS + 1)]
        if max(rates[0], rates[-1]) < _STRONG * max(rates) or min(rates[0], rates[-1]) > _WEAK * max(rates):
            continue
        late_start = rates[0] > rates[-1]
        date, day = days[0] if late_start else days[-1]
        beside_another = ((date - min(dates)) if late_start else (max(dates) - date)).days >= _DAYS_SHORTER
        message = (
            f"The count{f' at {day.site}' if day.site else ''} {'begins' if late_start else 'ends'} on "
            f"{full_day(date)} at {number(max(rates[0], rates[-1]))} fish a day, so much of the run may have passed "
            f"{'before' if late_start else 'after'} it."
        )
        place = season.weir.at(day, "date")
        if beside_another:
            findings.append(warning("cut-short", message, place))
        elif late_start or not season.as_of:
            findings.append(note("cut-short", message, place))
    return findings


def unfinished(season: Season) -> list[Finding]:
    """Those of `check_ends` that are about the season's last count, as they are while the run goes on."""
    counted = [day for day in season.days if day.date and season.passage(day) is not None]
    last = max((day.date for day in counted if day.date), default=None)
    places = {season.weir.at(day, "date") for day in counted if day.date == last}
    return [found for found in season.derive(check_ends) if found.place in places]


def check_zeros(season: Season) -> list[Finding]:
    return sudden_zeros(season, season.weir, season.so_far(season.weir.rows))


def sudden_zeros(season: Season, form: Form[WeirDay], rows: Sequence[WeirDay]) -> list[Finding]:
    """Days of 0 straight after three busy ones, with three more or nothing else to follow."""
    findings = []
    for days in _series([day for day in rows if season.passage(day) is not None]):
        fish = [season.passage(day) or 0 for _, day in days]
        for first, last in runs(index for index, count in enumerate(fish) if count == 0):
            before, after = fish[max(first - _EDGE_DAYS, 0) : first], fish[last + 1 : last + 1 + _EDGE_DAYS]
            if len(before) < _EDGE_DAYS or min(before + after) < _BUSY_DAY:
                continue
            explained = any(day.hours_missed or day.estimated for _, day in days[first : last + 1])
            if not explained and last - first + 1 >= (_ZEROS_AMID if after else _ZEROS_AT_THE_END):
                message = (
                    f"The count falls from {number(before[-1])} to 0 on {span(days[first][0], days[last][0])}. "
                    "If no count was made, as in a flood or on days still to come, passage is too low: leave those "
                    "days blank."
                )
                day = days[first][1]
                findings.append(warning("doubtful-zeros", message, form.at(day, "count"), run_of=day.species))
    return findings


# --- Weir comments that speak of a flood or of an estimate, on a day whose columns do not.

_DENIED = re.compile(r"\b(no|not|never|without) (\w+ )?$", re.I)
_CLAUSE_END = re.compile(r"[;,]|\.\s| - ")


def _says(pattern: re.Pattern[str], clause: str) -> bool:
    return any(not _DENIED.search(clause[: found.start()]) for found in pattern.finditer(clause))


def _doubt(season: Season, day: WeirDay, comment: str, any_fish: bool) -> Finding | None:
    clauses, place = _CLAUSE_END.split(comment), season.weir.at(day, "comments")
    hours = "" if day.hours_missed is None else f"{day.hours_missed:g}"
    reason = comment[:60]
    estimate = choices.correction("estimate", "Its fish were not seen", place, "Estimated", None, "Y", reason)
    if any_fish and any(
        _says(pattern("estimate"), clause) and not mentions("not_the_count", clause) for clause in clauses
    ):
        meaning = "suggests that the count is an estimate, but it is taken as fish seen."
        offers = [estimate]
    elif any_fish and season.tagging and mentions("not_checked", comment):
        meaning = "suggests that marks could not be seen, but the day's fish are in C. If so, put Y under Estimated."
        offers = [estimate]
    elif day.hours_missed or not any(_says(pattern("weir_out"), clause) for clause in clauses):
        return None
    elif any_fish:
        meaning = "suggests that fish passed unseen, but the day is taken as fully counted. Enter its Hours Missed."
        label = "Give the hours that were missed"
        offers = [choices.correction("hours", label, place, "Hours Missed", hours, VALUE, reason, "the hours")]
    else:
        meaning = "suggests that fish passed unseen, but the day is taken as a true zero."
        label = "The day was not counted"
        offers = [choices.correction("missed", label, place, "Hours Missed", hours, str(HOURS_IN_A_DAY), reason)]
    return warning("weir-comment", f"{quoted(comment)} {meaning}", place, offers, f"{day.file} {day.row}")


def doubted_days(season: Season) -> dict[Finding, WeirDay]:
    """One finding for a row, however many species it counts."""
    rows = [day for day in season.weir.rows if season.passage(day) is not None and not season.unwatched(day)]
    with_fish = {day.key for day in rows if season.passage(day)}
    commented = {day.key: day for day in rows if day.comments}
    doubts = ((_doubt(season, day, day.comments or "", key in with_fish), day) for key, day in commented.items())
    return {finding: day for finding, day in doubts if finding}


def check_weir_comments(season: Season) -> list[Finding]:
    return list(season.derive(doubted_days))


CHECKS: list[Check] = [
    (("weir",), check_days),
    (("weir",), check_timed_counts),
    (("weir",), check_ends),
    (("weir",), check_zeros),
    (("weir",), check_weir_comments),
    (("weir", "asl"), check_samples),
    (("temperatures",), check_logger),
]
