"""How well a population was sampled: its time strata, and its precision against the objective."""

from collections.abc import Sequence

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.population import Design, Population, Stratum
from mrcli.analyses.asl.tallies import DIMENSIONS
from mrcli.results import ALL, Record
from mrcli.stats.intervals import wilson, z_value
from mrcli.stats.planning import round_up, sample_for_variance

_JUDGED = {"age": "age", "sex": "sex", "length": "length_class"}
"""Each variable of the objective, and the dimension that holds its classes."""
_WIDEST_SPREAD = 0.25
"""p(1 - p) at its greatest, which is assumed where a sample shows no variation."""


def strata_rows(weir: Population) -> list[Record]:
    """Passage against sampling in each time stratum."""
    passed, sampled = weir.everyone.total, weir.everyone.fish.total()
    rows: list[Record] = []
    for stratum in weir.design.strata:
        start, end = stratum.dates or (None, None)
        rows.append(
            {"stratum": stratum.label, "start": start, "end": end, "site": stratum.site or ALL}
            | {"count": stratum.total - stratum.missed, "sampled": stratum.fish.total()}
            | {"missed": stratum.missed if weir.everyone.missed else None}
            | {"sexed": stratum.known("sex"), "aged": stratum.known("age")}
            | {"share_of_count": stratum.total / passed, "share_of_samples": stratum.fish.total() / sampled}
        )
    return rows


def _achieved(classes: Sequence[Record], census: bool, confidence: float) -> float | None:
    """z times the largest SE. A sample that is all of one class has an SE of 0, so it goes by Wilson's limit."""
    errors = [row["proportion_se"] for row in classes]
    if not errors or None in errors:
        return None
    if max(errors) == 0 and not census:
        return wilson(0.0, 0.0, sum(row["n"] for row in classes), confidence).upper
    return z_value(confidence) * float(max(errors))


def _more_fish(classes: Sequence[Record], count: float | None, wanted: float) -> float:
    """How many more fish of known class would bring the largest variance down to the one `wanted`."""
    known = sum(row["n"] for row in classes)
    variance = max((row["proportion_se"] or 0.0 for row in classes), default=0.0) ** 2
    unsampled = 1 - known / count if count else 1.0
    spread = variance * (known - 1) / unsampled if variance and unsampled > 0 else _WIDEST_SPREAD
    return max(sample_for_variance(spread, wanted, count) - known, 1.0)


def objective_rows(estimator: Estimator, rows: Sequence[Record], objective: float) -> list[Record]:
    """The least precise class of each variable: in the whole population, then in each time stratum as it was set.

    `more_fish` allows for the share of the sampled fish that go unaged, unsexed or unmeasured.
    """
    population, study = estimator.population, estimator.study
    confidence, everyone = study.objective_confidence or study.confidence, population.everyone

    def judge(label: str, stratum: Stratum, variable: str, classes: Sequence[Record]) -> Record:
        count = stratum.total if population.counted and study.fpc else None
        census = population.counted and sum(row["n"] for row in classes) >= stratum.total
        achieved = _achieved(classes, census, confidence)
        met, more = achieved is not None and achieved <= objective, None
        if not met:
            like = stratum if stratum.known(variable) else everyone
            readable = like.known(variable) / like.fish.total()
            more = round_up(_more_fish(classes, count, (objective / z_value(confidence)) ** 2) / readable)
            if population.counted and more > stratum.total - stratum.fish.total():
                more = None
        return (
            {"population": population.name, "stratum": label, "variable": variable}
            | {"objective": objective, "confidence": confidence}
            | {"achieved": achieved, "met": met, "more_fish": more}
        )

    judged = {variable: dimension for variable, dimension in _JUDGED.items() if everyone.known(variable)}
    records = []
    for variable, dimension in judged.items():
        overall = [row for row in rows if row["stratum"] == ALL]
        classes = [row for row in overall if [name for name in DIMENSIONS if row[name] != ALL] == [dimension]]
        records.append(judge(ALL, everyone, variable, classes))
    passed = [stratum for stratum in population.planned if stratum.total > 0]
    for stratum in passed if len(passed) > 1 else ():
        for variable, dimension in judged.items():
            classes = estimator.records(stratum.label, Design.independent([stratum], [0.0]), (dimension,))
            records.append(judge(stratum.label, stratum, variable, classes))
    return records
