"""What a test of selectivity found, and what to do about it, in sentences."""

from mrcli.experiment.selectivity import Selectivity
from mrcli.results.phrases import listing, p_value
from mrcli.stats.cases import SMALL_EVENT, SMALL_RECAPTURES

_MEANINGS = {
    "I": "neither event was selective",
    "II": "the second event was selective and the first was not",
    "III": "the first event was selective and the second was not",
    "IV": "both events were selective",
}
_RULES = {
    "A": "the samples are so large that M-C detects a difference too small to matter",
    "B": "M-R has few fish and a low P-value, so it probably missed selectivity in the second event",
    "C": "C-R has few fish and a low P-value, so it probably missed selectivity in the first event",
    "D": "M-R and C-R have few fish and low P-values, so they may have missed selectivity in both events",
}


def small_samples(test: Selectivity) -> list[str]:
    limits = (SMALL_EVENT, SMALL_EVENT, SMALL_RECAPTURES)
    sized = zip("MCR", test.sizes, limits, strict=True)
    return [f"{name} has {size:,} (under {limit})" for name, size, limit in sized if size < limit]


def action(test: Selectivity) -> str:
    if test.verdict is None:
        return "Not tested; the pooled model assumes no selectivity."
    if test.treated_as == "IV":
        return f"Use the model stratified by {test.variable}, and weight composition by stratum."
    events = "both events" if test.events == "both" else f"the {test.events} event"
    beside = ", and compare the stratified estimate" if test.unresolved else ""
    return f"Use the pooled model{beside}; take composition from {events}."


def reason(test: Selectivity) -> str:
    tests = listing(f"{c.comparison} {p_value(c.p_value)}" for c in test.comparisons if c.p_value is not None)
    verdict = test.verdict
    if verdict is None:
        empty = [name for name, size in zip("MCR", test.sizes, strict=True) if not size]
        why = f"no fish in {listing(empty, 'or')} has a {test.variable}" if empty else "samples hold one sex only"
        return f"Selectivity by {test.variable} is untested: {why}." + (f" Only {tests}." if tests else "")
    if verdict.case != "V":
        meaning = _MEANINGS[verdict.case]
    elif verdict.rule:
        meaning = (
            f"only M-C differs. By rule {verdict.rule}, {_RULES[verdict.rule]}: treated as Case {verdict.treated_as}"
        )
    elif verdict.uncorroborated:
        meaning = (
            f"the {verdict.uncorroborated} event shows selectivity, but M-C did not corroborate it, so it is unresolved"
        )
    else:
        meaning = "only M-C differs and none of rules A to D fits, so it is unresolved"
    return f"By {test.variable}, Case {verdict.case}: {meaning} ({tests})."
