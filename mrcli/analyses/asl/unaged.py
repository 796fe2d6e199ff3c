"""Whether the fish that were aged, or sexed, can stand for those that were not."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.population import Population
from mrcli.findings import Finding, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import p_value, percentage, span
from mrcli.results import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.contingency import chi_square

LEAST_SHIFT = 0.02
"""An age class that would move by less than this, or than its SE, is not worth a warning."""
FEW_UNSEXED, UNSEXED_SHARE = 10, 0.05
GAP_SHARE, GAP_DAYS, GAP_CHANCE = 0.2, 7, 1e-4


class Gap(NamedTuple):
    """Days on which fish were sampled and none was aged, with their share of all that were, or of the run."""

    first: dt.date
    last: dt.date
    share: float
    of_run: bool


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
    return [warning("unaged-differ", message)]


def _length_test(population: Population, measure: str = "age") -> float | None:
    """The P-value of a test that each quarter of the fish, by length, was aged (or sexed) at one rate."""
    measured = [(t.length, bool(getattr(t, measure)), fish) for t, fish in population.everyone.fish.items() if t.length]
    if not measured:
        return None
    lengths, aged, fish = (np.array(column) for column in zip(*measured, strict=True))
    quarter = np.searchsorted(np.quantile(np.repeat(lengths, fish), [0.25, 0.5, 0.75]), lengths)
    test = chi_square([np.bincount(quarter, fish * (aged == was), 4) for was in (True, False)], None)
    return test.p_value if test else None


def _by_key(estimator: Estimator, classes: Sequence[Record]) -> dict[str, float]:
    """Each age's share by an age-length key. A length class with no aged fish takes the key of the nearest."""
    shares = [row for row in classes if row["stratum"] == row["sex"] == ALL]
    place = {row["length_class"]: index for index, row in enumerate(shares)}
    keys: defaultdict[int, dict[str, float]] = defaultdict(dict)
    for row in estimator.overall(("length_class", "age")):
        if row["proportion"] > 0:
            keys[place[row["length_class"]]][row["age"]] = row["proportion"]
    ages: defaultdict[str, float] = defaultdict(float)
    for index, row in enumerate(shares if keys else ()):
        key = keys[min(keys, key=lambda other: abs(other - index))]
        for age, share in key.items():
            ages[age] += row["proportion"] * share / sum(key.values())
    return ages


def _by_length(estimator: Estimator, classes: Sequence[Record]) -> list[Finding]:
    population = estimator.population
    if (p := _length_test(population)) is None or p >= estimator.study.alpha:
        return []
    keyed = _by_key(estimator, classes)

    def shift(row: Record) -> float:
        return abs(keyed[row["age"]] - float(row["proportion"])) if row["age"] in keyed else 0.0

    moved = [row for row in estimator.overall(("age",)) if shift(row) > max(row["proportion_se"] or 0, LEAST_SHIFT)]
    if not moved:
        return []
    most = max(moved, key=shift)
    message = (
        f"In {population.description}, the aged fish differ in length from the unaged ({p_value(p)}), which biases "
        f"the ages. By an age-length key, age {most['age']} would be {percentage(keyed[most['age']])}, not "
        f"{percentage(most['proportion'])}."
    )
    return [warning("unaged-differ", message)]


def unaged_gap(rows: Sequence[Tagging | Sample], run: Mapping[dt.date, int] | None = None) -> Gap | None:
    """The largest stretch of one form's sampling with no ages, if it is long and no matter of chance.

    Under a quota, few samples may stand for much of the `run`, which is the count by day.
    """
    sampled, aged = Counter[dt.date](), Counter[dt.date]()
    for row in rows:
        if row.date and (row.age or row.length):
            sampled[row.date] += row.fish
            aged[row.date] += row.fish if row.age else 0
    stretches = [list(days) for any_aged, days in groupby(sorted(sampled), lambda day: aged[day] > 0) if not any_aged]
    if not (stretches and aged.total()):
        return None
    counted = Counter(run or {})

    def share(fish: Counter[dt.date], days: list[dt.date]) -> float:
        return sum(n for day, n in fish.items() if days[0] <= day <= days[-1]) / max(fish.total(), 1)

    gap = max(
        (
            Gap(days[0], days[-1], share(fish, days), fish is counted)
            for days in stretches
            for fish in (sampled, counted)
        ),
        key=lambda gap: gap.share,
    )
    by_chance = (1 - aged.total() / sampled.total()) ** sum(
        sampled[day] for day in sampled if gap.first <= day <= gap.last
    )
    is_long = gap.share >= GAP_SHARE and (gap.last - gap.first).days + 1 >= GAP_DAYS
    return gap if is_long and by_chance < GAP_CHANCE else None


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


def unaged_doubts(
    estimator: Estimator, unaged: Record, classes: Sequence[Record], run: Mapping[dt.date, int]
) -> list[Finding]:
    """`unaged` is the population's row of that table, `classes` its length classes, and `run` the daily count."""
    if not (unaged["aged"] and unaged["unaged"]):
        return []
    population = estimator.population
    return _by_date(population, run) + _by_length(estimator, classes) + _by_sex(population, unaged, estimator.study)
