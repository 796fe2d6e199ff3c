"""The fates of radio-tagged fish, and the share of marks that stayed in the experiment."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import chdtrc

from mrcli.findings import VALUE, Finding, Place, error, note, warning
from mrcli.findings.choices import recoding, setting
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.fish import Tagging
from mrcli.forms.telemetry import RadioFish, transmitter_of
from mrcli.forms.vocabulary import mentions
from mrcli.ledger.book import Book, Question, Recapture, Step, fish_in
from mrcli.ledger.marking import Marking
from mrcli.results.phrases import (
    SEX_NAMES,
    day,
    did_you_mean,
    listing,
    number,
    p_value,
    percentage,
    plural,
    quoted,
    quoted_list,
    span,
)
from mrcli.season.season import Season
from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import chi_square
from mrcli.stats.corrections import Share
from mrcli.stats.logit import penalised_logit

# --- Radio-tagged fish: which release each one is, and the share of marks that stayed in the experiment.


class Tracked(NamedTuple):
    """A radio-tagged fish and, where it can be found, its row on the tagging form."""

    record: RadioFish
    release: Tagging | None
    stayed: bool | None

    @property
    def date(self) -> dt.date | None:
        released = self.record.released
        return released.date() if released else self.release.date if self.release else None

    @property
    def passed(self) -> str | None:
        """The weir that it passed while the weir was counting."""
        return None if self.record.seen == "weir out" else self.record.site


class ReleasePeriod(NamedTuple):
    """A period's marks, and the share of its radio fish that stayed in the experiment."""

    name: str
    marked: list[Tagging]
    share: Share


def track(season: Season, marking: Marking, marked: list[Tagging], book: Book) -> list[Tracked]:
    """The radio fish that are in M. A radio tag used again is told apart by its date."""
    form = season.radio
    by_radio: defaultdict[str, list[Tagging]] = defaultdict(list)
    for row in (*marking.handled, *(row for row, _ in season.tagging.excluded)):
        if row.radio_tag:
            by_radio[transmitter_of(row.radio_tag)].append(row)
    in_m = {row.key for row in marked}
    tracked, taken = [], set[int]()
    for record in form.rows:
        rows = marking.by_number.get(record.tag.number or "", []) if record.tag else []
        if len(rows) != 1:
            carriers = by_radio[record.transmitter] or by_radio[transmitter_of(record.radio_tag)]
            rows = [row for row in carriers if row.key not in taken]
        if len(rows) > 1 and record.released:
            rows = [row for row in rows if row.date == record.released.date()]
        release = rows[0] if rows else None
        withdrawn = release is None and record.tag is not None and record.tag.number in marking.withdrawn
        if withdrawn or (release and release.key not in in_m):
            message = f"Radio fish {record.radio_tag} is not in M, so it is left out of the corrections."
            book.findings.append(note("radio-not-marked", message, form.at(record, "radio_tag")))
            continue
        if release is None and (record.tag or any(by_radio.values())):
            message = (
                f"Radio fish {record.radio_tag} matches no tagging row by tag number or by radio tag and date. "
                "Its fate is still used. Check the numbers on both forms."
            )
            book.findings.append(warning("radio-not-marked", message, form.at(record, "radio_tag")))
        taken.add(release.key if release else 0)
        tracked.append(Tracked(record, release, season.stayed(record)))
    return tracked


def _check_all_are_listed(season: Season, marked: list[Tagging], tracked: list[Tracked], book: Book) -> None:
    """A radio form made from the tracking records lacks the fish that were never heard, which are those that left."""
    form = season.radio
    records = [*form.rows, *(row for row, _ in form.excluded)]
    listed = {name for row in records for name in (row.transmitter, transmitter_of(row.radio_tag))}
    linked = {fish.release.key for fish in tracked if fish.release}
    absent = [
        row
        for row in marked
        if row.radio_tag
        and any(map(str.isdigit, row.radio_tag))
        and row.key not in linked
        and transmitter_of(row.radio_tag) not in listed
    ]
    if len(absent) > sum(fish.release is None for fish in tracked):
        message = (
            f"The radio form lacks {plural(len(absent), 'radio tag')} of the tagging form, first this one. If the fish "
            "that are not listed left, M and the estimate are too high. Give each a row and a fate."
        )
        book.findings.append(warning("no-fate", message, season.tagging.at(absent[0], "radio_tag")))


def _gone(fates: Iterable[str]) -> list[str]:
    """The fates that read as if the fish had left."""
    return [fate for fate in fates if mentions("gone", name_key(fate)) and not mentions("spawned", name_key(fate))]


