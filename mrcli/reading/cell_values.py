"""Reading all of a column's cells by one convention, and what there is to say about them."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mrcli.findings import Finding, Place, note, waivable, warning
from mrcli.forms.base import Form, FormColumn, Row, columns_of
from mrcli.forms.cells.ages import age_format
from mrcli.forms.cells.conventions import DITTOS, CellError, Conventions, is_blank, name_key, tidy
from mrcli.forms.cells.numbers import parse_length, uses_decimal_comma
from mrcli.forms.cells.species import SEA_RUN, is_known_species
from mrcli.forms.cells.tags import says_recapture
from mrcli.reading.columns import Habits, tidied
from mrcli.reading.conventions import DOUBTED, date_conventions, doubts_about
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import Heading
from mrcli.reading.remedies import codes_block, correction_block
from mrcli.results.phrases import listing, plural, quoted, quoted_list, row_ranges

# --- Reading all of a column's cells by one convention, which is decided from the whole column.

DITTO = object()
"""The value of a cell that repeats the one above it."""
REPORTED = CellError(code="", problem="")
"""The value of a cell that is unreadable for a reason that one finding gives for the whole column."""

_UNIT_NAMES = {"cm": "centimetres", "in": "inches"}
_FEW_AGES = 20


@dataclass(eq=False)
class ReadColumn:
    """A column's cells and their values. A value is None, DITTO, a CellError or what the cell means."""

    heading: Heading
    spec: FormColumn
    cells: Sequence[str]
    values: list[object]
    distinct: Mapping[str, object] = field(default_factory=dict)
    """Each different cell with the value that it was read as."""


def setting(key: str, value: str) -> str:
    """How to give a key, which in study.toml must stand above every table."""
    return f'use --{key.replace("_", "-")} {value}, or put {key} = "{value}" at the top of study.toml'


def _age_conventions(
    heading: Heading, texts: Counter[str], species: Collection[str], habits: Habits, at: Place
) -> tuple[Conventions | None, list[Finding]]:
    if habits.age_format:
        return Conventions(age_format=habits.age_format), []
    kinds = {name in SEA_RUN if is_known_species(name) else None for name in species}
    sea_run = kinds.pop() if len(kinds) == 1 else None
    decided = age_format(texts, sea_run)
    if {"years", "yrs", "yr", "total"} & set(heading.words) and age_format(texts, sea_run=False) == "years":
        decided = "european" if sea_run and decided == "european" else "years"
    if decided is None:
        message = (
            f"Ages such as {quoted_list(text for text, _ in texts.most_common(4))} could be whole years, or European "
            f"ages in which 12 is 1.2 and a lone digit is an error code. For years, {setting('age_format', 'years')}; "
            f"otherwise {setting('age_format', 'european')}."
        )
        return None, [Finding(waivable(habits.lenient), "doubtful-ages", message, at)]
    if decided == "years":
        message = f"These ages were read as whole years. If 12 means 1.2, {setting('age_format', 'european')}."
        return Conventions(age_format="years"), [note("age-format", message, at)]
    pointless = sum(count for text, count in texts.items() if re.fullmatch(r"[1-9]\d(\.0)?", text))
    if pointless and not any(re.search(r"[.,][1-9]", text) for text in texts):
        message = (
            f"These ages were read as European, so 12 is 1.2. If they are years, {setting('age_format', 'years')}."
        )
        sure = sea_run or pointless >= _FEW_AGES or any(re.fullmatch(r"0\d", text) for text in texts)
        return Conventions(), [note("age-format", message, at) if sure else warning("doubtful-ages", message, at)]
    return Conventions(), []


def _plausible_lengths(texts: Counter[str], conventions: Conventions) -> int:
    plausible = 0
    for text, count in texts.items():
        try:
            parse_length(text, conventions)
        except CellError:
            continue
        plausible += count
    return plausible


def _other_unit(texts: Counter[str], conventions: Conventions, habits: Habits, at: Place) -> list[Finding]:
    """One question for a column that is mostly implausible in millimetres. Small fish and large units look alike."""
    if 2 * _plausible_lengths(texts, conventions) >= texts.total() or texts.total() < 2:
        return []
    units = [u for u in _UNIT_NAMES if 2 * _plausible_lengths(texts, conventions._replace(unit=u)) > texts.total()]
    if not units:
        return []
    low, high = habits.length_range
    ways = "; ".join(f"for {_UNIT_NAMES[unit]}, {setting('length_unit', unit)}" for unit in units)
    message = (
        f"Lengths such as {listing(list(texts)[:3])} are not plausible in millimetres (expected {low:g} to {high:g}), "
        f"and the heading gives no unit: {ways}. If the fish are that small, set length_range."
    )
    if habits.lenient:
        message += " The column was read as blank."
    return [Finding(waivable(habits.lenient), "implausible-length", message, at)]


