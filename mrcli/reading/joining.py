"""Fields that are spread over several columns: a date, an age, or the comments."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Finding, Place
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.ages import is_error_code
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.reading.cell_values import ReadColumn
from mrcli.reading.columns import Grid, Habits, first_written, is_filled, written
from mrcli.reading.cues import DEATH
from mrcli.reading.date_columns import from_day_numbers, with_months, with_years
from mrcli.reading.headings import Header, Heading
from mrcli.reading.sheets import Sheet
from mrcli.reading.vocabulary import rule_for

_FIGURES = ("sex", "length", "age", "card", "fish_number", "vial")


def _part(header: Header, grid: Grid, name: str) -> Sequence[str] | None:
    columns = (grid[match.index] for match in header.matches if match.part == name)
    return next(filter(is_filled, columns), None)


def _european(fresh: str, sea: str) -> str:
    """A fish with no years at sea given is unaged; one with no freshwater age is x.3."""
    fresh, sea = (re.sub(r"[.,]0+$", "", tidy(zone)) for zone in (fresh, sea))
    if is_blank(sea) or is_error_code(sea):
        return "" if is_blank(fresh) and is_blank(sea) else "unaged"
    return f"{'x' if is_blank(fresh) or is_error_code(fresh) else fresh}.{sea}"


def _ages(model: type[Row], heading: Heading, header: Header, grid: Grid) -> Sequence[str]:
    """The two zones give the age, except where a column of whole ages has a European one of its own."""
    own, rule = grid[heading.index], rule_for(model, heading.words)
    fresh, sea = _part(header, grid, "fresh"), _part(header, grid, "sea")
    if rule and rule.part == "sea" and not any(re.search(r"\w[.,][1-9]", text) for text in written(own)):
        sea = own
    elif heading.rank < 0 or not (fresh and sea):
        return own
    pairs = list(zip(fresh or [""] * len(own), sea, strict=True))
    ages = {pair: _european(*pair) for pair in set(pairs)}
    if sea is not own and any(re.search(r"\w[.,][1-9]", text) for text in written(own)):
        return [ages[pair] if is_blank(tidy(cell)) else cell for cell, pair in zip(own, pairs, strict=True)]
    return [ages[pair] for pair in pairs]


def joined_cells(
    model: type[Row], heading: Heading, header: Header, grid: Grid, habits: Habits, at: Place
) -> tuple[Sequence[str], list[Finding]]:
    """The cells of a chosen column, with the other parts of its field joined on."""
    cells = grid[heading.index]
    if heading.field == "age":
        return _ages(model, heading, header, grid), []
    if columns_of(model)[heading.field].cell.kind != "date":
        return cells, []
    if (rule := rule_for(model, heading.words)) and rule.part == "ordinal":
        cells = from_day_numbers(cells, _part(header, grid, "year"), habits)
    elif months := _part(header, grid, "month"):
        cells = with_months(cells, months)
    return with_years(cells, _part(header, grid, "year"), habits, at)


def unheaded_comments(model: type[Row], header: Header, grid: Grid) -> list[Heading]:
    """Columns of remarks that crews write beside a form, under no heading."""
    if "comments" not in columns_of(model):
        return []
    found = []
    for index in header.unheaded:
        texts = first_written(grid[index])
        if 2 * sum(n for text, n in texts.items() if re.search(r"[^\W\d]{2} +[^\W\d]{2}", text)) > texts.total():
            found.append(Heading(index, f"column {index + 1}", "comments"))
    return found


def noted_cells(model: type[Row], sheet: Sheet, header: Header, rows: int) -> list[str]:
    """Excel's notes on the `rows` rows beneath the header, as one more column of comments; or [] if it has none.

    A note on a fish's measurement or card is about that figure, unless it tells of a death.
    """
    figures = {match.index for match in header.matches if match.field in _FIGURES}
    notes = [
        (row - header.end, f"Cell note: {text}")
        for (row, column), text in sheet.notes.items()
        if 0 <= row - header.end < rows and (column not in figures or DEATH.search(text))
    ]
    cells = [""] * rows if notes and "comments" in columns_of(model) else []
    for index, text in notes if cells else ():
        cells[index] = f"{cells[index]}; {text}".removeprefix("; ")
    return cells


def with_all_comments(
    model: type[Row], columns: list[ReadColumn], matches: Sequence[Heading], grid: Grid, notes: Sequence[str]
) -> list[ReadColumn]:
    """The columns, with every column of comments, and the `notes` on cells, read as one."""
    sources = [match for match in matches if match.field == "comments"]
    first = next((column for column in columns if column.spec.field == "comments"), None)
    if len(sources) <= (first is not None) and not notes:
        return columns
    rows = list(zip(*(grid[source.index] for source in sources), *([notes] if notes else []), strict=True))
    texts = {row: "; ".join(written(row)) for row in set(rows)}
    cells = [texts[row] for row in rows]
    values: list[object] = [cell or None for cell in cells]
    if first is None:
        heading = sources[0] if sources else Heading(len(grid), "Comments", "comments")
        return [*columns, ReadColumn(heading, columns_of(model)["comments"], cells, values)]
    return [replace(column, cells=cells, values=values) if column is first else column for column in columns]
