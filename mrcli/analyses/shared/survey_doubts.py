"""Signs that a peak count adds the wrong counts, or leaves some out."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

from mrcli.analyses.shared.peak_survey import Peak
from mrcli.findings import Finding, warning
from mrcli.forms.counts import Survey
from mrcli.forms.form import Form
from mrcli.prose import full_day, quoted
from mrcli.season.checks.fish_rows import STRAY_DAYS
from mrcli.season.checks.repeats import repeats
from mrcli.season.summed_rows import says_total, sum_of_the_rest

_Doubts = Iterator[tuple[Survey, str]]


def _other_years(peak: Peak, days: Sequence[dt.date]) -> _Doubts:
    for row in peak.counts:
        if row.date and days and min(abs((row.date - day).days) for day in days) > STRAY_DAYS:
            yield row, f"The peak holds this count of {full_day(row.date)}, far from the season. Check its year."


def _totals(peak: Peak) -> _Doubts:
    """A count that is named as a total, or that equals the sum of the other reaches on its day."""
    for row in peak.counts if len(peak.counts) > 1 else ():
        same_day = [other for other in peak.surveys if other.date == row.date]
        labelled = says_total(row.reach) and not all(says_total(other.reach) for other in peak.counts)
        if labelled or sum_of_the_rest(same_day, lambda other: [other.count]) is row:
            yield row, "This looks like a total of other reaches, but is added to them. If so, enter Total as Reach."


def _passed_over(peak: Peak) -> _Doubts:
    used = {(row.date, row.reach) for row in peak.counts if row.date and not peak.flagged}
    for _, row in repeats(peak.surveys, lambda row: (row.date, row.reach) if (row.date, row.reach) in used else None):
        yield row, "Only the highest of this day's counts is used. If they are of different places, give each a Reach."


def _renamed(peak: Peak) -> _Doubts:
    """Two reaches, never counted on one day, of which one's name begins with the other's."""
    days: defaultdict[str | None, set[dt.date | None]] = defaultdict(set)
    for row in peak.surveys:
        days[row.reach].add(row.date)
    for one, other in permutations(peak.counts, 2):
        short, long = one.reach or "", other.reach or ""
        if long.lower().startswith(f"{short.lower()} ") and days[short].isdisjoint(days[long]):
            yield other, f"{quoted(long)} is added to {quoted(short)}. If they are one reach, spell it one way."


def peak_doubts(peak: Peak, form: Form[Survey], days: Sequence[dt.date]) -> list[Finding]:
    """`days` are those of the season that the peak is compared with."""
    doubts = (*_other_years(peak, days), *_totals(peak), *_passed_over(peak), *_renamed(peak))
    return [warning("bad-peak", message, form.at(row)) for row, message in doubts]
