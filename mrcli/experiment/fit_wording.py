"""The notes, warnings and tables that go with each fitted model."""

from collections.abc import Mapping, Sequence

from mrcli.experiment import covariate_wording
from mrcli.experiment.fits import ByClassFit, DarrochFit, Fit
from mrcli.experiment.selectivity import Selectivity
from mrcli.findings import Finding, warning
from mrcli.results.phrases import SEX_NAMES, listing, number, p_value, percentage, plural
from mrcli.results.tables import HUNDREDTHS, P_VALUE, TERM, WHOLE, Column, Table
from mrcli.season.study import Study
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.darroch import Pooling

# --- The notes and warnings that go with each fitted model.

NOTABLE_BIAS = 0.02
MANY_MOVED = 0.1
MOST_SPELLED = 30
MOSTLY_READ = 0.5
"""Above this share of apportioned recaptures, most of the matrix is inferred, which the SE does not allow for."""

_EXACT_TOO_NARROW = warning(
    "interval-too-narrow",
    "The exact interval takes M, C and R as counted, but they are estimates, so it is too narrow.",
)
_BREAKS_FITTED = warning(
    "interval-too-narrow",
    "The length breaks were chosen from these same fish, which the interval does not allow for, so it may be "
    "a little too narrow. Try other --length-breaks to see how far the estimate moves.",
)


def _few_tags_read(description: str, bias: float) -> Finding:
    message = (
        f"So few tags were read that the {description} estimate tends to be too high: by "
        f"{percentage(bias, 0)} in the bootstrap."
    )
    return warning("few-recaptures", message)


def _few_recaptures(recaptured: float) -> Finding:
    if recaptured == 0:
        message = (
            "No marks were recaptured, so there is no upper limit and the estimate means little. "
            "Report only the lower limit."
        )
    else:
        message = (
            f"With only {plural(recaptured, 'recapture')} (fewer than {FEW_RECAPTURES}), the estimate "
            "is imprecise and tends to be too low. Rely on the interval."
        )
    return warning("few-recaptures", message)


def _automatic_breaks(breaks: Mapping[str | None, Sequence[float]]) -> str:
    """`breaks` goes by sex, or by None for all fish."""
    places = [
        f"{listing(f'{cut:g}' for cut in cuts)} mm" + (f" for {SEX_NAMES[sex].lower()}" if sex else "")
        for sex, cuts in breaks.items()
        if cuts
    ]
    return (
        f"Length strata break at {', and at '.join(places)}, where the recaptures' lengths "
        f"differ most from M and C with at least {FEW_RECAPTURES} recaptures in each stratum."
    )


def _shared_out(variable: str, partly: Mapping[str, tuple[float, float]]) -> str:
    """`partly` gives, for M, C or R, its fish of known stratum and all its fish."""
    parts = listing(f"{name} by {number(known)} of {number(size)}" for name, (known, size) in partly.items())
    return (
        f"Not every fish has a {variable}, so each total is shared among the strata by the fish that do "
        f"({parts}). The bootstrap carries that sampling error."
    )


def _class_notes(strata: ByClassFit) -> list[str]:
    sentences = [_automatic_breaks(strata.breaks)] if strata.breaks else []
    if strata.empty:
        sentences.append(f"No fish falls in the stratum {listing(strata.empty, 'or')}, so it is left out.")
    return [*sentences, _shared_out(" and ".join(strata.by), strata.partly)] if strata.partly else sentences


def _class_doubts(strata: ByClassFit) -> list[Finding]:
    variable, recaptures, retests = " and ".join(strata.by), strata.recaptures, strata.retests
    findings = [_BREAKS_FITTED] if strata.breaks else []
    if strata.moved > MANY_MOVED:
        message = (
            f"{percentage(strata.moved, 0)} of the recaptures were marked at another site. Strata by site assume that "
            "fish stay put, so the estimate may be biased. Compare --model darroch, which allows for movement."
        )
        findings.append(warning("selectivity-remains", message))
    if len(recaptures) == 1:
        units = " Breaks are in mm." if "length" in variable else ""
        message = f"Every fish is in one stratum of {variable}, so this is the pooled estimate.{units}"
        findings.append(warning("strata-pooled", message))
    sparse = [
        f"{SEX_NAMES.get(label, label).lower()}: {number(fish)}"
        for label, fish in recaptures.items()
        if fish < FEW_RECAPTURES
    ]
    if sparse:
        message = (
            f"Each stratum needs {FEW_RECAPTURES} recaptures of known {variable}, but there are fewer "
            f"({listing(sparse)}). The stratified estimate and its SE are unreliable; use fewer strata or the pooled "
            "model."
        )
        findings.append(warning("few-recaptures", message))
    remaining = [
        f"by {test.variable} within {label}"
        for label, tests in retests.items()
        for test in tests
        if test.treated_as == "IV"
    ]
    if remaining:
        message = (
            f"Both events are still selective {listing(remaining)}, so some bias remains in the stratified estimate."
        )
        findings.append(warning("selectivity-remains", message))
    return findings


def _spelled(groups: Sequence[int]) -> str:
    return ",".join(map(str, groups))


