"""Missed passage as an analysis reports it: its table, its sentences, or a refusal."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.counts import WeirDay
from mrcli.passage.missed import LONGEST_GAP, MOST_MISSED, SLIGHT, MissedRun, missed_run, share_before
from mrcli.passage.runs import CountedRun, counted_runs
from mrcli.results.phrases import day, listing, number, percent, percentage, span
from mrcli.results.tables import ALL, WHOLE, Column, Record, Result, Style, Table, lay_out
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import HOURS_IN_A_DAY, Season
from mrcli.stats.forecast import FEWEST_YEARS
from mrcli.stats.gaps import Missed

# --- The table of fish that passed unseen.

_KINDS = {"before": "Before the first count", "gap": "Gap", "after": "After the last count", ALL: ""}
_FIGURES = [
    Column("days", "Days missed", Style("tally", 1)),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    Column("counted", "Counted", WHOLE),
    Column("passage", "Passage", WHOLE),
]
_COLUMNS = [*map(Column, ("start", "end", "species", "site", "kind")), *_FIGURES]


def _figures(missed: Missed, hours: float, confidence: float) -> Record:
    lower, upper = missed.limits or (None, None)
    figures = {"estimate": missed.estimate, "se": missed.se(confidence), "lower": lower, "upper": upper}
    return {"days": hours / HOURS_IN_A_DAY, **figures}


def _rows(missed: MissedRun) -> list[Record]:
    species, site = missed.run.key
    whose = {"species": species or ALL, "site": site or ALL}
    rows: list[Record] = [
        {"start": own.start, "end": own.end, "kind": own.kind, **whose}
        | dict(_figures(own.missed, own.hours, missed.confidence))
        for own in missed.stretches
    ]
    total = _figures(missed.total, sum(own.hours for own in missed.stretches), missed.confidence)
    passage = {"counted": missed.counted, "passage": missed.counted + missed.total.estimate}
    return [*rows, {"start": ALL, "end": ALL, "kind": ALL, **whose, **total, **passage}]


def _printed(row: Record) -> Record:
    dates = "Total" if row["start"] == ALL else span(row["start"], row["end"])
    return {**row, "dates": dates, "kind": _KINDS[row["kind"]]}


def _missed_table(runs: Sequence[MissedRun]) -> Table:
    """A row for each stretch, and one for each run's total."""
    title, columns = "Fish estimated to have passed unseen", [Column("dates", "Dates"), Column("kind", "When")]
    layouts = [
        lay_out(
            f"{title}: {missed.run.name}" if any(missed.run.key) else title,
            [*columns, *_FIGURES],
            [_printed(row) for row in _rows(missed)],
            footnotes=[f"Lower and upper are {percent(missed.confidence)} limits of the estimate."],
            on_screen=False,
        )
        for missed in runs
        if missed.total.estimate >= 0.5 or (missed.stretches and len(runs) == 1)
    ]
    return Table("missed", title, _COLUMNS, [row for missed in runs for row in _rows(missed)], layouts=layouts)


# --- What was estimated of the fish that passed unseen, what was not, and why.

BUSY_SHARE, BUSY_FISH = 0.2, 10
"""A first or last day with more than this share of the peak day, and so many fish, was not an end of the run."""
OVERDUE = 7 * ONE_DAY
"""A weir with no count for this long is no longer running."""


def _passage_sentence(missed: MissedRun) -> str:
    total, counted = missed.total, missed.counted
    limits = "no limits"
    if missed.passage.limits:
        lower, upper = map(number, missed.passage.limits)
        limits = f"{percent(missed.confidence)} limits {lower} to {upper}"
    crews = f", {number(missed.filled_in)} estimated by the crew" if missed.filled_in else ""
    how = "expanded from counts" if missed.run.series.variance else "counted"
    return (
        f"Passage of {missed.run.name} is estimated at {number(counted + total.estimate)} ({limits}): "
        f"{number(counted - missed.filled_in)} {how}{crews} and {number(total.estimate)} missed."
    )


