"""Radio-tagged fish: which release each one is, and the share of marks that stayed in the experiment."""

import datetime as dt
from bisect import bisect_left
from collections import Counter, defaultdict
from typing import NamedTuple

from mrcli.findings import Place, error, note, warning
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.fish import Tagging
from mrcli.forms.telemetry import RadioFish, transmitter_of
from mrcli.ledger.marking import Marking
from mrcli.ledger.steps import Book, fish_in
from mrcli.patterns import regex
from mrcli.prose import day, did_you_mean, number, plural, quoted, quoted_list, span
from mrcli.season.season import Season
from mrcli.stats.corrections import Share

_DOUBTFUL_FATE = regex(
    r"\b(regurg|spit|spat|shed\b|drop|backed|back ?out|left\b(?! (fork|bank|channel))|mort|died|dead"
    r"|censor|fail|malfunction|lost\b(?! (river|creek|lake))|missing|unk|no signal"
    r"|(never|not) (re)?(detect|locat|found|heard|migrat))|^\?+$"
)
_SPAWNED = regex(r"\bspawned|post.?spawn|after spawn")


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


def _check_staying_fates(season: Season, tracked: list[Tracked], book: Book) -> None:
    """Any fate that is not under `leave` stays, including one that was first typed after the list was made."""
    staying = Counter(fish.record.outcome for fish in tracked if fish.stayed and fish.record.outcome)
    if doubtful := [f for f in staying if _DOUBTFUL_FATE.search(name_key(f)) and not _SPAWNED.search(name_key(f))]:
        fish = sum(staying[fate] for fate in doubtful)
        message = (
            f"The share that stayed includes {number(fish)} radio fish with the fate {quoted_list(doubtful, 'or')}. "
            "If they left, M and the estimate are too high: add the fate to leave under [radio]. If they stayed, "
            'read it as "stayed" under [codes.radio.fate]; if it is not known, as "".'
        )
        book.findings.append(warning("doubtful-fate", message, season.radio.at()))


def _fates_are_usable(season: Season, tracked: list[Tracked], book: Book) -> bool:
    form, leave = season.radio, season.study.radio.leave
    fates = sorted({row.outcome for row in form.rows if row.outcome})
    if leave is None:
        if fates:
            message = (
                "M is not corrected for fish that left, because study.toml does not say which fates leave. "
                f"Under [radio], set leave to those of {quoted_list(fates)} that do, or to []."
            )
            book.findings.append(warning("fates-unset", message, form.at()))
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
