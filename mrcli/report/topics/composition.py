"""What the draft says of age, sex and length."""

from collections.abc import Sequence
from dataclasses import replace

from mrcli.report.phrases import FEWEST_FISH, series, share_with_se, test, were, with_se
from mrcli.report.topic import Source, Topic
from mrcli.report.topics import classes, composition_tables
from mrcli.report.topics.composition_tables import Described, described_in, mean_length
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import SEX_NAMES, number, percent, percentage, sentence
from mrcli.results.tables import ALL, Record

# --- The equations of composition that a season used.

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
_ROBUST = (
    "Robust intervals assumed nothing about which event was selective. For sex they were percentiles of stratified "
    "estimates with each share and rate drawn from its Jeffreys posterior, and for age of estimates under a linear "
    "logit of capture probability in each event, with the coefficients and the sampled fish drawn again."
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


def _add_methods(topic: Topic, sources: Sequence[Source]) -> None:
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
        _ROBUST if any(row.get("robust_lower") is not None for one in populations for row in one.rows) else None,
    )
    if any(one.everyone.get("weighted_mean_length") is not None for one in sampled):
        topic.equations("Mean length was weighted in the same way as composition:", _WEIGHTED_LENGTH)


# --- Age, sex and length composition of each population, and whether it met its objective.

_MOST_AGES_NAMED = 3


def _share(row: Record) -> str:
    return share_with_se(row["proportion"], row["proportion_se"])


def _firm(rows: Sequence[Record]) -> list[Record]:
    return [row for row in rows if row["n"] >= FEWEST_FISH]


def _sample(one: Described) -> Sentence:
    everyone = one.everyone
    known = {"sexed": one.known("sex"), "aged": one.known("age"), "measured": everyone.get("measured", 0)}
    of_all = series(how for how, fish in known.items() if fish == everyone["n"])
    parts = [f"all were {of_all}"] if of_all else []
    parts += [f"{number(fish)} {were(fish)} {how}" for how, fish in known.items() if 0 < fish < everyone["n"]]
    sampled = f"a sample of {number(everyone['n'])} fish"
    text = f"The composition of {one.name} was estimated from {sampled}, of which {series(parts)}."
    if one.population == "sample":
        text = f"Of the {number(everyone['n'])} {one.source.setting.fish} sampled, {series(parts)}."
    return Sentence(text, about=[one.source.key("sampled"), one.source.key("unsampled"), one.source.key("answer")])


def _strata(one: Described) -> list[Sentence]:
    tests, alpha = one.source.rows("tests") if one.population == "weir" else [], one.source.study.alpha
    sentences = []
    for row in tests:
        finding = "differed" if row["p_value"] < alpha else "did not differ significantly"
        text = f"{sentence(row['variable'])} composition {finding} among time strata ({test(row, 'G')})."
        sentences.append(Sentence(text))
    stratified = series(row["variable"] for row in tests if row["estimator"] == "stratified")
    pooled = series(row["variable"] for row in tests if row["estimator"] != "stratified")
    if stratified and pooled:
        outcome = f"Estimates were stratified by time for {stratified}, and pooled for {pooled}."
    elif pooled:
        outcome = "The samples were pooled over time."
    elif all(row["p_value"] < alpha for row in tests):
        outcome = "Estimates were therefore stratified by time."
    elif one.source.study.estimator == "stratified":
        outcome = "Estimates were stratified by time regardless of these tests."
    else:
        outcome = "Estimates were stratified by time because the samples were not in proportion to the counts."
    return [*sentences, Sentence(outcome, [one.key("strata"), one.key("by_stratum")])] if tests else []


def _sexes(one: Described) -> str | None:
    rows = one.split("sex")
    if not (firm := _firm(rows)):
        return None
    row = firm[0]
    if len(rows) == 1:
        return f"All of the sexed fish were {SEX_NAMES[row['sex']].lower()}."
    fish = f", or {with_se(row['abundance'], row['abundance_se'], unit='fish')}" if "abundance" in row else ""
    return f"{SEX_NAMES[row['sex']]} made up {_share(row)} of {one.name}{fish}."


def _ages(one: Described) -> str | None:
    if one.by_history:
        shares = [f"{row['history']} spawners {_share(row)}" for row in _firm(one.split("history"))]
        return sentence(series(shares).replace("spawners", "spawners made up", 1)) + "." if shares else None
    if not (ages := sorted(_firm(one.split("age")), key=lambda row: -row["proportion"])):
        return None
    first, *others = (f"age {row['age']} at {_share(row)}" for row in ages[:_MOST_AGES_NAMED])
    if others and ages[0]["proportion"] == ages[1]["proportion"]:
        return f"The most common age classes were {series([first, *others])}."
    return f"The most common age class was {first}" + (f", followed by {series(others)}." if others else ".")


def _robust(one: Described) -> str | None:
    named = [("females", row) for row in _firm(one.split("sex")) if row["sex"] == "F"]
    for row in sorted(_firm(one.split("history" if one.by_history else "age")), key=lambda row: -row["proportion"])[:1]:
        named.append((f"{row['history']} spawners" if one.by_history else f"age {row['age']}", row))
    parts = [
        f"{number(100 * row['robust_lower'])}–{percentage(row['robust_upper'], 0)} for {name}"
        for name, row in named
        if row.get("robust_lower") is not None
    ]
    lead = f"Allowing for selectivity in either event, the robust {percent(one.source.study.confidence)}"
    return f"{lead} {'intervals were' if len(parts) > 1 else 'interval was'} {series(parts)}." if parts else None


