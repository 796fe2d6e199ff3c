"""Bycatch in commercial fisheries, by the jackknife ratio of bycatch to salmon (Begich 1997)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrcli.analyses.bycatch.tables import area_table, bycatch_chart, bycatch_table
from mrcli.analyses.shared.audit import admit
from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.fisheries import Ticket
from mrcli.prose import listing, number, percent, percentage, span
from mrcli.results import ALL, Record, Result
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.ticket_strata import FisheryStratum, fishery_strata
from mrcli.stats.intervals import normal, relative_precision
from mrcli.stats.ratio import Expanded, Ratio, gamma_interval, jackknife_ratio

DISPOSITIONS = ("retained", "released")
PATCHY = 3.0
"""Bycatch whose variance is this many times that of fish scattered at random."""


@dataclass(frozen=True)
class _Part:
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
        return "sampled" if self.ratio else "not sampled" if self.stratum.salmon else "no harvest"


def _parts(stratum: FisheryStratum, recorded: Sequence[str]) -> list[_Part]:
    """A part for each recorded disposition and for all together, whose variance allows for their covariance."""
    units = stratum.units()
    salmon = np.array([unit.salmon for unit in units], dtype=np.float64)
    catches = {name: np.array([getattr(unit, name) for unit in units], dtype=np.float64) for name in recorded}
    catches[ALL] = sum(catches.values(), np.zeros(len(units)))
    ratios = {name: jackknife_ratio(catch, salmon, stratum.permits) for name, catch in catches.items() if salmon.sum()}
    if ratios:
        ratios[ALL] = Ratio(math.fsum(ratios[name].value for name in recorded), ratios[ALL].variance)
    return [
        _Part(stratum, name, len(units), int(salmon.sum()), int(catch.sum()), ratios.get(name))
        for name, catch in catches.items()
    ]


def _record(parts: Sequence[_Part], fishery: str, disposition: str, study: Study, whole: bool) -> Record:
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
        "status": "sampled" if sampled else "not sampled" if salmon else "no harvest",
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


def _findings(season: Season, parts: Sequence[_Part]) -> list[Finding]:
    findings = []
    for part in parts:
        stratum = part.stratum
        where, place = (
            f"{stratum.fishery}, {span(stratum.start, stratum.end)}",
            season.form(Ticket).at(stratum.tickets[0]),
        )
        if part.ratio and part.ratio.fallback == "negative":
            message = (
                f"{where}: the jackknife ratio for {part.disposition} fish is negative, so the plain ratio is used."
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


def _patchiness(parts: Sequence[_Part]) -> list[Finding]:
    strata = [part.expanded(part.ratio) for part in parts if part.ratio and part.disposition == ALL]
    if sum(s.variance for s in strata) <= PATCHY * sum(s.scattered_variance for s in strata):
        return []
    message = (
        "The bycatch is concentrated in a few permits. Samples often miss such permits, so the upper limit may "
        "be too low. Sample more permits."
    )
    return [warning("interval-too-narrow", message)]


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


def bycatch(season: Season) -> Result:
    findings = admit(season, "Bycatch", [("deliveries",), ("tickets",)], ("deliveries", "tickets"))
    fisheries, study = season.derive(fishery_strata), season.study
    if fisheries.named and (study.species not in fisheries.named if study.species else len(fisheries.named) > 1):
        raise DataError(
            error("species-needed", f"The deliveries hold {listing(fisheries.named)}. Choose one with --species.")
        )
    species = fisheries.species or "fish"
    rows: list[Record] = []
    parts: list[_Part] = []
    notes = []
    for name in dict.fromkeys(stratum.fishery for stratum in fisheries.strata):
        strata = [stratum for stratum in fisheries.strata if stratum.fishery == name]
        deliveries = [row for stratum in strata for row in stratum.deliveries]
        recorded = [d for d in DISPOSITIONS if any(getattr(row, d) is not None for row in deliveries)] or ["retained"]
        if deliveries and len(recorded) == 1:
            notes.append(f"{name} records only {recorded[0]} fish, so its total holds no others.")
        own = [part for stratum in strata for part in _parts(stratum, recorded)]
        parts += own
        for disposition in (*recorded, ALL):
            chosen = [part for part in own if part.disposition == disposition]
            rows += [_record([part], name, disposition, study, whole=False) for part in chosen]
            rows.append(_record(chosen, name, disposition, study, whole=True))
    for disposition in (*DISPOSITIONS, ALL):
        if chosen := [part for part in parts if part.disposition == disposition]:
            rows.append(_record(chosen, ALL, disposition, study, whole=True))
    findings += _findings(season, parts) + _patchiness(parts)
    if study.bycatch_interval == "normal" and rows[-1].get("se") is not None:
        message = (
            "Normal intervals for rare bycatch cover the truth less often than they state. Prefer the gamma interval."
        )
        findings.append(warning("interval-too-narrow", message))
    return Result(
        "bycatch",
        season.name,
        tables=[bycatch_table(rows, species, study.confidence), *area_table(fisheries.strata, rows, species)],
        summary=_summary(rows, species, study.confidence),
        methods=[
            f"In each fishery and time stratum, the ratio of {species} to salmon among the sampled permits was "
            "estimated by jackknife, with a finite population correction, and multiplied by the salmon on the fish "
            "tickets (Begich 1997). Stratum estimates and variances were added. "
            f"Intervals assume a {study.bycatch_interval} distribution."
        ],
        notes=notes,
        findings=findings,
        charts=bycatch_chart(rows, species),
    )
