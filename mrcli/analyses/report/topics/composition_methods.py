"""The equations of composition that a season used."""

from collections.abc import Sequence

from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics.composition_rows import Described, described_in
from mrcli.draft import Equations, Sentence
from mrcli.prose import sentence

_PROPORTION = Equations(
    {
        "proportion": r"\hat{p}_k = \frac{n_k}{n}",
        "proportion variance": r"\text{var}(\hat{p}_k) = \frac{\hat{p}_k (1 - \hat{p}_k)}{n - 1}",
    },
    {
        r"\hat{p}_k": "the estimated proportion of fish in class k",
        "n_k": "the number of sampled fish in that class",
        "n": "the number of sampled fish whose class was known",
    },
)
_OF_AN_ESTIMATE = Equations(
    {
        "class abundance": r"\hat{N}_k = \hat{N} \hat{p}_k",
        "class abundance variance": r"\text{var}(\hat{N}_k) = \hat{N}^2 \text{var}(\hat{p}_k)"
        r" + \hat{p}_k^2 \text{var}(\hat{N}) - \text{var}(\hat{p}_k) \text{var}(\hat{N})",
    },
    {r"\hat{N}_k": "the estimated abundance of class k"},
)
_MODELLED = Equations(
    {"modelled class": r"\hat{N}_k = \hat{N} \frac{\sum_i{\frac{δ_{ik}}{\hat{P}_i}}}{\sum_i{\frac{1}{\hat{P}_i}}}"},
    {
        r"\hat{N}_k": "the estimated abundance of class k",
        "δ_{ik}": "1 if sampled fish i was in that class and 0 otherwise, for each fish whose class was known",
        r"\hat{P}_i": "the modeled probability that the fish was sampled",
    },
)
_WEIGHTED_LENGTH = Equations(
    {"weighted length": r"\bar{L}_k = \frac{\sum_g{\hat{A}_{gk} \bar{L}_{gk}}}{\sum_g{\hat{A}_{gk}}}"},
    {
        r"\bar{L}_k": "the estimated mean length of class k",
        r"\bar{L}_{gk}": "the mean length of the sampled fish of that class in stratum or weighting group g",
        r"\hat{A}_{gk}": "the estimated number of fish of that class in the group",
    },
)
_HISTORY = (
    "Marine age was the number of years since a fish first went to sea. Initial spawners had no spawning check on "
    "their scales from an earlier run, repeat spawners had one, and multi-repeat spawners had two or more."
)


def _of_a_count(corrected: bool) -> Equations:
    correction = r"(1 - \frac{n_t}{E_t})" if corrected else ""
    return Equations(
        {
            "class passage": r"\hat{E}_k = \sum_t{E_t \hat{p}_{tk}}",
            "class passage variance": rf"\text{{var}}(\hat{{E}}_k) = \sum_t{{E_t^2 {correction}"
            r" \frac{\hat{p}_{tk} (1 - \hat{p}_{tk})}{n_t - 1}}",
        },
        {
            r"\hat{E}_k": "the estimated number of fish of class k that passed the weir",
            "E_t": "the count in stratum or weighting group t, of which there was one where all were pooled",
            "n_t": "the number of fish of known class sampled from it",
            r"\hat{p}_{tk}": "the proportion of those that were in class k",
        },
    )


def _add_shares(topic: Topic, populations: Sequence[Described]) -> None:
    lead = "Within a sample, the proportion in each age or sex class and its variance were calculated as follows:"
    topic.equations(lead, _PROPORTION)
    if spawners := [one for one in populations if one.population == "spawners"]:
        topic.equations("The abundance of each class and its variance were (Goodman 1960):", _OF_AN_ESTIMATE)
        if spawners[0].strata:
            text = "These were calculated in each stratum and added, with allowance for covariance among strata."
            topic.method(Sentence(text, list(_OF_AN_ESTIMATE.formulas)))
    if at_weirs := [one for one in populations if one.population == "weir"]:
        lead = "The number of each class that passed the weir and its variance were calculated as follows:"
        topic.equations(lead, _of_a_count(any(one.source.study.fpc for one in at_weirs)))


def add_to(topic: Topic, sources: Sequence[Source]) -> None:
    populations = [one for source in sources for one in described_in(source, len(sources) > 1)]
    for source in sources:
        said = [
            text.replace("spawning population", source.setting.population) for text in source.section.result.methods
        ]
        if len(sources) > 1 and said:
            said[0] = f"For {source.setting.fish}, {said[0][:1].lower()}{said[0][1:]}"
        topic.method(*map(sentence, said))
    if any(one.by_history for one in populations):
        topic.method(_HISTORY)
    modelled = [one for one in populations if one.modelled]
    if modelled:
        topic.equations("Under the covariate model, the abundance of a class was as follows:", _MODELLED)
    sampled = [one for one in populations if not one.modelled]
    if any(one.known("age") or one.known("sex") for one in sampled):
        _add_shares(topic, sampled)
    at_weir = any(one.population == "weir" and (one.known("age") or one.known("sex")) for one in sampled)
    limited = any(row.get("proportion_lower") is not None for one in populations for row in one.rows)
    topic.method(
        "Dividing that number by the total passage gave the proportion of the class in the run." if at_weir else None,
        "Confidence intervals for proportions were Wilson score intervals." if limited else None,
    )
    if any(one.everyone.get("weighted_mean_length") is not None for one in sampled):
        topic.equations("Mean length was weighted in the same way as composition:", _WEIGHTED_LENGTH)