def _lengths(one: Described) -> str | None:
    if one.everyone.get("measured", 0) < FEWEST_FISH:
        return None
    sexes = [row for row in one.split("sex") if row.get("measured", 0) >= FEWEST_FISH]
    by_sex = [f"{with_se(*mean_length(row), unit='mm')} for {SEX_NAMES[row['sex']].lower()}" for row in sexes]
    overall = with_se(*mean_length(one.everyone), unit="mm")
    return f"Mean length was {series([f'{overall} overall', *by_sex]) if len(by_sex) > 1 else overall}."


def _objective(one: Described) -> list[Sentence]:
    judged = one.source.rows("objective", population=one.population)
    if not (overall := [row for row in judged if row["stratum"] == ALL]):
        return []

    def named(met: bool) -> str:
        own = (row for row in overall if bool(row["met"]) == met)
        return series(row["variable"] for row in own)

    outcomes = [f"{word} for {named(met)}" for met, word in ((True, "met"), (False, "not met")) if named(met)]
    aim = f"The precision criterion of ±{overall[0]['objective'] * 100:g} percentage points"
    sentences = [Sentence(f"{aim} was {series(outcomes, 'but')}.", [one.source.key("objective")])]
    if achieved := [f"±{number(100 * r['achieved'], 1)} points for {r['variable']}" for r in overall if r["achieved"]]:
        sentences.append(Sentence(f"The least precise class was estimated to within {series(achieved)}."))
    if strata := {row["stratum"] for row in judged} - {ALL}:
        missed = {row["stratum"] for row in judged if not row["met"]} - {ALL}
        met = len(strata - missed)
        how_many = "each" if not missed else number(met) if met else "none"
        text = f"Taken singly, {how_many} of the {len(strata)} time strata met the criterion for every variable."
        sentences.append(Sentence(text, [one.key("precision")]))
    return sentences


def _results(topic: Topic, one: Described) -> None:
    key, about = one.key, one.source.key
    sexes, ages, lengths = _sexes(one), _ages(one), _lengths(one)
    topic.result(
        replace(_sample(one), see=[] if _strata(one) else [key("by_stratum")]),
        *_strata(one),
        Sentence(sexes, [key("composition"), key("sex.figure")], [about("sex")]) if sexes else None,
        Sentence(ages, [key("composition")], [key("age"), about("age")]) if ages else None,
        _robust(one),
        Sentence(lengths, [key(name) for name in ("lengths", "lengths.figure", "ages", "classes")], [about("length")])
        if lengths
        else None,
    )
    topic.result(*_objective(one))


def _results_again(topic: Topic, one: Described) -> None:
    """For a population that the same fish describe, with the same weights, as the one before it."""
    text = f"The same samples described {one.name}, which therefore had the same composition"
    if females := [row for row in _firm(one.split("sex")) if row["sex"] == "F" and "abundance" in row]:
        text += f" and included {with_se(females[0]['abundance'], females[0]['abundance_se'], unit='females')}"
    topic.result(Sentence(f"{text}.", [one.key("composition"), one.key("sex.figure")]), *_strata(one))
    topic.result(*_objective(one))


def _aim(source: Source, populations: Sequence[Described]) -> Objective:
    known = {"age": any(p.known("age") for p in populations), "sex": any(p.known("sex") for p in populations)}
    known["length"] = any(p.everyone.get("measured") for p in populations)
    what = series(name for name, any_known in known.items() if any_known)
    text = f"Estimate the {what} composition of {' and of '.join(one.full_name for one in populations)}"
    if objective := source.study.objective:
        confidence = percent(source.study.objective_confidence or source.study.confidence)
        text += f" to within {objective * 100:g} percentage points of the true values {confidence} of the time"
    return Objective(source.key("objective"), f"{text}.")


def _abstract(one: Described, alone: bool) -> list[str]:
    facts, name = [], one.name if alone else one.full_name
    if females := [row for row in _firm(one.split("sex")) if row["sex"] == "F"]:
        facts.append(f"{percentage(females[0]['proportion'], 0)} were female")
    ages = _firm(one.split("history" if one.by_history else "age"))
    if most := max(ages, key=lambda row: row["proportion"], default=None):
        kind = f"{most['history']} spawners" if one.by_history else f"age {most['age']}"
        facts.append(f"{percentage(most['proportion'], 0)} were {kind}")
    if one.everyone.get("measured", 0) >= FEWEST_FISH:
        length = f"{number(mean_length(one.everyone)[0])} mm"
        if not facts:
            return [f"The mean length of {name} was {length}."]
        facts.append(f"mean length was {length}")
    return [f"{'In' if one.population == 'spawners' else 'Among'} {name}, {series(facts)}."] if facts else []


def topic(sources: list[Source]) -> Topic:
    made = Topic("Age, Sex, and Length Composition", sources, "Age, Sex, and Length", "composition")
    _add_methods(made, sources)
    for source in sources:
        populations = described_in(source, several_species=len(sources) > 1)
        made.objectives.append(_aim(source, populations))
        for one in populations:
            if one.everyone["n"] < FEWEST_FISH:
                text = f"Too few fish were sampled to describe {one.name}."
                made.result(Sentence(text, about=[source.key("sampled"), source.key("answer")]))
                made.left_out += [source.chart(f"length_by_age_{one.population}"), source.chart("sex_by_week")]
                continue
            repeats = one is not populations[0] and one.same_as(populations[0])
            composition_tables.add_to(made, one, repeats)
            if repeats:
                _results_again(made, one)
            else:
                _results(made, one)
                made.abstract += _abstract(one, alone=len(sources) == 1)
        made.result(*classes.by_week(source))
        if chart := source.chart("passage"):
            made.show(source.key("passage.figure"), source.setting.caption_from(chart.caption), chart)
    made.keywords.append("age-sex-length composition")
    return made
