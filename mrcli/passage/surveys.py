"""Peak survey counts."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from mrcli.checks.fish import STRAY_DAYS
from mrcli.checks.repeats import repeats, says_total, sum_of_the_rest
from mrcli.findings import Finding, warning
from mrcli.forms.base import Form
from mrcli.forms.counts import Survey
from mrcli.results.phrases import full_day, quoted
from mrcli.season.season import Season

# --- Which survey counts make up the season's peak.


class Peak(NamedTuple):
    """`flagged` is whether the form marks the counts, and `left_out` names the reaches that it gives no peak.

    `surveys` are all that the counts were chosen from.
    """

    counts: list[Survey]
    flagged: bool
    left_out: list[str]
    surveys: list[Survey]

    @property
    def total(self) -> int:
        return sum(row.count for row in self.counts)

    @property
    def problem(self) -> str | None:
        """Why the counts cannot be added, if they cannot."""
        reaches = {row.reach for row in self.counts}
        if len(reaches) < len(self.counts):
            return "A reach has more than one count marked Peak"
        if None in reaches and len(reaches) > 1:
            return "A count with no Reach stands beside those of named reaches"
        return None


def peak_of(season: Season) -> Peak | None:
    """The counts marked Peak or, if none is, each reach's highest. None if no survey is of our species."""
    rows = season.form(Survey).rows
    named = {row.species for row in rows} - {None}
    surveys = season.ours(rows) if season.species or len(named) > 1 else rows
    if not surveys:
        return None
    highest = {row.reach: row for row in sorted(surveys, key=lambda row: row.count)}
    flagged = [row for row in surveys if row.peak]
    counts = flagged or sorted(highest.values(), key=lambda row: row.key)
    return Peak(counts, bool(flagged), sorted(filter(None, highest.keys() - {row.reach for row in counts})), surveys)


# --- Signs that a peak count adds the wrong counts, or leaves some out.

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
