"""Bycatch as Tables 1 to 4 and 15 of Begich (1997) print it, and its figure."""

from collections import Counter
from collections.abc import Sequence

from mrcli.charts import Chart, Panel, Series
from mrcli.prose import percent, span
from mrcli.results import (
    ALL,
    HUNDREDTHS,
    PERCENT,
    TERM,
    WHOLE,
    WHOLE_PERCENT,
    Cell,
    Column,
    Layout,
    Record,
    Style,
    Table,
    lay_out,
)
from mrcli.season.ticket_strata import FisheryStratum

_TIDY = [
    *("fishery", "disposition", "stratum", "ratio", "estimate", "se", "relative_precision", "lower", "upper"),
    *("interval", "status", "start", "end", "salmon", "sampled_salmon", "share_sampled", "share_left_out"),
    *("permits", "sampled_permits", "observed"),
]
_BY_STRATUM = [
    Column("dates", "Stratum"),
    Column("salmon", "Salmon harvest", WHOLE),
    Column("sampled_salmon", "Salmon sampled", WHOLE),
    Column("observed", "Seen", WHOLE),
    Column("ratio", "Ratio", Style("number", 6)),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("relative_precision", "RP", WHOLE_PERCENT),
]
_TOTALS = [
    Column("fishery", "Fishery"),
    Column("disposition", "Disposition", TERM),
    Column("share_sampled", "Harvest sampled", PERCENT),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
]
_AREA_COLUMNS = ["fishery", "disposition", "stat_area", "observed", "share_of_harvest", "estimate"]
_AREA_COLUMNS += ["share_of_estimate", "share_of_sample"]


def _shown(row: Record) -> Record:
    """Words in place of the estimate where there is none."""
    dates = "Total" if row["stratum"] == ALL else span(row["start"], row["end"])
    hidden = {"ratio": None} if row["stratum"] == ALL else {}
    return {**row, "dates": dates, **hidden, **({} if row["status"] == "sampled" else {"estimate": row["status"]})}


def _series(rows: Sequence[Record]) -> dict[tuple[str, str], list[Record]]:
    """The strata and total of each fishery and recorded disposition."""
    grouped: dict[tuple[str, str], list[Record]] = {}
    for row in rows:
        if ALL not in (row["fishery"], row["disposition"]):
            grouped.setdefault((row["fishery"], row["disposition"]), []).append(row)
    return grouped


def _by_fishery_and_stratum(rows: Sequence[Record], species: str) -> Layout:
    cells = {
        (row["fishery"], row["dates"]): row for row in map(_shown, rows) if row["disposition"] == ALL != row["fishery"]
    }
    dates = list(
        dict.fromkeys(r["dates"] for r in sorted(cells.values(), key=lambda r: (r["stratum"] == ALL, r["start"])))
    )
    fisheries = list(dict.fromkeys(fishery for fishery, _ in cells))
    body = [[Cell(name), *(Cell(cells.get((f, name), {}).get("estimate"), WHOLE) for f in fisheries)] for name in dates]
    return Layout(
        f"Estimated {species} retained and released, by stratum and fishery",
        ["Stratum", *fisheries],
        body,
        on_screen=False,
    )


def bycatch_table(rows: Sequence[Record], species: str, confidence: float) -> Table:
    layouts = []
    for (fishery, disposition), own in _series(rows).items():
        footnotes = [f"Seen: {species} in the sample. RP: relative precision at {percent(confidence)} confidence."]
        if left_out := own[-1]["share_left_out"]:
            footnotes.append(f"The total leaves out the {left_out:.1%} of the harvest that was in unsampled strata.")
        title = f"Estimated {species} {disposition}: {fishery}"
        layouts.append(lay_out(title, _BY_STRATUM, [_shown(row) for row in own], footnotes=footnotes))
    totals = [_shown(row) for row in rows if row["stratum"] == ALL]
    kinds = Counter(row["fishery"] for row in totals)
    totals = [
        row for row in totals if kinds[row["fishery"]] > 2 or (row["disposition"] == ALL) == (row["fishery"] == ALL)
    ]
    method = next((row["interval"] for row in totals if row.get("interval")), None)
    limits = [f"Limits are {percent(confidence)} {method} intervals."] if method else []
    layouts.append(lay_out(f"Total bycatch of {species}", _TOTALS, totals, stubs=2, footnotes=limits))
    layouts.append(_by_fishery_and_stratum(rows, species))
    return Table("bycatch", f"Bycatch of {species}", list(map(Column, _TIDY)), rows, layouts=layouts)


