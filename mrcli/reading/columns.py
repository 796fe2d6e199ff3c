"""Choosing one column for each field, and reading all of its cells by one convention."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from mrcli.findings import Finding, Place, error, note, warning
from mrcli.forms.base import FormColumn, Row, columns_of
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE, DITTOS, CellError, Conventions, is_blank, name_key, tidy
from mrcli.forms.cells.dates import date_order, lacks_year
from mrcli.forms.cells.numbers import uses_decimal_comma
from mrcli.prose import listing, quoted, quoted_list
from mrcli.reading.headings import LOOSE, Header, Heading, squash

DITTO = object()
"""The value of a cell that repeats the one above it."""


@dataclass(frozen=True)
class Habits:
    """What the season as a whole says about how its forms are written."""

    year: Callable[[], int | None] = lambda: None
    date_order: str | None = None
    length_range: tuple[float, float] = DEFAULT_LENGTH_RANGE
    lenient: bool = False
    spellings: dict[str, str] = field(default_factory=dict)
    """The first spelling of each name, so that "Portage" and "PORTAGE" are one site on every form."""


@dataclass
class ReadColumn:
    """A column's cells and their values. A value is None, DITTO, a CellError or what the cell means."""

    heading: Heading
    spec: FormColumn
    cells: Sequence[str]
    values: list[object]


def _filled(cells: Sequence[str]) -> bool:
    return any(not is_blank(tidy(cell)) for cell in set(cells))


def _choose(rivals: list[Heading], grid: Sequence[Sequence[str]], at: Place) -> tuple[Heading, list[Finding]]:
    """The best-named column that holds anything, and a finding if another disagrees with it."""
    rivals.sort(key=lambda rival: rival.rank)
    if len(rivals) == 1 or rivals[0].rank < 0 <= rivals[1].rank:
        return rivals[0], []
    close = [rival for rival in rivals if rival.rank < LOOSE] or rivals
    best, *others = [rival for rival in close if _filled(grid[rival.index])] or close[:1]
    others = [other for other in others if list(grid[other.index]) != list(grid[best.index])]
    if not others:
        return best, []
    place = Place(at.file, at.row, best.text, form=at.form)
    if others[0].rank == best.rank:
        message = (
            f"Columns {best.index + 1} and {others[0].index + 1} ({quoted(best.text)} and "
            f"{quoted(others[0].text)}) repeat one heading with different values. Rename or delete one."
        )
        return best, [error("repeated-column", message, place)]
    message = (
        f"{quoted(best.text)} was read and {quoted_list(other.text for other in others)} was not. To read "
        f"another, add {best.field} = {quoted(others[0].text)} under [columns.{at.form}] in study.toml."
    )
    return best, [Finding("note" if best.field == "site" else "warning", "rival-column", message, place)]


