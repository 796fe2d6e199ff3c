"""Keys that say which season and species this is."""

from mrcli.season.keys.values import Settings, SpeciesName, key


class SeasonKeys(Settings):
    name: str | None = key(None, "Title of the season in tables and reports.", '"Karluk River, 2026"')
    species: SpeciesName | None = key(None, "The species analysed, and that of rows which name none.", '"steelhead"')
    year: int | None = key(None, "Year of dates written without one.", "2026", ge=1930, le=2100)
