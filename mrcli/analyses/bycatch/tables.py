"""Bycatch as Tables 1 to 4 and 15 of Begich (1997) print it, and its figure."""

from collections import Counter
from collections.abc import Sequence

from mrcli.analyses.bycatch.estimates import by_area
from mrcli.charts import Chart, Panel, Series
from mrcli.prose import percent, percentage, span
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
_AREA_FIGURES = [
    Column("observed", "Total", WHOLE),
    Column("share_of_harvest", "Share of harvest", HUNDREDTHS),
    Column("estimate", "Estimate", WHOLE),
    Column("share_of_estimate", "Share of estimate", HUNDREDTHS),
    Column("share_of_sample", "Share of sample", HUNDREDTHS),
]
_AREA_COLUMNS = ["fishery", "disposition", "stat_area", *(column.key for column in _AREA_FIGURES)]


def _shown(row: Record) -> Record:
    """Words in place of the estimate where there is none."""
    shown = dict(row)
    if row["stratum"] == ALL:
        shown |= {"dates": "Total", "ratio": None}
    else:
        shown["dates"] = span(row["start"], row["end"])
    if row["status"] != "sampled":
        shown["estimate"] = row["status"]
    return shown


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
            footnotes.append(
                f"The total leaves out the {percentage(left_out)} of the harvest that was in unsampled strata."
            )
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


def _area_layout(strata: Sequence[FisheryStratum], areas: Sequence[Record], total: Record, species: str) -> Layout:
    body = [
        [
            Cell("Total" if area["stat_area"] == ALL else area["stat_area"]),
            *(Cell(seen, WHOLE) for seen in area["by_stratum"]),
            *(Cell(area[column.key], column.style) for column in _AREA_FIGURES),
        ]
        for area in areas
    ]
    numbers = [str(n) for n in range(1, len(strata) + 1)]
    header = ["Area", *numbers, *(column.label or "" for column in _AREA_FIGURES)]
    key = "; ".join(f"{n}, {span(s.start, s.end)}" for n, s in zip(numbers, strata, strict=True))
    footnotes = [
        f"Strata: {key}.",
        "A blank is not sampled. The estimate is shared among areas by the fish seen in each.",
    ]
    title = f"Estimated {species} {total['disposition']} by statistical area: {total['fishery']}"
    spanner = ["", *["Seen, by stratum"] * (len(strata) + 1), "", "", "", ""]
    return Layout(title, header, body, 1, [spanner], footnotes, on_screen=False)


def area_table(strata: Sequence[FisheryStratum], rows: Sequence[Record], species: str) -> list[Table]:
    records: list[Record] = []
    layouts = []
    for (fishery, _), own in _series(rows).items():
        theirs = [stratum for stratum in strata if stratum.fishery == fishery]
        if any(row.stat_area for stratum in theirs for row in stratum.deliveries):
            *_, total = own
            areas = by_area(theirs, total)
            records += areas
            layouts.append(_area_layout(theirs, areas, total, species))
    columns = list(map(Column, _AREA_COLUMNS))
    return [Table("stat_areas", "Bycatch by statistical area", columns, records, layouts=layouts)] if records else []


def bycatch_chart(rows: Sequence[Record], species: str) -> list[Chart]:
    by_fishery: dict[str, list[Series]] = {}
    for (fishery, disposition), own in _series(rows).items():
        strata = [row for row in own if row["stratum"] != ALL]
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
