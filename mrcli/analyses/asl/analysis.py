"""Age, sex and length composition of the spawners, of weir passage, or of any other sample."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mrcli.analyses.asl import figures, sampling, tables, wording
from mrcli.analyses.asl.estimates import AGE_SPLITS, LENGTH_SPLITS
from mrcli.analyses.asl.layouts import composition_layouts, length_class_layout
from mrcli.analyses.asl.modelled import estimator_for
from mrcli.analyses.asl.population import Population
from mrcli.analyses.asl.spawners import plain_sample, spawners
from mrcli.analyses.asl.unaged import unaged_doubts, unaged_row, unsexed_doubts
from mrcli.analyses.asl.weir_population import weir_passage
from mrcli.analyses.shared.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.shared.passage.estimating import missed_passage
from mrcli.analyses.shared.run_chart import passage_chart
from mrcli.findings import DataError, Finding, UsageError, error, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.min_length import long_enough
from mrcli.ledger.tallies import Days
from mrcli.ledger.time_strata import passage_counts
from mrcli.results import Layout, Record, Result
from mrcli.season.distinct import distinct_samples
from mrcli.season.season import Season


def _populations(season: Season, total: float | None, total_se: float | None) -> tuple[list[Population], list[Finding]]:
    if total_se is not None and total is None:
        raise UsageError("--total-se is the standard error of --total, so it needs --total.")
    if (total is not None and not 0 < total < 1e12) or not (0 <= (total_se or 0) < math.inf):
        raise UsageError("--total must be above 0, and --total-se 0 or more.")
    findings = admit(season, "Composition", [("asl", "tagging")], MARK_RECAPTURE_FORMS)
    require_one_species(season)
    populations = []
    if total is None and season.tagged and (season.weir or season.asl):
        findings = admit_experiment(season, "Spawner composition")
        populations.append(spawners(season))
    if total is None and season.days and season.samples:
        populations.append(weir_passage(season))
    if not populations:
        rows: Sequence[Tagging | Sample] = long_enough(season.derive(distinct_samples)[0], season.study.min_length)
        if not season.samples and season.tagged:
            rows = ledger_of(season).first_samples
        populations.append(plain_sample(rows, total, total_se))
    described = [p for p in populations if p.everyone.total and any(any(trait) for trait in p.everyone.fish)]
    if not described:
        message = f"No {season.species or 'fish'} in the samples used has a sex, age or length to describe."
        raise DataError(*findings, error("missing-column", message))
    findings += [
        warning("unsampled", f"The samples of {p.description} hold no sex, age or length, so it is not described.")
        for p in populations
        if p not in described
    ]
    return described, findings


def asl(season: Season, total: float | None = None, total_se: float | None = None) -> Result:
    """Describe each population that the season allows, or expand its samples to a `total` of your own."""
    populations, findings = _populations(season, total, total_se)
    study, unit = season.study, f"{season.length_type}, mm" if season.length_type else "mm"
    result = Result("asl", season.name, findings=findings)
    rows: list[Record] = []
    by_length: list[Record] = []
    unaged: list[Record] = []
    judged: list[Record] = []
    layouts: list[Layout] = []
    length_layouts: list[Layout] = []
    run = {date: fish for date, fish in Days(passage_counts(season)).at(None).items() if date}
    for population in populations:
        estimator = estimator_for(population, study)
        own, classes = estimator.rows(AGE_SPLITS), estimator.rows(LENGTH_SPLITS)
        rows += own
        by_length += classes
        unaged.append(unaged_row(population, study))
        if study.objective is not None:
            judged += sampling.objective_rows(estimator, [*own, *classes], study.objective)
        if season.species and population.name == "weir":
            population = replace(population, description=f"the {season.species} passing the weir")
        layouts += composition_layouts(population, own, unit, study.confidence)
        length_layouts.append(length_class_layout(population, classes))
        result.summary.append(wording.summary(population, own))
        result.notes += [*population.notes, *wording.workarounds(estimator)]
        result.methods += population.methods
        result.findings += [*population.findings, *unaged_doubts(estimator, unaged[-1], classes, run)]
        result.findings += unsexed_doubts(population, study)
        result.charts += figures.length_by_age(population, own, unit)
        if population.name == "weir":
            strata = population.design.strata
            ends = [stratum.dates[1] for stratum in strata[:-1] if stratum.dates and stratum.site is None]
            result.charts += passage_chart(season, ends, missed=season.derive(missed_passage).runs)
            result.charts += figures.sex_by_week(season.samples, season.species)
    if study.within_sex:
        result.methods.append("Ages were estimated within each sex and multiplied by that sex's total (Begich 1997).")
    result.notes = list(dict.fromkeys([*result.notes, *wording.blanks(rows)]))
    result.findings = list(dict.fromkeys(result.findings))
    weir = next((population for population in populations if population.name == "weir"), None)
    result.tables = [
        tables.composition_table(rows, layouts),
        tables.length_class_table(by_length, length_layouts),
        *tables.weir_tables(sampling.strata_rows(weir) if weir else [], weir.tests if weir else []),
        tables.unaged_table(unaged),
    ]
    if weir:
        passage = season.derive(missed_passage)
        passage.add_to(result)
        result.summary += passage.sentences
    if judged:
        result.tables.append(tables.objective_table(judged))
        result.summary.append(wording.objective_summary(judged))
    return result