def _unused(model: type[Row], header: Header, grid: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    """Name the ignored columns, and warn of any that resembles a field which the form then lacks."""
    used = {match.index for match in header.matches}
    ignored = [text for i, text in enumerate(header.texts) if text and i not in used and _filled(grid[i])]
    absent = {
        squash(spelling): name
        for name, column in columns_of(model).items()
        if name not in header.fields and (column.role != "context" or name == "released")
        for spelling in column.spellings
        if len(squash(spelling)) > 5
    }
    findings = []
    for text in dict.fromkeys(ignored):
        key = squash(text)
        like = difflib.get_close_matches(key, absent, 1, 0.85) or [s for s in absent if key.startswith(s)]
        if model.form == "tagging" and re.search(r"mort|dead|died|fate", key):
            message = "This column was ignored. A fish that died leaves M only by N under Released, or by an exclusion."
            findings.append(warning("similar-column", message, Place(at.file, at.row, text, form=at.form)))
        elif like:
            name = absent[like[0]]
            message = (
                f"This column was ignored, but it resembles {columns_of(model)[name].heading}. To read it, "
                f"rename it or add {name} = {quoted(text)} under [columns.{model.form}] in study.toml."
            )
            findings.append(warning("similar-column", message, Place(at.file, at.row, text, form=at.form)))
    if ignored:
        findings.append(note("ignored-columns", f"Ignored: {quoted_list(dict.fromkeys(ignored))}.", at))
    return findings


def _numbers_the_rows(heading: Heading, cells: Sequence[str]) -> bool:
    """Whether a column headed # or Number runs 1, 2, 3, in order or not."""
    if squash(heading.text) != "number":
        return False
    values = [int(cell) for cell in map(tidy, cells) if cell.isdecimal() and len(cell) < 10]
    rising = sum(after == before + 1 for before, after in pairwise(values))
    return len(values) > 1 and (2 * rising >= len(values) or sorted(values) == list(range(1, len(values) + 1)))


def _doubts(model: type[Row], heading: Heading, at: Place) -> list[Finding]:
    """What a heading says that may change its column's meaning."""
    place, text = replace(at, column=heading.text), heading.text.lower()
    if heading.field == "sex" and re.search(r"1 ?= ?f|2 ?= ?m|\bf\w* ?= ?1|\bm\w* ?= ?2", text):
        return [error("bad-code", "1 is read as male and 2 as female. Recode this column as M and F.", place)]
    if heading.rank >= LOOSE or (model.per_fish and squash(text) == "number"):
        message = f"This column was read as {columns_of(model)[heading.field].heading}. If that is wrong, rename it."
        return [warning("loose-column", message, place)]
    return []


def choose_columns(
    model: type[Row], header: Header, grid: Sequence[Sequence[str]], at: Place
) -> tuple[list[Heading], list[Finding]]:
    """One column for each field (and species). `grid` holds the cells beneath the header, by column."""
    header = replace(header, matches=tuple(m for m in header.matches if not _numbers_the_rows(m, grid[m.index])))
    rivals: defaultdict[tuple[str | None, str], list[Heading]] = defaultdict(list)
    for match in header.matches:
        rivals[match.species, match.field].append(match)
    choices = [_choose(group, grid, at) for group in rivals.values()]
    findings = [finding for _, found in choices for finding in found]
    findings += [finding for best, _ in choices for finding in _doubts(model, best, at)]
    return [best for best, _ in choices], findings + _unused(model, header, grid, at)


def missing_columns(model: type[Row], header: Header, at: Place) -> list[Finding]:
    found = quoted_list(filter(None, header.texts)) or "none"
    return [
        error(
            "missing-column",
            f"The {model.form} form needs a {listing((columns_of(model)[n].heading for n in group), 'or')} "
            f'column. Columns found: {found}. Rename one, or add {group[0]} = "its heading" under '
            f"[columns.{model.form}] in study.toml.",
            at,
        )
        for group in header.lacking(model)
    ]


def _date_conventions(texts: list[str], habits: Habits, at: Place) -> tuple[Conventions, list[Finding]]:
    order = habits.date_order or date_order(texts)
    findings = []
    if habits.date_order is None and order == "day-first":
        message = "The dates in this column work only day first, so 5/6 was read as 5 June."
        findings.append(note("day-first", message, at))
    if order == "doubtful":
        message = (
            "These dates were read month first, which spreads them over many months. If they are day first, "
            'set date_order = "day-first" in study.toml; if not, "month-first".'
        )
        findings.append(warning("doubtful-date-order", message, at))
    year = habits.year() if any(map(lacks_year, texts)) else None
    if year:
        message = f"Dates without a year were read as {year}. Set year in study.toml to change that."
        findings.append(note("year-assumed", message, at))
    return Conventions(day_first=order == "day-first", year=year), findings


def read_column(
    heading: Heading, spec: FormColumn, cells: Sequence[str], habits: Habits, semicolons: bool, at: Place
) -> tuple[ReadColumn, list[Finding]]:
    """Validate each distinct cell once."""
    texts = {cell: tidy(cell) for cell in dict.fromkeys(cells)}
    conventions, findings = Conventions(), list[Finding]()
    if spec.cell.kind == "date":
        conventions, findings = _date_conventions(list(texts.values()), habits, at)
    elif spec.cell.kind == "number":
        comma = uses_decimal_comma(texts.values(), semicolons)
        conventions = Conventions(decimal_comma=comma, unit=heading.unit, length_range=habits.length_range)

    def value(text: str) -> object:
        if text.lower() in DITTOS:
            return DITTO
        try:
            meaning = spec.cell.read(text, conventions)
        except CellError as problem:
            return problem.with_traceback(None)
        if spec.cell.kind == "label" and isinstance(meaning, str):
            return habits.spellings.setdefault(name_key(meaning), meaning)
        return meaning

    meanings = {cell: value(text) for cell, text in texts.items()}
    return ReadColumn(heading, spec, cells, [meanings[cell] for cell in cells]), findings
