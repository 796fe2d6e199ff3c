"""From a sheet to a form's rows: the one path that every form takes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Finding, Place, note, waivable, warning
from mrcli.forms.base import R, columns_of
from mrcli.forms.cells.conventions import CellError, is_blank, tidy
from mrcli.forms.form import Form
from mrcli.prose import listing, plural, quoted, row_ranges
from mrcli.reading.columns import Habits, ReadColumn, choose_columns, missing_columns, read_column
from mrcli.reading.edits import Edits, correct, excluded_rows, unmatched_mappings
from mrcli.reading.headings import Header, find_header
from mrcli.reading.row_kinds import carry_down, find_records
from mrcli.reading.sheets import MAX_CELLS, Sheet, too_large

_REMEDY = "Fix the cell, or add a [[correct]] entry to study.toml."


def _squared(sheet: Sheet, header: Header, lenient: bool, at: Place) -> tuple[list[list[str]], list[Finding]]:
    """The rows beneath the header, at its width. A longer row may have had its cells pushed along."""
    width = len(header.texts)
    if width * len(sheet.rows) > MAX_CELLS:
        raise too_large(sheet.path, f"The sheet has more than {MAX_CELLS:,} cells")
    ends_in_comments = any(m.field == "comments" and m.index == width - 1 for m in header.matches)
    rows, findings = [], []
    for number, row in enumerate(sheet.rows[header.end :], header.end + 1):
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


def _unreadable(
    form: Form[R], column: ReadColumn, records: Sequence[int], first_row: int, lenient: bool
) -> list[Finding]:
    """Blank each cell that could not be read, and report it; report a required cell that is blank."""
    findings = []
    for index in records:
        value = column.values[index]
        if isinstance(value, CellError):
            code, problem = value.code, f"{quoted(tidy(column.cells[index]))} {value}."
            column.values[index] = None
            form.unreadable.add((index + first_row, column.spec.field))
        elif value is None and column.spec.required:
            code, problem = "missing-value", "This cell is blank, and the row cannot be used without it."
        else:
            continue
        if lenient:
            problem += " The row was left out." if column.spec.required else " It was read as blank."
        place = Place(form.file, index + first_row, column.heading.text, column.cells[index], form.model.form)
        findings.append(Finding(waivable(lenient), code, f"{problem} {_REMEDY}", place))
    return findings


def _unaged(column: ReadColumn, records: Sequence[int], at: Place) -> list[Finding]:
    """Say so when a digit is read as unaged: Excel also makes one of the real age 2.0."""
    if column.spec.field != "age":
        return []
    digits = [i for i in records if column.values[i] is None and column.cells[i].strip().isdigit()]
    message = (
        f"A one-digit age is read as a scale error code, which leaves {len(digits):,} fish unaged. "
        "For a real age such as 2.0, format the column as Text."
    )
    place = replace(at, row=None, column=column.heading.text)
    return [note("unaged-codes", message, place)] * bool(digits)


def _assemble(form: Form[R], columns: Sequence[ReadColumn], records: Sequence[int], first_row: int) -> list[R]:
    """One row for each record and, where species have columns of their own, for each species."""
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
        if "length" in group and (kind := group["length"].heading.length_type):
            values["length_type"] = [own or kind for own in values.get("length_type", [None] * len(records))]
        rows += model.assemble(values)
    return rows


def _unassigned(model: type[R], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    named = {column.heading.species for column in columns} - {None}
    plain = [c.heading for c in columns if c.heading.species is None and c.spec.field in model.per_species]
    if len(named) < 2 or any(heading.field == model.per_species[0] for heading in plain):
        return []
    return [
        warning(
            "column-without-species",
            f"The form has columns for {listing(sorted(map(str, named)))}, and this one names no species, "
            "so it was ignored. Put the species in its heading.",
            replace(at, column=heading.text),
        )
        for heading in plain
    ]


def read_form(model: type[R], sheet: Sheet, habits: Habits, edits: Edits) -> tuple[Form[R], list[Finding]]:
    """Read every row that can be read, and report every cell that cannot."""
    header = find_header(model, sheet.rows, edits.mapped(model))
    at = Place(sheet.label, header.end or None, form=model.form)
    form = Form(model, sheet.label)
    findings = [replace(found, place=replace(found.place, form=model.form)) for found in sheet.findings]
    header = edits.without_ignored(header)
    if fatal := unmatched_mappings(edits, header, at) or missing_columns(model, edits.with_values(model, header), at):
        return form, findings + fatal

    rows, ragged = _squared(sheet, header, habits.lenient, at)
    header, corrected = correct(model, edits, header, rows, at)
    grid = list(zip(*rows, strict=True)) or [()] * len(header.texts)
    headings, about_columns = choose_columns(model, header, grid, at)
    findings += about_columns + corrected
    columns = []
    for heading in headings:
        spec, place = columns_of(model)[heading.field], replace(at, row=None, column=heading.text)
        column, found = read_column(heading, spec, grid[heading.index], habits, sheet.delimiter == ";", place)
        columns.append(column)
        findings += found
        form.headings.setdefault(heading.field, heading.text)

    records, about_rows = find_records(model, rows, columns, at)
    first_row = header.end + 1
    for column in columns:
        if carried := [index + first_row for index in carry_down(model, column, records)]:
            message = (
                f"{plural(len(carried), 'blank or dittoed cell')} took the value above (rows "
                f"{row_ranges(carried, 6)}). Check that the sheet has not been sorted since it was typed."
            )
            place = replace(at, row=carried[0], column=column.heading.text)
            findings.append(warning("carried-down", message, place))
        if column.spec.field in ("tag", "batch_mark"):
            words = {cell for cell in set(column.cells) if not cell.isdigit() and not is_blank(tidy(cell))}
            form.denied |= {i + first_row for i in records if column.values[i] is None and column.cells[i] in words}
        findings += _unaged(column, records, at)
        about_rows += _unreadable(form, column, records, first_row, habits.lenient)
    numbers = {index + first_row for index in records}
    about_rows += [found for found in ragged if found.place.row in numbers]

    everything = _assemble(form, columns, records, first_row)
    reasons, about_exclusions = excluded_rows(edits, everything, at)
    required = [name for name, spec in columns_of(model).items() if spec.required]
    form.excluded = [(row, reasons[row.row]) for row in everything if row.row in reasons]
    form.rows = [row for row in everything if row.row not in reasons]
    for name in required:
        form.rows = [row for row in form.rows if getattr(row, name) is not None]
    findings += [found for found in about_rows if found.level == "note" or found.place.row not in reasons]
    return form, findings + _unassigned(model, columns, at) + about_exclusions
