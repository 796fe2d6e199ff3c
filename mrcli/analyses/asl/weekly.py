"""Sex by week within each spawning history, and history by week, among the fish sampled at a weir (Begich 1997)."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample
from mrcli.results.phrases import SEX_NAMES, sentence
from mrcli.results.tables import ALL, HUNDREDTHS, P_VALUE, TERM, WHOLE, Cell, Column, Layout, Record, Result, Table
from mrcli.season.periods import Periods
from mrcli.season.season import Season, distinct_samples
from mrcli.stats.contingency import chi_square

WEEK = dt.timedelta(7)
METHOD = (
    "Chi-square tests compared spawning history among weeks at the weir, and sex among weeks within each spawning "
    "history, for the fish that were both sexed and aged (Begich 1997)."
)
_TESTS = [
    *(Column("site", "Site"), Column("variable", "Variable", TERM), Column("history", "Among", TERM)),
    *(Column("n", "Fish", WHOLE), Column("statistic", "Chi-square", HUNDREDTHS), Column("df", "df", WHOLE)),
    *(Column("p_value", "P", P_VALUE), Column("monte_carlo_p", "Monte Carlo P", P_VALUE)),
]
Tally = Counter[tuple[str, str, int]]
"""Fish by history, sex and week. Either of the first two may be all."""


def _weeks(days: Sequence[dt.date], start: dt.date | None) -> Periods:
    """Sevens of days from `start`, or else from the first. The days left over go with the last whole week."""
    first, last = start or min(days), max(days)
    return Periods.ending([first + WEEK * n - dt.timedelta(1) for n in range(1, ((last - first).days + 1) // 7)], days)


def _tests(fish: Tally, histories: Sequence[str], weeks: range, seed: int) -> list[Record]:
    tables = {("history", ALL): [[fish[history, ALL, week] for week in weeks] for history in histories]}
    for history in (*histories, ALL):
        tables["sex", history] = [[fish[history, sex, week] for week in weeks] for sex in SEX_NAMES]
    return [
        {"variable": variable, "history": history, "n": sum(map(sum, table)), **test._asdict()}
        for (variable, history), table in tables.items()
        if (test := chi_square(table, seed))
    ]


def _layout(fish: Tally, histories: Sequence[str], weeks: Periods, site: str | None) -> Layout:
    body: list[list[Cell]] = []
    for history in (*histories, ALL):
        body.append([Cell("All aged fish" if history == ALL else f"{sentence(history)} spawners")])
        for sex, name in {**SEX_NAMES, ALL: "Total"}.items():
            counts = [fish[history, sex, week] for week in range(len(weeks.bounds))]
            body.append([Cell(name), *(Cell(count, WHOLE) for count in (*counts, sum(counts)))])
    title = f"Sex and spawning history by week at the {f'{site} ' if site else ''}weir"
    return Layout(title, ["", *weeks.labels, "Total"], body, on_screen=False)


def add_weeks(result: Result, season: Season) -> None:
    """Only where the samples hold more than one spawning history. They are as sampled, with no weights."""
    samples = [row for row in season.derive(distinct_samples)[0] if row.date and row.sex and row.age]
    sites = dict.fromkeys(day.site for day in season.days)
    rows, tests, layouts = list[Record](), list[Record](), list[Layout]()
    for site in sites if len(sites) > 1 else [None]:
        own: list[Sample] = [row for row in samples if len(sites) < 2 or row.site == site]
        histories = [history for history in HISTORIES if any(r.age and r.age.history == history for r in own)]
        if len(histories) < 2:
            continue
        days = [day.date for day in season.days if day.date and day.count and (len(sites) < 2 or day.site == site)]
        weeks, fish = _weeks([*days, *(row.date for row in own if row.date)], season.study.period_start), Tally()
        if len(weeks.bounds) < 2:
            continue
        for row in own:
            if row.age and row.sex and row.date:
                week = weeks.index(row.date)
                fish.update({(one, sex, week): row.fish for one in (row.age.history, ALL) for sex in (row.sex, ALL)})
        rows += [
            {"site": site, "start": start, "end": end, "history": history, "sex": sex, "n": fish[history, sex, week]}
            for week, (start, end) in enumerate(weeks.bounds)
            for history in (*histories, ALL)
            for sex in (*SEX_NAMES, ALL)
        ]
        tests += [{"site": site, **row} for row in _tests(fish, histories, range(len(weeks.bounds)), season.study.seed)]
        layouts.append(_layout(fish, histories, weeks, site))
    if rows:
        columns = [*map(Column, ("site", "start", "end", "history", "sex", "n"))]
        title = "Tests for change among weeks at the weir, in spawning history and in sex"
        result.tables.append(Table("weekly", "Sex and spawning history by week", columns, rows, layouts=layouts))
        result.tables.append(Table("weekly_tests", title, _TESTS, tests, stubs=3, on_screen=False))
        result.methods.append(METHOD)
