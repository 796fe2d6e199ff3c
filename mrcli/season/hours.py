"""Counts with a time of day, laid out by day and hour, checked, and expanded where they are of part of each hour."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mrcli.findings import VALUE, Finding, choices, error, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.passing import HOURS_IN_A_DAY, MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, period_of
from mrcli.forms.counts import WeirDay
from mrcli.results.phrases import full_day, listing, natural_order, number, plural
from mrcli.season.day_parts import Divider, shared_hours
from mrcli.stats.arrays import Floats
from mrcli.stats.partial_counts import as_one_series, by_shift

HOUR = MINUTES_IN_AN_HOUR


class Count(NamedTuple):
    """`start` is in minutes after midnight. `part` is the bank, the sex or whatever else divides one period's fish."""

    row: WeirDay
    start: int
    fish: float | None
    part: Hashable


@dataclass
class Hourly:
    """`rates` are fish an hour. `expanded` has each day's passage, its variance, and the hours that it stands for.

    With no `design`, nothing was expanded, and `blank` has the hours that a day lacks.
    """

    rates: dict[dt.date, list[float | None]]
    design: str | None = None
    expanded: dict[dt.date, tuple[float, float, float]] = field(default_factory=dict)
    blank: dict[dt.date, float] = field(default_factory=dict)


def starts_of(rows: Sequence[WeirDay]) -> list[int | None]:
    """Hours 1 to 24 are named for their ends. Periods that each shift numbers afresh follow on from midnight."""
    times = {(row.shift, row.time) for row in rows}
    starts = {(shift, time): period.start for shift, time in times if (period := period_of(time))}
    distinct = sorted(set(starts.values()))
    shifts = list(dict.fromkeys(row.shift for row in rows if row.shift))
    if all(any(map(str.isdigit, shift)) or len(shift) == 1 for shift in shifts):
        shifts.sort(key=natural_order)
    afresh = len(shifts) > 1 and len(starts) > 1.5 * len(distinct) and len(shifts) * len(distinct) <= HOURS_IN_A_DAY
    if afresh and all(shift for shift, _ in starts):
        starts = {
            key: HOUR * (shifts.index(key[0] or "") * len(distinct) + distinct.index(start))
            for key, start in starts.items()
        }
    elif MINUTES_IN_A_DAY in distinct:
        back = HOUR if distinct[0] >= HOUR else 0
        starts = {key: min(start - back, MINUTES_IN_A_DAY - 1) for key, start in starts.items()}
    return [starts.get((row.shift, row.time)) for row in rows]


def _minutes(row: WeirDay, setting: float | None) -> float | None:
    if row.minutes is not None:
        return row.minutes
    period = period_of(row.time)
    return (period and period.minutes) or setting


def _clock(minute: int) -> str:
    return f"{minute // HOUR}:{minute % HOUR:02}"


def _faults(form: Form[WeirDay], counts: Sequence[Count], setting: float | None) -> list[Finding]:
    """Periods that are too long, that overlap, or that have no length."""
    findings, periods = [], defaultdict[Hashable, dict[int, tuple[WeirDay, float]]](dict)

    def fault(code: str, message: str, row: WeirDay, name: str) -> None:
        leave = choices.exclusion(form.at(row), "Its period cannot be", f"Leave it out ({number(row.count or 0)} fish)")
        findings.append(error(code, message, form.at(row, name), [leave], f"{row.file} {row.row}"))

    unknown = [own.row for own in counts if own.fish is not None and _minutes(own.row, setting) is None]
    if unknown:
        message = (
            f"{plural(len(unknown), 'count')} from this row on give no minutes, though others do. Enter them, or give "
            "those that are blank with --minutes-counted."
        )
        offer = choices.setting("minutes", "Give the minutes for all of them", "the minutes", minutes_counted=VALUE)
        findings.append(error("bad-minutes", message, form.at(unknown[0], "minutes"), [offer], "blank"))
    for row, start, fish, part in counts:
        if fish is None or row.date is None or (minutes := _minutes(row, setting)) is None:
            continue
        if minutes > HOUR:
            fault("bad-minutes", f"{minutes:g} minutes cannot be counted in one hour. Check them.", row, "minutes")
        elif fish and not minutes:
            fault("bad-minutes", "Fish were counted in 0 minutes. Check both.", row, "minutes")
        elif minutes:
            periods[part][row.date.toordinal() * MINUTES_IN_A_DAY + start] = row, minutes
    for own in periods.values():
        for (begun, (before, minutes)), (start, (row, _)) in pairwise(sorted(own.items(), key=lambda item: item[0])):
            if start < begun + minutes and row.date:
                message = (
                    f"The count at {_clock(start % MINUTES_IN_A_DAY)} on {full_day(row.date)} overlaps the {minutes:g} "
                    f"minutes that began at {_clock(begun % MINUTES_IN_A_DAY)} on {form.cite(before)}, so fish would "
                    "count twice. Check the times and the minutes."
                )
                fault("overlapping-counts", message, row, "time")
    return findings