def _share(part: float, whole: float | None) -> float | None:
    return part / whole if whole else None


def _areas(strata: Sequence[FisheryStratum], total: Record, species: str) -> tuple[list[Record], Layout]:
    """The fishery's estimate, shared among areas by the fish reported from each."""
    landed, sampled, seen = Counter[str](), Counter[str](), Counter[tuple[str, int]]()
    for index, stratum in enumerate(strata):
        for ticket in stratum.tickets:
            landed.update({ticket.stat_area: ticket.salmon} if ticket.stat_area else {})
        for row in stratum.deliveries:
            area = row.stat_area or "not given"
            sampled[area] += row.salmon
            seen[area, index] += getattr(row, total["disposition"]) or 0
    records: list[Record] = []
    body = []
    for area in (*sorted({*landed, *sampled}), ALL):
        by_stratum = [
            sum(counts) if (counts := [n for (a, i), n in seen.items() if i == index and area in (a, ALL)]) else None
            for index in range(len(strata))
        ]
        observed = sum(filter(None, by_stratum)) if area == ALL or area in sampled else None
        share = None if observed is None else _share(observed, seen.total())
        record = {"fishery": total["fishery"], "disposition": total["disposition"], "stat_area": area} | {
            "observed": observed,
            "share_of_harvest": _share(landed.total() if area == ALL else landed[area], landed.total()),
            "estimate": None if observed is None or total["estimate"] is None else total["estimate"] * (share or 0),
            "share_of_estimate": share,
            "share_of_sample": _share(sampled.total() if area == ALL else sampled[area], sampled.total()),
        }
        records.append(record)
        figures = [Cell(record[key], HUNDREDTHS if key.startswith("share") else WHOLE) for key in _AREA_COLUMNS[3:]]
        body.append([Cell("Total" if area == ALL else area), *(Cell(n, WHOLE) for n in by_stratum), *figures])
    numbers = [str(n) for n in range(1, len(strata) + 1)]
    header = ["Area", *numbers, "Total", "Share of harvest", "Estimate", "Share of estimate", "Share of sample"]
    key = "; ".join(f"{n}, {span(s.start, s.end)}" for n, s in zip(numbers, strata, strict=True))
    footnotes = [
        f"Strata: {key}.",
        "A blank is not sampled. The estimate is shared among areas by the fish seen in each.",
    ]
    title = f"Estimated {species} {total['disposition']} by statistical area: {total['fishery']}"
    return records, Layout(
        title, header, body, 1, [["", *["Seen, by stratum"] * (len(strata) + 1), "", "", "", ""]], footnotes
    )


def area_table(strata: Sequence[FisheryStratum], rows: Sequence[Record], species: str) -> list[Table]:
    records: list[Record] = []
    layouts = []
    for (fishery, _), own in _series(rows).items():
        theirs = [stratum for stratum in strata if stratum.fishery == fishery]
        if any(row.stat_area for stratum in theirs for row in stratum.deliveries):
            found, layout = _areas(theirs, own[-1], species)
            records += found
            layouts.append(layout)
    columns = list(map(Column, _AREA_COLUMNS))
    return [Table("stat_areas", "Bycatch by statistical area", columns, records, layouts=layouts)] if records else []


def bycatch_chart(rows: Sequence[Record], species: str) -> list[Chart]:
    by_fishery: dict[str, list[Series]] = {}
    for (fishery, disposition), own in _series(rows).items():
        strata = own[:-1]
        labels = [
            span(r["start"], r["end"]) + ("" if r["status"] == "sampled" else f"\n({r['status']})") for r in strata
        ]
        series = Series(
            disposition.capitalize(), labels, [r["estimate"] for r in strata], [r.get("se") for r in strata]
        )
        by_fishery.setdefault(fishery, []).append(series)
    panels = [
        Panel("bars", "Stratum", f"Estimated {species}", series, title=fishery)
        for fishery, series in by_fishery.items()
        if any(any(own.y) for own in series)
    ]
    caption = (
        f"Estimated bycatch of {species} by stratum, with bars of one standard error, in each fishery that had any"
    )
    return [Chart("bycatch", caption, panels)] if panels else []