def _check_staying_fates(season: Season, tracked: list[Tracked], book: Book) -> None:
    """Any fate that is not under `leave` stays, including one that was first typed after the list was made."""
    staying = Counter(fish.record.outcome for fish in tracked if fish.stayed and fish.record.outcome)
    if doubtful := _gone(staying):
        fish = sum(staying[fate] for fate in doubtful)
        message = (
            f"The share that stayed includes {number(fish)} radio fish with the fate {quoted_list(doubtful, 'or')}. "
            "If they left, M and the estimate are too high."
        )
        choices = [
            setting("left", "They left the experiment", radio={"leave": doubtful}),
            recoding("stayed", "They stayed", "radio", "fate", dict.fromkeys(doubtful, "stayed")),
            recoding(
                "unknown", f"It is not known: leave the {fish:,} out", "radio", "fate", dict.fromkeys(doubtful, "")
            ),
        ]
        book.findings.append(warning("doubtful-fate", message, season.radio.at(), choices))


def _fates_are_usable(season: Season, tracked: list[Tracked], book: Book) -> bool:
    form, leave = season.radio, season.study.radio.leave
    fates = sorted({row.outcome for row in form.rows if row.outcome})
    if leave is None:
        if fates:
            message = (
                "M is not corrected for fish that left, because nothing says which of the fates "
                f"{quoted_list(fates)} leave the experiment."
            )
            choices = [
                setting("leave", "Fish with this fate left", "one of the fates", radio={"leave": [VALUE]}),
                setting("none", "No fish left", radio={"leave": []}),
            ]
            if gone := _gone(fates):
                choices.insert(0, setting("gone", f"Those of {quoted_list(gone)} left", radio={"leave": gone}))
            book.findings.append(warning("fates-unset", message, form.at(), choices))
        return False
    known = {name_key(fate) for fate in fates}
    book.findings += [
        error(
            "unmatched-edit",
            f"No radio fish has the fate {quoted(fate)}.{did_you_mean(fate, fates)} Fates: {quoted_list(fates)}.",
            Place("study.toml", column="radio leave", form=form.model.form),
        )
        for fate in leave
        if name_key(fate) not in known
    ]
    book.findings += [
        warning("no-fate", "This fish has no fate, so it is left out of the share that stayed.", form.at(f.record))
        for f in tracked
        if f.stayed is None
    ]
    return True


def marks_available(season: Season, marked: list[Tagging], tracked: list[Tracked], book: Book) -> list[ReleasePeriod]:
    """For each release period, its marks and the share of its radio fish that stayed (Clark et al. 2005)."""
    if not _fates_are_usable(season, tracked, book):
        return []
    if season.study.radio.leave:
        _check_staying_fates(season, tracked, book)
        _check_all_are_listed(season, marked, tracked, book)
    ends, form = season.study.radio.release_periods, season.radio
    fated = [fish for fish in tracked if fish.stayed is not None]
    if ends and not (all(row.date for row in marked) and all(fish.date for fish in fated)):
        message = "Release periods need a date on every tagging and radio row. Fill them in, or drop the periods."
        book.findings.append(error("bad-periods", message, form.at()))
        return []
    released = [row.date for row in marked if row.date]
    if stray := [end for end in ends if released and not min(released) <= end <= max(released) + dt.timedelta(60)]:
        message = f"A release period ends on {stray[0]}, but marking ran from {min(released)} to {max(released)}."
        book.findings.append(error("bad-periods", message, form.at()))
    periods = []
    for index in range(len(ends) + 1):
        rows = [row for row in marked if bisect_left(ends, row.date or dt.date.min) == index]
        radios = [fish for fish in fated if bisect_left(ends, fish.date or dt.date.min) == index]
        dates = [row.date for row in rows if row.date]
        if not rows:
            continue
        name = span(min(dates), max(dates)) if dates else "all"
        if not radios:
            since = f" released from {day(min(dates))}" if ends else ""
            message = f"No radio fish with a fate stands for the marks{since}. Join release periods, or add fates."
            book.findings.append(error("bad-periods", message, form.at()))
            continue
        share = Share(fish_in(rows), sum(bool(fish.stayed) for fish in radios), len(radios))
        periods.append(ReleasePeriod(name, rows, share))
        step = (
            f"Left the experiment{f', {name}' if ends else ''}: {number(share.hits)} of {number(share.trials)} radio "
            f"fish stayed, so {number(share.kept, 2)} of {number(share.fish)} marks"
        )
        book.enter("M", step, share.kept - share.fish, form, [fish.record for fish in radios])
    return periods


# --- Each mark's chance of staying, where the radio fish show that it differs by sex or length.

FEWEST_OF_A_FATE, MOSTLY_LINKED = 5, 0.8
"""The logit needs this many radio fish that stayed and that left, and this share of them found on the tagging form."""
SLOPE_PENALTY, PERIOD_PENALTY = 0.25, 0.01
"""A coefficient costs this times β² / 2. A period's own is penalised only so that it is finite where all stayed."""


class Staying(NamedTuple):
    """`chances` go by the key of each tagging row. `errors` has a row for each, of independent errors of one SE."""

    variables: list[str]
    p_value: float
    radios: int
    chances: dict[int, float]
    errors: Floats


