"""Bycatch in commercial fisheries, from sampled deliveries and fish tickets."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrcli.audit import admit
from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.fisheries import Ticket
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import listing, number, percent, percentage, span
from mrcli.results.tables import (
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
    Result,
    Style,
    Table,
    lay_out,
)
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.ticket_strata import FisheryStratum, fishery_strata
from mrcli.stats.intervals import normal, relative_precision
from mrcli.stats.ratio import Expanded, Ratio, gamma_interval, jackknife_ratio

# --- Bycatch in each stratum and in total, by the jackknife ratio of bycatch to salmon (Begich 1997).

DISPOSITIONS = ("retained", "released")
PATCHY = 3.0
"""Bycatch whose variance is this many times that of fish scattered at random."""


def _status(sampled: bool, salmon: int) -> str:
    if sampled:
        return "sampled"
    return "not sampled" if salmon else "no harvest"


@dataclass(frozen=True)
class Part:
    """One stratum and disposition. `ratio` is None where no salmon were sampled."""

    stratum: FisheryStratum
    disposition: str
    permits: int
    sampled: int
    observed: int
    ratio: Ratio | None

    def expanded(self, ratio: Ratio) -> Expanded:
        salmon = self.stratum.salmon
        variance = (ratio.variance or 0.0) * salmon**2
        return Expanded(ratio.value * salmon, variance, self.observed, salmon / self.sampled - 1, self.permits)

    @property
    def status(self) -> str:
        return _status(self.ratio is not None, self.stratum.salmon)


def _parts(stratum: FisheryStratum, recorded: Sequence[str], study: Study) -> list[Part]:
    """A part for each recorded disposition and for all together, whose variance allows for their covariance."""
    units = stratum.units()
    salmon = np.array([unit.salmon for unit in units], dtype=np.float64)
    catches = {name: np.array([getattr(unit, name) for unit in units], dtype=np.float64) for name in recorded}
    catches[ALL] = sum(catches.values(), np.zeros(len(units)))
    harvest = None if study.bycatch_formula == "report" else stratum.salmon
    ratios = {}
    if salmon.sum():
        ratios = {name: jackknife_ratio(catch, salmon, stratum.permits, harvest) for name, catch in catches.items()}
        ratios[ALL] = Ratio(math.fsum(ratios[name].value for name in recorded), ratios[ALL].variance)
    return [
        Part(stratum, name, len(units), int(salmon.sum()), int(catch.sum()), ratios.get(name))
        for name, catch in catches.items()
    ]


def _record(parts: Sequence[Part], fishery: str, disposition: str, study: Study, whole: bool) -> Record:
    """One part, or with `whole` the total of several. Unsampled strata add harvest but no estimate."""
    first, sampled = parts[0], [(part, part.ratio) for part in parts if part.ratio]
    salmon, covered = sum(p.stratum.salmon for p in parts), sum(p.stratum.salmon for p, _ in sampled)
    sampled_salmon = sum(part.sampled for part in parts)
    record = {
        "fishery": fishery,
        "disposition": disposition,
        "stratum": ALL if whole else first.stratum.start.isoformat(),
        "start": min(part.stratum.start for part in parts),
        "end": max(part.stratum.end for part in parts),
        "status": _status(bool(sampled), salmon),
        "salmon": salmon,
        "sampled_salmon": sampled_salmon,
        "share_sampled": sampled_salmon / salmon if salmon else None,
        "share_left_out": 1 - covered / salmon if salmon else None,
        "permits": None if whole else first.stratum.permits,
        "sampled_permits": None if whole else first.permits,
        "observed": sum(part.observed for part in parts) if any(part.permits for part in parts) else None,
    }
    if not sampled:
        return record | {"estimate": None if salmon else 0.0}
    strata = [part.expanded(ratio) for part, ratio in sampled]
    estimate = math.fsum(stratum.estimate for stratum in strata)
    record |= {"ratio": estimate / covered, "estimate": estimate}
    if any(ratio.variance is None for _, ratio in sampled):
        return record
    variance = math.fsum(stratum.variance for stratum in strata)
    if study.bycatch_interval == "normal":
        interval = normal(estimate, math.sqrt(variance), study.confidence).at_least(0)
    else:
        weight = covered / sum(part.sampled for part, _ in sampled) - 1
        interval = gamma_interval(strata, weight, study.confidence)
    return record | {
        "se": math.sqrt(variance),
        "relative_precision": relative_precision(estimate, math.sqrt(variance), study.confidence),
        "lower": interval.lower,
        "upper": interval.upper,
        "interval": interval.method,
    }


@dataclass(frozen=True)
class Bycatch:
    """`rows` ends with the grand total. `recorded` names the dispositions that each sampled fishery records."""

    rows: list[Record]
    parts: list[Part]
    recorded: dict[str, list[str]]

    @property
    def total(self) -> Record:
        return self.rows[-1]

    @property
    def patchy(self) -> bool:
        strata = [part.expanded(part.ratio) for part in self.parts if part.ratio and part.disposition == ALL]
        return sum(s.variance for s in strata) > PATCHY * sum(s.scattered_variance for s in strata)


def _estimate_bycatch(all_strata: Sequence[FisheryStratum], study: Study) -> Bycatch:
    found = Bycatch([], [], {})
    for name in dict.fromkeys(stratum.fishery for stratum in all_strata):
        strata = [stratum for stratum in all_strata if stratum.fishery == name]
        deliveries = [row for stratum in strata for row in stratum.deliveries]
        recorded = [d for d in DISPOSITIONS if any(getattr(row, d) is not None for row in deliveries)] or ["retained"]
        if deliveries:
            found.recorded[name] = recorded
        own = [part for stratum in strata for part in _parts(stratum, recorded, study)]
        found.parts.extend(own)
        for disposition in (*recorded, ALL):
            chosen = [part for part in own if part.disposition == disposition]
            found.rows.extend(_record([part], name, disposition, study, whole=False) for part in chosen)
            found.rows.append(_record(chosen, name, disposition, study, whole=True))
    for disposition in (*DISPOSITIONS, ALL):
        if chosen := [part for part in found.parts if part.disposition == disposition]:
            found.rows.append(_record(chosen, ALL, disposition, study, whole=True))
    return found


def _share(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole else None


def _by_area(strata: Sequence[FisheryStratum], total: Record) -> list[Record]:
    """A fishery's `total`, shared among areas by the fish reported from each. An unsampled area has no estimate."""
    landed, sampled = Counter[str](), Counter[str]()
    seen = [Counter[str]() for _ in strata]
    for stratum, fish in zip(strata, seen, strict=True):
        for ticket in stratum.tickets:
            if ticket.stat_area:
                landed.update({ticket.stat_area: ticket.salmon, ALL: ticket.salmon})
        for row in stratum.deliveries:
            for area in (row.stat_area or "not given", ALL):
                sampled[area] += row.salmon
                fish[area] += getattr(row, total["disposition"]) or 0
    records: list[Record] = []
    for area in (*sorted({*landed, *sampled} - {ALL}), ALL):
        observed = sum(fish[area] for fish in seen) if area in sampled else None
        share = _share(observed, sum(fish[ALL] for fish in seen))
        estimated = observed is not None and total["estimate"] is not None
        records.append(
            {
                "fishery": total["fishery"],
                "disposition": total["disposition"],
                "stat_area": area,
                "by_stratum": [fish.get(area) for fish in seen],
                "observed": observed,
                "share_of_harvest": _share(landed[area], landed[ALL]),
                "estimate": total["estimate"] * (share or 0) if estimated else None,
                "share_of_estimate": share,
                "share_of_sample": _share(sampled[area], sampled[ALL]),
            }
        )
    return records


