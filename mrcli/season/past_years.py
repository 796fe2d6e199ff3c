"""Other years' daily weir counts, in the shapes that offices keep them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from mrcli.findings import Finding
from mrcli.forms.counts import WeirDay
from mrcli.forms.form import Form
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Edits
from mrcli.reading.headings import find_header, squash
from mrcli.reading.reader import read_form
from mrcli.reading.sheets import Sheet
from mrcli.season.checks.weir_rows import repeated_days
from mrcli.season.loader import PathName, weir_sheet
from mrcli.season.season import Season

LEAP_YEAR = 2000
"""Stands in where the year is written apart from the day, so that any month and day is a date."""

_YEAR = re.compile(r"\s*((?:19|20)\d\d)(?:\.0)?\s*")


def _by_year(sheet: Sheet) -> Iterator[tuple[int, Sheet]]:
    """A sheet for each year, if years head the columns or have a column of their own. Row numbers are kept."""
    header = find_header(WeirDay, sheet.rows, {})
    above, body = sheet.rows[: header.end], sheet.rows[header.end :]
    years = {index: int(match[1]) for index, text in enumerate(header.texts) if (match := _YEAR.fullmatch(text))}
    if years and "count" not in header.fields:
        for index, year in years.items():
            heading = [
                "Count" if place == index else "" if place in years else t for place, t in enumerate(header.texts)
            ]
            yield year, replace(sheet, rows=[*above[:-1], heading, *body])
    elif "year" in (names := [squash(text) for text in header.texts]):
        column = names.index("year")
        written = [int(m[1]) if column < len(row) and (m := _YEAR.fullmatch(row[column])) else None for row in body]
        if all(year or not any(row) for year, row in zip(written, body, strict=True)):
            for year in dict.fromkeys(filter(None, written)):
                yield (
                    year,
                    replace(
                        sheet, rows=[*above, *(row * (own == year) for own, row in zip(written, body, strict=True))]
                    ),
                )


def read_history(season: Season, path: PathName) -> tuple[list[tuple[int, WeirDay]], Form[WeirDay], list[Finding]]:
    """Each dated row with its year, a form to place findings on, and the findings."""
    sheet = weir_sheet(path)
    parts: list[tuple[int | None, Sheet]] = [*_by_year(sheet)] or [(None, sheet)]
    rows, findings = [], list[Finding]()
    habits = Habits(lambda: LEAP_YEAR if parts[0][0] else None, season.study.date_order, lenient=season.lenient)
    for year, part in parts:
        form, found = read_form(WeirDay, part, habits, Edits())
        findings += [finding for finding in (*found, *repeated_days(form)) if finding.level != "note"]
        rows += [(year or row.date.year, row) for row in form.rows if row.date]
    return rows, form, findings
