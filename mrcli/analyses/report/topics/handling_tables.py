"""The tables and the figure of the fish handled."""

import re

from mrcli.analyses.report.additions import GROUPS
from mrcli.analyses.report.layouts import RANGE, WITHHELD, doubled_up, percent_of, tabulate, under
from mrcli.analyses.report.phrases import FEWEST_FISH, limits
from mrcli.analyses.report.topic import Source, Topic
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import SEX_NAMES, sentence
from mrcli.results import ALL, DATE, HUNDREDTHS, TENTHS, TERM, THOUSANDTHS, WHOLE, Column, Layout, Record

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


def _lengths(source: Source) -> Layout:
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


def _returns(source: Source) -> Layout:
    table, rows = source.table("returns_by_place"), source.rows("returns_by_place")
    total = [{"source": "total", "count": sum(row["count"] for row in rows)}] if len(rows) > 1 else []
    return tabulate(table.columns if table else [], [*rows, *total], stubs=2)


def add_to(topic: Topic, source: Source) -> None:
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    handled = f"{fish} marked, examined for marks, and recaptured"
    topic.append(key("daily"), caption(f"Daily numbers of {handled}"), _daily(source))
    topic.show(key("daily.figure"), caption(f"Daily numbers of {handled}"), source.chart("daily_numbers"))
    topic.append(key("ledger"), caption(f"Accounting of the {handled}"), _ledger(source))
    if any(row["n"] >= FEWEST_FISH for row in source.rows("event_lengths")):
        topic.show(key("lengths"), caption(f"Lengths ({length_unit(source)}) of the {handled}"), _lengths(source))
    topic.show(key("fates"), caption(f"Fates of radio-tagged {fish}"), _fates(source))
    stayed = f"Proportion of radio-tagged {fish} that stayed in the experiment, and marks available for recapture"
    topic.show(key("staying"), caption(stayed), _staying(source))
    topic.show(key("sites"), caption(f"Numbers of {fish} examined and recaptured at each site"), _sites(source))
    topic.show(key("returns"), caption(f"Tags from marked {fish} that fisheries returned, by place"), _returns(source))
