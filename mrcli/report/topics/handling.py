"""What the draft says of the fish that were handled."""

import re
from collections import Counter

from mrcli.ledger.book import fish_in, marks_in
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.report.additions import GROUPS, UNRECORDED
from mrcli.report.phrases import (
    FEWEST_FISH,
    RANGE,
    WITHHELD,
    doubled_up,
    during,
    limits,
    percent_of,
    series,
    share_with_se,
    tabulate,
    under,
    were,
    with_se,
)
from mrcli.report.topic import Source, Topic
from mrcli.report.topics.catch import add_catch
from mrcli.results.draft import Sentence
from mrcli.results.phrases import SEX_NAMES, number, plural, sentence
from mrcli.results.tables import ALL, DATE, HUNDREDTHS, TENTHS, TERM, THOUSANDTHS, WHOLE, Column, Layout, Record

# --- The tables and the figure of the fish handled.

_FRACTIONS_OF_FISH = re.compile(r", so [\d,]+\.\d+ of [\d,]+ marks")
_TOTALS = {"M": "Marked (M)", "C": "Examined (C)", "R": "Recaptured (R)"}


def length_unit(source: Source) -> str:
    """With the kind of length spelled out, as a caption must."""
    kinds = {"FL": "fork length", "MEF": "mid eye to tail fork", "TL": "total length", "SL": "standard length"}
    kind = source.season.length_type
    return f"mm, {kinds.get(kind, kind)}" if kind else "mm"


def _daily(source: Source) -> Layout:
    days = source.rows("daily_numbers")
    if not any(row["date"] for row in days):
        return tabulate([], [])
    rows = [{**row, "date": row["date"] or "No date"} for row in days]
    rows.append({"date": "Total"} | {key: sum(row[key] or 0 for row in days) for key in GROUPS})
    ledger, notes = ledger_of(source.season), ["A blank is a day on which no fish were marked, or none examined."]
    if ledger.corrections or source.study.min_length:
        notes.append("These are the fish as they were seen, before any adjustment.")
    columns = [Column("date", "Date", DATE), *(Column(key, key.capitalize(), WHOLE) for key in GROUPS)]
    return doubled_up(tabulate(columns, rows, notes))


def _lengths_table(source: Source) -> Layout:
    rows: list[Record | str] = []
    for sex, name in {**SEX_NAMES, ALL: "All fish"}.items():
        own = source.rows("event_lengths", sex=sex)
        if own and len(own) < len(source.rows("event_lengths")):
            rows.append(name)
        for row in own:
            few = dict.fromkeys(("se", "sd"), WITHHELD) if row["n"] < FEWEST_FISH else {}
            rows.append({**row, "range": limits(row["minimum"], row["maximum"]), **few})
    columns = [Column("group", "Fish", TERM), Column("n", "Measured", WHOLE), Column("mean", "Mean", WHOLE)]
    columns += [Column("se", "SE", TENTHS), Column("sd", "SD", WHOLE), Column("range", "Range", RANGE)]
    converted = "Lengths of examined fish were converted to length at marking."
    notes = ["Means are unweighted. Recaptured fish have their length at marking, if known."]
    ledger, unseen = ledger_of(source.season), "They include radio-tagged fish that passed a weir unseen."
    notes += [unseen] if ledger.sites else []
    return tabulate(columns, rows, [*notes, converted if ledger.scale.corrected else None])


def _ledger(source: Source) -> Layout:
    rows: list[Record | str] = []
    steps = [step for step in source.rows("ledger") if step["count"]]
    for quantity, name in _TOTALS.items():
        own: dict[str, float] = {}
        for step in (step for step in steps if step["quantity"] == quantity):
            words = _FRACTIONS_OF_FISH.sub("", step["step"])
            own[words] = own.get(words, 0) + step["count"]
        own["Total"] = sum(own.values())
        rows += [name, *({"step": step, "count": count} for step, count in own.items())]
    rounded = any(step["count"] % 1 for step in steps)
    note = "Estimated numbers are rounded to whole fish here, but were not in the analysis." if rounded else None
    return tabulate([Column("step", "Source or adjustment"), Column("count", "Fish", WHOLE)], rows, [note])


