"""Counts that begin, end or fall to zero while the run is strong, so that part of it may have passed unseen."""

from collections.abc import Sequence

from mrcli.findings import Finding, note, warning
from mrcli.forms.counts import WeirDay
from mrcli.forms.form import Form
from mrcli.prose import full_day, number, runs, span
from mrcli.season.checks.weir_rows import series
from mrcli.season.season import Season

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
    for days in series(counted):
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
    for days in series([day for day in rows if season.passage(day) is not None]):
        fish = [season.passage(day) or 0 for _, day in days]
        for first, last in runs(index for index, count in enumerate(fish) if count == 0):
            before, after = fish[max(first - _EDGE_DAYS, 0) : first], fish[last + 1 : last + 1 + _EDGE_DAYS]
            if len(before) < _EDGE_DAYS or min(before + after) < _BUSY_DAY:
                continue
            explained = any(day.hours_missed or day.estimated for _, day in days[first : last + 1])
            if not explained and last - first + 1 >= (_ZEROS_AMID if after else _ZEROS_AT_THE_END):
                message = (
                    f"The count falls from {before[-1]:,} to 0 on {span(days[first][0], days[last][0])}. If no count "
                    "was made, as in a flood or on days still to come, passage is too low: leave those days blank."
                )
                findings.append(warning("doubtful-zeros", message, form.at(days[first][1], "count")))
    return findings