def _class_terms(marked: Sequence[Tagging], radios: Sequence[int]) -> dict[str, Floats]:
    """Centred on the `radios`, which are places among the marks. A fish with no value is average."""
    terms = {}
    for name, values in (
        ("sex", np.array([row.sex and row.sex == "M" for row in marked], dtype=np.float64)),
        ("length", np.array([row.length for row in marked], dtype=np.float64)),
    ):
        known = values[radios][~np.isnan(values[radios])]
        if len(known) >= MOSTLY_LINKED * len(radios) and known.std():
            centred = np.clip(values, known.min(), known.max()) - known.mean()
            terms[name] = np.nan_to_num(centred / (known.std() if name == "length" else 1))
    return terms


def staying_by_class(
    season: Season, periods: Sequence[ReleasePeriod], tracked: Sequence[Tracked], book: Book
) -> Staying | None:
    """A logit of staying on release period, sex and length, if a likelihood-ratio test of the last two rejects."""
    marked = [row for period in periods for row in period.marked]
    place = {row.key: index for index, row in enumerate(marked)}
    fated = [fish for fish in tracked if fish.stayed is not None]
    linked = {place[fish.release.key]: fish.stayed for fish in fated if fish.release and fish.release.key in place}
    radios, stayed = list(linked), np.array(list(linked.values()), dtype=np.float64)
    if min(stayed.sum(), (1 - stayed).sum()) < FEWEST_OF_A_FATE or len(radios) < MOSTLY_LINKED * len(fated):
        return None
    if season.study.procedure != "full" or not (by_class := _class_terms(marked, radios)):
        return None
    by_period = np.repeat(np.eye(len(periods)), [len(period.marked) for period in periods], axis=0)
    terms = np.column_stack([by_period, *by_class.values()])
    penalties = np.array([PERIOD_PENALTY] * len(periods) + [SLOPE_PENALTY] * len(by_class))
    fit = penalised_logit(terms[radios], stayed, penalties)
    alike = penalised_logit(by_period[radios], stayed, penalties[: len(periods)])
    p = float(chdtrc(len(by_class), max(2 * (fit.log_likelihood - alike.log_likelihood), 0)))
    if p >= season.study.alpha:
        return None
    chances = fit.rate(terms)
    available = float(chances @ [row.fish for row in marked])
    step = f"Staying differed by {listing(by_class, 'or')} ({p_value(p)}), so each mark has its own chance"
    book.steps.append(Step("M", step, available - sum(period.share.kept for period in periods), season.radio.file))
    errors = (terms * (chances * (1 - chances))[:, None]) @ np.linalg.cholesky(fit.covariance)
    return Staying(list(by_class), p, len(radios), dict(zip(place, chances.tolist(), strict=True)), errors)


# --- Whether the share of radio fish that stayed can stand for every mark.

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
    season: Season,
    name: str,
    class_of: ClassOf,
    marked: Sequence[Tagging],
    fated: Sequence[tuple[Tagging, bool]],
    modelled: bool,
) -> tuple[Finding, Question | None] | None:
    """Rates that differ are no doubt where they are `modelled`, but a class with hardly any radio fish still is."""
    marks: Counter[str | None] = Counter()
    for row in marked:
        marks[class_of(row)] += row.fish
    radios, stayed = Counter(class_of(row) for row, _ in fated), Counter(class_of(row) for row, stays in fated if stays)
    overall = stayed.total() / radios.total()
    rates = {own: stayed[own] / fish for own, fish in radios.items() if own and fish >= FEWEST_FISH}
    test = chi_square([[stayed[own], radios[own] - stayed[own]] for own in rates] or [[0]], None)
    if (
        not modelled
        and test
        and test.p_value < CLEAR_BELOW
        and max(rates.values()) - min(rates.values()) >= LEAST_SPREAD
    ):
        shares = listing(
            f"{percentage(rates[own], 0)} of {radios[own]:,} ({own})" for own in sorted(rates, key=rates.__getitem__)
        )
        remedy = (
            "Give each release period its own share, with the key release_periods."
            if name == "release date"
            else "Compare --model pooled."
        )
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
    season: Season,
    periods: Sequence[ReleasePeriod],
    tracked: Sequence[Tracked],
    read: Sequence[Recapture],
    staying: Staying | None,
    book: Book,
) -> None:
    """`read` are the recaptures as the crews saw them. The doubt that moves M most is raised, if many fish left."""
    marked = [row for period in periods for row in period.marked]
    fated = [(fish.release, fish.stayed) for fish in tracked if fish.release and fish.stayed is not None]
    if not marked or not fated or not 0 < sum(stays for _, stays in fated) <= (1 - LEAST_SPREAD / 2) * len(fated):
        return
    classings, modelled = _classings(marked, len(periods)).items(), staying.variables if staying else []
    raised = (_by_class(season, name, class_of, marked, fated, name in modelled) for name, class_of in classings)
    if doubts := list(filter(None, raised)):
        book.ask(*max(doubts, key=lambda doubt: abs(doubt[1].marked) if doubt[1] else -1))
    elif len(periods) == 1 and not any(fish.record.site for fish in tracked):
        # Where towers tell which radio fish passed a weir, crews seldom read their tags as they do the others'.
        book.findings += filter(None, [_recovered_unlike(season, marked, fated, read)])
