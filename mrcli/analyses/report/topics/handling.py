"""The fish marked, examined and recaptured: when, how many, how long, and what became of them."""

from collections import Counter

from mrcli.analyses.report.additions import GROUPS, UNRECORDED
from mrcli.analyses.report.phrases import FEWEST_FISH, during, series, share_with_se, were, with_se
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics import handling_tables
from mrcli.draft import Sentence
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.sightings import marks_in
from mrcli.ledger.steps import fish_in
from mrcli.prose import number, plural
from mrcli.results import ALL

APPENDIX = "Mark–Recapture Data and Tests"
_KINDS = {
    "read": "{} had a tag number that was read",
    "unread": "{} had a mark that was seen but not identified",
    "batch": "{} had a batch mark",
    "lost": "{} had lost a tag and {} known by a second mark",
}


def _where(ledger: Ledger) -> str:
    if not ledger.checked.from_weir:
        return "in the second event"
    weirs = len(ledger.checked.by_site())
    return f"at {weirs} weirs" if weirs > 1 else "at the weir"


def _events(source: Source, ledger: Ledger) -> list[Sentence | None]:
    fish, released = source.setting.fish, ledger.marking.released
    marked, handled = fish_in(released), fish_in(ledger.marking.handled)
    examined, recaptured = ledger.checked.counts.total(), marks_in(ledger.matched)
    caught = f"caught {number(handled)} {fish}, and marked and released {number(marked)} of them"
    first = caught if handled > marked else f"marked and released {number(marked)} {fish}"
    days = [when for when, _ in ledger.checked.counts]
    found = f"{number(recaptured)} of them" if recaptured else "none"
    return [
        Sentence(
            f"Crews {first}{during(row.date for row in released) or ' in the first event'}.",
            [source.key("daily"), source.key("daily.figure")],
            [source.key("marked")],
        ),
        Sentence(
            f"They examined {number(examined)} {fish} for marks {_where(ledger)}{during(days)}, "
            f"and found {found} to be marked.",
            [source.key("ledger"), "diagnose.weekly.figure", *([] if ledger.sites else [source.key("sites")])],
            [source.key("recaptured")],
        ),
    ]


def _kinds(ledger: Ledger) -> str | None:
    kinds = Counter[str]()
    for found in ledger.matched:
        kinds[found.kind] += found.fish
    if len(+kinds) < 2:
        return None
    parts = (text.format(number(kinds[kind]), were(kinds[kind])) for kind, text in _KINDS.items() if kinds[kind])
    return f"Of these recaptures, {series(parts)}."


def _tag_loss(source: Source) -> str | None:
    if not (loss := source.row("tag_loss")):
        return None
    if loss.get("rate") is None:
        return "Tag loss could not be estimated, and any loss would have biased the estimate of abundance high."
    checked = plural(loss["checked"], "recapture") + " on which a loss could have been seen"
    if loss["lost"] == 0:
        return f"No tag was missing from the {checked}."
    if loss["lost"] < FEWEST_FISH:
        return f"A tag was missing from {loss['lost']} of the {checked}."
    return f"Tag loss was {share_with_se(loss['rate'], loss['se'])} among the {checked}."


def _length_limit(source: Source, ledger: Ledger) -> str | None:
    if not (least := source.study.min_length):
        return None
    return (
        f"The experiment was limited to fish of {least:g} mm or more, which left {number(fish_in(ledger.marked))} "
        f"marked, {number(ledger.total_examined)} examined, and {number(ledger.total_recaptured)} recaptured."
    )


def _lengths(source: Source) -> Sentence | None:
    rows = {row["group"]: row for row in source.rows("event_lengths", sex=ALL) if row["n"] >= FEWEST_FISH}
    means = [f"{with_se(rows[g]['mean'], rows[g]['se'], unit='mm')} for {g} fish" for g in GROUPS if g in rows]
    if not means:
        return None
    return Sentence(f"Among those measured, mean length was {series(means)}.", [source.key("lengths")])


def _radio(source: Source, ledger: Ledger) -> list[Sentence]:
    sentences = []
    if row := source.row("availability", period=ALL):
        weighted = "Weighted by the marks released in each period, the" if len(ledger.periods) > 1 else "The"
        sentences += [
            Sentence(
                f"Of the {number(row['radio'])} radio-tagged fish with a known fate, {number(row['stayed'])} stayed "
                "in the experiment.",
                [source.key("fates")],
                [source.key("stayed")],
            ),
            Sentence(
                f"{weighted} proportion that stayed was {with_se(row['proportion'], row['se'], 3)}, which left an "
                f"estimated {number(row['available'])} marked fish available for recapture.",
                [source.key("staying")],
            ),
        ]
    elif ledger.tracked:
        text = f"Radio tags were carried by {number(len(ledger.tracked))} of the marked fish."
        sentences.append(Sentence(text, [source.key("fates")], [source.key("stayed")]))
    if ledger.sites:
        total = source.row("sites", site=ALL)
        text = (
            f"Crews saw the tags of {number(total['radio_seen'])} of the {number(total['radio_watched'])} "
            "radio-tagged fish that passed while they were recording tags. With allowance for the tags that they "
            f"missed, an estimated {number(ledger.total_recaptured)} marked fish were among those examined."
        )
        sentences.append(Sentence(text, [source.key("sites")], [source.key("detection")]))
    return sentences


def _returns(source: Source) -> Sentence | None:
    if not (rows := source.rows("returns_by_place")):
        return None
    total, most = sum(row["count"] for row in rows), max(rows, key=lambda row: row["count"])
    alone = sum(row["count"] == most["count"] for row in rows) == 1 < len(rows) and most["site"] != UNRECORDED
    where = f", most often from {most['site']}" if alone else ""
    text = f"Fisheries returned {plural(total, 'tag')}{where}; returns were not counted as recaptures."
    return Sentence(text, [source.key("returns")])


def topic(source: Source) -> Topic:
    """Its analysis is the abundance topic's to answer for."""
    ledger, made = ledger_of(source.season), Topic("Marking and Recapture", [], APPENDIX)
    made.result(
        *_events(source, ledger), _kinds(ledger), _tag_loss(source), _length_limit(source, ledger), _lengths(source)
    )
    made.result(*_radio(source, ledger), _returns(source))
    marked, examined = fish_in(ledger.marking.released), ledger.checked.counts.total()
    recaptured = marks_in(ledger.matched)
    made.abstract.append(
        f"In a mark–recapture experiment, crews marked {number(marked)} fish, examined {number(examined)} "
        f"{_where(ledger)}, and found {number(recaptured) if recaptured else 'none'} of those to be marked."
    )
    made.abstract += filter(None, [_length_limit(source, ledger)])
    made.keywords += ["mark–recapture", *(["radiotelemetry"] if ledger.tracked else [])]
    handling_tables.add_to(made, source)
    return made
