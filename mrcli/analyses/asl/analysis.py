"""Age, sex and length composition of the spawners, of weir passage, or of any other sample."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mrcli.analyses.asl import sampling, tables
from mrcli.analyses.asl.estimates import AGE_SPLITS, LENGTH_SPLITS, Estimator
from mrcli.analyses.asl.keyed import KeyedEstimator, add_keys, through_key
from mrcli.analyses.asl.modelled import estimator_for
from mrcli.analyses.asl.population import Population
from mrcli.analyses.asl.robust import robust_sentence
from mrcli.analyses.asl.sampling import unaged_doubts, unaged_row, unsexed_doubts
from mrcli.analyses.asl.spawners import plain_sample, spawners
from mrcli.analyses.asl.tables import composition_layouts, length_class_layout
from mrcli.analyses.asl.weekly import add_weeks
from mrcli.analyses.asl.weir import weir_passage
from mrcli.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.checks.lengths import described, equation
from mrcli.experiment.admission import admit_experiment
from mrcli.findings import DataError, Finding, UsageError, error, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.matching import Days
from mrcli.ledger.min_length import long_enough
from mrcli.ledger.strata import passage_counts
from mrcli.passage.missed_wording import missed_passage
from mrcli.passage.run_chart import passage_chart
from mrcli.results.charts import Chart, Panel, Point, Series
from mrcli.results.phrases import listing, number, percent, percentage
from mrcli.results.tables import (
    ALL,
    HUNDREDTHS,
    TENTHS,
    THOUSANDTHS,
    WHOLE,
    Column,
    Layout,
    Record,
    Result,
    Style,
    Table,
)
from mrcli.season.season import Season, distinct_samples

# --- Composition in sentences.


def _summary(population: Population, rows: Sequence[Record]) -> str:
    def share(row: Record) -> str:
        se = "" if row["proportion_se"] is None else f" (SE {percentage(row['proportion_se'])})"
        return percentage(row["proportion"]) + se

    def only(name: str | None) -> list[Record]:
        others = [key for key in ("stratum", "sex", "age", "history", "marine_age") if key != name]
        return [row for row in rows if all(row[key] == ALL for key in others) and row.get(name or "") != ALL]

    parts = [f"females were {share(row)}" for row in only("sex") if row["sex"] == "F"]
    if len(histories := only("history")) > 1:
        parts.append(f"{histories[0]['history']} spawners were {share(histories[0])}")
    elif ages := only("age"):
        commonest = max(ages, key=lambda row: row["proportion"])
        parts.append(f"the commonest age was {commonest['age']} at {share(commonest)}")
    everyone = only(None)[0]
    if "weighted_mean_length" in everyone:
        parts.append(f"the weighted mean length was {number(everyone['weighted_mean_length'])} mm")
    elif "mean_length" in everyone:
        parts.append(f"the sample's mean length was {number(everyone['mean_length'])} mm")
    aged = sum(row["n"] for row in only("age"))
    sampled = f"n = {everyone['n']:,}" + (f", of which {aged:,} were aged" if 0 < 2 * aged < everyone["n"] else "")
    return f"In {population.description} ({sampled}), {listing(parts) or 'every sexed fish was male'}."


def _workarounds(estimator: Estimator) -> list[str]:
    notes = []
    if estimator.joined:
        whose = estimator.population.description
        notes.append(f"For {whose}, strata with too few fish of known class were joined for the total.")
    if estimator.sex_unaged:
        notes.append("Where one sex had no aged fish, ages were not estimated within sex.")
    return notes


def _blanks(rows: Sequence[Record]) -> list[str]:
    notes = []
    if any(row["proportion_se"] is None or row.get("measured") == 1 for row in rows if row["stratum"] == ALL):
        notes.append("An SE that would rest on one fish cannot be estimated, and is left blank.")
    if len({row["sex"] for row in rows} - {ALL}) == 1:
        notes.append("The samples hold one sex only, so nothing is estimated for the other.")
    return notes


def _shortfall(missed: Sequence[Record]) -> str:
    """The variables that fell short in one population or stratum, and the fish that would have met them all."""
    variables, more = listing(row["variable"] for row in missed), [row["more_fish"] for row in missed]
    if None in more:
        return f"{variables}; too few fish passed"
    return f"{variables}; about {max(more):,} more fish needed"


def _objective_summary(rows: Sequence[Record]) -> str:
    def shortfalls(key: str, judged: Sequence[Record]) -> list[str]:
        missed: dict[str, list[Record]] = {}
        for row in judged:
            if not row["met"]:
                missed.setdefault(row[key], []).append(row)
        names = {"spawners": "the spawners", "weir": "the whole run", "sample": "the sample"}
        return [f"{names.get(name, name)} ({_shortfall(own)})" for name, own in missed.items()]

    aim = f"±{rows[0]['objective'] * 100:g} percentage points at {percent(rows[0]['confidence'])} confidence"
    by_stratum = [row for row in rows if row["stratum"] != ALL]
    overall = shortfalls("population", [row for row in rows if row["stratum"] == ALL])
    strata, missed = len({row["stratum"] for row in by_stratum}), shortfalls("stratum", by_stratum)
    in_strata = f"not met in {len(missed)} of the {strata} time strata: {listing(missed, most=4)}"
    if overall:
        return f"The objective of {aim} was not met for {listing(overall)}." + (
            f" It was {in_strata}." if missed else ""
        )
    if missed:
        return f"The objective of {aim} holds for the season as a whole, but was {in_strata}."
    return f"The objective of {aim} was met{', in every time stratum too' if by_stratum else ''}."


# --- The lines by which lengths were converted.

MOST_PAIRS_DRAWN = 300
_SLOPE = Style("number", 4)
_CONVERSION = [
    *(Column("from", "From"), Column("to", "To"), Column("converted", "Converted", WHOLE), Column("n", "Pairs", WHOLE)),
    *(Column("intercept", "Intercept", HUNDREDTHS), Column("intercept_se", "SE", HUNDREDTHS)),
    *(Column("slope", "Slope", _SLOPE), Column("slope_se", "SE", _SLOPE), Column("r_squared", "r²", THOUSANDTHS)),
    Column("residual_sd", "Residual SD", TENTHS),
]


def _add_conversions(result: Result, season: Season) -> None:
    rows, used = list[Record](), season.length_type
    for own in season.lengths.conversions:
        (intercept, slope), line = own.coefficients or (None, None), own.line
        row = {"from": own.kind, "to": used, "converted": len(own.lengths), "intercept": intercept, "slope": slope}
        if line:
            row |= {"n": line.n, "intercept_se": line.se_at(0), "slope_se": line.slope_se}
            row |= {"r_squared": line.r_squared, "residual_sd": line.residual_sd}
        rows.append(row)
        result.notes.insert(0, described(own, used))
        source = f"fitted by least squares to {line.n:,} fish" if line else "which was not fitted to these fish"
        result.methods.append(f"Lengths taken only as {own.kind} were converted by {equation(own, used)}, {source}.")
        if line:
            ends = [end(pair.other for pair in own.pairs) for end in (min, max)]
            fitted = Series(equation(own, used), ends, list(map(line.at, ends)))
            points = [Point("", pair.other, pair.used) for pair in own.pairs[:: 1 + line.n // MOST_PAIRS_DRAWN]]
            panel = Panel("lines", f"{own.kind} (mm)", f"{used} (mm)", [fitted], points=points)
            result.charts.append(Chart(f"conversion_{own.kind}", f"Conversion of {own.kind} to {used}", [panel]))
    if rows:
        title, note = "Conversions between length types (mm)", "Other SEs do not include the error of conversion."
        result.tables.append(Table("conversions", title, _CONVERSION, rows, 2, [note], on_screen=False))


# --- Age, sex and length composition of the spawners, of weir passage, or of any other sample.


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
    keys: list[tuple[Population, KeyedEstimator | None]] = []
    run = {date: fish for date, fish in Days(passage_counts(season)).at(None).items() if date}
    for population in populations:
        plain = estimator_for(population, study)
        keyed = through_key(plain) if study.age_key else None
        estimator = keyed or plain
        own, classes = estimator.rows(AGE_SPLITS), estimator.rows(LENGTH_SPLITS)
        rows += own
        by_length += classes
        unaged.append(unaged_row(population, study))
        if study.objective is not None:
            judged += sampling.objective_rows(estimator, [*own, *classes], study.objective)
        if season.species and population.name == "weir":
            population = replace(population, description=f"the {season.species} passing the weir")
        keys.append((population, keyed))
        layouts += composition_layouts(population, own, unit, study.confidence)
        length_layouts.append(length_class_layout(population, classes))
        result.summary += [_summary(population, own), *robust_sentence(own, study.confidence)]
        result.notes += [*population.notes, *_workarounds(estimator)]
        result.methods += population.methods
        result.findings += [*population.findings, *unaged_doubts(plain, unaged[-1], run, keyed is not None)]
        result.findings += unsexed_doubts(population, study)
        result.charts += tables.length_by_age(population, own, unit)
        if population.name == "weir":
            strata = population.design.strata
            ends = [stratum.dates[1] for stratum in strata[:-1] if stratum.dates and stratum.site is None]
            result.charts += passage_chart(season, ends, missed=season.derive(missed_passage).runs)
            result.charts += tables.sex_by_week(season.samples, season.species)
    if study.within_sex:
        result.methods.append("Ages were estimated within each sex and multiplied by that sex's total (Begich 1997).")
    result.notes = list(dict.fromkeys([*result.notes, *_blanks(rows)]))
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
        add_weeks(result, season)
    if judged:
        result.tables.append(tables.objective_table(judged))
        result.summary.append(_objective_summary(judged))
    if study.age_key:
        add_keys(result, keys)
    _add_conversions(result, season)
    return result