def _with_fish(runs: Sequence[MissedRun]) -> list[MissedRun]:
    return [missed for missed in runs if missed.total.estimate >= 0.5]


def _fish(runs: Sequence[MissedRun]) -> str:
    return listing(f"{number(missed.total.estimate)} {missed.run.name}" for missed in runs)


def _passage_sentences(runs: Sequence[MissedRun]) -> list[str]:
    """The first run in full, and the others in a line."""
    if not (runs := _with_fish(runs)):
        return []
    first, others = runs[0], sorted(runs[1:], key=lambda missed: -missed.total.estimate)
    return [_passage_sentence(first), *([f"Also estimated as missed: {_fish(others)}."] if others else [])]


def _methods(runs: Sequence[MissedRun]) -> list[str]:
    kinds = {stretch.kind for missed in runs for stretch in missed.stretches}
    sentences = []
    if "gap" in kinds:
        sentences.append(
            "Passage on missed days and hours was estimated from the counts around them, with weights that fell off "
            "exponentially with distance. Its limits came from the errors made in estimating counted stretches of "
            "the same length."
        )
    if kinds - {"gap"}:
        sentences.append(
            "Passage before the first count or after the last was forecast from the days counted and from other "
            "years' daily counts."
        )
    return sentences


def _refusal(missed: MissedRun) -> str:
    series, name = missed.run.series, missed.run.name
    if series.sparse:
        reason = f"half the days of {span(series.first, series.last)} or more have no count (enter 0 where none passed)"
    elif missed.long_gaps:
        spans = listing(span(gap.start, gap.end) for gap in missed.long_gaps)
        reason = f"the counts around a gap of over {LONGEST_GAP} days ({spans}) say little about it"
    elif missed.usual_share > MOST_MISSED:
        reason = f"in other years {percentage(missed.usual_share, 0)} of the fish passed in the time missed"
    elif missed.share > MOST_MISSED:
        reason = f"more fish would be estimated ({number(missed.total.estimate)}) than were counted"
    else:
        reason = "the gaps could hold twice as many fish as were counted"
    return f"Too much is missing to estimate the passage of {name}: {reason}. The count is a minimum."


def _days_worked(season: Season, missed: MissedRun) -> set[dt.date]:
    """The run's blank days on which other species were counted."""
    series = missed.run.series
    blank = {date for date, lost in zip(series.dates, series.lost, strict=True) if lost == 1}
    rows = (row for row in season.weir.rows if row.site == missed.run.key[1] and not season.unwatched(row))
    return blank & {row.date for row in rows if season.passage(row) is not None}


def _estimated(season: Season, runs: Sequence[MissedRun]) -> str:
    stretches = [stretch for missed in runs for stretch in missed.stretches]
    spans = listing((span(*days) for days in sorted({(own.start, own.end) for own in stretches})), most=4)
    share = percentage(runs[0].share, 0) if runs[0].share >= 0.005 else "under 1%"
    sentences = [
        f"Fish were estimated, not counted, for {spans}. They are {share} of the passage of {runs[0].run.name}."
    ]
    if any(own.kind == "gap" for own in stretches):
        sentences.append("Fish often move on high water, which the limits do not allow for.")
    if worked := [missed.run.name for missed in runs if _days_worked(season, missed)]:
        sentences.append(
            f"Other species were counted on days with no count of {listing(worked)}: enter 0 if none passed."
        )
    if any(own.missed.limits is None and own.kind == "gap" for own in stretches):
        sentences.append("Too few days were counted to give limits, so no SE allows for the estimate.")
    elif any(own.missed.limits is None for own in stretches):
        sentences.append(f"Limits for a tail need {FEWEST_YEARS} other years, so no SE allows for it.")
    if (ended := [missed for missed in runs if missed.of_kind("after")]) and not season.as_of:
        sentences.append(f"For passage to the last count only, give --as-of {ended[0].run.series.last}.")
    return " ".join(sentences)