def _fates(source: Source) -> Layout:
    rows = [
        {
            **row,
            "fate": "Total" if row["fate"] == ALL else sentence(row["fate"]),
            "percent": percent_of(row["proportion"]) if row["count"] >= FEWEST_FISH else WITHHELD,
        }
        for row in source.rows("fates")
    ]
    columns = [Column("fate", "Fate"), Column("stayed", "Stayed in the experiment", TERM)]
    return tabulate([*columns, Column("count", "Fish", WHOLE), Column("percent", "Percent", TENTHS)], rows)


def _sites(source: Source) -> Layout:
    rows = [{**row, "site": "Total" if row["site"] == ALL else row["site"]} for row in source.rows("sites")]
    radio = [Column(f"radio_{key}", key.capitalize(), WHOLE) for key in ("passed", "watched", "seen")]
    columns = [
        *(Column("site", "Site"), Column("examined", "Examined", WHOLE), *under("Radio-tagged fish", radio)),
        *(Column("detection", "Detection rate", HUNDREDTHS), Column("external_seen", "Other tags seen", WHOLE)),
        Column("recaptured", "Recaptured", WHOLE),
    ]
    note = (
        "Watched fish passed while the crew was recording tags. Sites with like methods share a detection rate. "
        "Recaptures are rounded, and so may not add up."
    )
    return tabulate(columns, rows, [note if any("detection" in row for row in rows) else None])


def _staying(source: Source) -> Layout:
    """Only where there are several release periods: the text has all of a single one."""
    rows = [
        {**row, "period": "Total" if row["period"] == ALL else row["period"], "se": row["se"] or None}
        | (dict.fromkeys(("proportion", "se"), WITHHELD) if row["radio"] < FEWEST_FISH else {})
        for row in source.rows("availability")
    ]
    radio = [Column("radio", "Released", WHOLE), Column("stayed", "Stayed", WHOLE)]
    radio += [Column("proportion", "Proportion", THOUSANDTHS), Column("se", "SE", THOUSANDTHS)]
    columns = [
        Column("period", "Release period"),
        Column("marked", "Marked", WHOLE),
        *under("Radio-tagged fish", radio),
    ]
    note = "The proportion in the total is weighted by the numbers marked."
    return tabulate([*columns, Column("available", "Marks available", WHOLE)], rows if len(rows) > 1 else [], [note])


def _returns_table(source: Source) -> Layout:
    table, rows = source.table("returns_by_place"), source.rows("returns_by_place")
    total = [{"source": "total", "count": sum(row["count"] for row in rows)}] if len(rows) > 1 else []
    return tabulate(table.columns if table else [], [*rows, *total], stubs=2)


def _add_tables(topic: Topic, source: Source) -> None:
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    handled = f"{fish} marked, examined for marks, and recaptured"
    topic.append(key("daily"), caption(f"Daily numbers of {handled}"), _daily(source))
    topic.show(key("daily.figure"), caption(f"Daily numbers of {handled}"), source.chart("daily_numbers"))
    topic.append(key("ledger"), caption(f"Accounting of the {handled}"), _ledger(source))
    if any(row["n"] >= FEWEST_FISH for row in source.rows("event_lengths")):
        topic.show(key("lengths"), caption(f"Lengths ({length_unit(source)}) of the {handled}"), _lengths_table(source))
    topic.show(key("fates"), caption(f"Fates of radio-tagged {fish}"), _fates(source))
    stayed = f"Proportion of radio-tagged {fish} that stayed in the experiment, and marks available for recapture"
    topic.show(key("staying"), caption(stayed), _staying(source))
    topic.show(key("sites"), caption(f"Numbers of {fish} examined and recaptured at each site"), _sites(source))
    topic.show(
        key("returns"), caption(f"Tags from marked {fish} that fisheries returned, by place"), _returns_table(source)
    )


# --- The fish marked, examined and recaptured: when, how many, how long, and what became of them.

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
    add_catch(made, source)
    made.result(*_radio(source, ledger), _returns(source))
    marked, examined = fish_in(ledger.marking.released), ledger.checked.counts.total()
    recaptured = marks_in(ledger.matched)
    made.abstract.append(
        f"In a mark–recapture experiment, crews marked {number(marked)} fish, examined {number(examined)} "
        f"{_where(ledger)}, and found {number(recaptured) if recaptured else 'none'} of those to be marked."
    )
    made.abstract += filter(None, [_length_limit(source, ledger)])
    made.keywords += ["mark–recapture", *(["radiotelemetry"] if ledger.tracked else [])]
    _add_tables(made, source)
    return made
