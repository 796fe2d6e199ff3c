"""Keys that say which season and species this is."""

from mrcli.season.keys.values import SpeciesName, key


class SeasonKeys:
    name: str | None = key(None, "Title of the season in tables and reports.", '"Karluk River, 2026"')
    place: str | None = key(None, "The river or lake, as the report's captions name it.", '"Karluk River"')
    species: SpeciesName | None = key(None, "The species analysed, and that of rows which name none.", '"steelhead"')
    year: int | None = key(
        None,
        "The season to take from files of several, and the year of dates that have none.",
        "2026",
        ge=1930,
        le=2100,
    )
