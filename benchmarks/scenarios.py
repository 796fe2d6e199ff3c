"""The calibration scenarios. Each trial draws a season and runs the same analysis that the command does.

A scenario that takes several estimates from each season returns them by name, and gets a row for each.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

import mrcli
from benchmarks.simulate import Experiment, Fleet, Forms, LeavingMarks, MissedTags, Village, WeirRun, as_season
from benchmarks.weir_sampling import LONG, SampledRun
from mrcli.experiment.models import models_of
from mrcli.results.tables import Result
from mrcli.season.season import Season

BOOTSTRAP_REPLICATES = 4000
DOUBTS = {
    "few-recaptures",
    "interval-too-narrow",
    "selectivity-remains",
    "model-unfitted",
    "model-overruled",
    "pooling-doubtful",
    "fates-differ",
}


class Trial(NamedTuple):
    """`warned` is whether the command warned of bias or of a doubtful interval.

    `modelled` is whether a model other than the pooled was selected.
    """

    truth: float
    estimate: float
    lower: float
    upper: float
    warned: bool
    modelled: bool = False


def _trial(
    truth: float, result: Result, row: Any, keys: tuple[str, str, str] = ("estimate", "lower", "upper")
) -> Trial:
    warned = any(finding.level == "warning" and finding.code in DOUBTS for finding in result.findings)
    return Trial(truth, *(row[key] for key in keys), warned)


def _selected(truth: int, result: Result) -> Trial:
    row = next(row for row in result.table("abundance").rows if row["selected"])
    return _trial(truth, result, row)._replace(modelled=row["model"] != "pooled")


def _estimate(truth: int, forms: Forms, **settings: Any) -> Trial:
    return _selected(truth, mrcli.abundance(as_season(forms, replicates=BOOTSTRAP_REPLICATES, **settings)))


def counts(population: int, marked: int, examined: int, rng: Generator, **settings: Any) -> Trial:
    recaptured = int(rng.hypergeometric(marked, population - marked, examined))
    return _selected(population, mrcli.abundance_from_counts(marked, examined, recaptured, **settings))


def experiment(design: Experiment, rng: Generator, **settings: Any) -> Trial:
    return _estimate(design.population, design.draw(rng), **settings)


def radio(design: LeavingMarks | MissedTags, rng: Generator) -> Trial:
    forms = design.draw(rng)
    leave = sorted({row[2] for row in forms["radio"]} & {"left"})
    return _estimate(
        design.population, forms, model="pooled", radio={"leave": leave, **getattr(design, "settings", {})}
    )


def composition(design: WeirRun, rng: Generator, **settings: Any) -> Trial:
    forms, truth = design.draw(rng)
    result = mrcli.asl(as_season(forms, **settings))
    row = next(
        r for r in result.table("composition").rows if (r["stratum"], r["sex"], r["age"]) == ("all", "all", "1.1")
    )
    return _trial(truth, result, row, ("proportion", "proportion_lower", "proportion_upper"))


def survival(design: Experiment, sex: str, rng: Generator) -> Trial:
    result = mrcli.survival(as_season(design.draw(rng)))
    row = next(row for row in result.table("survival").rows if row["sex"] == sex)
    return _trial(design.recovery * (design.male[1] if sex == "M" else 1), result, row, ("survival", "lower", "upper"))


def bycatch(design: Fleet, rng: Generator, **settings: Any) -> Trial:
    forms, truth = design.draw(rng)
    result = mrcli.bycatch(as_season(forms, **settings))
    return _trial(truth, result, result.table("bycatch").rows[-1])


def _spawners(truth: int, season: Season, described: Result) -> Trial:
    """The selected estimate, which `asl` has already fitted, without the models that `abundance` only compares."""
    total = models_of(season).selected.total
    limits = total.interval
    return _trial(truth, described, {"estimate": total.estimate, "lower": limits.lower, "upper": limits.upper})


def _share(truth: float, result: Result, population: str, sex: str = "all", age: str = "all") -> Trial:
    rows, wanted = result.table("composition").rows, (population, "all", sex, age)
    row = next(r for r in rows if (r["population"], r["stratum"], r["sex"], r["age"]) == wanted)
    return _trial(truth, result, row, ("proportion", "proportion_lower", "proportion_upper"))


def sampled_run(design: SampledRun, rng: Generator) -> dict[str, Trial]:
    forms, truth = design.draw(rng)
    season = as_season(forms, replicates=BOOTSTRAP_REPLICATES, length_classes=[LONG])
    described = mrcli.asl(season)
    return {
        "abundance": _spawners(truth.population, season, described),
        "spawners' age": _share(truth.old, described, "spawners", age="1.4"),
        "spawners' sex": _share(truth.female, described, "spawners", sex="F"),
        "age at the weir": _share(truth.old_at_weir, described, "weir", age="1.4"),
    }


def long_fish(design: SampledRun, rng: Generator) -> dict[str, Trial]:
    forms, truth = design.draw(rng)
    season = as_season(forms, replicates=BOOTSTRAP_REPLICATES, length_classes=[LONG], min_length=LONG)
    described, survived = mrcli.asl(season), mrcli.survival(season)
    by_age = {row["marine_age"]: row for row in survived.table("survival").rows if row["sex"] == "all"}
    return {
        "abundance": _spawners(truth.long, season, described),
        "spawners' age": _share(truth.old_if_long, described, "spawners", age="1.4"),
        "survival": _trial(truth.survival, survived, by_age["all"], ("survival", "lower", "upper")),
        "survival of one age": _trial(truth.survival, survived, by_age["4"], ("survival", "lower", "upper")),
    }


def glimpsed_marks(design: SampledRun, rng: Generator) -> dict[str, Trial]:
    forms, truth = design.draw(rng)
    season = as_season(forms, replicates=BOOTSTRAP_REPLICATES, length_classes=[LONG])
    described, survived = mrcli.asl(season), mrcli.survival(season)
    females = next(row for row in survived.table("survival").rows if row["sex"] == "F")
    return {
        "abundance": _spawners(truth.population, season, described),
        "spawners' sex": _share(truth.female, described, "spawners", sex="F"),
        "survival of females": _trial(truth.survival, survived, females, ("survival", "lower", "upper")),
    }


def households(design: Village, rng: Generator) -> Trial:
    forms, truth = design.draw(rng)
    result = mrcli.harvest(as_season(forms))
    return _trial(truth, result, result.table("households").rows[0])


_BY_SEX = Experiment(8000, 0.06, 0.4, male=(0.6, 0.6), sampled=0.1)
_UNMIXED = Experiment(10_000, 0.08, 0.25, areas=(1.8, 1, 0.4), periods=(1.6, 1, 0.5), fidelity=0.7, sampled=0.05)
_EVEN = Experiment(6000, 0.08, 0.25, sampled=0.4)
_BY_SIZE = replace(_EVEN, marking=0.06, recovery=0.15, large=(3, 3))
_KELTS = Experiment(7700, 0.0175, 0.4, male=(0.7, 0.8), sampled=0.02, read=0.4)
_GLIMPSED = SampledRun(quota=40, read=0, marking=0.15)
_STRATIFIED = {"model": "stratified", "by": "sex"}
_DRIFTING = WeirRun((0.6, 0.2), (0.05, 0.16, 0.10, 0.08))

SCENARIOS: dict[str, Callable[[Generator], Trial | dict[str, Trial]]] = {
    "Pooled, 7 recaptures expected": partial(counts, 10_000, 100, 700),
    "Pooled, 20 expected": partial(counts, 2000, 200, 200),
    "Pooled, 70 expected": partial(counts, 7300, 196, 2613),
    "Pooled, 7 expected, `--interval normal`": partial(counts, 10_000, 100, 700, interval="normal"),
    "By sex, every fish sexed, 28 males recaptured": partial(experiment, replace(_BY_SEX, sampled=1), **_STRATIFIED),
    "By sex, all tags read, 28 males recaptured": partial(experiment, _BY_SEX, **_STRATIFIED),
    "By sex, half of tags read, 14 males read": partial(experiment, replace(_BY_SEX, read=0.5), **_STRATIFIED),
    "By sex, 30% of tags read, 8 males read": partial(experiment, replace(_BY_SEX, read=0.3), **_STRATIFIED),
    "By length, break given, 27 small fish recaptured": partial(
        experiment, _BY_SIZE, model="stratified", length_breaks=[650]
    ),
    "Darroch, 3 by 3, 250 recaptures": partial(experiment, _UNMIXED, model="darroch"),
    "Darroch, 3 by 3, 125 recaptures": partial(experiment, replace(_UNMIXED, marking=0.04), model="darroch"),
    "Darroch, 250 recaptures, 40% unread": partial(experiment, replace(_UNMIXED, read=0.6), model="darroch"),
    "Marks leave, 30 radio fish, 9 recaptures": partial(
        radio, LeavingMarks(47_500, (441, 280, 46), (16, 11, 3), (0.7, 0.72, 0.85), 772)
    ),
    "Marks leave, 30 radio fish, 90 recaptures": partial(
        radio, LeavingMarks(10_000, (600, 600), (15, 15), (0.7, 0.8), 1000)
    ),
    "Marks leave, 120 radio fish, 90 recaptures": partial(
        radio, LeavingMarks(10_000, (600, 600), (60, 60), (0.7, 0.8), 1000)
    ),
    "Tags missed, 3 weirs, 265 recaptures": partial(
        radio, MissedTags(116_000, 1193, 623, (0.076, 0.122, 0.058), (0.84, 0.9, 0.79))
    ),
    "Tags missed, 1 weir, 50 recaptures": partial(radio, MissedTags(20_000, 400, 130, (0.15,), (0.75,))),
    "Weir ages drift, stratified": partial(composition, _DRIFTING, estimator="stratified"),
    "Weir ages drift, chosen by G-test": partial(composition, _DRIFTING),
    "Weir ages steady, rare class, chosen by G-test": partial(composition, replace(_DRIFTING, young=(0.06, 0.06))),
    "Weekly quota": partial(sampled_run, SampledRun(quota=25, large=2)),
    "Every mark measured": partial(sampled_run, SampledRun(every_mark=True, large=2)),
    "Weekly quota, from 650 mm": partial(long_fish, SampledRun(quota=25, read=0.5)),
    "Every mark measured, from 650 mm": partial(long_fish, SampledRun(every_mark=True)),
    "Only handled tags read": partial(glimpsed_marks, _GLIMPSED),
    "Only handled tags read, from 650 mm": partial(long_fish, _GLIMPSED),
    "Survival of females, 40% of tags read": partial(survival, _KELTS, "F"),
    "Survival of males, 40% of tags read": partial(survival, _KELTS, "M"),
    "Bycatch, 7 fish seen": partial(bycatch, Fleet(42, 13, 7, 0.7)),
    "Bycatch, 20 fish seen": partial(bycatch, Fleet(42, 13, 20, 0.7)),
    "Bycatch, 100 fish seen": partial(bycatch, Fleet(42, 13, 100, 0.7)),
    "Bycatch, 30 seen, very patchy": partial(bycatch, Fleet(42, 13, 30, 2.0)),
    "Bycatch, 7 seen, `--interval normal`": partial(bycatch, Fleet(42, 13, 7, 0.7), bycatch_interval="normal"),
    "Households, 20 of 26, skewed": partial(households, Village(26, 20, 1.0)),
    "Households, 30 of 100, skewed": partial(households, Village(100, 30, 1.0)),
    "Households, 30 of 100, very skewed": partial(households, Village(100, 30, 0.3)),
    "Households, 8 of 40, very skewed": partial(households, Village(40, 8, 0.3)),
    "Automatic, no selectivity": partial(experiment, _EVEN),
    "Automatic, first event selects size": partial(experiment, replace(_EVEN, marking=0.04, large=(3, 1))),
    "Automatic, both select size strongly": partial(experiment, _BY_SIZE),
    "Automatic, the same with every fish measured": partial(experiment, replace(_BY_SIZE, sampled=1)),
    "Automatic, both select size weakly": partial(
        experiment, replace(_EVEN, marking=0.06, recovery=0.2, large=(1.5, 1.5))
    ),
    "Automatic, incomplete mixing": partial(experiment, _UNMIXED),
    "Pooled regardless, both select size strongly": partial(experiment, _BY_SIZE, model="pooled"),
    "Pooled regardless, incomplete mixing": partial(experiment, _UNMIXED, model="pooled"),
}
