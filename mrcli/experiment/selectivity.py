"""Did either event favour some lengths, or one sex? The three comparisons and what they mean."""

from collections.abc import Sequence
from typing import NamedTuple

from mrcli.experiment.decide import EventChoice, Variable, events_by_cases
from mrcli.experiment.events import Events, Group
from mrcli.stats.cases import NOT_LARGE_P, Verdict, classify
from mrcli.stats.contingency import chi_square
from mrcli.stats.ks import ks_test


class Sizes(NamedTuple):
    """The fish of known sex or length."""

    marked: int
    examined: int
    recaptured: int


class Comparison(NamedTuple):
    """Where C is weighted, the `unweighted` figures are those of the samples as they stand."""

    comparison: str
    n1: float
    n2: float
    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    monte_carlo_p: float | None = None
    method: str | None = None
    unweighted_statistic: float | None = None
    unweighted_p_value: float | None = None


class Selectivity(NamedTuple):
    """`verdict` is None when the three comparisons could not all be made."""

    variable: Variable
    comparisons: list[Comparison]
    sizes: Sizes
    verdict: Verdict | None
    unresolved_unweighted: bool = False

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
        return pooled and all((c.p_value or 0) <= NOT_LARGE_P for c in self.comparisons if c.comparison != "M-C")

    @property
    def events(self) -> EventChoice:
        """The samples that may be used for composition."""
        return events_allowed([self])


def _test(variable: Variable, name: str, first: Group, second: Group, seed: int | None) -> Comparison:
    n1, n2 = first.known(variable), second.known(variable)
    if not (n1 and n2):
        return Comparison(name, n1, n2)
    if variable == "length":
        ks = ks_test(first.lengths(), second.lengths())
        method = "exact KS" if ks.exact else "asymptotic KS"
        return Comparison(name, ks.n1, ks.n2, ks.statistic, None, ks.p_value, None, method)
    table = [first.sexes(), second.sexes()]
    size1, size2 = (float(row.sum()) for row in table)
    if (test := chi_square(table, seed)) is None:
        return Comparison(name, size1, size2)
    return Comparison(name, size1, size2, test.statistic, test.df, test.p_value, test.monte_carlo_p, "chi-square")


def _compare(variable: Variable, name: str, first: Group, second: Group, seed: int | None) -> Comparison:
    comparison = _test(variable, name, first, second, seed)
    if not (first.weighted(variable) or second.weighted(variable)):
        return comparison
    plain = _test(variable, name, first.unweighted(), second.unweighted(), seed)
    return comparison._replace(unweighted_statistic=plain.statistic, unweighted_p_value=plain.p_value)


def events_allowed(tests: Sequence[Selectivity]) -> EventChoice:
    return events_by_cases([test.treated_as for test in tests], any(test.unresolved for test in tests))


def assess(variable: Variable, events: Events, alpha: float, seed: int | None = None) -> Selectivity:
    """With a `seed`, sparse tables of sex also get a Monte Carlo P-value, which decides nothing."""
    m, c, r = events
    comparisons = [_compare(variable, *pair, seed) for pair in (("M-R", m, r), ("C-R", c, r), ("M-C", m, c))]
    sizes = Sizes(m.known(variable), c.known(variable), r.known(variable))
    p_mr, p_cr, p_mc = (comparison.p_value for comparison in comparisons)
    if p_mr is None or p_cr is None or p_mc is None:
        return Selectivity(variable, comparisons, sizes, None)
    _, plain_cr, plain_mc = (comparison.unweighted_p_value for comparison in comparisons)
    unweighted = plain_cr is not None and plain_mc is not None and classify((p_mr, plain_cr, plain_mc), sizes, alpha)
    verdict = classify((p_mr, p_cr, p_mc), sizes, alpha)
    return Selectivity(variable, comparisons, sizes, verdict, bool(unweighted and unweighted.treated_as is None))
