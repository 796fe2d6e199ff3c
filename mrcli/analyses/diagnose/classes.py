"""Capture by sex, spawning history and marine age (Begich 1997), and the fish sexed at both events."""

from collections import Counter
from collections.abc import Callable, Iterable

from mrcli.findings import Finding, warning
from mrcli.forms.cells.ages import HISTORIES, Age
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.results.phrases import listing, natural_order, p_value, percentage
from mrcli.results.tables import HUNDREDTHS, P_VALUE, PERCENT, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.season import Season
from mrcli.stats.contingency import chi_square

Fish = tuple[str | None, Age | None, bool]
"""A sex, an age, and whether the fish was also caught at the other event."""
_CLASS_OF: dict[str, Callable[[str | None, Age | None], str | None]] = {
    "sex": lambda sex, age: sex,
    "history": lambda sex, age: age.history if age and not age.in_years else None,
    "marine_age": lambda sex, age: str(age.marine) if age and not age.in_years else None,
    "age": lambda sex, age: str(age) if age and age.in_years else None,
}
NAMES = {"sex": "sex", "history": "spawning history", "marine_age": "marine age", "age": "age"}
METHOD = (
    "Chi-square tests compared the share of marked fish that were recaptured, and the share of second-event samples "
    "that were marked, among classes of {} (Begich 1997). They did not enter the choice of model."
)
_SHARED = [Column("share", "Share", TERM), Column("variable", "By", TERM)]
_TESTS = [
    *(*_SHARED, Column("n", "Fish", WHOLE), Column("statistic", "Chi-square", HUNDREDTHS), Column("df", "df", WHOLE)),
    *(Column("p_value", "P", P_VALUE), Column("monte_carlo_p", "Monte Carlo P", P_VALUE)),
]
_RATES = [*_SHARED, Column("class", "Class"), Column("n", "Fish", WHOLE)]
_RATES += [Column("both", "In both events", WHOLE), Column("rate", "Rate", PERCENT)]
_SEXING = [Column("n", "Sexed twice", WHOLE), Column("changed", "Changed", WHOLE), Column("rate", "Rate", PERCENT)]
_SEXING += [Column("female_to_male", "F, then M", WHOLE), Column("male_to_female", "M, then F", WHOLE)]
_SEXING.append(Column("set_aside", "First event's set aside", TERM))


def _tallied(fish: Iterable[tuple[Fish, int]]) -> Counter[Fish]:
    tally = Counter[Fish]()
    for kind, count in fish:
        tally[kind] += count
    return tally


def _of_the_marks(ledger: Ledger) -> Counter[Fish]:
    """Only a numbered tag can be traced to its fish, and a radio fish that left could not be recaptured."""
    read = {found.release.key for found in ledger.recaptures if found.release}
    left = {fish.release.key for fish in ledger.tracked if fish.release and fish.stayed is False}
    rows = (row for row in ledger.marked if row.tag and row.tag.number and row.key not in left)
    return _tallied(((row.sex, row.age, row.key in read), row.fish) for row in rows)


def _of_the_samples(ledger: Ledger) -> Counter[Fish]:
    """Scales are seldom taken twice, so a marked fish with no age of its own has the one read when it was tagged."""
    marked = {found.sample.key: found.release for found in ledger.recaptures if found.sample}
    ages = {key: release.age for key, release in marked.items() if release}
    rows = ledger.examining.samples
    return _tallied(((row.sex, row.age or ages.get(row.key), row.key in marked), row.fish) for row in rows)


def _by_class(share: str, fish: Counter[Fish], seed: int) -> tuple[list[Record], list[Record]]:
    """The tests, and the rates behind them."""
    tests, rates = list[Record](), list[Record]()
    for variable, class_of in _CLASS_OF.items():
        tally = Counter[tuple[str | None, bool]]()
        for (sex, age, both), count in fish.items():
            tally[class_of(sex, age), both] += count
        present = sorted({name for name, _ in +tally if name}, key=natural_order)
        names = [history for history in HISTORIES if history in present] or present
        table = [[tally[name, True], tally[name, False]] for name in names]
        if table and (test := chi_square(table, seed)):
            named = {"share": share, "variable": variable}
            tests.append({**named, "n": sum(map(sum, table)), **test._asdict()})
            rates += [
                {**named, "class": name, "n": both + one, "both": both, "rate": both / (both + one)}
                for name, (both, one) in zip(names, table, strict=True)
            ]
    return tests, rates


def deciding_p(test: Record) -> float:
    """The Monte Carlo P-value, where counts are too small for the other."""
    return float(test["monte_carlo_p"] or test["p_value"])


def _both_selective(tests: list[Record], alpha: float) -> list[Finding]:
    rejected = Counter(test["variable"] for test in tests if test["variable"] != "sex" and deciding_p(test) < alpha)
    if not (variable := next((name for name, events in rejected.items() if events == 2), None)):
        return []
    chances = listing(p_value(deciding_p(test)) for test in tests if test["variable"] == variable)
    message = (
        f"Capture differed by {NAMES[variable]} in both events ({chances}). The estimate may be biased, unless the "
        "model allows for it through length or sex."
    )
    return [warning("selective-by-age", message)]


def _add_sexing(result: Result, season: Season) -> None:
    if not (fish := len(season.sexing.pairs)):
        return
    first = Counter(row.sex for row, _ in season.sexing.changed)
    row = {"n": fish, "changed": first.total(), "rate": first.total() / fish, "set_aside": season.ignores_first_sex}
    row |= {"female_to_male": first["F"], "male_to_female": first["M"]}
    title = "Fish sexed at both events"
    result.tables.append(
        Table("sexing", title, _SEXING, [row], stubs=0, on_screen=season.sexing.poor, in_document=False)
    )
    if season.ignores_first_sex:
        rate = f"{percentage(row['rate'], 0)} of the {fish:,} fish sexed at both events changed sex"
        result.notes.insert(0, f"The first event's sexes were set aside; {rate}.")


def add_classes(result: Result, season: Season) -> None:
    """The tests by sex are made elsewhere too, so these are given only where fish were aged."""
    _add_sexing(result, season)
    ledger, tests, rates = ledger_of(season), list[Record](), list[Record]()
    for share, fish in (("recaptured", _of_the_marks(ledger)), ("marked", _of_the_samples(ledger))):
        own_tests, own_rates = _by_class(share, fish, season.study.seed)
        tests += own_tests
        rates += own_rates
    if all(test["variable"] == "sex" for test in tests):
        return
    note = "Recaptured: the share of numbered tags read again. Marked: the share of the second event's samples."
    title = "capture by sex, spawning history and age"
    result.tables += [
        Table("class_tests", f"Tests of {title}", _TESTS, tests, stubs=2, footnotes=[note], on_screen=False),
        Table("class_rates", f"Rates of {title}", _RATES, rates, stubs=3, footnotes=[note], on_screen=False),
    ]
    result.methods.append(METHOD.format(listing(dict.fromkeys(NAMES[test["variable"]] for test in tests))))
    result.findings += _both_selective(tests, season.study.alpha)