# --- Bycatch as Tables 1 to 4 and 15 of Begich (1997) print it, and its figure.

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


def _bycatch_table(rows: Sequence[Record], species: str, confidence: float) -> Table:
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


def _area_table(strata: Sequence[FisheryStratum], rows: Sequence[Record], species: str) -> list[Table]:
    records: list[Record] = []
    layouts = []
    for (fishery, _), own in _series(rows).items():
        theirs = [stratum for stratum in strata if stratum.fishery == fishery]
        if any(row.stat_area for stratum in theirs for row in stratum.deliveries):
            *_, total = own
            areas = _by_area(theirs, total)
            records += areas
            layouts.append(_area_layout(theirs, areas, total, species))
    columns = list(map(Column, _AREA_COLUMNS))
    return [Table("stat_areas", "Bycatch by statistical area", columns, records, layouts=layouts)] if records else []


def _bycatch_chart(rows: Sequence[Record], species: str) -> list[Chart]:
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


# --- Bycatch in sentences.


def _stratum_doubts(season: Season, parts: Sequence[Part]) -> list[Finding]:
    findings = []
    for part in parts:
        stratum = part.stratum
        where, place = (
            f"{stratum.fishery}, {span(stratum.start, stratum.end)}",
            season.form(Ticket).at(stratum.tickets[0]),
        )
        if part.ratio and part.ratio.fallback == "too low":
            message = (
                f"{where}: the jackknife gives fewer {part.disposition} fish than were seen, so the plain ratio "
                "is used."
            )
            findings.append(warning("negative-ratio", message, place))
        elif part.ratio and part.disposition != ALL and part.ratio.value * stratum.salmon < part.observed - 1e-6:
            message = (
                f"{where}: the report's formula gives fewer {part.disposition} fish than the {part.observed:,} that "
                "were seen. The default formula does not."
            )
            findings.append(warning("negative-ratio", message, place))
        if part.disposition != ALL:
            continue
        if part.status == "not sampled":
            message = (
                f"{where}: {stratum.salmon:,} salmon were landed and none sampled. The totals leave this stratum out."
            )
            findings.append(warning("unsampled", message, place))
        elif part.ratio is None and part.observed:
            message = f"{where}: {part.observed:,} fish were reported with no salmon, so a ratio cannot count them."
            findings.append(warning("unsampled", message, place))
        elif part.ratio and part.permits == 1:
            message = f"{where}: one permit was sampled, so the plain ratio is used, and it and its totals have no SE."
            findings.append(warning("one-permit-holds-all", message, place))
    return findings


