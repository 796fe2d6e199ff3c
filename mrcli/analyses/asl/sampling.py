"""How well a population was sampled."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.keyed import through_key
from mrcli.analyses.asl.population import DIMENSIONS, Design, Population, Stratum
from mrcli.findings import Finding, choices, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.strata import unaged_gap
from mrcli.results.phrases import p_value, percentage, span
from mrcli.results.tables import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.contingency import chi_square
from mrcli.stats.intervals import wilson, z_value
from mrcli.stats.planning import round_up, sample_for_variance

# --- How well a population was sampled: its time strata, and its precision against the objective.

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


# --- Whether the fish that were aged, or sexed, can stand for those that were not.

LEAST_SHIFT = 0.02
"""An age class that would move by less than this, or than its SE, is not worth a warning."""
FEW_UNSEXED, UNSEXED_SHARE = 10, 0.05


def unaged_row(population: Population, study: Study) -> Record:
    """`p_value` tests whether the unaged fish differ in sex from the aged."""
    aged, unaged = Counter[str | None](), Counter[str | None]()
    for trait, fish in population.everyone.fish.items():
        (aged if trait.age else unaged)[trait.sex] += fish
    test = chi_square([[aged["F"], aged["M"]], [unaged["F"], unaged["M"]]], study.seed)
    return {
        "population": population.name,
        "aged": aged.total(),
        "unaged": unaged.total(),
        "aged_females": aged["F"],
        "aged_males": aged["M"],
        "unaged_females": unaged["F"],
        "unaged_males": unaged["M"],
        "unsexed": aged[None] + unaged[None],
        "p_value": test.p_value if test else None,
    }


def _by_sex(population: Population, row: Record, study: Study) -> list[Finding]:
    if row["p_value"] is None or row["p_value"] >= study.alpha or study.within_sex:
        return []
    females, males = (
        percentage(row[f"unaged_{sex}"] / (row[f"unaged_{sex}"] + row[f"aged_{sex}"]), 0)
        for sex in ("females", "males")
    )
    message = (
        f"In {population.description}, {females} of females and {males} of males are unaged "
        f"({p_value(row['p_value'])}), which biases the ages. Consider --within-sex."
    )
    offer = choices.setting("within-sex", "Estimate ages within each sex", within_sex=True)
    return [warning("unaged-differ", message, choices=[offer], cause="sex")]


def _length_test(population: Population, measure: str = "age") -> float | None:
    """The P-value of a test that each quarter of the fish, by length, was aged (or sexed) at one rate."""
    measured = [(t.length, bool(getattr(t, measure)), fish) for t, fish in population.everyone.fish.items() if t.length]
    if not measured:
        return None
    lengths, aged, fish = (np.array(column) for column in zip(*measured, strict=True))
    quarter = np.searchsorted(np.quantile(np.repeat(lengths, fish), [0.25, 0.5, 0.75]), lengths)
    test = chi_square([np.bincount(quarter, fish * (aged == was), 4) for was in (True, False)], None)
    return test.p_value if test else None


def _by_length(estimator: Estimator) -> list[Finding]:
    population = estimator.population
    if (p := _length_test(population)) is None or p >= estimator.study.alpha:
        return []
    keyed = {row["age"]: row["proportion"] for row in (through_key(estimator) or estimator).overall(("age",))}

    def shift(row: Record) -> float:
        return float(abs(keyed[row["age"]] - row["proportion"])) if row["age"] in keyed else 0.0

    moved = [row for row in estimator.overall(("age",)) if shift(row) > max(row["proportion_se"] or 0, LEAST_SHIFT)]
    if not moved:
        return []
    most = max(moved, key=shift)
    message = (
        f"In {population.description}, the aged fish differ in length from the unaged ({p_value(p)}), which biases "
        f"the ages. By an age-length key, age {most['age']} would be {percentage(keyed[most['age']])}, not "
        f"{percentage(most['proportion'])}. Consider --age-key."
    )
    offer = choices.setting("key", "Estimate ages through an age-length key", age_key=True)
    return [warning("unaged-differ", message, choices=[offer], cause="length")]


def _by_date(population: Population, run: Mapping[dt.date, int]) -> list[Finding]:
    findings = []
    for form in (Tagging, Sample):
        if gap := unaged_gap(
            [row for row in population.rows if isinstance(row, form)], run if form is Sample else None
        ):
            message = (
                f"No fish of {span(gap.first, gap.last)} on the {form.form} form has an age, and they are "
                f"{percentage(gap.share, 0)} of {'the run' if gap.of_run else 'those sampled'}. Other days' ages stand "
                "for them, which is wrong if the ages changed during the run. If scales are still to be read, wait "
                "for them."
            )
            findings.append(warning("unaged-differ", message))
    return findings


def unsexed_doubts(population: Population, study: Study) -> list[Finding]:
    """Jacks and other small fish are often left unsexed, and are seldom half female."""
    measured = [(trait, fish) for trait, fish in population.everyone.fish.items() if trait.length]
    sexed, unsexed = (
        np.repeat([t.length or 0 for t, _ in measured], [n * (bool(t.sex) == known) for t, n in measured])
        for known in (True, False)
    )
    if min(sexed.size, unsexed.size) < max(FEW_UNSEXED, UNSEXED_SHARE * (sexed.size + unsexed.size)):
        return []
    p = _length_test(population, "sex")
    if p is None or p >= study.alpha or abs(unsexed.mean() - sexed.mean()) < sexed.std() / 2:
        return []
    message = (
        f"In {population.description}, the {unsexed.size:,} fish with no sex average {unsexed.mean():,.0f} mm, and the "
        f"others {sexed.mean():,.0f} mm ({p_value(p)}). They are taken to have the others' sex ratio, which is wrong "
        "if they are immature, or jacks. Any jack should be entered as M."
    )
    return [warning("unsexed-differ", message)]


def unaged_doubts(estimator: Estimator, unaged: Record, run: Mapping[dt.date, int], keyed: bool) -> list[Finding]:
    """`unaged` is the population's row of that table, and `run` the daily count. A key allows for length and sex."""
    if not (unaged["aged"] and unaged["unaged"]):
        return []
    population = estimator.population
    by_class = [] if keyed else _by_length(estimator) + _by_sex(population, unaged, estimator.study)
    return _by_date(population, run) + by_class