def _options(pooling: Pooling) -> str:
    if len(pooling.rows) + len(pooling.columns) > MOST_SPELLED:
        return f"{max(pooling.rows)} marking and {max(pooling.columns)} recovery strata (see --table darroch_fit)"
    return f"--pool-rows {_spelled(pooling.rows)} --pool-columns {_spelled(pooling.columns)}"


def _darroch_notes(fit: DarrochFit, interval: str | None) -> list[str]:
    rows, columns = fit.bases
    sentences = [f"Darroch's marking strata are by {rows}, and its recovery strata by {columns}."] * (rows != "row")
    if fit.repooled and not fit.problem:
        sentences.append(f"Strata with few recaptures were pooled with their neighbours: {_options(fit.pooling)}.")
    if interval in ("exact", "bootstrap"):
        sentences.append(f"Darroch's model has no {interval} interval, so it is given a lognormal one.")
    if fit.apportioned > 1e-9:
        shared = percentage(fit.apportioned, 0)
        sentences.append(f"{shared} of recaptures have no known stratum, and were shared out like the others.")
    return sentences


def _darroch_doubts(fit: DarrochFit, alpha: float) -> list[Finding]:
    findings, fit_p = [], fit.pooling.fit.p_value
    if fit.problem:
        message = (
            f"Darroch's model cannot be fitted to these strata: {fit.problem}. It was fitted with "
            f"{_options(fit.pooling)}."
        )
        findings.append(warning("strata-pooled", message))
    if fit.bare:
        message = f"Recovery stratum {listing(fit.bare)} has no recaptures. Consider pooling it with --pool-columns."
        findings.append(warning("few-recaptures", message))
    if fit_p is not None and fit_p < alpha:
        message = f"Darroch's model fits poorly ({p_value(fit_p)}), so its SE may be too small. Try another pooling."
        findings.append(warning("poor-fit", message))
    if fit.apportioned > MOSTLY_READ:
        message = (
            "Darroch's SE treats the recaptures that were shared out as if they had been read, so it is too small."
        )
        findings.append(warning("interval-too-narrow", message))
    return findings


def notes(fit: Fit, study: Study) -> list[str]:
    if isinstance(fit.detail, ByClassFit):
        return _class_notes(fit.detail)
    if isinstance(fit.detail, DarrochFit):
        return _darroch_notes(fit.detail, study.interval)
    return covariate_wording.notes(fit.detail, study) if fit.detail else []


def doubts(fit: Fit, study: Study) -> list[Finding]:
    findings, total = [], fit.total
    if fit.estimated and study.interval == "exact":
        findings.append(_EXACT_TOO_NARROW)
    if fit.counts and total.recaptured < FEW_RECAPTURES:
        findings.append(_few_recaptures(total.recaptured))
    if isinstance(fit.detail, ByClassFit):
        bias = fit.bootstrap.mean / total.estimate - 1 if fit.bootstrap else 0.0
        if "R" in fit.detail.partly and bias > NOTABLE_BIAS:
            findings.append(_few_tags_read(fit.description, bias))
        return findings + _class_doubts(fit.detail)
    if isinstance(fit.detail, DarrochFit):
        return findings + _darroch_doubts(fit.detail, study.alpha)
    return findings + (covariate_wording.doubts(fit.detail) if fit.detail else [])


# --- The tables that go with a stratified or Darroch fit.

_P_KEYS = {"M-R": "p_m_r", "C-R": "p_c_r", "M-C": "p_m_c"}
_RETEST_COLUMNS = [
    Column("stratum", "Stratum", TERM),
    Column("variable", "Variable", TERM),
    Column("recaptures", "Recaptures", WHOLE),
    *(Column(key, f"P, {name}", P_VALUE) for name, key in _P_KEYS.items()),
    Column("case", "Case"),
]
_FIT_COLUMNS = [
    Column("pool_rows", "Rows pooled as"),
    Column("pool_columns", "Columns pooled as"),
    Column("statistic", "Deviance", HUNDREDTHS),
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
]


def _retest_table(retests: Mapping[str, Sequence[Selectivity]]) -> Table:
    rows = [
        {"stratum": label, "variable": test.variable, "recaptures": test.sizes.recaptured}
        | {"case": test.treated_as or "V"}
        | {_P_KEYS[one.comparison]: one.p_value for one in test.comparisons}
        for label, tests in retests.items()
        for test in tests
    ]
    return Table("within_strata", "Selectivity tested again within strata", _RETEST_COLUMNS, rows, stubs=2)


def _darroch_table(pooling: Pooling) -> Table:
    row = {
        "pool_rows": _spelled(pooling.rows),
        "pool_columns": _spelled(pooling.columns),
        "statistic": pooling.fit.deviance,
        "df": pooling.fit.df,
        "p_value": pooling.fit.p_value,
    }
    footnotes = []
    if not pooling.fit.df:
        footnotes.append("With as many recovery strata as marking strata the fit is exact, and cannot be tested.")
    return Table("darroch_fit", "Darroch goodness of fit", _FIT_COLUMNS, [row], footnotes=footnotes)


def tables(fit: Fit) -> list[Table]:
    if isinstance(fit.detail, ByClassFit):
        return [_retest_table(fit.detail.retests)]
    if isinstance(fit.detail, DarrochFit):
        return [_darroch_table(fit.detail.pooling)]
    return [covariate_wording.covariate_table(fit.detail.averaged)] if fit.detail else []