def _tallies(counts: Sequence[Count], index: dict[dt.date, int], setting: float | None) -> tuple[Floats, Floats]:
    """The fish and the minutes watched in each hour. Rows of one period share its minutes."""
    fish, watched = np.zeros((2, len(index), HOURS_IN_A_DAY))
    periods = set()
    for row, start, count, _ in counts:
        if row.date and count is not None and (minutes := _minutes(row, setting)):
            fish[index[row.date], start // HOUR] += count
            watched[index[row.date], start // HOUR] += 0 if (row.date, start) in periods else minutes
            periods.add((row.date, start))
    return fish, watched


def _rates(counts: Sequence[Count], index: dict[dt.date, int], setting: float | None) -> tuple[Floats, Floats]:
    """The parts' rates, added. An hour that lacks a part is uncounted, unless that part has rows only for its fish."""
    parts: defaultdict[Hashable, list[Count]] = defaultdict(list)
    for count in counts:
        parts[count.part].append(count)
    rates, minutes, lacking = np.zeros((3, len(index), HOURS_IN_A_DAY))
    for own in parts.values():
        fish, watched = _tallies(own, index, setting)
        rates += HOUR * fish / np.where(watched > 0, watched, 1)
        minutes = np.maximum(minutes, watched)
        always_written = any(not count.fish for count in own) or (watched > 0).mean() > 0.75
        lacking += (watched == 0) * (always_written and not all(count.row.estimated for count in own))
    return np.where((minutes > 0) & (lacking == 0), rates, np.nan), minutes


def _rates_of_fish(counts: Sequence[Count], index: dict[dt.date, int], setting: float | None) -> tuple[Floats, Floats]:
    """Every hour of a day that has a row was watched, and one with no row had no fish."""
    given = Counter(count.row.minutes for count in counts if count.row.minutes)
    fish, minutes = np.zeros((2, len(index), HOURS_IN_A_DAY))
    minutes += setting or (given.most_common(1)[0][0] if given else HOUR)
    cells = [index[own.row.date] * HOURS_IN_A_DAY + own.start // HOUR for own in counts if own.row.date]
    np.add.at(fish.reshape(-1), cells, [own.fish or 0 for own in counts])
    for cell, count in zip(cells, counts, strict=True) if given else ():
        minutes.flat[cell] = count.row.minutes or minutes.flat[cell]
    return HOUR * fish / minutes, minutes


def _about_fish(form: Form[WeirDay], counts: Sequence[Count], minutes: Floats) -> list[Finding]:
    if (most := float(minutes.max())) > HOUR:
        row = next(count.row for count in counts if count.row.minutes == most)
        return [error("bad-minutes", f"{most:g} minutes cannot be counted in one hour.", form.at(row, "minutes"))]
    seen: defaultdict[tuple[object, int], set[int]] = defaultdict(set)
    for count in counts if most < HOUR else ():
        seen[count.row.date, count.start // HOUR].add(count.start)
    over = sum(max(own) - min(own) > most for own in seen.values())
    if 10 * over <= sum(len(own) > 1 for own in seen.values()):
        return []
    message = (
        f"In {plural(over, 'hour')}, fish were seen more than {most:g} minutes apart. If more than {most:g} minutes "
        "of each hour were counted, passage is too high."
    )
    return [warning("bad-minutes", message, form.at(None, "time"))]


def _shift_of_each_hour(counts: Sequence[Count]) -> list[int] | None:
    """An hour that is never counted is in the shift before it. Crews that take turns at all hours are no shifts."""
    tally = Counter((count.start // HOUR, count.row.shift) for count in counts)
    usual = {hour: shift for (hour, shift), _ in reversed(tally.most_common())}
    names = list(dict.fromkeys(usual.values()))
    if None in names or len(names) < 2 or sum(map(tally.__getitem__, usual.items())) < 0.8 * len(counts):
        return None
    latest = [max((own for own in usual if own <= hour), default=max(usual)) for hour in range(HOURS_IN_A_DAY)]
    shifts = [names.index(usual[hour]) for hour in latest]
    return shifts if min(Counter(usual.values()).values()) > 1 else None


def _left_out(form: Form[WeirDay], counts: Sequence[Count], found: Hourly) -> list[Finding]:
    """The fish seen on days with under half of their shifts counted."""
    unused = [own for own in counts if own.fish and own.row.date and own.row.date not in found.expanded]
    if not unused:
        return []
    dates = listing((full_day(date) for date in sorted({own.row.date for own in unused if own.row.date})), most=4)
    message = (
        f"Too few counts were made on {dates} to expand, so the {number(sum(own.fish or 0 for own in unused))} fish "
        "seen then are not in the totals."
    )
    return [warning("too-few-counts", message, form.at(unused[0].row, "date"))]


def _zeros_unwritten(form: Form[WeirDay], counts: Sequence[Count], rates: Floats) -> list[Finding]:
    """A form with many counts of 1 and none of 0 may list only the hours that had fish."""
    counted = ~np.isnan(rates)
    absent = int((~counted[:, counted.sum(axis=0) > 0]).sum())
    ones = sum(count.fish == 1 for count in counts)
    if any(not count.fish for count in counts) or 10 * min(ones, absent) < len(counts):
        return []
    message = (
        f"No count is 0, and {plural(absent, 'hour')} have no row. Those are taken as uncounted, and given the day's "
        "mean. If they had no fish, passage is too high: enter them as 0."
    )
    return [warning("zeros-unwritten", message, form.at(None, "count"))]


def _blank_hours(counts: Sequence[Count], rates: Floats, index: dict[dt.date, int]) -> dict[dt.date, float]:
    """Of whole hours: those left blank, and on a form that writes its zeros, those that other days have."""
    counted = ~np.isnan(rates)
    usual = counted.mean(axis=0) > 0.5
    if any(count.fish == 0 for count in counts) and all(count.start % HOUR == 0 for count in counts):
        lacking = ~counted & (usual if usual.sum() >= HOURS_IN_A_DAY / 2 else False)
    else:
        lacking = np.zeros(counted.shape, dtype=np.bool_)
    for count in (count for count in counts if count.fish is None and count.row.date):
        lacking[index[count.row.date or dt.date.min], count.start // HOUR] = True
    return {date: float((lacking[at] & ~counted[at]).sum()) for date, at in index.items() if counted[at].any()}


def hourly(
    form: Form[WeirDay],
    counts: Sequence[Count],
    setting: float | None,
    watched: Collection[dt.date] | None,
    added: Sequence[Divider],
) -> tuple[Hourly, list[Finding]]:
    """`setting` is the study's minutes. Where each row is one fish, `watched` are the days that were counted."""
    dates = sorted({*(watched or ()), *(count.row.date for count in counts if count.row.date)})
    index, findings = {date: at for at, date in enumerate(dates)}, list[Finding]()
    if watched is not None:
        rates, minutes = _rates_of_fish(counts, index, setting)
        findings, sampled = _about_fish(form, counts, minutes), bool((minutes < HOUR).any())
    elif sampled := any(_minutes(count.row, setting) is not None for count in counts):
        hours: defaultdict[Hashable, list[Count]] = defaultdict(list)
        for count in counts:
            hours[count.row.date, count.start // HOUR, count.row.going].append(count)
        in_turn = [[c.row for c in own] for own in hours.values() if len({c.start for c in own}) > 1]
        findings = shared_hours(form, in_turn, added) or _faults(form, counts, setting)
        rates, minutes = _rates(counts, index, setting)
        if (minutes > HOUR).any() and not findings:
            day, hour = np.argwhere(minutes > HOUR)[0]
            message = (
                f"The counts that begin in the hour from {hour}:00 on {full_day(dates[day])} last over 60 minutes."
            )
            findings.append(error("bad-minutes", message, form.at(None, "minutes")))
    else:
        rates, minutes = _rates([count._replace(part=()) for count in counts], index, HOUR)
        rates = rates * minutes / HOUR
    shown = {date: [None if np.isnan(rate) else rate for rate in rates[at].tolist()] for date, at in index.items()}
    if not sampled or np.isnan(rates).all():
        return Hourly(shown, blank=_blank_hours(counts, rates, index) if watched is None else {}), findings
    shifts = _shift_of_each_hour(counts) if watched is None else None
    expanded = by_shift(rates, minutes, np.array(shifts)) if shifts else as_one_series(rates, minutes)
    days = {date: own for date, own in zip(dates, np.transpose(expanded).tolist(), strict=True) if not np.isnan(own[0])}
    found = Hourly(shown, "shifts" if shifts else "series", {date: tuple(own) for date, own in days.items()})
    findings += _zeros_unwritten(form, counts, rates) if watched is None else []
    return found, findings + _left_out(form, counts, found)
