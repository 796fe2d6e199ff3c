"""Surveys against the weir count, by year and on average: the table and its sentences."""

import statistics
from collections.abc import Sequence

from mrcli.prose import listing, number, percentage
from mrcli.results import ALL, DATE, HUNDREDTHS, PERCENT, WHOLE, Column, Record, Result, Table, lay_out

_COLUMNS = [
    Column("year", "Year"),
    Column("species"),
    Column("date", "Surveyed", DATE),
    Column("survey", "Survey count", WHOLE),
    Column("reaches"),
    Column("weir_count", "Weir count", WHOLE),
    Column("missed", "Missed", WHOLE),
    Column("escapement", "Escapement", WHOLE),
    Column("share", "Share seen", PERCENT),
    Column("share_sd", "SD", PERCENT),
    Column("factor", "Expansion factor", HUNDREDTHS),
    Column("factor_sd", "SD", HUNDREDTHS),
    *map(Column, ("whole", "years")),
]
METHOD = (
    "The peak survey count was divided by the escapement past the weir to give the share seen. The expansion factor "
    "was its inverse. Each was averaged over years with equal weight."
)


def _averaged(rows: Sequence[Record]) -> list[Record]:
    return [row for row in rows if row["whole"] and row["share"] is not None]


def _mean(rows: Sequence[Record]) -> Record | None:
    """None with fewer than two whole years."""
    if len(years := _averaged(rows)) < 2:
        return None
    mean = {"year": ALL, "species": rows[0]["species"], "years": len(years)}
    for key in ("share", "factor"):
        if None not in (values := [row[key] for row in years]):
            mean |= {key: statistics.fmean(values), f"{key}_sd": statistics.stdev(values)}
    return mean


def _sentence(rows: Sequence[Record], mean: Record | None) -> str:
    latest, name = rows[-1], "fish" if rows[0]["species"] == ALL else rows[0]["species"]
    text = f"The {latest['year']} survey counted {number(latest['survey'])} {name}"
    if latest["share"] is not None:
        text += f", or {percentage(latest['share'], 0)} of the escapement" + ("" if latest["whole"] else " counted")
    if mean:
        shares = [row["share"] for row in _averaged(rows)]
        text += (
            f". Over {mean['years']} years surveys saw {percentage(mean['share'], 0)} on average "
            f"(SD {percentage(mean['share_sd'], 0)}), and from {percentage(min(shares), 0)} to "
            f"{percentage(max(shares), 0)}"
        )
    return text + "."


def _footnotes(rows: Sequence[Record]) -> list[str]:
    footnotes = []
    if partial := [row["year"] for row in rows if not row["whole"]]:
        footnotes.append(f"The weir count of {listing(partial)} is not of the whole run, and is in no mean.")
    most = max(row["reaches"] for row in rows)
    if fewer := [row["year"] for row in rows if row["reaches"] < most]:
        footnotes.append(f"Fewer than {most} reaches were surveyed in {listing(fewer)}.")
    return footnotes


def _printed(row: Record) -> Record:
    return {**row, "year": "Mean" if row["year"] == ALL else str(row["year"]), "missed": row.get("missed") or None}


def add_surveys(result: Result, rows: Sequence[Record]) -> None:
    """`rows` are in order of year for each species."""
    title, every, layouts = "Peak survey count against the weir count", list[Record](), []
    for species in dict.fromkeys(row["species"] for row in rows):
        years = [row for row in rows if row["species"] == species]
        mean = _mean(years)
        own = [*years, mean] if mean else years
        every += own
        heading = title if species == ALL else f"{title}: {species}"
        layouts.append(
            lay_out(heading, _COLUMNS, list(map(_printed, own)), footnotes=_footnotes(years), on_screen=False)
        )
        result.summary.append(_sentence(years, mean))
    if rows:
        result.tables.append(Table("survey", title, _COLUMNS, every, layouts=layouts))
        if METHOD not in result.methods:
            result.methods.append(METHOD)
