"""Bycatch in each stratum and in total, by the jackknife ratio of bycatch to salmon (Begich 1997)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrcli.results import ALL, Record
from mrcli.season.study import Study
from mrcli.season.ticket_strata import FisheryStratum
from mrcli.stats.intervals import normal, relative_precision
from mrcli.stats.ratio import Expanded, Ratio, gamma_interval, jackknife_ratio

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


def estimate_bycatch(all_strata: Sequence[FisheryStratum], study: Study) -> Bycatch:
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


def by_area(strata: Sequence[FisheryStratum], total: Record) -> list[Record]:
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
