"""The abundance estimate and its methods, in sentences."""

import math
from collections.abc import Sequence

from mrcli.analyses.abundance.sensitivity import Alternative
from mrcli.experiment import covariate_wording
from mrcli.experiment.decision_wording import NAMES
from mrcli.experiment.fits import Fit
from mrcli.experiment.models import WRITTEN, Models
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.lost_marks import TagLoss
from mrcli.results.phrases import day, listing, number, percent, percentage
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.intervals import relative_precision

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
    WRITTEN: "by the written procedure of the operational plan",
    "covariate": "with capture probability modeled on length (Huggins 1989)",
}
_INTERVALS = {
    "exact": "The confidence interval held the abundances that a hypergeometric mid-P test of R did not reject.",
    "normal": "The confidence interval assumed a normal distribution.",
    "lognormal": "The confidence interval assumed a lognormal distribution.",
    "bootstrap": "The confidence interval spanned the percentiles of a parametric bootstrap.",
}
_MODELS_INTERVALS = {
    ("stratified", "exact"): "Each stratum's confidence limits came from a hypergeometric mid-P test of R, and their "
    "distances from the stratum estimates were squared and added to give the limits of the total.",
    ("covariate", "lognormal"): "The confidence interval was lognormal in the number of fish never seen, and reached "
    "at least the upper limit of the fullest model.",
}


def headline(fit: Fit, confidence: float, fish: str) -> str:
    total = fit.total
    if total.recaptured == 0 and total.interval:
        return (
            f"No marks were recaptured, so abundance is known only to be at least {number(total.interval.lower)} "
            f"{fish} (the lower {percent(confidence)} limit)."
        )
    sentence = f"Estimated abundance was {number(total.estimate)} {fish} (SE {number(total.se)}"
    precision = relative_precision(total.estimate, total.se, confidence) or 0
    sentence += f", CV {percentage(total.se / total.estimate)}, relative precision {percentage(precision)})"
    if interval := total.interval:
        upper = f"to {number(interval.upper)}" if math.isfinite(interval.upper) else "with no upper limit"
        sentence += f", with a {percent(confidence)} interval from {number(interval.lower)} {upper}"
    return f"{sentence}."


def model_methods(models: Models, study: Study) -> list[str]:
    selected = models.selected
    methods = covariate_wording.methods(selected.covariates) if selected.covariates else [_METHODS[selected.model]]
    if interval := selected.own_interval or selected.total.interval:
        methods.append(_MODELS_INTERVALS.get((selected.model, interval.method), _INTERVALS[interval.method]))
    if selected.own_interval and (wider := models.decision.widened_to):
        methods.append(f"Capture may have been uneven, so the interval was widened to take in that of {NAMES[wider]}.")
    if others := [_COMPARISONS[fit.model] for fit in models.fits if fit is not selected]:
        methods.append(f"For comparison, abundance was also estimated {listing(others)}.")
    if study.abundance_formula == "bailey":
        methods = [text.replace("Chapman", "Bailey").replace("hypergeometric", "binomial") for text in methods]
    if draws := next((fit.bootstrap for fit in models.fits if fit.bootstrap), None):
        methods.append(
            f"The bootstrap drew R under the fitted model, and every other estimated quantity from its own "
            f"sample, {draws.replicates:,} times."
        )
    return methods


def correction_methods(ledger: Ledger, study: Study) -> list[str]:
    methods = []
    if study.marks_checked == "samples":
        methods.append("Only the sampled fish were checked for marks, so C and R are taken from the samples.")
    if ledger.scale.corrected and (growth := ledger.scale.growth):
        methods.append(
            "Recaptured fish were given their length at tagging. Other second-event lengths were converted to that "
            f"scale by its regression on length at recapture (intercept {number(growth.intercept, 1)} mm, slope "
            f"{number(growth.slope, 3)}, n = {growth.n:,})."
        )
    if study.min_length:
        methods.append(f"The population was limited to fish of {study.min_length:g} mm or more in both events.")
    if ledger.periods:
        by_period = f" in each of {len(ledger.periods)} release periods" if len(ledger.periods) > 1 else ""
        methods.append(
            f"M was reduced to the marks available by the share of radio-tagged fish that stayed in the "
            f"experiment{by_period} (Clark et al. 2005)."
        )
    if ledger.staying:
        methods.append(
            f"Staying differed among the radio-tagged fish, so each mark was given its own chance of staying, from a "
            f"logistic regression on {listing(ledger.staying.variables)} with a ridge penalty."
        )
    if (lost := ledger.corrections.lost_marks) and lost.checked < 1:
        methods.append(
            "A lost tag could be noticed only on a fish in the hand, so the number found was divided by the share of "
            "the fish that were handled."
        )
    if lost and lost.neither:
        methods.append(
            "R included the fish that had lost both marks, estimated as the product of the numbers with each mark "
            "alone divided by one more than the number with both (Seber 1982)."
        )
    if ledger.sites:
        methods.append(
            "R was the radio-tagged fish known to have passed a weir, plus the other tags seen there divided by "
            "the share of radio-tagged fish that the crews saw (Smith and Liller 2017)."
        )
    return methods


def population(season: Season) -> str:
    """What was estimated, as in "steelhead of 600 mm or more"."""
    fish = season.species or "fish"
    if season.study.min_length:
        fish += f" of {season.study.min_length:g} mm or more"
    return f"{fish}, from the second event to {day(season.as_of)}" if season.as_of else fish


def _signed(change: float) -> str:
    sign = "+" if change > 0 else "-"
    return sign + percentage(abs(change), 0 if abs(change) >= 0.0095 else 1)


def untested(assumptions: Sequence[str]) -> list[str]:
    return [f"Not tested, for want of data: {listing(assumptions)}."] if assumptions else []


def open_questions(others: Sequence[Alternative]) -> list[str]:
    """How far the estimate could move, if anything is left open."""
    if not (changes := [other.change for other in others if other.possible]):
        return []
    least, most = _signed(min(changes)), _signed(max(changes))
    return [f"Open questions could move it by {most if least == most else f'{least} to {most}'}."]


def under_the_other_answer(other: Alternative, estimate: float) -> str:
    return f"If {other.question.otherwise}, the estimate is {number(other.estimate)}, not {number(estimate)}."


def tag_loss_sentence(loss: TagLoss) -> str:
    if loss.rate is None:
        return f"Tag loss cannot be known: {loss.unknown}. Any loss makes the estimate too high."
    return f"Tag loss was {percentage(loss.rate.value)}: {loss.lost:,} of the {loss.seen:,} with a second mark."
