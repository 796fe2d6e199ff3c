"""Telling records from the other rows of a sheet: blanks, footnotes, totals and prefilled template rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.base import Row
from mrcli.forms.cells.codes import Clip, is_total
from mrcli.forms.cells.conventions import DITTOS, CellError, is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.prose import plural, quoted, row_ranges
from mrcli.reading.columns import DITTO, ReadColumn
from mrcli.reading.headings import squash

Kind = Literal["record", "empty", "heading", "total", "text", "template", "flags", "number", "date"]
"""The last three might be records: they hold only flags, only a tag number, or only a date."""

_TOTAL = re.compile(
    r"(\w+ ){0,2}(sub-?)?(totals?|sum|mean|average)( (to date|fish|count|for .*|\w+))?\s?[:=]?[\d ,]*", re.IGNORECASE
)
_FOOTNOTE = re.compile(r"[*†#^]+\s*[^\W\d]{2}|(notes?|source|comments?)\s*:|_{4,}$", re.IGNORECASE)
_MEASUREMENTS = ("sex", "length", "age")


def _has_value(value: object) -> bool:
    return value is not None and not isinstance(value, CellError)


def _is_prose(text: str) -> bool:
    return bool(_FOOTNOTE.match(text)) or (bool(re.search(r"[^\W\d]{3}", text)) and not looks_like_date(text))


def _kind(model: type[Row], cells: Sequence[str], columns: Sequence[ReadColumn], index: int) -> Kind:
    texts = {position: text for position, cell in enumerate(cells) if not is_blank(text := tidy(cell))}
    if not any(re.search(r"\w", text) or text in DITTOS for text in texts.values()):
        return "empty"
    filled = [column for column in columns if column.values[index] is not None]
    if sum(squash(column.cells[index]) == squash(column.heading.text) for column in filled) > 1:
        return "heading"
    readable = [column for column in filled if _has_value(column.values[index])]
    dated = any(column.spec.cell.kind == "date" for column in readable)
    remarks = {column.heading.index for column in columns if column.spec.cell.accepts == "text"}
    first = min(texts)
    labels = [text for position, text in texts.items() if position not in remarks or position == first]
    if not dated and any(len(text) < 60 and _TOTAL.fullmatch(text) for text in labels):
        return "total"
    solid = [c for c in readable if c.spec.role == "substance" and c.spec.cell.kind != "label"]
    if not dated and not any(c.spec.cell.accepts != "text" for c in solid) and _is_prose(texts[first]):
        broken = any(column.heading.index == first for column in filled if column not in readable)
        if _FOOTNOTE.match(texts[first]) or (len(texts) == 1 and (broken or " " in texts[first])):
            return "text"
    substance = {c.spec.field for c in filled if c.spec.role == "substance"} - {"date"}
    has_date = any(column.spec.field == "date" for column in filled)
    if substance:
        return "number" if model.form == "tagging" and substance == {"tag"} and not has_date else "record"
    if any(column.spec.role == "flag" for column in filled):
        return "record" if has_date else "flags"
    if any(column.spec.field == "date" for column in filled if column not in readable):
        return "record"
    return "date" if has_date else "template"


def _plainly_records(columns: Sequence[ReadColumn], size: int) -> list[bool]:
    """The quick test that most rows pass: a date, if the form has dates, and something else of substance."""
    dates = [column for column in columns if column.spec.cell.kind == "date"][:1]
    solid = [False] * size
    for column in columns:
        if column.spec.role == "substance" and column.spec.cell.kind != "date":
            solid = [was or _has_value(value) for was, value in zip(solid, column.values, strict=True)]
    if not dates:
        return [False] * size
    return [ok and _has_value(value) for ok, value in zip(solid, dates[0].values, strict=True)]


def _settle(model: type[Row], kinds: list[Kind], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    """Decide the doubtful rows. Beneath the last sure record they are prefilled; above it, records."""
    last = max((index for index, kind in enumerate(kinds) if kind == "record"), default=-1)
    measured = any(c.spec.field in _MEASUREMENTS and any(c.values[: last + 1]) for c in columns)
    flags = [column for column in columns if column.spec.role == "flag"]
    tail = [index for index in range(last + 1, len(kinds)) if kinds[index] == "flags"]
    one_pattern = len(tail) > 2 and len({tuple(c.cells[index] for c in flags) for index in tail}) == 1
    doubted: dict[bool, list[int]] = {True: [], False: []}
    for index, kind in enumerate(kinds):
        if kind not in ("flags", "number", "date"):
            continue
        marked = kind == "flags" and any(c.values[index] not in (None, False, Clip(False)) for c in flags)
        if not model.per_fish:
            # A weir day with no count is kept, so that it is seen to be missing.
            prefilled = kind == "flags" or (index > last and model.form != "weir")
        elif kind == "flags":
            prefilled = index > last >= 0 and (one_pattern if marked else measured)
        else:
            prefilled = kind == "number" and index > last and measured
        kinds[index] = "template" if prefilled else "record"
        if model.per_fish and ((kind == "number" or marked) if prefilled else (measured and not marked)):
            doubted[prefilled].append(index + (at.row or 0) + 1)
    findings = [
        warning(
            "bare-row",
            "This row has no sex, length or age, but it was read as a fish. "
            "If it is not one, delete it or add an [[exclude]] entry to study.toml.",
            Place(at.file, row, form=at.form),
        )
        for row in doubted[False]
    ]
    if rows := doubted[True]:
        message = (
            f"{plural(len(rows), 'row')} at the end ({row_ranges(rows, 6)}) with a mark but no date or "
            "measurement were taken as prefilled and not counted. Give a date to any that is a fish."
        )
        findings.append(warning("prefilled-marks", message, Place(at.file, rows[0], form=at.form)))
    return findings


def _skipped(kinds: list[Kind], rows: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    names = {"heading": "repeated heading row", "total": "totals row", "template": "template row"}
    numbers: defaultdict[str, list[int]] = defaultdict(list)
    findings = []
    for index, kind in enumerate(kinds):
        number = index + (at.row or 0) + 1
        if kind in names:
            numbers[kind].append(number)
        elif kind == "text":
            text = " ".join(filter(None, map(tidy, rows[index])))
            message = f"Skipped as a footnote: {quoted(text)}."
            findings.append(note("skipped-rows", message, Place(at.file, number, form=at.form)))
    for name, found in numbers.items():
        message = f"Skipped {plural(len(found), names[name])} with no record ({row_ranges(found, 6)})."
        findings.append(note("skipped-rows", message, Place(at.file, found[0], form=at.form)))
    return findings


def _mark_unlabelled_total(kinds: list[Kind], columns: Sequence[ReadColumn]) -> None:
    """A last row with no date and nothing but the sums of the counts above it is a totals row."""
    records = [index for index, kind in enumerate(kinds) if kind in ("record", "flags")]
    if len(records) < 3 or not any(column.spec.cell.kind == "date" for column in columns):
        return
    *above, last = records
    filled = [c for c in columns if c.values[last] is not None and c.spec.role != "context"]
    undated = all(c.values[last] is None for c in columns if c.spec.cell.kind == "date")

    def is_sum(column: ReadColumn) -> bool:
        counts = [value for index in above if type(value := column.values[index]) is int]
        return len(counts) > 1 and column.values[last] == sum(counts) > 0

    if undated and filled and all(map(is_sum, filled)):
        kinds[last] = "total"


def _mark_labelled_totals(kinds: list[Kind], columns: Sequence[ReadColumn]) -> None:
    """A row whose site, species, permit or comment is "Total" sums the others, as does "All" among other names."""
    for column in columns:
        if column.spec.cell.kind == "label" or column.spec.field == "species":
            names = {value for value in column.values if isinstance(value, str)}
            totals = {name for name in names if is_total(name)}
            if totals and totals != names:
                for index, value in enumerate(column.values):
                    if value in totals:
                        kinds[index] = "total"
        elif column.spec.field == "comments":
            for index, value in enumerate(column.values):
                if isinstance(value, str) and re.fullmatch(r"(grand |season )?totals?:?", value, re.IGNORECASE):
                    kinds[index] = "total"


def find_records(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place
) -> tuple[list[int], list[Finding]]:
    """The indexes of the rows that are records, and a finding for whatever else was written.

    `rows` are those beneath the header, whose place is `at`.
    """
    kinds: list[Kind] = [
        "record" if plain else _kind(model, row, columns, index) if any(row) else "empty"
        for index, (row, plain) in enumerate(zip(rows, _plainly_records(columns, len(rows)), strict=True))
    ]
    _mark_labelled_totals(kinds, columns)
    _mark_unlabelled_total(kinds, columns)
    findings = _settle(model, kinds, columns, at) + _skipped(kinds, rows, at)
    return [index for index, kind in enumerate(kinds) if kind == "record"], findings


def carry_down(model: type[Row], column: ReadColumn, records: Sequence[int]) -> list[int]:
    """Fill dittos, and blank dates on a per-fish form, from the record above. Returns the rows filled."""
    blank_too = model.per_fish and column.spec.field == "date"
    if not blank_too and not any(value is DITTO for value in column.values):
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
            above = value if _has_value(value) else None
    return filled
