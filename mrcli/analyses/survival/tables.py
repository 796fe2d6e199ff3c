"""The survival table, and its printed layouts."""

from dataclasses import replace

from mrcli.analyses.survival.estimates import Survivals
from mrcli.forms.cells.ages import HISTORIES
from mrcli.prose import percent
from mrcli.results import ALL, HUNDREDTHS, TALLY, TERM, Cell, Column, Layout, Record, Table, lay_out

_SEX = Column("sex", "Sex", TERM)
_HISTORY = Column("history", "History", TERM)
_MARINE_AGE = Column("marine_age", "Marine age")
_ESTIMATES = [
    Column("marked", "Marked", TALLY),
    Column("recaptured", "Recaptured", TALLY),
    Column("survival", "Survival", HUNDREDTHS),
    Column("se", "SE", HUNDREDTHS),
]
_LIMITS = [Column("lower", "Lower", HUNDREDTHS), Column("upper", "Upper", HUNDREDTHS)]
_RAW = Column("unadjusted", "Raw", HUNDREDTHS)
_COLUMNS = [_SEX, _HISTORY, _MARINE_AGE, *_ESTIMATES, *_LIMITS, _RAW, Column("recaptured_known")]


def _published(rows: list[Record]) -> list[Layout]:
    """Spawning histories across and sexes down, as in Table 14 of Begich (1997)."""
    cells = {(row["sex"], row["history"]): row for row in rows if row["marine_age"] == ALL}
    histories = [history for history in (*HISTORIES, ALL) if (ALL, history) in cells]
    body = []
    for sex, name in (("F", "Females"), ("M", "Males"), (ALL, "All")):
        if (sex, ALL) in cells:
            body.append([Cell(name)])
            body += [
                [Cell(c.label), *(Cell(cells.get((sex, history), {}).get(c.key), c.style) for history in histories)]
                for c in _ESTIMATES
            ]
    header = ["", *("Total" if history == ALL else history.capitalize() for history in histories)]
    footnotes = ["Totals include fish that were not aged or sexed."]
    title = "Survival to the weir by sex and spawning history"
    return [Layout(title, header, body, footnotes=footnotes, on_screen=False)] if len(histories) > 2 else []


def survival_table(found: Survivals, confidence: float) -> Table:
    def printed(title: str, stub: Column, chosen: list[Record]) -> Layout:
        columns = [_SEX, stub, *_ESTIMATES, *_LIMITS]
        footnotes = [f"Limits are {percent(confidence)} Wilson intervals."]
        if found.shared:
            columns.append(_RAW)
            footnotes.append("Raw: survival before recaptures of unknown class are shared out.")
        return lay_out(title, columns, chosen, stubs=2, footnotes=footnotes)

    by_history = [row for row in found.rows if row["marine_age"] == ALL]
    by_age = [row for row in found.rows if row["marine_age"] != ALL and row["history"] == ALL]
    if any(row["history"] != ALL for row in found.rows):
        age_layout = replace(printed("Survival by marine age", _MARINE_AGE, by_age), on_screen=False)
    else:
        age_layout = printed("Survival by age", replace(_MARINE_AGE, label="Age"), by_age)
    layouts = [
        printed("Survival to the weir", _HISTORY, by_history),
        age_layout,
        *_published(found.rows),
    ]
    return Table("survival", "Survival to the weir", _COLUMNS, found.rows, layouts=layouts)