def is_zero(text: str) -> bool:
    return re.fullmatch(r"0+([.,]0+)?", text) is not None


def _lone_zero(field: str, texts: Counter[str], at: Place) -> list[Finding]:
    """A single 0 may be a tag's number, and plainly is at the head of a series."""
    first, *others = texts
    if at.form != "tagging" or not others or (is_zero(first) and re.fullmatch(r"0*1([.,]0+)?", others[0])):
        return []
    remedy = codes_block(at.form, field, {next(filter(is_zero, texts)): ""})
    return [
        warning("zero-tag", f"0 was read as a tag's number. If it means no tag, add this to study.toml:{remedy}", at)
    ]


def _placeholders(
    field: str, cells: Sequence[str], texts: Counter[str], habits: Habits, at: Place
) -> tuple[dict[str, str], list[Finding]]:
    """No two fish have one tag, so a repeated 0 is no tag. With nothing but 0 and 1, the column is a yes or no."""
    zeros = [text for text in texts if text[0] == "0" and is_zero(text)]
    untagged = sum(texts[text] for text in zeros)
    if not untagged:
        return {}, []
    if untagged == 1 and not (field == "tag" and habits.zero_is_no_tag()):
        return {}, _lone_zero(field, texts, at)
    ones = [text for text in texts if re.fullmatch(r"1([.,]0+)?", text)]
    meanings = dict.fromkeys(zeros, "no tag")
    message = f"0 was read as no tag on {plural(untagged, 'row')}."
    if len(zeros) + len(ones) == len(texts) and sum(texts[text] for text in ones) > 1:
        meanings |= dict.fromkeys(ones, "unread")
        message += " 1 was read as a tag whose number is not given."
    last = max(index for index, cell in enumerate(cells) if cell)
    if at.form == "tagging" or sum(is_blank(tidy(cell)) for cell in cells[:last]) <= untagged:
        return meanings, [note("zero-tag", message, at)]
    remedy = codes_block(at.form, field, {zeros[0]: ""})
    message += (
        " Most untagged fish here have a blank instead, so if 0 is a tag that was not read, these are missed marks. "
        f'Say which in study.toml, with "unread" or "":{remedy}'
    )
    return meanings, [warning("zero-tag", message, at)]


def _name_key(name: str, field: str) -> str:
    """A permit is one permit however it is spaced."""
    return "permit " + re.sub(r"[\W_]", "", name_key(name)) if field == "permit" else name_key(name)


def read_column(
    heading: Heading,
    spec: FormColumn,
    cells: Sequence[str],
    habits: Habits,
    sheet: Sheet,
    species: Collection[str],
    at: Place,
) -> tuple[ReadColumn, list[Finding]]:
    """Validate each distinct cell once. `species` are those that the form's fish are said to be."""
    counts = Counter(cells)
    texts = tidied(counts)
    conventions: Conventions | None = Conventions()
    findings: list[Finding] = []
    recoded: dict[str, str] = {}
    if spec.cell.kind == "date":
        conventions, findings = date_conventions(list(texts), habits, sheet.serials_from_1904, at)
    elif spec.cell.kind == "number":
        conventions = Conventions(
            decimal_comma=uses_decimal_comma(texts, sheet.delimiter == ";"),
            unit=heading.unit or (habits.length_unit if spec.field == "length" else None),
            length_range=habits.length_range,
            net_counts=habits.net_counts or heading.direction == "net",
        )
        if (
            spec.field == "length"
            and not conventions.unit
            and (findings := _other_unit(texts, conventions, habits, at))
        ):
            conventions = None
    elif spec.field == "age":
        conventions, findings = _age_conventions(heading, texts, species, habits, at)
    elif spec.field in ("tag", "radio_tag") and not spec.required:
        recoded, findings = _placeholders(spec.field, cells, texts, habits, at)

    def value(text: str) -> object:
        if text.lower() in DITTOS:
            return DITTO
        if conventions is None:
            return None if is_blank(text) else REPORTED
        try:
            meaning = spec.cell.read(recoded.get(text, text), conventions)
        except CellError as problem:
            return problem.with_traceback(None)
        if spec.cell.kind == "label" and isinstance(meaning, str):
            return habits.spellings.setdefault(_name_key(meaning, spec.field), meaning)
        return meaning

    meanings = {cell: value(tidy(cell)) for cell in counts}
    values = list(map(meanings.__getitem__, cells))
    if spec.field in DOUBTED and conventions is not None:
        findings += doubts_about(spec.field, texts, values, at)
    return ReadColumn(heading, spec, cells, values, meanings), findings


# --- What there is to settle and to say about a column's cells, once the records are known.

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
            code, problem, likely = value.code, f"{quoted(tidy(cell))} {value}.".replace("?.", "?"), value.likely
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
