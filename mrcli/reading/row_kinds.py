"""Telling records from the other rows of a sheet: blanks, footnotes, totals and prefilled template rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.base import Row
from mrcli.forms.cells.codes import Clip
from mrcli.forms.cells.conventions import DITTOS, CellError, is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.form import SetAside
from mrcli.prose import plural, row_ranges
from mrcli.reading.bare_rows import MEASUREMENTS, REPEATS, Evidence
from mrcli.reading.cell_values import ReadColumn
from mrcli.reading.headings import squash
from mrcli.reading.remedies import exclusion_block
from mrcli.reading.skipped_rows import (
    FOOTNOTE,
    Kind,
    harvest_only_in_totals,
    last_record,
    other_headings,
    possible_subtotals,
    remarks_among_fish,
    skipped_rows,
    species_headings,
    telling_remarks,
)
from mrcli.reading.totals import is_unlabelled_mean, is_unlabelled_total, labelled_totals

_DOUBTFUL = ("flags", "number", "date", "bare")


def _has_value(value: object) -> bool:
    return value is not None and not isinstance(value, CellError)


def _is_prose(text: str) -> bool:
    return bool(FOOTNOTE.match(text)) or (bool(re.search(r"[^\W\d]{3}", text)) and not looks_like_date(text))


def _is_a_batch(columns: Sequence[ReadColumn], index: int) -> bool:
    """A Count of 1 may be prefilled on a form with dates; any other was typed."""
    named = {column.spec.field: column for column in columns}
    count = named["count"].values[index] if "count" in named else None
    if not isinstance(count, int):
        return False
    has_mark = "batch_mark" in named and bool(named["batch_mark"].cells[index])
    return has_mark and (count != 1 or "date" not in named or not any(named["date"].values))


def _kind(model: type[Row], cells: Sequence[str], columns: Sequence[ReadColumn], index: int) -> Kind:
    texts = {position: text for position, cell in enumerate(cells) if not is_blank(text := tidy(cell))}
    if not any(re.search(r"\w", text) or text in DITTOS for text in texts.values()):
        return "bare" if model.per_fish else "empty"
    filled = [column for column in columns if column.values[index] is not None]
    if sum(squash(column.cells[index]) == squash(column.heading.text) for column in filled) > 1:
        return "heading"
    readable = [column for column in filled if _has_value(column.values[index])]
    dated = any(column.spec.cell.kind == "date" for column in readable)
    first = min(texts)
    solid = [c for c in readable if c.spec.role == "substance" and c.spec.cell.kind != "label"]
    if not dated and not any(c.spec.cell.accepts != "text" for c in solid) and _is_prose(texts[first]):
        broken = any(column.heading.index == first for column in filled if column not in readable)
        if FOOTNOTE.match(texts[first]) or (len(texts) == 1 and (broken or " " in texts[first])):
            return "text"
    substance = {c.spec.field for c in filled if c.spec.role == "substance"} - {"date"}
    has_date = any(column.spec.field == "date" for column in filled)
    if substance:
        return "number" if model.form == "tagging" and substance == {"tag"} and not has_date else "record"
    if any(column.spec.role == "flag" for column in filled):
        return "record" if has_date or _is_a_batch(columns, index) else "flags"
    if any(column.spec.field == "date" for column in filled if column not in readable):
        return "record"
    return "date" if has_date else "bare"


def _plainly_records(columns: Sequence[ReadColumn], rows: Sequence[Sequence[str]]) -> list[bool]:
    """The quick test that most rows pass: a date, if the form has dates, and something else of substance."""
    dates = [column for column in columns if column.spec.cell.kind == "date"][:1]
    if not dates:
        # Without a date, it takes a number to tell a record from a repeated heading or a footnote.
        numbers = [c.values for c in columns if c.spec.role == "substance" and c.spec.cell.kind == "number"][:1]
        return list(map(_has_value, numbers[0])) if numbers else [False] * len(rows)
    waiting = [index for index, date in enumerate(dates[0].values) if date and _has_value(date)]
    plain = [False] * len(rows)
    for column in (c for c in columns if c.spec.role == "substance" and c.spec.cell.kind != "date"):
        for index in waiting:
            plain[index] = _has_value(column.values[index])
        waiting = [index for index in waiting if not plain[index]]
    return plain


def _first_kinds(model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn]) -> list[Kind]:
    """What each row is by itself. A template may repeat one row thousands of times, which is judged once."""
    kinds: list[Kind] = []
    for index, plain in enumerate(_plainly_records(columns, rows)):
        if plain:
            kinds.append("record")
        elif index and rows[index] == rows[index - 1]:
            kinds.append(kinds[-1])
        else:
            kinds.append(_kind(model, rows[index], columns, index) if any(rows[index]) else "empty")
    return kinds


def _settle_counts(model: type[Row], kinds: list[Kind]) -> None:
    """Decide the doubtful rows of a form that is not of fish. A weir day with no count is kept, to be seen missing."""
    last = last_record(kinds)
    for index, kind in enumerate(kinds):
        if kind in _DOUBTFUL:
            dated = kind == "date" and (index < last or model.form == "weir")
            unanswered = kind == "bare" and index < last and model.form == "households"
            kinds[index] = "record" if dated or unanswered else "template"


def _settle_fish(
    kinds: list[Kind], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place
) -> list[Finding]:
    """Decide the doubtful rows. Above the last sure fish they are fish; beneath it, only if typed for one."""
    doubtful = [index for index, kind in enumerate(kinds) if kind in _DOUBTFUL]
    if not doubtful:
        return []
    records = [index for index, kind in enumerate(kinds) if kind == "record"]
    last = last_record(kinds)
    tail = [index for index in doubtful if index > last]
    evidence = Evidence(rows, columns, records, tail)
    measured = any(c.spec.field in MEASUREMENTS and any(c.values[: last + 1]) for c in columns)
    flags = [column for column in columns if column.spec.role == "flag"]
    patterns = [tuple(c.cells[index] for c in flags) for index in tail if kinds[index] == "flags"]
    one_pattern = len(patterns) >= REPEATS and len(set(patterns)) == 1
    findings, unmeasured, first_row = [], [], at.next_row
    uncounted: list[int] = []
    for index in doubtful:
        kind, number = kinds[index], index + first_row
        if index and kind == "bare" and kinds[index - 1] == "template" and rows[index] == rows[index - 1]:
            kinds[index] = "template"
            if uncounted and uncounted[-1] == number - 1:
                uncounted.append(number)
            continue
        if kind == "bare" and not evidence.is_on_the_form(index):
            kinds[index] = "empty"
            continue
        marked = kind == "flags" and any(c.values[index] not in (None, False, Clip(False)) for c in flags)
        typed = evidence.was_typed(index)
        if typed or index < last or kind == "date":
            prefilled = False
        elif kind == "flags":
            prefilled = last >= 0 and (one_pattern if marked else measured)
        else:
            prefilled = kind == "bare" or measured
        kinds[index] = "template" if prefilled else "record"
        if prefilled:
            if kind == "number" or marked or evidence.says_unmeasured(index):
                uncounted.append(number)
        elif typed and evidence.says_unmeasured(index):
            unmeasured.append(number)
        elif kind == "bare" or (measured and not marked):
            place = replace(at, row=number)
            message = (
                "This row has no sex, length or age, but it was read as a fish. If it is not one, delete it or "
                f"add this to study.toml:{exclusion_block(place, 'Not a fish')}"
            )
            findings.append(warning("bare-row", message, place))
    if unmeasured:
        message = (
            f"Read as fish that were not measured: {plural(len(unmeasured), 'row')} ({row_ranges(unmeasured, 6)})."
        )
        findings.append(note("bare-row", message, replace(at, row=unmeasured[0])))
    if uncounted:
        message = (
            f"{plural(len(uncounted), 'row')} at the end ({row_ranges(uncounted, 6)}) with a mark or a code but no "
            "date or measurement were taken as prefilled and not counted. Give a date to any that is a fish."
        )
        findings.append(warning("prefilled-marks", message, replace(at, row=uncounted[0])))
    return findings


def find_records(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place
) -> tuple[list[int], list[SetAside], list[Finding]]:
    """The indexes of the rows that are records, the others that could be fish, and what was skipped.

    `rows` are those beneath the header, whose place is `at`.
    """
    kinds = _first_kinds(model, rows, columns)
    written = [index for index, kind in enumerate(kinds) if kind not in ("empty", "heading")]
    for index in labelled_totals(model, rows, columns, written):
        kinds[index] = "total"
    counts = [index for index, kind in enumerate(kinds) if kind in ("record", "flags")]
    if is_unlabelled_total(columns, counts) or is_unlabelled_mean(columns, counts):
        kinds[counts[-1]] = "total"
    findings = other_headings(model, kinds, rows, columns, at) + telling_remarks(model.form, kinds, rows, at)
    if not any(column.spec.field == "species" or column.heading.species for column in columns):
        findings += species_headings(kinds, rows, at)
    if model.per_fish:
        findings += _settle_fish(kinds, rows, columns, at) + remarks_among_fish(kinds, columns, at)
        findings += possible_subtotals(kinds, columns, at)
    else:
        _settle_counts(model, kinds)
        findings += harvest_only_in_totals(kinds, columns, at) if model.form == "weir" else []
    records = [index for index, kind in enumerate(kinds) if kind == "record"]
    first_row, last = at.next_row, max(records, default=-1)
    skipped = {
        "taken as prefilled": [index for index, kind in enumerate(kinds) if kind == "template"],
        "taken as remarks": [index for index in range(last) if kinds[index] == "text"],
    }
    aside = [
        SetAside(why, at.file, tuple(index + first_row for index in indexes))
        for why, indexes in skipped.items()
        if indexes and model.per_fish
    ]
    return records, aside, findings + skipped_rows(kinds, rows, at)
