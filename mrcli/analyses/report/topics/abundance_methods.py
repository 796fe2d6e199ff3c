"""The equations of the abundance models and corrections that a season used."""

from mrcli.analyses.report.topic import Source, Topic
from mrcli.draft import Equations, Sentence
from mrcli.ledger.ledger import ledger_of

_CHAPMAN = Equations(
    {
        "chapman": r"\hat{N} = \frac{(M + 1)(C + 1)}{R + 1} - 1",
        "chapman variance": r"\text{var}(\hat{N}) = \frac{(M + 1)(C + 1)(M - R)(C - R)}{(R + 1)^2 (R + 2)}",
    },
    {
        r"\hat{N}": "the estimated abundance",
        "M": "the number of fish marked and released in the first event",
        "C": "the number examined for marks in the second event",
        "R": "the number of marked fish among those examined",
    },
)
_STRATIFIED = Equations(
    {"stratified": r"\hat{N} = \sum_h{\hat{N}_h}"},
    {r"\hat{N}_h": "Chapman's estimate from the fish of stratum h alone"},
)
_DARROCH = Equations(
    {
        "darroch unmarked": r"\text{E}(u_j) = \sum_i{θ_{ij} \frac{1 - c_i}{c_i}}",
        "darroch": r"\hat{N} = \sum_i{\frac{\hat{ψ}_i + \sum_j{\hat{θ}_{ij}}}{\hat{c}_i}}",
    },
    {
        r"\text{E}(u_j)": "the expected number of unmarked fish examined in recovery stratum j",
        "θ_{ij}": "the expected number marked in stratum i and recaptured in stratum j",
        "ψ_i": "the expected number marked in stratum i and never recaptured",
        "c_i": "the probability that a fish of stratum i was marked",
    },
)
_COVARIATE = Equations(
    {
        "capture logit": r"\text{ln}(\frac{p_{ei}}{1 - p_{ei}}) = β_{e0} + β_{e1} z_i + β_{e2} z_i^2 + β_{e3} x_i"
        r" + β_{e4} s_i",
        "ever caught": r"p_i^{\text{*}} = 1 - (1 - p_{1i})(1 - p_{2i})",
        "never seen": r"\hat{U}_m = \sum_i{(\frac{1}{\hat{p}_i^{\text{*}}} - 1)}",
        "less its bias": r"L_m = \text{ln}(\frac{\hat{U}_m}{1 + c_m^2})",
        "model average": r"L = \sum_m{ω_m L_m}",
        "covariate": r"\hat{N} = M + C - R + \text{exp}(L)",
        "covariate variance": r"\text{var}(\hat{N}) = \text{exp}(2L) \sum_m{ω_m"
        r" [\frac{\text{var}(\hat{U}_m)}{\hat{U}_m^2} + (L_m - L)^2]}",
    },
    {
        "p_{ei}": "the probability that fish i was caught in event e",
        "z_i, x_i": "its standardized length, and an indicator of its sex",
        "s_i": "an indicator of whether it was longer than the length at which a step fitted best",
        "β": "the coefficients, of which each model kept some",
        r"p_i^{\text{*}}": "the probability that the fish was caught at least once",
        r"\hat{U}_m": "the number of fish never seen under model m, summed over the fish that were seen",
        "c_m": "the CV of that number, without any error from measuring only some fish",
        "L_m, L": "the log of that number corrected for bias, and its average over the models",
        "ω_m": "the AICc weight of that model",
    },
)
_STAYING = Equations(
    {
        "staying": r"\hat{y} = \sum_s{\frac{M_s}{M} \hat{y}_s}",
        "staying variance": r"\text{var}(\hat{y}) = \sum_s{(\frac{M_s}{M})^2 \frac{\hat{y}_s (1 - \hat{y}_s)}{n_s}}",
        "available": r"\hat{M} = \hat{y} M",
    },
    {
        r"\hat{y}": "the proportion of all marked fish that stayed",
        "M_s": "the number marked in release period s",
        "n_s": "the number of those that had a radio tag and a known fate",
        r"\hat{y}_s": "the proportion of these radio-tagged fish that stayed",
        r"\hat{M}": "the number of marked fish available for recapture",
    },
)
_DETECTION = Equations(
    {"detection": r"\hat{R} = \sum_w{(a_w + \frac{e_w}{\hat{d}_w})}"},
    {
        r"\hat{R}": "the estimated number of marked fish among those examined",
        "a_w": "the number of radio-tagged fish known to have passed weir w",
        "e_w": "the number of other tagged fish seen there",
        r"\hat{d}_w": "the proportion of radio-tagged fish seen by the crews of that weir and of any grouped with it",
    },
)
_EXPANSION = Equations(
    {
        "expansion": r"\hat{π} = \frac{\hat{N}}{I}",
        "expansion variance": r"\text{var}(\hat{π}) = \frac{\text{var}(\hat{N})}{I^2}",
    },
    {r"\hat{π}": "the expansion factor", "I": "the peak survey count"},
)


_PRECISION = "Relative precision was the half-width of a normal confidence interval, as a percentage of the estimate."


def add_to(topic: Topic, source: Source) -> None:
    ledger, models = ledger_of(source.season), {row["model"] for row in source.rows("abundance")}
    topic.method(*source.section.result.methods, _PRECISION)
    topic.equations("The pooled Chapman estimate and its variance were calculated as follows:", _CHAPMAN)
    if ledger.periods:
        lead = "The number marked was replaced in Chapman's estimator by the number available for recapture:"
        topic.equations(lead, _STAYING)
    if ledger.sites:
        topic.equations("The number recaptured was replaced by an estimate that allowed for missed tags:", _DETECTION)
    if ledger.corrections:
        text = "Because not all three numbers were counts, the bootstrap took the place of Chapman's variance."
        topic.method(Sentence(text, ["chapman variance"]))
    if "stratified" in models:
        topic.equations(Sentence("The stratified estimate was a sum of Chapman's estimates:", ["chapman"]), _STRATIFIED)
    if "darroch" in models:
        topic.equations(
            "In Darroch's model the counts were Poisson variables, and abundance was estimated as follows:", _DARROCH
        )
    if "covariate" in models:
        topic.equations("The covariate model, its estimate, and its variance were as follows:", _COVARIATE)
    if source.rows("expansion"):
        topic.equations("The expansion factor and its variance were calculated as follows:", _EXPANSION)
