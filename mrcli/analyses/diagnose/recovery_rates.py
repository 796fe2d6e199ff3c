"""Recovery rates by sex, spawning history and release week, as Begich (1997) tests them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict

from mrcli.analyses.shared.periods import calendar_periods
from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger
from mrcli.prose import SEX_NAMES, listing
from mrcli.results import HUNDREDTHS, P_VALUE, PERCENT, WHOLE, Cell, Column, Layout, Record, Table
from mrcli.stats.contingency import chi_square

P_COLUMNS = [
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
    Column("monte_carlo_p", "Monte Carlo P", P_VALUE),
]
CHI_SQUARE = Column("statistic", "Chi-square", HUNDREDTHS)


def recovery_rates(ledger: Ledger, seed: int) -> Table:
    weeks = calendar_periods("week", (row.date for row in ledger.marked if row.date))
    week_names = weeks.labels

    def week(fish: Tagging | Sample) -> str | None:
        return week_names[weeks.index(fish.date)] if isinstance(fish, Tagging) and fish.date else None

    groupings: dict[str, tuple[list[str], Callable[[Tagging | Sample], str | None]]] = {
        "sex": (list(SEX_NAMES), lambda fish: fish.sex),
        "history": (list(HISTORIES), lambda fish: fish.age and fish.age.history),
        "release_week": (week_names, week),
    }
    rows: list[Record] = []
    for variable, (groups, group_of) in groupings.items():
        marked, recovered = Counter[str | None](), Counter[str | None]()
        for row in ledger.marked:
            marked[group_of(row)] += row.fish
        for found in ledger.recaptures:
            recovered[group_of(found.record) if found.record else None] += found.fish
        held = [group for group in groups if marked[group]]
        test = chi_square([[recovered[g], max(marked[g] - recovered[g], 0)] for g in held], seed) if held else None
        rows += [
            {"variable": variable, "group": group, "marked": marked[group], "recaptured": recovered[group]}
            | {"rate": recovered[group] / marked[group], **asdict(test)}
            for group in held
            if test
        ]
    printed: list[list[Cell]] = []
    for index, record in enumerate(rows):
        first = index == 0 or rows[index - 1]["variable"] != record["variable"]
        name = SEX_NAMES.get(
            record["group"], record["group"].capitalize() if record["variable"] == "history" else record["group"]
        )
        counts = [Cell(record["marked"], WHOLE), Cell(record["recaptured"], WHOLE), Cell(record["rate"], PERCENT)]
        tests = [Cell(record[c.key] if first else None, c.style) for c in (CHI_SQUARE, *P_COLUMNS)]
        printed.append([Cell(name), *counts, *tests])
    names = {"sex": "sex", "history": "spawning history", "release_week": "release week"}
    title = f"Recovery by {listing(dict.fromkeys(names[row['variable']] for row in rows))}"
    header = ["Group", "Marked", "Recovered", "Rate", *(c.label or "" for c in (CHI_SQUARE, *P_COLUMNS))]
    layout = Layout(title, header, printed, footnotes=["Recaptures of unknown group count as not recovered."])
    columns = [*map(Column, ("variable", "group", "marked", "recaptured", "rate")), CHI_SQUARE, *P_COLUMNS]
    return Table("recovery_rates", title, columns, rows, layouts=[layout])
