"""The households' answers for one species, where the form has a row for each."""

from collections import Counter
from collections.abc import Sequence

from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.fisheries import Household
from mrcli.prose import listing
from mrcli.season.season import Season


def _once_each(rows: Sequence[Household], species: str | None) -> list[Household]:
    """A household that lists only other species took none of ours."""
    ours = [row for row in rows if row.species in (None, species)]
    covered = {(row.year, row.community, row.household) for row in ours}
    others: dict[object, Household] = {}
    for row in sorted(rows, key=lambda row: row.harvest is not None):
        if row.household and (key := (row.year, row.community, row.household)) not in covered:
            others[key] = row.model_copy(update={"harvest": None if row.harvest is None else 0})
    sizes = {(row.year, row.community): row.households for row in rows if row.households}
    return [
        row.model_copy(update={"households": sizes.get((row.year, row.community))}) for row in (*ours, *others.values())
    ]


def _doubt(season: Season, rows: Sequence[Household], species: str | None) -> str | None:
    named, usual = {row.species for row in rows} - {None}, season.species_of(None)
    if not named and usual != species:
        return f"The households name no species, so their harvest is probably of {usual} and not of {species}."
    if len(named) < 2:
        return None
    if any(row.species is None and row.harvest for row in rows):
        return f"Harvests with no species are taken as {species}. Name the species on every row."
    asked = {(row.year, row.community) for row in rows if row.species == species}
    if silent := {
        f"{row.community} {row.year or ''}".strip() for row in rows if (row.year, row.community) not in asked
    }:
        return f"No row of {listing(sorted(silent), most=4)} names {species}. If it was not asked about, 0 is wrong."
    uncoded = Counter(row.species for row in rows if row.species and not row.household)
    if uncoded[species or ""] < max(uncoded.values(), default=0):
        return (
            f"Only the rows for {species} are taken as the households surveyed. If those that took none have no such "
            "row, the estimate is too high. Give each row its Household."
        )
    return None


def households_of_one_species(season: Season) -> tuple[list[Household], list[Finding]]:
    form = season.form(Household)
    named = sorted({row.species for row in form.rows if row.species})
    if named and (season.species not in named if season.species else len(named) > 1):
        message = f"The households report {listing(named)}. Choose one with --species."
        raise DataError(error("species-needed", message, form.at(None, "species")))
    species = season.species or (named[0] if named else None)
    doubt = _doubt(season, form.rows, species)
    return _once_each(form.rows, species), [warning("species-assumed", doubt, form.at())] if doubt else []
