"""Whether the share of radio fish that stayed can stand for every mark."""

import datetime as dt
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

from mrcli.findings import Finding, warning
from mrcli.forms.fish import Tagging
from mrcli.ledger.radio_fates import ReleasePeriod, Tracked
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.steps import Book, Question
from mrcli.prose import SEX_NAMES, day, listing, p_value, percentage
from mrcli.season.season import Season
from mrcli.stats.contingency import chi_square

CLEAR_BELOW = 0.01
"""Several tests are made, so each must be clear."""
LEAST_SPREAD = 0.1
FEWEST_FISH = 10
LARGE_CLASS, UNDER_SAMPLED = 0.2, 0.1
"""A class with this share of the marks is not represented by under this part of its share of the radio fish."""

ClassOf = Callable[[Tagging], str | None]
Ordered = TypeVar("Ordered", float, dt.date)


def _thirds(
    values: Sequence[Ordered], name: Callable[[Ordered], str], below: str
) -> Callable[[Ordered | None], str | None]:
    cuts = sorted({sorted(values)[len(values) * part // 3] for part in (1, 2)}) if values else []
    names = list(map(name, cuts))
    labels = [f"{below} {own}" for own in names[:1]] + [f"{first} to {last}" for first, last in pairwise(names)]
    labels += [f"from {own}" for own in names[-1:]]
    return lambda value: None if value is None or not cuts else labels[bisect_right(cuts, value)]


def _classings(marked: Sequence[Tagging], periods: int) -> dict[str, ClassOf]:
    by_length = _thirds([row.length for row in marked if row.length], lambda length: f"{length:g} mm", "below")
    by_date = _thirds([row.date for row in marked if row.date], day, "before")
    classings: dict[str, ClassOf] = {
        "sex": lambda row: SEX_NAMES.get(row.sex or "", "").lower() or None,
        "length": lambda row: by_length(row.length),
        "marking site": lambda row: row.site,
        "release date": lambda row: by_date(row.date),
    }
    return {name: class_of for name, class_of in classings.items() if periods == 1 or name != "release date"}


def _by_class(
    season: Season, name: str, class_of: ClassOf, marked: Sequence[Tagging], fated: Sequence[tuple[Tagging, bool]]
) -> tuple[Finding, Question | None] | None:
    marks: Counter[str | None] = Counter()
    for row in marked:
        marks[class_of(row)] += row.fish
    radios, stayed = Counter(class_of(row) for row, _ in fated), Counter(class_of(row) for row, stays in fated if stays)
    overall = stayed.total() / radios.total()
    rates = {own: stayed[own] / fish for own, fish in radios.items() if own and fish >= FEWEST_FISH}
    test = chi_square([[stayed[own], radios[own] - stayed[own]] for own in rates] or [[0]], None)
    if test and test.p_value < CLEAR_BELOW and max(rates.values()) - min(rates.values()) >= LEAST_SPREAD:
        shares = listing(
            f"{percentage(rates[own], 0)} of {radios[own]:,} ({own})" for own in sorted(rates, key=rates.__getitem__)
        )
        remedy = "Set release_periods under [radio]." if name == "release date" else "Compare --model pooled."
        message = (
            f"Radio fish stayed at different rates by {name} ({p_value(test.p_value)}): {shares}. One share is taken "
            f"for them all, so the loss looks like uneven capture, and can bias the model and composition. {remedy}"
        )
        change = sum(fish * rates.get(own or "", overall) for own, fish in marks.items()) / overall - marks.total()
        question = Question(f"marks stayed like the radio fish of their own {name}", marked=round(change))
        return warning("fates-differ", message, season.radio.at()), question
    for own, fish in marks.items():
        due = radios.total() * fish / marks.total()
        if own and fish >= LARGE_CLASS * marks.total() and due >= FEWEST_FISH and radios[own] < UNDER_SAMPLED * due:
            message = (
                f"By {name}, {percentage(fish / marks.total(), 0)} of the marks ({own}) have {radios[own]:,} of the "
                f"{radios.total():,} radio fish. If they left at another rate than the rest, M is wrong."
            )
            return warning("fates-differ", message, season.radio.at()), None
    return None


def _recovered_unlike(
    season: Season, marked: Sequence[Tagging], fated: Sequence[tuple[Tagging, bool]], recaptures: Sequence[Recapture]
) -> Finding | None:
    """If other marks leave as radio fish do, the two are recovered alike, counting those that left."""
    with_radio, read = {row.key for row, _ in fated}, {found.release.key for found in recaptures if found.release}
    tagged = [row for row in marked if row.tag and row.tag.number]
    fish = Counter((row.key in with_radio, row.key in read) for row in tagged)
    table = [[fish[radio, True], fish[radio, False]] for radio in (True, False)]
    test = chi_square(table, None)
    if test is None or test.p_value >= CLEAR_BELOW or min(map(sum, table)) < FEWEST_FISH:
        return None
    ours, theirs = (percentage(seen / (seen + unseen), 0) for seen, unseen in table)
    message = (
        f"Tags were read on {ours} of the radio fish and {theirs} of the other marked fish ({p_value(test.p_value)}). "
        "If the two did not leave alike, the share that stayed does not hold for the others, and M is wrong."
    )
    return warning("fates-differ", message, season.radio.at())


def check_fates_stand_for_all(
    season: Season, periods: Sequence[ReleasePeriod], tracked: Sequence[Tracked], read: Sequence[Recapture], book: Book
) -> None:
    """`read` are the recaptures as the crews saw them. The doubt that moves M most is raised, if many fish left."""
    marked = [row for period in periods for row in period.marked]
    fated = [(fish.release, fish.stayed) for fish in tracked if fish.release and fish.stayed is not None]
    if not marked or not fated or not 0 < sum(stays for _, stays in fated) <= (1 - LEAST_SPREAD / 2) * len(fated):
        return
    classings = _classings(marked, len(periods)).items()
    if doubts := list(filter(None, (_by_class(season, name, class_of, marked, fated) for name, class_of in classings))):
        book.ask(*max(doubts, key=lambda doubt: abs(doubt[1].marked) if doubt[1] else -1))
    elif len(periods) == 1 and not any(fish.record.site for fish in tracked):
        # Where towers tell which radio fish passed a weir, crews seldom read their tags as they do the others'.
        book.findings += filter(None, [_recovered_unlike(season, marked, fated, read)])
