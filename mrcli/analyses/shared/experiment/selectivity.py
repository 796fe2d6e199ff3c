"""Did either event favour some lengths, or one sex? The three comparisons and what they mean."""

from dataclasses import dataclass
from typing import Literal

from mrcli.analyses.shared.experiment.events import Events, Group, Variable
from mrcli.prose import listing, p_value
from mrcli.stats.cases import NOT_LARGE_P, SMALL_EVENT, SMALL_RECAPTURES, Verdict, classify
from mrcli.stats.contingency import chi_square
from mrcli.stats.ks import ks_test

EventChoice = Literal["first", "second", "both"]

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
_EVENTS: dict[str | None, EventChoice] = {"I": "both", "II": "first", "III": "second", "IV": "both"}


@dataclass(frozen=True)
class Comparison:
    comparison: str
    n1: float
    n2: float
    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    monte_carlo_p: float | None = None
    method: str | None = None


@dataclass(frozen=True)
class Selectivity:
    """`sizes` are those of M, C and R. `verdict` is None when the three comparisons could not all be made."""

    variable: Variable
    comparisons: list[Comparison]
    sizes: tuple[int, int, int]
    verdict: Verdict | None

    @property
    def treated_as(self) -> str | None:
        return self.verdict.treated_as if self.verdict else None

    @property
    def unresolved(self) -> bool:
        return self.verdict is not None and self.verdict.treated_as is None

    @property
    def nearly_both(self) -> bool:
        """The pooled model stands, yet neither M-R nor C-R is reassuring."""
        pooled = self.verdict is not None and self.treated_as != "IV"
        return pooled and all((c.p_value or 0) <= NOT_LARGE_P for c in self.comparisons[:2])

    @property
    def events(self) -> EventChoice:
        """The samples that may be used for composition."""
        return _EVENTS.get(self.treated_as, "first")

    @property
    def small_samples(self) -> list[str]:
        limits = (SMALL_EVENT, SMALL_EVENT, SMALL_RECAPTURES)
        sized = zip("MCR", self.sizes, limits, strict=True)
        return [f"{name} has {size:,} (under {limit})" for name, size, limit in sized if size < limit]

    @property
    def action(self) -> str:
        if self.verdict is None:
            return "Not tested; the pooled model assumes no selectivity."
        if self.treated_as == "IV":
            return f"Use the model stratified by {self.variable}, and weight composition by stratum."
        events = "both events" if self.events == "both" else f"the {self.events} event"
        beside = ", and compare the stratified estimate" * self.unresolved
        return f"Use the pooled model{beside}; take composition from {events}."

    @property
    def reason(self) -> str:
        tests = listing(f"{c.comparison} {p_value(c.p_value)}" for c in self.comparisons if c.p_value is not None)
        verdict = self.verdict
        if verdict is None:
            empty = [name for name, size in zip("MCR", self.sizes, strict=True) if not size]
            why = f"no fish in {listing(empty, 'or')} has a {self.variable}" if empty else "samples hold one sex only"
            return f"Selectivity by {self.variable} is untested: {why}." + (f" Only {tests}." if tests else "")
        if verdict.case != "V":
            meaning = _MEANINGS[verdict.case]
        elif verdict.rule:
            meaning = (
                f"only M-C differs. By rule {verdict.rule}, {_RULES[verdict.rule]}: "
                f"treated as Case {verdict.treated_as}"
            )
        elif verdict.uncorroborated:
            meaning = (
                f"the {verdict.uncorroborated} event shows selectivity, but M-C did not corroborate it, so "
                "it is unresolved"
            )
        else:
            meaning = "only M-C differs and none of rules A to D fits, so it is unresolved"
        return f"By {self.variable}, Case {verdict.case}: {meaning} ({tests})."


def _compare(variable: Variable, name: str, first: Group, second: Group, seed: int) -> Comparison:
    n1, n2 = first.known(variable), second.known(variable)
    if not (n1 and n2):
        return Comparison(name, n1, n2)
    if variable == "length":
        ks = ks_test(first.lengths(), second.lengths())
        method = "exact KS" if ks.exact else "asymptotic KS"
        return Comparison(name, ks.n1, ks.n2, ks.statistic, None, ks.p_value, None, method)
    table = [first.sexes(), second.sexes()]
    sizes = [float(row.sum()) for row in table]
    if (test := chi_square(table, seed)) is None:
        return Comparison(name, sizes[0], sizes[1])
    return Comparison(name, sizes[0], sizes[1], test.statistic, test.df, test.p_value, test.monte_carlo_p, "chi-square")


def assess(variable: Variable, events: Events, alpha: float, seed: int) -> Selectivity:
    m, c, r = events
    comparisons = [_compare(variable, *pair, seed) for pair in (("M-R", m, r), ("C-R", c, r), ("M-C", m, c))]
    sizes = (m.known(variable), c.known(variable), r.known(variable))
    p_mr, p_cr, p_mc = (comparison.p_value for comparison in comparisons)
    if p_mr is None or p_cr is None or p_mc is None:
        return Selectivity(variable, comparisons, sizes, None)
    return Selectivity(variable, comparisons, sizes, classify((p_mr, p_cr, p_mc), sizes, alpha))
