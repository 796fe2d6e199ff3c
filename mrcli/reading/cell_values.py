"""What there is to settle and to say about a column's cells, once the records are known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mrcli.findings import VALUE, Choice, Finding, Place, choices, note, waivable, warning
from mrcli.forms.base import Form, Row
from mrcli.forms.cells.conventions import CellError, is_blank, tidy
from mrcli.forms.cells.tags import says_recapture
from mrcli.reading.plan import DITTO, REPORTED, ReadColumn
from mrcli.results.phrases import plural, quoted, row_ranges

MOST_ROW_BY_ROW = 500
MANY_FAULTS = 10
"""With more different unreadable texts than this, the question is about the column."""
STRAY_FIELDS = ("sex", "age", "length")
FEW_STRAYS = 3
STRAY_SHARE = 0.01
"""So few unreadable cells in a column of one of those fields do not stop an analysis."""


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
        message = f"{quoted(tidy(cell))} was read as no tag. If it was a recapture, an estimate is too high."
        marked = choices.correction(
            "recapture", "It was a recapture", place, column.heading.text, cell, "Recap", "A recapture"
        )
        findings.append(warning("doubtful-recapture", message, place, [marked]))
    return findings


def are_few(cells: int, records: int) -> bool:
    return cells <= max(FEW_STRAYS, STRAY_SHARE * records) and cells < records


def _filling(column: ReadColumn, at: Place) -> list[Choice]:
    filled = choices.correction(
        "value", "Fill it in", at, column.heading.text, at.value or "", VALUE, "Left blank", "the value"
    )
    return [filled, choices.exclusion(at, f"No {column.spec.heading}", "Leave the row out")]


def _mending(column: ReadColumn, at: Place, likely: str | None, rows: int) -> list[Choice]:
    """A text on several rows is a code, which holds for rows still to come. On one, it is a slip."""
    field, cell = column.spec.field, at.value or ""

    def reading(key: str, label: str, value: str, takes: str | None = None) -> Choice:
        if rows > 1 and field != "date":
            return choices.on_source(key, label, at, takes, codes={field: {tidy(cell): value}})
        return choices.correction(key, label, at, column.heading.text, cell, value, "Could not be read as typed", takes)

    offers = [reading("likely", f"Read it as {likely}", likely)] if likely else []
    if field == "sex":
        sexes = sorted(("female", "male"), key=lambda sex: sex[0].upper() in column.distinct.values())
        offers += [reading(sex, f"Read it as {sex}", sex[0].upper()) for sex in sexes]
    # Blanking the only cells that could be one of the sexes would leave the other at 100%.
    one_sex_left = field == "sex" and rows > FEW_STRAYS and not {"F", "M"}.issubset(column.distinct.values())
    if not column.spec.required and field != "date" and not one_sex_left:
        offers.append(reading("blank", "Read it as blank", ""))
    offers.append(reading("value", "Read it as something else", VALUE, "the value"))
    return (
        offers
        if one_sex_left
        else [*offers, choices.exclusion(at, f"{column.spec.heading} could not be read", "Leave the row out")]
    )


def _question(
    form: Form[Any], column: ReadColumn, code: str, at: Place, likely: str | None, repeats: Counter[str]
) -> tuple[list[Choice], str]:
    """The choices for an unreadable cell, and the cause that it shares with others."""
    cell = at.value or ""
    if code == "no-year":
        return [choices.setting("year", "Give the year", "the year", year=VALUE)], code
    if code == "negative-count" and form.model.form == "weir":
        return [choices.setting("net", "They are fish up less fish down", net_counts=True)], code
    unread = choices.ignoring(at.form, [column.heading.text], "Leave the whole column unread")
    if len(repeats) > MOST_ROW_BY_ROW:
        return [unread], str(at.column)
    offers = _filling(column, at) if code == "missing-value" else _mending(column, at, likely, repeats[cell])
    if repeats.total() > MOST_ROW_BY_ROW:
        offers = [own for own in offers if "source" in own.change]
    if len(repeats) > MANY_FAULTS:
        return [*(own for own in offers if not own.takes), unread], str(at.column)
    return offers, f"{at.column} {tidy(cell)}"


def _unreadable(
    form: Form[Any], column: ReadColumn, records: Sequence[int], first_row: int, lenient: bool
) -> list[Finding]:
    """Blank each cell that could not be read, and report it; report a required cell that is blank."""
    if not column.spec.required and not any(isinstance(value, CellError) for value in column.distinct.values()):
        return []
    findings = []
    repeats = Counter(column.cells[index] for index in records if isinstance(column.values[index], CellError))
    few = column.spec.field in STRAY_FIELDS and are_few(repeats.total(), len(records))
    too_many, in_bulk = repeats.total() > MOST_ROW_BY_ROW, dict[str, tuple[list[Choice], str]]()
    for index in records:
        value, cell, likely = column.values[index], column.cells[index], None
        if isinstance(value, CellError):
            column.values[index] = None
            form.unreadable.add((index + first_row, column.spec.field))
            if value is REPORTED:
                continue
            code, problem, likely = value.code, f"{quoted(tidy(cell))} {value}.".replace("?.", "?"), value.likely
        elif value is None and column.spec.required:
            code, problem = "missing-value", "This cell is blank, and the row cannot be used without it."
        else:
            continue
        if lenient:
            problem += " The row was left out." if column.spec.required else " It was read as blank."
        place = Place(form.file, index + first_row, column.heading.text, cell, form.model.form)
        asked = in_bulk.get(cell) or _question(form, column, code, place, likely, repeats)
        if too_many:
            in_bulk[cell] = asked
        offers, cause = asked
        facts = {"stray": True} if few and code != "missing-value" else {}
        findings.append(Finding(waivable(lenient), code, problem, place, offers, cause, facts))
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