def _not_estimated(season: Season, missed: MissedRun) -> str | None:
    series, name = missed.run.series, missed.run.name
    if missed.unfinished:
        return (
            f"{percentage(missed.unfinished, 0)} of the {name} run usually passes in the time after the last count, "
            f"which is too much to estimate. Passage is to {day(series.last)} only."
        )
    if missed.run.usual or season.species not in (None, missed.run.key[0]):
        return None
    dated = [row.date for row in season.so_far(season.weir.rows) if row.date and row.site == missed.run.key[1]]
    worked = [row.date for row in season.weir.rows if row.date and season.passage(row) is not None]
    busy = max(BUSY_SHARE * series.counts.max(), BUSY_FISH)
    ended = not season.as_of and series.last < dt.date.today() - OVERDUE
    ends = []
    if min(dated) < min(worked) or series.counts[0] > busy:
        ends.append(f"before {day(series.first)}")
    if (season.as_of and season.as_of > series.last) or (ended and series.counts[-1] > busy):
        ends.append(f"after {day(series.last)}")
    if not ends:
        return None
    return (
        f"Any {name} that passed {listing(ends, 'or')} are not estimated. That needs other years' counts (--history)."
    )


def _missed_findings(season: Season, runs: Sequence[MissedRun]) -> list[Finding]:
    findings, place = [], season.weir.at()
    if with_fish := _with_fish(runs):
        findings.append(warning("missed-estimated", _estimated(season, with_fish), place))
    messages = (_not_estimated(season, missed) for missed in runs)
    return findings + [warning("missed-left-out", message, place) for message in messages if message]


def late_start(season: Season, run: CountedRun) -> list[Finding]:
    """For counts that are not adjusted."""
    if (share := share_before(run)) <= SLIGHT:
        return []
    message = (
        f"{percentage(share, 0)} of the {run.name} run has usually passed by {day(run.series.first - ONE_DAY)}, before "
        "the first count. If fish passed unseen, the count and the forecast are low; --missed estimate adds them."
    )
    return [warning("late-start", message, season.weir.at())]


# --- The one way in for an analysis that carries missed passage: estimate it, or refuse.


class MissedPassage(NamedTuple):
    """Empty unless `missed` is "estimate". The species being analysed comes first, and then the largest runs."""

    runs: list[MissedRun]
    findings: list[Finding]

    @property
    def sentences(self) -> list[str]:
        return _passage_sentences(self.runs)

    def add_to(self, result: Result) -> None:
        """The table, methods and findings. Where the sentences go is for the analysis to say."""
        if self.runs:
            result.tables.append(_missed_table(self.runs))
        result.methods += _methods(self.runs)
        result.findings += self.findings


def estimated(season: Season, runs: Sequence[CountedRun]) -> MissedPassage:
    """Too much missing is an error for the species being analysed. Another species is left as counted."""
    if season.study.missed != "estimate":
        return MissedPassage([], [])
    in_order = sorted(runs, key=lambda run: (run.key[0] != season.species, -run.series.counts.sum()))
    every = [missed_run(season, run) for run in in_order]
    usable = [missed for missed in every if not missed.too_much]
    findings = _missed_findings(season, usable)
    for missed in (missed for missed in every if missed.too_much):
        if missed.run.key[0] == season.species or not usable:
            message = f"{_refusal(missed)} For the counts alone, give --missed ignore."
            raise DataError(error("too-much-missed", message, season.weir.at()))
        findings.append(warning("too-much-missed", _refusal(missed), season.weir.at()))
    return MissedPassage(usable, findings)


def missed_passage(season: Season, rows: Sequence[WeirDay] | None = None) -> MissedPassage:
    """That of the runs in these rows of the weir form: by default, of the species being analysed."""
    rows = season.days if rows is None else rows
    if season.study.missed != "estimate" or not rows:
        return MissedPassage([], [])
    runs, about_history = counted_runs(season, rows)
    found = estimated(season, runs)
    return MissedPassage(found.runs, [*found.findings, *about_history])
