"""Checks of the scale cards and ages on a form of fish."""

from collections.abc import Sequence
from typing import Any

from mrcli.findings import Finding, warning
from mrcli.forms.cells.species import SEA_RUN
from mrcli.forms.fish import Sample, Tagging
from mrcli.forms.form import Form
from mrcli.prose import plural, row_ranges
from mrcli.reading.cell_values import setting
from mrcli.season.checks.repeats import repeats
from mrcli.season.season import Season

OLDEST_SEA_RUN = 10


def _card_places_twice(form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    """A row for a second reading of its scale, or a block pasted twice, makes one fish two."""

    def place(row: Tagging | Sample) -> tuple[object, ...] | None:
        on_a_card = row.card and row.fish_number and not (row.tag and row.tag.number)
        return (row.card, row.fish_number, row.date, row.site, row.species, row.sex, row.length) if on_a_card else None

    if "fish_number" not in form.headings or not (twice := [row for _, row in repeats(rows, place)]):
        return []
    message = (
        f"An earlier row's card, fish number, date, sex and length are repeated on {plural(len(twice), 'row')} "
        f"({row_ranges([row.row for row in twice], 6)}), each counted as another fish. Keep one row for each fish; "
        "second readings can go on the ages form."
    )
    return [warning("repeated-row", message, form.at(twice[0], "fish_number"))]


def _too_old(season: Season, form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    """The species may have been named only after the ages were read as years."""
    if season.species not in SEA_RUN or season.study.age_format:
        return []
    if not (old := [row for row in rows if row.age and row.age.in_years and row.age.marine > OLDEST_SEA_RUN]):
        return []
    message = (
        f"Ages such as {old[0].age} were read as years, to which {season.species} hardly live. If 12 means 1.2, "
        f"{setting('age_format', 'european')}."
    )
    return [warning("doubtful-ages", message, form.at(None, "age"))]


def check_scales(season: Season, form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    return _card_places_twice(form, rows) + _too_old(season, form, rows)
