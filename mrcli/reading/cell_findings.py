"""What there is to settle and to say about a column's cells, once the records are known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mrcli.findings import Finding, Place, note, waivable, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import CellError, is_blank, tidy
from mrcli.forms.cells.tags import says_recapture
from mrcli.forms.form import Form
from mrcli.prose import plural, quoted, row_ranges
from mrcli.reading.cell_values import DITTO, REPORTED, ReadColumn
from mrcli.reading.remedies import codes_block, correction_block

_CODED = ("bad-tag", "bad-code", "bad-age", "implausible-length")
_REMEDY = "Fix the cell, or add a [[correct]] entry to study.toml."


def _carry_down(model: type[Row], column: ReadColumn, records: Sequence[int]) -> list[int]:
    """Fill dittos, and blank dates on a per-fish form, from the record above. Returns the rows filled."""
    blank_too = model.per_fish and column.spec.field == "date"
    if not blank_too and DITTO not in column.distinct.values():
        return []
    filled = []
    above: object = None
    for index in records:
        value = column.values[index]
        if value is DITTO or (value is None and blank_too and not tidy(column.cells[index])):
            column.values[index] = above
            if above is not None:
                filled.append(index)
        else:
            above = None if isinstance(value, CellError) else value
    return filled


def _carried(model: type[Row], column: ReadColumn, records: Sequence[int], first_row: int, at: Place) -> list[Finding]:
    rows = [index + first_row for index in _carry_down(model, column, records)]
    if not rows:
        return []
    message = (
        f"{plural(len(rows), 'blank or dittoed cell')} took the value above (rows "
        f"{row_ranges(rows, 6)}). Check that the sheet has not been sorted since it was typed."
    )
    return [warning("carried-down", message, replace(at, row=rows[0]))]


def _unaged(column: ReadColumn, records: Sequence[int], at: Place) -> list[Finding]:
    """Say so when a digit is read as unaged: Excel also makes one of the real age 2.0."""
    digits = [i for i in records if column.values[i] is None and column.cells[i].strip().isdigit()]
    message = (
        f"A one-digit age is read as a scale error code, which leaves {len(digits):,} fish unaged. "
        "For a real age such as 2.0, format the column as Text."
    )
    return [note("unaged-codes", message, at)] if digits else []


def _perhaps_recaptures(column: ReadColumn, records: Sequence[int], first_row: int, at: Place) -> list[Finding]:
    doubtful = {cell for cell in column.distinct if "?" in cell and says_recapture(tidy(cell)) is None}
    findings = []
    for index in (index for index in records if column.cells[index] in doubtful) if doubtful else ():
        cell = column.cells[index]
        place = replace(at, row=index + first_row, value=cell)
        message = (
            f"{quoted(tidy(cell))} was read as no tag. If it was a recapture, leaving it out makes an estimate too "
            f"high; add this to study.toml:{correction_block(place, column.heading.text, cell, 'Recap', 'A recapture')}"
        )
        findings.append(warning("doubtful-recapture", message, place))
    return findings


def _unreadable(
    form: Form[Any], column: ReadColumn, records: Sequence[int], first_row: int, lenient: bool
) -> list[Finding]:
    """Blank each cell that could not be read, and report it; report a required cell that is blank."""
    if not column.spec.required and not any(isinstance(value, CellError) for value in column.distinct.values()):
        return []
    findings = []
    repeats = Counter(column.cells[index] for index in records if isinstance(column.values[index], CellError))
    for index in records:
        value, cell, likely = column.values[index], column.cells[index], None
        if isinstance(value, CellError):
            column.values[index] = None
            form.unreadable.add((index + first_row, column.spec.field))
            if value is REPORTED:
                continue
            code, problem, likely = value.code, f"{quoted(tidy(cell))} {value}.", value.likely
        elif value is None and column.spec.required:
            code, problem = "missing-value", "This cell is blank, and the row cannot be used without it."
        else:
            continue
        if lenient:
            problem += " The row was left out." if column.spec.required else " It was read as blank."
        place = Place(form.file, index + first_row, column.heading.text, cell, form.model.form)
        remedy = _REMEDY
        if likely:
            remedy = f"{_REMEDY[:-1]}:{correction_block(place, column.heading.text, cell, likely, 'Mistyped')}"
        elif code in _CODED and (rows := repeats.pop(cell, 0)) > 2 and not column.spec.required:
            remedy = (
                f'It is on {rows:,} rows. If it is a code, say what it means in study.toml, where "" is blank:'
                f"{codes_block(place.form, column.spec.field, {tidy(cell): ''})}"
            )
        findings.append(Finding(waivable(lenient), code, f"{problem} {remedy}", place))
    return findings


def settle_cells(
    form: Form[Any], column: ReadColumn, records: Sequence[int], lenient: bool, at: Place
) -> list[Finding]:
    """Leave each record's cell with a value or None, and report on the way. `at` is the header's place."""
    first_row, place = at.next_row, replace(at, row=None, column=column.heading.text)
    findings = _carried(form.model, column, records, first_row, place)
    if column.spec.field in ("tag", "batch_mark"):
        # Some forms write 0 in every Batch Mark cell that was not used.
        words = {cell for cell, value in column.distinct.items() if value is None and not is_blank(tidy(cell))}
        words -= {"0"} if column.spec.field == "batch_mark" else set()
        form.denied |= {i + first_row for i in records if column.cells[i] in words} if words else set()
    if column.spec.field == "tag":
        findings += _perhaps_recaptures(column, records, first_row, place)
    if column.spec.field == "count" and form.model.per_fish:
        message = "A Count that is not a number is one fish. If there were none, enter 0."
        nones = (index for index in records if column.cells[index].strip().lower() == "none")
        findings += [warning("missing-value", message, replace(place, row=index + first_row)) for index in nones]
    if column.spec.field == "age":
        findings += _unaged(column, records, place)
    return findings + _unreadable(form, column, records, first_row, lenient)


def with_recaptures_flagged(model: type[Row], columns: list[ReadColumn]) -> list[ReadColumn]:
    """At the first event, "Recap" in place of a tag's number is a fish caught again, and no new mark."""
    named = {column.spec.field: column for column in columns}
    if model.form != "tagging" or "tag" not in named:
        return columns
    tags = named["tag"]
    words = {cell for cell in tags.distinct if not cell.isdigit() and says_recapture(tidy(cell))}
    if not words:
        return columns
    others = [column for column in columns if column.spec.field != "recapture"]
    flags = named.get("recapture") or ReadColumn(
        tags.heading, columns_of(model)["recapture"], tags.cells, [None] * len(tags.cells)
    )
    values = [True if cell in words else flag for cell, flag in zip(tags.cells, flags.values, strict=True)]
    return [*others, replace(flags, values=values)]