def _doubts(season: Season, found: Bycatch) -> list[Finding]:
    findings = _stratum_doubts(season, found.parts)
    if found.patchy:
        message = (
            "The bycatch is concentrated in a few permits. Samples often miss such permits, so the upper limit may "
            "be too low. Sample more permits."
        )
        findings.append(warning("interval-too-narrow", message))
    if season.study.bycatch_interval == "normal" and found.total.get("se") is not None:
        message = (
            "Normal intervals for rare bycatch cover the truth less often than they state. Prefer the gamma interval."
        )
        findings.append(warning("interval-too-narrow", message))
    return findings


def _summary(rows: Sequence[Record], species: str, confidence: float) -> list[str]:
    def amount(row: Record) -> str:
        if row["estimate"] is None:
            return "not sampled"
        return number(row["estimate"]) + (f" (SE {number(row['se'])})" if row.get("se") is not None else "")

    *fisheries, total = [row for row in rows if row["disposition"] == row["stratum"] == ALL]
    if total["estimate"] is None:
        return ["No stratum was sampled, so bycatch cannot be estimated."]
    sentence = f"Estimated bycatch of {species} was {amount(total)}"
    if total.get("lower") is not None:
        sentence += f", with a {percent(confidence)} interval from {number(total['lower'])} to {number(total['upper'])}"
    sentences = [sentence + "."]
    if len(fisheries) > 1:
        parts = listing(f"{row['fishery']} {amount(row)}" for row in fisheries)
        sentences.append(f"By fishery: {parts}.")
    if total["share_left_out"]:
        sentences.append(
            f"The total leaves out unsampled strata, which hold {percentage(total['share_left_out'])} of "
            "the salmon on the tickets form."
        )
    return sentences


def _notes(found: Bycatch) -> list[str]:
    return [
        f"{fishery} records only {recorded[0]} fish, so its total holds no others."
        for fishery, recorded in found.recorded.items()
        if len(recorded) == 1
    ]


def _method(species: str, study: Study) -> str:
    corrected = "variance" if study.bycatch_formula == "report" else "bias and variance"
    return (
        f"In each fishery and time stratum, the ratio of {species} to salmon among the sampled permits was "
        f"estimated by jackknife, with a finite population correction to its {corrected}, and multiplied by the "
        "salmon on the fish tickets (Begich 1997). Stratum estimates and variances were added. "
        f"Intervals assumed a {study.bycatch_interval} distribution."
    )


# --- Bycatch in commercial fisheries, from sampled deliveries and fish tickets.


def bycatch(season: Season) -> Result:
    findings = admit(season, "Bycatch", [("deliveries",), ("tickets",)], ("deliveries", "tickets"))
    fisheries, study = season.derive(fishery_strata), season.study
    if fisheries.named and (study.species not in fisheries.named if study.species else len(fisheries.named) > 1):
        raise DataError(
            error("species-needed", f"The deliveries hold {listing(fisheries.named)}. Choose one with --species.")
        )
    species = fisheries.species or "fish"
    found = _estimate_bycatch(fisheries.strata, study)
    return Result(
        "bycatch",
        season.name,
        tables=[
            _bycatch_table(found.rows, species, study.confidence),
            *_area_table(fisheries.strata, found.rows, species),
        ],
        summary=_summary(found.rows, species, study.confidence),
        methods=[_method(species, study)],
        notes=_notes(found),
        findings=findings + _doubts(season, found),
        charts=_bycatch_chart(found.rows, species),
    )
