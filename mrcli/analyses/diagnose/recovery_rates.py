"""Recovery rates by sex, spawning history and release week, as Begich (1997) tests them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger
from mrcli.prose import SEX_NAMES
from mrcli.season.periods import calendar_periods
from mrcli.stats.contingency import TableTest, chi_square


@dataclass(frozen=True)
class RecoveryRates:
    """The marks released and recovered in each group of one variable, and the test that the rates are equal."""

    variable: str
    marked: dict[str, int]
    recovered: dict[str, int]
    test: TableTest


def recovery_rates(ledger: Ledger, seed: int) -> list[RecoveryRates]:
    """For each variable that can be tested. A recapture of unknown group counts as not recovered."""
    weeks = calendar_periods("week", (row.date for row in ledger.marked if row.date))
    week_names = weeks.labels

    def week(fish: Tagging | Sample) -> str | None:
        return week_names[weeks.index(fish.date)] if isinstance(fish, Tagging) and fish.date else None

    groupings: dict[str, tuple[list[str], Callable[[Tagging | Sample], str | None]]] = {
        "sex": (list(SEX_NAMES), lambda fish: fish.sex),
        "history": (list(HISTORIES), lambda fish: fish.age.history if fish.age else None),
        "release_week": (week_names, week),
    }
    tested = []
    for variable, (groups, group_of) in groupings.items():
        marked, recovered = Counter[str | None](), Counter[str | None]()
        for row in ledger.marked:
            marked[group_of(row)] += row.fish
        for found in ledger.recaptures:
            recovered[group_of(found.record) if found.record else None] += found.fish
        held = [group for group in groups if marked[group]]
        counts = [[recovered[group], max(marked[group] - recovered[group], 0)] for group in held]
        if held and (test := chi_square(counts, seed)):
            tested.append(RecoveryRates(variable, {g: marked[g] for g in held}, {g: recovered[g] for g in held}, test))
    return tested
