"""From a sheet to a form's rows: the one path that every form takes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from mrcli.findings import Finding, Place, waivable
from mrcli.forms.base import R, columns_of
from mrcli.forms.cells.species import species_name
from mrcli.forms.counts import WeirDay
from mrcli.forms.form import Form, SetAside
from mrcli.prose import quoted
from mrcli.reading.cell_findings import settle_cells, with_recaptures_flagged
from mrcli.reading.cell_values import ReadColumn, read_column
from mrcli.reading.columns import Grid, Habits, borne_out, choose_columns, missing_columns, written
from mrcli.reading.edits import Edits, correct, excluded_rows, unmatched_mappings
from mrcli.reading.headings import Header, find_header, length_type_titled
from mrcli.reading.joining import joined_cells, noted_cells, unheaded_comments, with_all_comments
from mrcli.reading.overlooked import columns_beyond, hidden_or_struck, pasted_twice, records_above, reversed_legend
from mrcli.reading.row_kinds import find_records
from mrcli.reading.series import among_species, one_direction, rows_going_the_other_way, without_species
from mrcli.reading.sheets import MAX_CELLS, Sheet, too_large
from mrcli.reading.unread import unread_columns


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
        cells, about_parts = joined_cells(model, heading, header, grid, habits, place)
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
        rows += model.assemble(values)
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
    remarks = unheaded_comments(model, header, grid)
    read = header._replace(matches=(*header.matches, *remarks))
    findings += about_columns + unread_columns(model, read, grid, at) + columns_beyond(sheet, header, at) + corrected

    records, form.set_aside, about_rows = find_records(model, rows, columns, at)
    other_way, about_direction = rows_going_the_other_way(header, grid, records, habits, at)
    records = [index for index in records if index not in other_way]
    columns = with_all_comments(model, columns, read.matches, grid, noted_cells(model, sheet, header, len(rows)))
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
        from mrcli.reading.worked_out import use_worked_out

        about_rows += use_worked_out(cast(list[WeirDay], form.rows), header.matches, grid, at)
    findings += [found for found in about_rows if found.level == "note" or found.place.row not in reasons]
    if advisory := {match.text for match in header.matches if match.field in model.advisory}:
        findings = [found for found in findings if found.place.column not in advisory]
    return form, findings + about_direction + about_above + about_exclusions
