"""The creel and household tables."""

from mrcli.analyses.harvest.estimates import DIMENSIONS, WITHIN_SPECIES, Creel
from mrcli.prose import percent
from mrcli.results import ALL, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record, Table, lay_out

_SUMS = [
    Column("angler_days", "Angler-days", WHOLE),
    Column("hours", "Hours", TENTHS),
    Column("catch", "Catch", WHOLE),
    Column("harvested", "Harvested", WHOLE),
    Column("released", "Released", WHOLE),
]
_COMMUNITY_COLUMNS = [
    Column("community", "Community"),
    Column("year", "Year"),
    Column("reported", "Reported", WHOLE),
    Column("surveyed", "Surveyed", WHOLE),
    Column("mean", "Mean", HUNDREDTHS),
    Column("households", "Households", WHOLE),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    Column("interval"),
]
_CENSUS = "If every angler was interviewed, there is no sampling error."
_EFFORT = "A species' effort is that of the angler-days with a row for it."


def _title(creel: Creel) -> str:
    return "Creel census" if creel.daily else "Creel interviews"


def _creel_layout(creel: Creel, name: str) -> Layout:
    """The totals by species, or by one other dimension within each species."""
    others = [other for other in WITHIN_SPECIES if other != name]
    chosen = [row for row in creel.rows if all(row[other] == ALL for other in others)]
    if name != "species":
        chosen = [row for row in chosen if row["species"] != ALL]
    chosen.sort(key=lambda row: (row["species"] == ALL, row["species"], row[name] == ALL))
    weeks = creel.weeks
    week_names = {start.isoformat(): label for (start, _), label in zip(weeks.bounds, weeks.labels, strict=True)}
    printed = [{**row, "week": week_names.get(row["week"], ALL)} for row in chosen]
    stubs = [Column(key, key.capitalize()) for key in dict.fromkeys(("species", name))]
    footnotes = []
    if name == "species":
        footnotes.append(f"{_CENSUS} {_EFFORT}" if creel.daily else _EFFORT)
    title, main = f"{_title(creel)} by {name}", name == "species"
    return lay_out(title, [*stubs, *_SUMS], printed, stubs=len(stubs), footnotes=footnotes, on_screen=main)


def creel_table(creel: Creel) -> Table:
    varied = [name for name in WITHIN_SPECIES if len({row[name] for row in creel.rows} - {ALL}) > 1]
    layouts = [_creel_layout(creel, name) for name in ("species", *varied)]
    return Table("creel", _title(creel), [*map(Column, DIMENSIONS), *_SUMS], creel.rows, layouts=layouts)


def households_table(rows: list[Record], confidence: float) -> Table:
    title = "Community harvest expanded from surveyed households"
    footnotes = [f"Limits are {percent(confidence)} gamma intervals."] if any("lower" in row for row in rows) else []
    return Table("households", title, _COMMUNITY_COLUMNS, rows, stubs=2, footnotes=footnotes)
