"""The tables that show where M, C and R came from."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from mrcli.ledger.ledger import Ledger
from mrcli.ledger.steps import Step
from mrcli.prose import NO_BREAK, row_ranges
from mrcli.results import ALL, DATE, PERCENT, TALLY, TERM, THOUSANDTHS, WHOLE, Column, Record, Table, lay_out
from mrcli.stats.composition import proportion

_TOTALS = {"M": "Marked (M)", "C": "Examined (C)", "R": "Recaptured (R)"}
_LEDGER_COLUMNS = [
    Column("quantity", ""),
    Column("step", "Step"),
    Column("count", "Fish", TALLY),
    Column("file", "File"),
    Column("rows", "Rows"),
]


def ledger_table(steps: Sequence[Step]) -> Table:
    """The printed form adds each quantity's total, and shortens long lists of rows."""

    def record(step: Step, most: int | None) -> Record:
        rows = row_ranges(step.rows, most) or None
        if rows and most:
            rows = rows.replace(" ", NO_BREAK).replace("-", "–")  # Excel would read 2-13 as a date
        return {"quantity": step.quantity, "step": step.step, "count": step.count, "file": step.file, "rows": rows}

    printed: list[Record] = []
    for quantity, name in _TOTALS.items():
        own = [step for step in steps if step.quantity == quantity]
        printed += [record(step, 2) for step in own]
        printed.append({"quantity": quantity, "step": f"Total: {name}", "count": sum(step.count for step in own)})
    title = "Ledger of the fish marked, examined and recaptured"
    layouts = [lay_out(title, _LEDGER_COLUMNS, printed, stubs=2)]
    return Table("ledger", title, _LEDGER_COLUMNS, [record(step, None) for step in steps], layouts=layouts)


def tag_loss(ledger: Ledger) -> tuple[list[Table], list[str]]:
    """The share of recaptured fish that had lost a numbered tag, as a table and as a sentence."""
    seen = sum(found.fish for found in ledger.sighted if found.kind != "batch")
    if not (seen and ledger.marking.by_number):
        return [], []
    lost = sum(found.fish for found in ledger.sighted if found.kind == "lost")
    rate = proportion(lost, seen)
    columns = [
        Column("recaptured", "Recaptures", WHOLE),
        Column("lost", "Lost tags", WHOLE),
        Column("rate", "Tag loss", PERCENT),
        Column("se", "SE", PERCENT),
    ]
    rows = [{"recaptured": seen, "lost": lost, "rate": rate.value, "se": rate.se}]
    table = Table("tag_loss", "Tag loss", columns, rows, on_screen=False, in_document=False)
    return [table], [f"Tag loss was {rate.value:.1%}: {lost:,} of the {seen:,} marked fish seen had lost their tags."]


def _returns(ledger: Ledger) -> Table:
    columns = [
        Column("date", "Date", DATE),
        Column("tag", "Tag"),
        Column("source", "Fishery", TERM),
        Column("site", "Site"),
        Column("count", "Fish", WHOLE),
        Column("row", "Row"),
    ]
    rows = [
        {
            "date": r.date,
            "tag": r.mark and str(r.mark),
            "source": r.source,
            "site": r.site,
            "count": r.fish,
            "row": r.row,
        }
        for r in ledger.returns
    ]
    brief = len(rows) <= 20
    title = "Tags returned from fisheries, which are not in R"
    return Table("fishery_returns", title, columns, rows, on_screen=brief, in_document=brief)


def _fates(ledger: Ledger) -> Table:
    columns = [
        Column("fate", "Fate"),
        Column("stayed", "In the experiment", TERM),
        Column("count", "Fish", WHOLE),
        Column("proportion", "Share", PERCENT),
    ]
    tally = Counter((fish.record.outcome or "unknown", fish.stayed) for fish in ledger.tracked)
    ordered = sorted(tally.items(), key=lambda item: (not item[0][1], -item[1], item[0][0]))
    rows: list[Record] = [
        {"fate": fate, "stayed": stayed, "count": count, "proportion": count / tally.total()}
        for (fate, stayed), count in [*ordered, ((ALL, None), tally.total())]
    ]
    return Table("fates", "Fates of radio-tagged fish", columns, rows)


def _availability(ledger: Ledger) -> Table:
    columns = [
        Column("period", "Released"),
        Column("marked", "Marks", WHOLE),
        Column("radio", "Radio fish", WHOLE),
        Column("stayed", "Stayed", WHOLE),
        Column("proportion", "Share staying", THOUSANDTHS),
        Column("available", "Marks available", TALLY),
    ]
    tallies = [(p.name, p.share.fish, p.share.trials, p.share.hits, p.share.kept) for p in ledger.periods]
    marks, radio, stayed, kept = (sum(column) for column in list(zip(*tallies, strict=True))[1:])
    rows = [
        {"period": name, "marked": m, "radio": n, "stayed": k, "proportion": left / m, "available": left}
        for name, m, n, k, left in [*tallies * (len(tallies) > 1), (ALL, marks, radio, stayed, kept)]
    ]
    return Table("availability", "Marks available for recapture", columns, rows, on_screen=False)


def _worksheet(ledger: Ledger) -> Table:
    """The second event by site, with the detection correction where there is one."""
    examined, marks = ledger.examining.by_site(), Counter[str | None]()
    for found in ledger.recaptures:
        marks[found.site] += found.fish
    rows: list[dict[str, Any]] = [
        {"site": site or "not recorded", "examined": examined[site], "recaptured": marks[site]}
        for site in dict.fromkeys([*examined, *marks])
    ]
    if ledger.sites:
        rows = [
            {
                "site": site.site,
                "group": site.group,
                "examined": examined[site.site] if len(ledger.sites) > 1 else ledger.total_examined,
                "radio_passed": site.own.radio_passed,
                "radio_watched": site.own.watched,
                "radio_seen": site.own.seen,
                "detection": site.rate,
                "external_seen": site.own.external_seen,
                "recaptured": site.own.radio_passed + site.own.external_seen / site.rate,
            }
            for site in ledger.sites
        ]
    columns = [
        Column("site", "Site"),
        Column("group"),
        Column("examined", "Examined", TALLY),
        Column("radio_passed", "Radio passed", WHOLE),
        Column("radio_watched", "Radio watched", WHOLE),
        Column("radio_seen", "Radio seen", WHOLE),
        Column("detection", "Group rate", THOUSANDTHS),
        Column("external_seen", "Other tags", WHOLE),
        Column("recaptured", "R", TALLY),
    ]
    counts = [key for key, value in rows[0].items() if key != "detection" and isinstance(value, int | float)]
    rows.append({"site": ALL} | {key: sum(row[key] for row in rows) for key in counts})
    footnotes = [
        "Radio watched: radio fish that passed while the crew was recording tags. Group rate: the share of them "
        "seen, over the sites that share a rate. R is radio passed plus other tags divided by that rate."
    ]
    return Table("sites", "Second event by site", columns, rows, footnotes=footnotes * bool(ledger.sites))


def supporting_tables(ledger: Ledger) -> list[Table]:
    """Those of the tables of fates, sites and fishery returns that the season has anything for."""
    several_sites = len(ledger.examining.by_site()) > 1
    wanted = (
        (ledger.tracked, _fates),
        (ledger.periods, _availability),
        (ledger.sites or several_sites, _worksheet),
        (ledger.returns, _returns),
    )
    return [build(ledger) for has_rows, build in wanted if has_rows]
