"""Bycatch in sentences."""

from collections.abc import Sequence

from mrcli.analyses.bycatch.estimates import Bycatch, Part
from mrcli.findings import Finding, warning
from mrcli.forms.fisheries import Ticket
from mrcli.prose import listing, number, percent, percentage, span
from mrcli.results import ALL, Record
from mrcli.season.season import Season
from mrcli.season.study import Study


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


def doubts(season: Season, found: Bycatch) -> list[Finding]:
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


def summary(rows: Sequence[Record], species: str, confidence: float) -> list[str]:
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


def notes(found: Bycatch) -> list[str]:
    return [
        f"{fishery} records only {recorded[0]} fish, so its total holds no others."
        for fishery, recorded in found.recorded.items()
        if len(recorded) == 1
    ]


def method(species: str, study: Study) -> str:
    corrected = "variance" if study.bycatch_formula == "report" else "bias and variance"
    return (
        f"In each fishery and time stratum, the ratio of {species} to salmon among the sampled permits was "
        f"estimated by jackknife, with a finite population correction to its {corrected}, and multiplied by the "
        "salmon on the fish tickets (Begich 1997). Stratum estimates and variances were added. "
        f"Intervals assumed a {study.bycatch_interval} distribution."
    )
