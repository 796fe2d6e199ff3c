"""The list of genetic vials for the laboratory."""

from mrcli.forms.fish import Sample
from mrcli.prose import listing, natural_order
from mrcli.results import DATE, WHOLE, Column, Result, Table
from mrcli.season.season import Season

_COLUMNS = [
    Column("vial", "Vial"),
    Column("date", "Date", DATE),
    *(Column(key, key.capitalize()) for key in ("species", "site", "sex")),
    Column("length", "Length (mm)", WHOLE),
    Column("age", "Age"),
]


def _in_tag_column(season: Season, samples: list[Sample]) -> list[Sample]:
    """The Deshka plan records a vial as a tag number (Hayes 2013).

    So with no Vial column, a bare number is a vial on a fish with no sign of a mark, of a species that was not tagged.
    """
    if "vial" in season.asl.headings:
        return []
    marked = (*season.tagging.rows, *season.radio.rows, *season.recoveries.rows)
    tagged = {season.species_of(getattr(row, "species", None)) for row in marked}
    return [
        row.model_copy(update={"vial": row.tag.number})
        for row in samples
        if row.tag and row.tag.number and not (row.tag.color or row.tag_color or row.recapture or row.clip)
        if season.species_of(row.species) not in tagged and None not in tagged
    ]


def add_vials(result: Result, season: Season) -> None:
    samples = season.samples if season.options.get("species") else season.asl.rows
    from_tags = _in_tag_column(season, samples)
    fish = from_tags or [row for row in samples if row.vial]
    rows = [
        {name: getattr(row, name) for name in ("vial", "date", "sex", "length", "site")}
        | {"species": season.species_of(row.species), "age": str(row.age) if row.age else None}
        for row in sorted(fish, key=lambda row: natural_order(row.vial or ""))
    ]
    footnotes = []
    if from_tags:
        species = listing(dict.fromkeys(season.species_of(row.species) or "fish" for row in from_tags))
        footnotes.append(f"The season has no tagged {species}, so their tag numbers are read as vials.")
    if rows:
        title = "Genetic vials for the laboratory"
        result.tables.append(Table("vials", title, _COLUMNS, rows, 1, footnotes, on_screen=False, in_document=False))
        result.notes += footnotes
