"""The abundance estimate: from a season, from three counts, or from a matrix."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.analyses.abundance.expansion import add_expansion
from mrcli.analyses.abundance.ledger_tables import ledger_table, supporting_tables, tag_loss
from mrcli.analyses.shared.experiment.admission import admit_experiment, counts_to_fit
from mrcli.analyses.shared.experiment.choice import Choice, choice_for_matrix, choose
from mrcli.analyses.shared.experiment.figures import bootstrap_chart
from mrcli.analyses.shared.experiment.fits import Fit, Fitter, Line
from mrcli.analyses.shared.experiment.matrices import from_file
from mrcli.findings import UsageError
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.steps import Step
from mrcli.prose import NO_BREAK, SEX_NAMES, listing, number, percent, percentage
from mrcli.reading.matrix import read_matrix
from mrcli.results import ALL, PERCENT, TALLY, TERM, TEXT, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden
from mrcli.stats.bootstrap import Progress
from mrcli.stats.intervals import relative_precision

_COLUMNS = [
    Column("model", "Model", TERM),
    Column("stratum"),
    Column("marked", "M", TALLY),
    Column("examined", "C", TALLY),
    Column("recaptured", "R", TALLY),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("cv"),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    *map(Column, ("interval", "selected", "relative_precision", "confidence")),
]
_BOOTSTRAP_COLUMNS = [
    Column("model", "Model", TERM),
    Column("replicates", "Replicates", WHOLE),
    Column("seed", "Seed", TEXT),
    Column("mean", "Mean", WHOLE),
    Column("bias", "Bias", WHOLE),
    Column("relative_bias", "Relative bias", PERCENT),
    Column("se", "SE", WHOLE),
    *map(Column, ("lower", "upper")),
]
_METHODS = {
    "pooled": "Abundance was estimated from the numbers of fish marked (M), examined (C) and recaptured (R) with "
    "Chapman's form of the Petersen estimator (Seber 1982).",
    "stratified": "Abundance was estimated within each stratum with Chapman's form of the Petersen estimator "
    "(Seber 1982), and the stratum estimates were added.",
    "darroch": "Abundance was estimated by maximum likelihood under the stratified model of Darroch (1961).",
}
_COMPARISONS = {
    "pooled": "from all fish pooled",
    "stratified": "as the sum of Chapman estimates within strata",
    "darroch": "under the model of Darroch (1961)",
}
_INTERVALS = {
    "exact": "The confidence interval holds the abundances that a hypergeometric mid-P test of R does not reject.",
    "normal": "The confidence interval assumes a normal distribution.",
    "lognormal": "The confidence interval assumes a lognormal distribution.",
    "bootstrap": "The confidence interval spans the percentiles of a parametric bootstrap.",
}
_SUMMED_INTERVAL = (
    "Each stratum's confidence limits came from a hypergeometric mid-P test of R, and their distances from the "
    "stratum estimates were squared and added to give the limits of the total."
)


def _record(fit: Fit, line: Line, selected: bool, confidence: float) -> Record:
    interval = line.interval
    return {
        "model": fit.model,
        "stratum": line.stratum,
        "marked": line.marked,
        "examined": line.examined,
        "recaptured": line.recaptured,
        "estimate": line.estimate,
        "se": line.se,
        "cv": line.se / line.estimate if line.estimate else None,
        "lower": interval and interval.lower,
        "upper": interval and interval.upper,
        "interval": interval and interval.method,
        "selected": selected,
        "relative_precision": relative_precision(line.estimate, line.se, confidence),
        "confidence": confidence,
    }


def _abundance_table(choice: Choice, confidence: float) -> Table:
    rows = [
        _record(fit, line, fit is choice.selected and line is fit.total, confidence)
        for fit in choice.fits
        for line in (fit.total, *fit.strata)
    ]
    several = len(choice.fits) > 1
    printed = [
        {**row, "model": row["model"].capitalize() + " *" * (row["selected"] and several)}
        if row["stratum"] == ALL
        else {**row, "model": 2 * NO_BREAK + SEX_NAMES.get(row["stratum"], str(row["stratum"]))}
        for row in rows
    ]
    methods = "; ".join(f"{fit.description}, {fit.total.interval.method}" for fit in choice.fits if fit.total.interval)
    footnotes = [f"M marked, C examined, R recaptured. Limits are {percent(confidence)} ({methods})."]
    footnotes += ["* The selected estimate."] * several
    columns = [Column("model", "Model"), *_COLUMNS[1:]]
    layout = lay_out("Abundance estimates", columns, printed, footnotes=footnotes)
    return Table("abundance", layout.title, _COLUMNS, rows, layouts=[layout])


def _headline(choice: Choice, confidence: float, fish: str) -> list[str]:
    total = choice.selected.total
    sentence = f"Estimated abundance was {number(total.estimate)} {fish} (SE {number(total.se)}"
    precision = relative_precision(total.estimate, total.se, confidence) or 0
    sentence += f", CV {total.se / total.estimate:.1%}, relative precision {percentage(precision)})"
    if interval := total.interval:
        upper = f"to {number(interval.upper)}" if math.isfinite(interval.upper) else "with no upper limit"
        sentence += f", with a {percent(confidence)} interval from {number(interval.lower)} {upper}"
    return [f"{sentence}.", choice.why]


def _methods(choice: Choice) -> list[str]:
    selected = choice.selected
    methods = [_METHODS[selected.model]]
    if interval := selected.total.interval:
        summed = selected.model == "stratified" and interval.method == "exact"
        methods.append(_SUMMED_INTERVAL if summed else _INTERVALS[interval.method])
    if others := [_COMPARISONS[fit.model] for fit in choice.fits if fit is not selected]:
        methods.append(f"For comparison, abundance was also estimated {listing(others)}.")
    if draws := next((fit.bootstrap for fit in choice.fits if fit.bootstrap), None):
        methods.append(
            f"The bootstrap drew R under the fitted model, and every other estimated quantity from its own "
            f"sample, {draws.replicates:,} times (seed {draws.seed})."
        )
    return methods


def _result(title: str, choice: Choice, steps: list[Step], study: Study, fish: str = "fish") -> Result:
    result = Result("abundance", title, [_abundance_table(choice, study.confidence), ledger_table(steps)])
    result.summary = _headline(choice, study.confidence, fish)
    result.notes = list(choice.reasons)
    result.findings = list(choice.findings)
    result.methods = _methods(choice)
    bootstraps = []
    for fit in choice.fits:
        result.tables += fit.tables
        result.notes += fit.notes
        if draws := fit.bootstrap:
            bias = draws.mean - fit.total.estimate
            bootstraps.append(
                {"model": fit.model, "bias": bias, "relative_bias": bias / fit.total.estimate}
                | {name: getattr(draws, name) for name in ("replicates", "seed", "mean", "se")}
                | {"lower": draws.interval.lower, "upper": draws.interval.upper}
            )
            result.charts += bootstrap_chart(fit)
    if bootstraps:
        result.tables.append(Table("bootstrap", "Bootstrap of the abundance estimate", _BOOTSTRAP_COLUMNS, bootstraps))
    return result


def _correction_methods(ledger: Ledger, study: Study) -> list[str]:
    methods = []
    if study.min_length:
        methods.append(f"The population was limited to fish of {study.min_length:g} mm or more in both events.")
    if ledger.periods:
        by_period = f" in each of {len(ledger.periods)} release periods" * (len(ledger.periods) > 1)
        methods.append(
            f"M was reduced to the marks available by the share of radio-tagged fish that stayed in the "
            f"experiment{by_period} (Clark et al. 2005)."
        )
    if ledger.sites:
        methods.append(
            "R was the radio-tagged fish known to have passed a weir, plus the other tags seen there divided by "
            "the share of radio-tagged fish that the crews saw (Smith and Liller 2017)."
        )
    return methods


def abundance(season: Season, progress: Progress | None = None) -> Result:
    """Diagnose the experiment, fit the model that it calls for, and account for M, C and R."""
    findings = admit_experiment(season, "An abundance estimate", also_reads=("surveys",))
    ledger, study, choice = ledger_of(season), season.study, choose(season, progress)
    fish = (season.species or "fish") + (f" of {study.min_length:g} mm or more" if study.min_length else "")
    result = _result(season.name, choice, ledger.steps, study, fish)
    result.findings[:0] = findings
    result.methods += _correction_methods(ledger, study)
    loss_tables, loss_sentences = tag_loss(ledger)
    result.tables += [*loss_tables, *supporting_tables(ledger)]
    result.summary += loss_sentences
    add_expansion(result, season, choice.selected.total)
    return result


def _given(line: Line, file: str | None) -> list[Step]:
    step = "Total of the matrix" if file else "As given"
    return [
        Step("M", step, line.marked, file),
        Step("C", step, line.examined or 0, file),
        Step("R", step, line.recaptured, file),
    ]


def abundance_from_counts(
    marked: int, examined: int, recaptured: int, progress: Progress | None = None, **settings: Any
) -> Result:
    """Chapman's estimate from three counts. `settings` are keys of study.toml, such as `confidence`."""
    study = overridden(Study(), settings)
    if study.model not in ("auto", "pooled") or study.by or study.length_breaks or study.pool_rows or study.min_length:
        raise UsageError("Three counts give only the pooled model. Strata and length limits need a season's forms.")
    fit = Fitter(study, progress=progress).pooled(counts_to_fit(marked, examined, recaptured))
    untested = "Counts alone leave selectivity by length and sex, and mixing between the events, untested."
    choice = Choice([fit], fit, "The pooled model is the only one that three counts allow.", [untested], fit.findings)
    return _result("Abundance from counts", choice, _given(fit.total, None), study)


def abundance_from_matrix(path: str | PathLike[str], progress: Progress | None = None, **settings: Any) -> Result:
    """The pooled and Darroch estimates from a matrix in the SPAS layout."""
    study, file = overridden(Study(), settings), Path(path)
    if study.model == "stratified" or study.by or study.length_breaks or study.min_length:
        raise UsageError("A matrix holds no sexes or lengths, so it gives only the pooled and Darroch models.")
    choice = choice_for_matrix(from_file(read_matrix(file)), Fitter(study, progress=progress))
    return _result(file.name, choice, _given(choice.fits[0].total, file.name), study)
