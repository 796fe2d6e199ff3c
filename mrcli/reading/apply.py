"""From a sheet to a form's rows: the one path that every form takes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from mrcli.findings import Finding, Place, waivable
from mrcli.forms.base import Form, R, Row, SetAside, columns_of
from mrcli.forms.cells.ages import is_error_code
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.forms.cells.species import species_name
from mrcli.forms.counts import WeirDay
from mrcli.forms.vocabulary import mentions
from mrcli.reading.cell_values import ReadColumn, read_column, settle_cells, with_recaptures_flagged
from mrcli.reading.columns import (
    Grid,
    Habits,
    borne_out,
    choose_columns,
    first_written,
    is_filled,
    missing_columns,
    written,
)
from mrcli.reading.conventions import from_day_numbers, with_months, with_years
from mrcli.reading.edits import Edits, correct, excluded_rows, unmatched_mappings
from mrcli.reading.files.sheets import MAX_CELLS, Sheet, too_large
from mrcli.reading.heading_words import rule_for
from mrcli.reading.headings import Header, Heading, find_header, length_type_titled
from mrcli.reading.infer.row_kinds import find_records
from mrcli.reading.infer.series import among_species, one_direction, rows_going_the_other_way, without_species
from mrcli.reading.overlooked import (
    columns_beyond,
    hidden_or_struck,
    pasted_twice,
    records_above,
    reversed_legend,
    use_worked_out,
)
from mrcli.reading.unread import unread_columns
from mrcli.results.phrases import quoted

# --- Fields that are spread over several columns: a date, an age, or the comments.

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


def _joined_cells(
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


def _unheaded_comments(model: type[Row], header: Header, grid: Grid) -> list[Heading]:
    """Columns of remarks that crews write beside a form, under no heading."""
    if "comments" not in columns_of(model):
        return []
    found = []
    for index in header.unheaded:
        texts = first_written(grid[index])
        if 2 * sum(n for text, n in texts.items() if re.search(r"[^\W\d]{2} +[^\W\d]{2}", text)) > texts.total():
            found.append(Heading(index, f"column {index + 1}", "comments"))
    return found


def _noted_cells(model: type[Row], sheet: Sheet, header: Header, rows: int) -> list[str]:
    """Excel's notes on the `rows` rows beneath the header, as one more column of comments; or [] if it has none.

    A note on a fish's measurement or card is about that figure, unless it tells of a death.
    """
    figures = {match.index for match in header.matches if match.field in _FIGURES}
    notes = [
        (row - header.end, f"Cell note: {text}")
        for (row, column), text in sheet.notes.items()
        if 0 <= row - header.end < rows and (column not in figures or mentions("death", text))
    ]
    cells = [""] * rows if notes and "comments" in columns_of(model) else []
    for index, text in notes if cells else ():
        cells[index] = f"{cells[index]}; {text}".removeprefix("; ")
    return cells


def _with_all_comments(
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


# --- From a sheet to a form's rows: the one path that every form takes.


def _squared(sheet: Sheet, header: Header, lenient: bool, at: Place) -> tuple[list[list[str]], list[Finding]]:
    """The rows beneath the header, at its width. A longer row may have had its cells pushed along."""
    width = len(header.texts)
    if width * len(sheet.rows) > MAX_CELLS:
        raise too_large(sheet.path, f"The sheet has more than {MAX_CELLS:,} cells")
    ends_in_comments = any(m.field == "comments" and m.index == width - 1 for m in header.matches)
    rows, findings = [], []
    for number, row in enumerate(sheet.rows[header.end : sheet.last_row], header.end + 1):
        # A stray comma in a number leaves its last three digits in the next cell, here the last one.
        if len(row) > width and (
            any(map(str.strip, row[width:])) or (ends_in_comments and re.fullmatch(r"\d{3}", row[width - 1]))
        ):
            if ends_in_comments and not re.fullmatch(r"\d+", row[width - 1]):
                row = [*row[: width - 1], ", ".join(filter(None, row[width - 1 :]))]
            elif sheet.delimiter and len(row) > len(sheet.rows[header.end - 1]):
                message = (
                    f"This row has {len(row)} cells under {width} headings, so a value may be in the wrong "
                    f"column. Look for a stray {quoted(sheet.delimiter)}, or save the file again from Excel."
                )
                findings.append(Finding(waivable(lenient), "ragged-row", message, replace(at, row=number)))
        rows.append(row[:width] if len(row) >= width else row + [""] * (width - len(row)))
    return rows, findings


def _unmerge_numbers(model: type[R], sheet: Sheet, header: Header, rows: list[list[str]]) -> None:
    """A name or a date merged down a column belongs to each row. A count does not, or it would count again."""
    numbers = {m.index for m in header.matches if not m.part and columns_of(model)[m.field].cell.kind == "number"}
    numbers -= {m.index for m in header.matches if m.field in ("households", "hours")}
    for row, column in sheet.merged:
        if column in numbers and header.end <= row < sheet.last_row:
            rows[row - header.end][column] = ""


def _read_columns(
    model: type[R], sheet: Sheet, header: Header, grid: Grid, habits: Habits, at: Place
) -> tuple[list[ReadColumn], list[Finding]]:
    """Choose a column for each field, and read its cells."""
    matches, findings = one_direction(header.matches, grid, habits, at)
    headings, about_choice = choose_columns(model, matches, grid, habits, at)
    findings += about_choice + without_species(model, headings, at)
    named = {species_name(text) for h in headings if h.field == "species" for text in written(grid[h.index])}
    species = named or set(filter(None, [habits.species]))
    columns = []
    for heading in headings:
        place = replace(at, row=None, column=heading.text)
        cells, about_parts = _joined_cells(model, heading, header, grid, habits, place)
        column, found = read_column(heading, columns_of(model)[heading.field], cells, habits, sheet, species, place)
        columns.append(column)
        findings += about_parts + found
    return columns, findings


def _assemble(
    form: Form[R], columns: Sequence[ReadColumn], records: Sequence[int], first_row: int, titled: str | None
) -> list[R]:
    """One row for each record and, where species have columns of their own, for each species.

    `titled` is the length type that the sheet's title gives.
    """
    model = form.model
    shared = {column.spec.field: column for column in columns if column.heading.species is None}
    named = dict.fromkeys(column.heading.species for column in columns if column.heading.species)
    groups: dict[str | None, dict[str, ReadColumn]] = {}
    if not named or not shared.keys().isdisjoint(model.per_species[:1]):
        groups[None] = shared
    for name in named:
        own = {column.spec.field: column for column in columns if column.heading.species == name}
        alone = len(named) == 1 and None not in groups
        groups[name] = {k: c for k, c in shared.items() if alone or k not in model.per_species} | own
    rows = []
    for species, group in groups.items():
        values = {name: [column.values[index] for index in records] for name, column in group.items()}
        values["row"] = values["key"] = [index + first_row for index in records]
        values["file"] = [form.file] * len(records)
        if species:
            values["species"] = [species] * len(records)
        if "length" in group and (kind := group["length"].heading.length_type or titled):
            values["length_type"] = [own or kind for own in values.get("length_type", [None] * len(records))]
        rows += model.from_columns(values)
    return rows


def read_form(model: type[R], sheet: Sheet, habits: Habits, edits: Edits) -> tuple[Form[R], list[Finding]]:
    """Read every row that can be read, and report every cell that cannot."""
    header = find_header(model, sheet.rows, edits.mapped(model))
    at = Place(sheet.label, header.end or None, form=model.form)
    form = Form(model, sheet.label)
    findings = [replace(found, place=replace(found.place, form=model.form)) for found in sheet.findings]
    header = among_species(model, edits.without_ignored(header))
    if fatal := unmatched_mappings(edits, header, at) or missing_columns(model, edits.with_values(model, header), at):
        return form, findings + fatal

    rows, ragged = _squared(sheet, header, habits.lenient, at)
    _unmerge_numbers(model, sheet, header, rows)
    header, corrected = correct(model, edits, header, rows, at)
    grid = list(zip(*rows, strict=True)) or [()] * len(header.texts)
    header = borne_out(model, header, grid)
    columns, about_columns = _read_columns(model, sheet, header, grid, habits, at)
    remarks = _unheaded_comments(model, header, grid)
    read = header._replace(matches=(*header.matches, *remarks))
    findings += (
        about_columns
        + ([] if model.reads_unread else unread_columns(model, read, grid, at))
        + columns_beyond(sheet, header, at)
        + corrected
    )

    used = {match.index for match in read.matches if match.field != "length"} | {c.heading.index for c in columns}
    for index, text in enumerate(header.texts):
        if text and index not in used and is_filled(grid[index]):
            form.unread.setdefault(text, {form.file: ("",) * (header.end + 1) + tuple(grid[index])})
    records, form.set_aside, about_rows = find_records(model, rows, columns, at)
    other_way, about_direction = rows_going_the_other_way(header, grid, records, habits, at)
    records = [index for index in records if index not in other_way]
    columns = _with_all_comments(model, columns, read.matches, grid, _noted_cells(model, sheet, header, len(rows)))
    for column in columns:
        form.headings.setdefault(column.spec.field, column.heading.text)
        about_rows += settle_cells(form, column, records, habits.lenient, at)
    first_row = header.end + 1
    numbers = {index + first_row for index in records}
    about_rows += pasted_twice(rows, columns, records, at)
    about_rows += [found for found in ragged if found.place.row in numbers]
    above, about_above = records_above(model, sheet, header, at)

    titles = sheet.rows[: max(header.end - 1, 0)]
    about_rows += reversed_legend(titles, columns, at)
    everything = _assemble(
        form, with_recaptures_flagged(model, columns), records, first_row, length_type_titled(titles)
    )
    reasons, about_exclusions = excluded_rows(edits, everything, at)
    about_rows += hidden_or_struck(sheet, columns, numbers - reasons.keys(), at)
    form.excluded = [(row, reasons[row.row]) for row in everything if row.row in reasons]
    form.rows = [row for row in everything if row.row not in reasons]
    for name in (name for name, spec in columns_of(model).items() if spec.required):
        form.rows = [row for row in form.rows if getattr(row, name) is not None]
    skipped = {
        "above the headings": above,
        "counted in the other direction": [index + first_row for index in other_way],
        "lacking a needed cell": numbers - reasons.keys() - {row.row for row in form.rows},
    }
    form.set_aside += [SetAside(why, form.file, tuple(sorted(own))) for why, own in skipped.items() if own]
    if model is WeirDay:
        about_rows += use_worked_out(cast(list[WeirDay], form.rows), header.matches, grid, at)
    findings += [found for found in about_rows if found.level == "note" or found.place.row not in reasons]
    if advisory := {match.text for match in header.matches if match.field in model.advisory}:
        findings = [found for found in findings if found.place.column not in advisory]
    return form, findings + about_direction + about_above + about_exclusions
