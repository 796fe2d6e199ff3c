"""What the weights are, and what they cannot mend, in sentences."""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence

from mrcli.findings import Finding, Place, warning
from mrcli.findings.choices import setting
from mrcli.ledger.strata import MEASURES, Day, Measure, Placed, TimeStratum, known
from mrcli.ledger.weights import MarkWeights, Weights
from mrcli.results.phrases import day, listing, number, percentage, plural

MOST_UNSAMPLED = 0.1
BY_CHANCE = 0.05
"""A gap is not reported if a random sample of the same size would leave it this often."""
LONGEST_PAUSE = dt.timedelta(days=7)
"""Samples may be this far apart, as when a crew takes them once a week."""


def basis(weights: Weights) -> str:
    """What tells the cells apart, as in "site and time stratum"."""
    names = []
    if weights.by_site:
        names.append("site")
    if weights.by_time:
        names.append("time stratum")
    if weights.by_week:
        names.append("week")
    if weights.by_mark:
        names.append("mark")
    return listing(names)


def about_marks(weights: MarkWeights) -> list[str]:
    sentence = (
        "The share of marks that were read or handled changed during the run or between sites, so each such "
        "recapture stands for the marks seen in its own week and site."
    )
    return [sentence] if weights else []


def about_plain_rates(weights: MarkWeights) -> list[str]:
    sentence = (
        "Tags were read more often in some weeks or places than in others, so the unweighted recovery rates can "
        "differ where recovery did not."
    )
    return [sentence] if weights else []


def notes(weights: Weights) -> list[str]:
    sentences = []
    if weights.by_time:
        weeks = ", or in its week where the rate also changed within the stratum" if weights.by_week else ""
        sentences.append(
            "The weir's samples were not taken in proportion to the count, so each stands for the fish counted in "
            f"its own time stratum{weeks}."
        )
    if weights.by_mark:
        marked = [cell for cell in weights.cells if cell.key.marked]
        sampled = sum(known(cell.samples, None) for cell in weights.cells)
        sentences.append(
            f"Marked fish are {sum(known(cell.samples, None) for cell in marked):,} of the {sampled:,} sampled at the "
            f"weir and {number(sum(cell.fish for cell in marked))} of the {number(weights.fish)} counted. They were "
            "sexed, measured or aged at another rate than the unmarked, so the two are weighted apart."
        )
    return sentences


def _gaps(strata: list[TimeStratum], measure: Measure | None = None) -> Counter[str]:
    """One site's fish that passed when nothing was sampled, or none for that measure, by when that was."""

    def taken(one: Day) -> bool:
        return bool(one.sampled[measure] if measure else one.samples)

    sampled: list[dt.date] = [one.date for stratum in strata for one in stratum.days if one.date and taken(one)]
    gaps: Counter[str] = Counter()
    for stratum in strata if sampled else ():
        empty = not any(map(taken, stratum.days))
        for one in stratum.days:
            if one.date is None or taken(one):
                continue
            following = bisect_left(sampled, one.date)
            if following == 0:
                gaps["before the first sample"] += round(one.fish)
            elif following == len(sampled):
                gaps["after the last sample"] += round(one.fish)
            elif empty:
                gaps["in strata with no samples"] += round(one.fish)
            elif sampled[following] - sampled[following - 1] > LONGEST_PAUSE:
                gaps["while no fish was sampled for a week or more"] += round(one.fish)
    return gaps


def _unsampled_run(placed: Placed, at: Place) -> list[Finding]:
    sites = dict.fromkeys(stratum.site for stratum in placed.strata)
    gaps = sum((_gaps([s for s in placed.strata if s.site == site]) for site in sites), Counter[str]())
    days = [one for stratum in placed.strata for one in stratum.days]
    run, sampled = sum(one.fish for one in days), sum(one.sampled[None] for one in days)
    share = min(gaps.total() / run, 1.0) if run else 0.0
    if share <= MOST_UNSAMPLED or (1 - share) ** sampled >= BY_CHANCE:
        return []
    dates = sorted(one.date for one in days if one.date and one.samples)
    ends = {"before the first sample": dates[0], "after the last sample": dates[-1]} if len(sites) == 1 else {}
    parts = [
        f"{percentage(fish / run, 0)} of the run passed {when}" + (f" ({day(ends[when])})" if when in ends else "")
        for when, fish in gaps.most_common()
        if fish / run >= 0.005
    ]
    message = (
        f"{listing(parts)}. So {percentage(share, 0)} of the fish are assumed to be like those sampled nearest in "
        "time. If the run changed, what is estimated from the samples is biased, and the SEs do not allow for that."
    )
    return [warning("unsampled", message, at)]


def _unmeasured_run(placed: Placed, measure: Measure, at: Place) -> list[Finding]:
    """Fish were sampled, but at some site, or for some of the run, none for this measure."""
    lacking, bare = 0.0, list[str | None]()
    for site in dict.fromkeys(stratum.site for stratum in placed.strata):
        own = [stratum for stratum in placed.strata if stratum.site == site]
        days = [one for stratum in own for one in stratum.days]
        if not any(one.sampled[measure] for one in days):
            lacking, bare = lacking + sum(one.fish for one in days), [*bare, site]
        elif measure != "age":  # a stretch with no ages has a test of its own
            lacking += _gaps(own, measure).total() - _gaps(own).total()
    days = [one for stratum in placed.strata for one in stratum.days]
    share = min(lacking / (sum(one.fish for one in days) or 1), 1.0)
    if share <= MOST_UNSAMPLED or (1 - share) ** sum(one.sampled[measure] for one in days) >= BY_CHANCE:
        return []
    where = f"where or when the samples have no {measure}" + (
        f", as at {listing(filter(None, bare))}" if any(bare) else ""
    )
    message = (
        f"{percentage(share, 0)} of the run passed {where}. Those fish are assumed to be like the others. If they were "
        "not, the results are biased, and the SEs do not allow for that."
    )
    return [warning("unsampled", message, at)]


def doubts(weights: Weights, at: Place, measures: Sequence[Measure] = MEASURES) -> list[Finding]:
    """The fish that no sample speaks for, at all or in one of the `measures`. `at` is the sample form."""
    if (placed := weights.placed) is None:
        return []
    findings = []
    if placed.bare_sites:
        message = (
            f"No sample is from {listing(placed.bare_sites)}, whose fish are assumed to be like those sampled. "
            "If that is not so, fill in Site on the sample form."
        )
        findings.append(warning("unsampled", message, at))
    if placed.unplaced and any(cell.stratum for cell in weights.cells):
        message = (
            f"{plural(placed.unplaced, 'sampled fish', 'sampled fish')} with no date or no counted site cannot be "
            "placed in a stratum, and are left out."
        )
        findings.append(warning("unsampled", message, at))
    if weights.ignored:
        remedy = " Fill in their dates and sites." if placed.unplaced else ""
        weigh = setting("weight", "Weight them by the count", weights="auto", estimator="auto")
        message = (
            "The weir's samples were not taken in proportion to the count, and are not weighted for that. Estimates "
            f"lean toward the fish that were sampled most heavily.{remedy}"
        )
        findings.append(warning("unweighted", message, at, [] if placed.unplaced else [weigh]))
    findings += _unsampled_run(placed, at)
    return findings + [found for measure in measures for found in _unmeasured_run(placed, measure, at)]
