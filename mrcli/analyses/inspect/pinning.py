"""The plan as [[source]] entries of study.toml, so that any later release reads the season in the same way."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from mrcli.findings import DataError, Place, error
from mrcli.forms.cells.dates import EXCEL_ORIGIN, is_digits, is_year_first, lacks_year, looks_like_date
from mrcli.reading.columns import written
from mrcli.reading.headings import Heading, match_heading, squash
from mrcli.reading.infer.conventions import packed_dates
from mrcli.reading.infer.fields import field_name
from mrcli.reading.plan import ReadColumn
from mrcli.reading.source import Part
from mrcli.season.discovery import is_pattern
from mrcli.season.loader import Request
from mrcli.season.season import Season
from mrcli.season.study import READING_KEYS
from mrcli.season.study_edit import amended, as_toml, from_folder
from mrcli.season.study_file import study_text

_ABOUT_THE_CHOICE = ("rival-column", "loose-column", "repeated-column", "two-directions", "column-without-species")
_ABOUT_THE_WAY = ("doubtful-date-order", "doubtful-ages", "zero-tag")
_ABOUT_THE_FILES = (
    "file-skipped",
    "uneven-sources",
    "mixed-sources",
    "two-candidates",
    "copied-rows",
    "unsplit-events",
)


def _ways_of(column: ReadColumn) -> dict[str, object]:
    """The keys of [[source]] that this column's cells have decided."""
    ways, texts, field = column.conventions, list(written(column.cells)), column.spec.field
    if ways is None or not texts:
        return {}
    keys: dict[str, object] = {}
    if column.spec.cell.kind == "date":
        if any(
            looks_like_date(text)
            and not is_year_first(text)
            and text[:1].isdigit()
            and not any(map(str.isalpha, text[:6]))
            for text in texts
        ):
            keys["date_order"] = "day-first" if ways.day_first else "month-first"
        if any(map(is_digits, texts)):
            keys |= packed_dates(ways.digits) if ways.digits else {"date_origin": ways.origin or EXCEL_ORIGIN}
        keys |= {"year": ways.year} if ways.year and any(map(lacks_year, texts)) else {}
        keys |= {"utc_offset": ways.utc_offset} if ways.utc_offset is not None else {}
    elif column.spec.cell.kind == "number" and any("," in text or "." in text for text in texts):
        keys["decimal"] = "," if ways.decimal_comma else "."
    if field == "length":
        keys["length_unit"] = ways.unit or "mm"
    if field == "age":
        keys["age_format"] = ways.age_format
    return keys


def _agreed(each: Iterable[Mapping[str, object]]) -> dict[str, object]:
    """A key holds for the whole source, so it is left to inference where its columns differ."""
    values: dict[str, set[object]] = {}
    for keys in each:
        for key, value in keys.items():
            values.setdefault(key, set()).add(value)
    return {key: own.pop() for key, own in values.items() if len(own) == 1}


def _keys_of(part: Part) -> dict[str, Any]:
    """What is in question is not pinned, since that would answer the question unseen."""
    source, plan, typed = part.source, part.plan, part.source.header
    if source.shape not in (None, "table"):
        return {"shape": source.shape}
    doubts = [found for found in part.findings if found.level != "note"]
    unchosen = {found.place.column for found in doubts if found.code in _ABOUT_THE_CHOICE}
    unsettled = {found.place.column for found in doubts if found.code in _ABOUT_THE_WAY or not found.place.row}

    def name(index: int) -> str:
        text = typed.texts[index]
        return (
            text
            if text and squash(text) and list(map(squash, typed.texts)).count(squash(text)) == 1
            else f"column {index + 1}"
        )

    def round_trips(heading: Heading) -> bool:
        named = match_heading(plan.model, field_name(heading))
        return named is not None and field_name(replace(named, stands_for=None)) == field_name(heading)

    used = [*(column.heading for column in plan.columns), *(match for match in plan.header.matches if match.part)]
    own = [
        match for match in used if match.index < len(typed.texts) and match.text not in unchosen and round_trips(match)
    ]
    rivals = {match.field for match in used if match.text in unchosen}
    matched = {match.index: match for match in plan.header.matches}
    spare = [index for index in plan.unread if index not in matched and index < len(typed.texts)]
    return {
        "header_row": [typed.end - 1, typed.end] if typed.height > 1 else typed.end,
        "columns": {field_name(match): name(match.index) for match in reversed(own) if match.field not in rivals}
        or None,
        "unread": list(map(name, spare)) or None,
        **_agreed(_ways_of(column) for column in plan.columns if column.heading.text not in unsettled),
    }


def _change(season: Season, request: Request) -> dict[str, Any]:
    folder, entries = request.study_file.parent, []
    parts = [part for own in season.archive.parts.values() for part in own] if season.archive else []
    in_doubt = {
        found.place.form for found in season.findings if found.level != "note" and found.code in _ABOUT_THE_FILES
    }
    for part in (part for part in parts if part.plan.columns):
        form, sheet, keys = part.source.form, part.source.sheet, _keys_of(part)
        keys["columns"] = dict(reversed(keys["columns"].items())) if keys.get("columns") else None
        listed = [entry for entry in season.recorded.source if entry.form == form]
        exact = [
            entry for entry in listed if entry.is_about(sheet) and not is_pattern(entry.file + (entry.sheet or ""))
        ]
        alone = sum(other.source.sheet.label == sheet.label and other.source.form != form for other in parts) == 0
        if exact and (
            exact[0].sheet
            or len({o.source.sheet.label for o in parts if o.source.form == form and o.source.sheet.path == sheet.path})
            == 1
        ):
            entries.append({"form": form, "file": exact[0].file, "sheet": exact[0].sheet, **keys})
        elif not listed and form not in in_doubt:
            entries.append({"form": form, "file": from_folder(sheet.path, folder), "sheet": sheet.tab, **keys})
        elif alone:
            entries.append({"file": sheet.label, **keys})
    typed = {key: as_toml(getattr(season.study, key)) for key in request.settings if key in READING_KEYS}
    return {**typed, "source": [entry for at, entry in enumerate(entries) if entry not in entries[:at]]}


def _records(season: Season) -> dict[str, Collection[object]]:
    parts = season.archive.parts if season.archive else {}
    return {form: [row for part in own for row in part.records] for form, own in parts.items()}


def pinned(season: Season, request: Request) -> str:
    """The study file's text with the plan in it. Raises DataError unless that reads each row as it is now read."""
    text = amended(study_text(request.study_file), _change(season, request))
    if _records(replace(request, text=text).load()) != _records(season):
        message = "This plan cannot be written so that every row is read as it now is, so nothing was changed."
        raise DataError(error("cannot-write", message, Place(str(request.study_file))))
    return text
