"""Choosing one column for each field of a form."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse, islice

from mrcli.findings import Finding, Place, error, note, warning
from mrcli.forms.base import FormColumn, Row, columns_of
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE, AgeFormat, CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import is_clock_time, is_digits
from mrcli.reading.headings import BY_WORDS, LOOSE, Header, Heading, squash
from mrcli.reading.remedies import block
from mrcli.results.phrases import listing, quoted, quoted_list

Grid = Sequence[Sequence[str]]
"""The cells beneath the header, by column."""

_ANY_WAY = (
    Conventions(year=2000, length_range=(0, 1e5), net_counts=True),
    Conventions(year=2000, day_first=True, decimal_comma=True, length_range=(0, 1e5), age_format="years"),
)
_PART_OF = {"fresh": "age", "month": "date", "day": "date", "percent": "samples"}
"""The field without which each part is of no use."""
_OF_A_DAYS_COUNT = " It must hold all of each day's fish: add a column that sums any parts, and name no running total."
SEXES_REVERSED = re.compile(r"(?i)1 ?= ?f|2 ?= ?m|\bf\w* ?= ?1|\bm\w* ?= ?2")
_SAMPLE = 500
_CODED = ("sex", "age", "species", "site", "length_type")


@dataclass(frozen=True)
class Habits:
    """What the season as a whole says about how its forms are written."""

    year: Callable[[], int | None] = lambda: None
    date_order: str | None = None
    length_range: tuple[float, float] = DEFAULT_LENGTH_RANGE
    lenient: bool = False
    spellings: dict[str, str] = field(default_factory=dict)
    """The first spelling of each name, so that "Portage" and "PORTAGE" are one site on every form."""
    species: str | None = None
    length_type: str | None = None
    length_unit: str | None = None
    age_format: AgeFormat | None = None
    direction: str | None = None
    net_counts: bool = False
    zero_is_no_tag: Callable[[], bool] = lambda: False
    """Whether any form repeats a tag of 0."""


def written(cells: Sequence[str]) -> Counter[str]:
    """How often each text is in a column, tidied and without the blanks."""
    return tidied(Counter(cells))


def tidied(counts: Counter[str]) -> Counter[str]:
    texts: Counter[str] = Counter()
    if (joined := "".join(counts)).isdigit() and joined.isascii():
        texts.update(counts)
        del texts[""]
        return texts
    for cell, count in counts.items():
        if not is_blank(text := tidy(cell)):
            texts[text] = texts.get(text, 0) + count
    return texts


def is_filled(cells: Sequence[str]) -> bool:
    return any(not is_blank(tidy(cell)) for cell in filter(None, cells))


def first_written(cells: Sequence[str]) -> Counter[str]:
    """Enough of a column's texts to tell what it holds."""
    top = list(islice(filter(None, cells), _SAMPLE))
    if (texts := written(top)).total() == len(top):
        return texts
    return written(list(islice(filterfalse(is_blank, filter(None, cells)), _SAMPLE)))


def mostly(texts: Counter[str], fits: Callable[[str], object], in_ten: int = 8) -> bool:
    """Whether so many cells in ten fit. It looks no further than it must."""
    fitting, misfits, total = 0, 0, texts.total()
    for text, count in texts.items():
        if fits(text):
            fitting += count
        else:
            misfits += count
        if 10 * fitting >= in_ten * total or 10 * misfits > (10 - in_ten) * total:
            break
    return 10 * fitting >= in_ten * total


def all_like(texts: Counter[str], pattern: str) -> bool:
    return mostly(texts, re.compile(pattern, re.IGNORECASE).fullmatch)


def could_hold(spec: FormColumn, cells: Sequence[str]) -> bool:
    """Whether most of a column's first cells can be read as the field, under some convention."""

    def readable(text: str, conventions: Conventions) -> bool:
        try:
            spec.cell.read(text, conventions)
        except CellError as problem:
            packed = spec.cell.kind == "date" and (is_digits(text) or re.fullmatch(r"\d{1,3}", text))
            return bool(packed) or problem.code in ("formula-error", "tag-destroyed")
        return True

    return mostly(first_written(cells), lambda text: any(readable(text, way) for way in _ANY_WAY), in_ten=5)


def mapping_block(form: str | None, heading: Heading) -> str:
    name = f'"{heading.species} {heading.field}"' if heading.species else heading.field
    return block(f"[columns.{form}]", {name: heading.text})


def ignoring_block(form: str | None, texts: Sequence[str]) -> str:
    return block("[ignore]", {str(form): list(texts)})


def _adds_nothing(best: Heading, other: Heading, grid: Grid) -> bool:
    """Whether the other column is a copy, the same thing in codes, or the time of day beside a date."""
    ours, theirs = grid[best.index], grid[other.index]
    if list(ours) == list(theirs):
        return True
    if best.field == "date":
        clock = all(map(is_clock_time, first_written(theirs))) or squash(other.text) == "time"
        return clock or squash(other.text) == "day"
    recoded = len(set(zip(ours, theirs, strict=True))) == len(set(ours))
    return best.field in _CODED and other.rank >= BY_WORDS and recoded


def _choose(rivals: list[Heading], grid: Grid, habits: Habits, at: Place) -> tuple[Heading, list[Finding]]:
    """The best-named column that holds anything, and a finding if another disagrees with it."""
    rivals.sort(key=lambda rival: rival.rank)
    if len(rivals) == 1 or rivals[0].rank < 0 <= rivals[1].rank:
        return rivals[0], []
    close = [rival for rival in rivals if rival.rank < LOOSE] or rivals
    filled = [rival for rival in close if is_filled(grid[rival.index])] or close[:1]
    if filled[0].field == "length" and habits.length_type:
        filled = [rival for rival in filled if rival.length_type == habits.length_type] or filled
    best, *others = filled
    others = [other for other in others if not _adds_nothing(best, other, grid)]
    if not others:
        return best, []
    place = Place(at.file, at.row, best.text, form=at.form)
    if others[0].rank == best.rank and (best.rank < BY_WORDS or squash(best.text) == squash(others[0].text)):
        message = (
            f"Columns {best.index + 1} and {others[0].index + 1} ({quoted(best.text)} and "
            f"{quoted(others[0].text)}) repeat one heading with different values. Rename or delete one."
        )
        return best, [error("repeated-column", message, place)]
    message = f"{quoted(best.text)} was read, and not {quoted_list((other.text for other in others), 'or')}."
    if best.field == "length" and best.length_type and _measured_otherwise(best, others, grid):
        return best, [note("rival-column", f"{message} Set length_type in study.toml to read another.", place)]
    message += (
        f" To read another, add this to study.toml:{mapping_block(at.form, others[0])}\n"
        f"To keep this choice:{ignoring_block(at.form, [other.text for other in others])}"
    )
    return best, [Finding("note" if best.field == "site" else "warning", "rival-column", message, place)]


def _measured_otherwise(best: Heading, others: Sequence[Heading], grid: Grid) -> bool:
    """Whether the other lengths are of other types, and of no fish that the chosen column lacks."""
    measured = [not is_blank(tidy(cell)) for cell in grid[best.index]]
    return all(
        other.length_type not in (None, best.length_type)
        and not is_filled([cell for cell, has in zip(grid[other.index], measured, strict=True) if not has])
        for other in others
    )


def _in_other_units(heading: Heading) -> str:
    """The end of a sentence, where a count of fish or of hours is headed with another unit."""
    if heading.field == "hours" and not {"min", "mins", "minutes"}.isdisjoint(heading.words):
        return ", so its minutes are taken as hours"
    if not {"lb", "lbs", "pounds", "kg"}.isdisjoint(heading.words):
        return ", and not as a weight: each pound or kilogram counts as a fish"
    return ""


def _doubts(model: type[Row], heading: Heading, at: Place) -> list[Finding]:
    """What a heading says that may change its column's meaning."""
    place, text = replace(at, column=heading.text), heading.text.lower()
    if heading.field == "sex" and SEXES_REVERSED.search(text):
        return [error("bad-code", "1 is read as male and 2 as female. Recode this column as M and F.", place)]
    anywhere = heading.field == "harvest" and "sport" in heading.words and not re.search("above|up", text)
    if (
        heading.rank >= LOOSE
        or (anywhere and heading.rank >= 0)
        or (model.per_fish and squash(text) == "number" and heading.rank >= 0)
    ):
        message = (
            f"This column was read as {columns_of(model)[heading.field].heading}{_in_other_units(heading)}. If that is "
            f"right, add this to study.toml:{mapping_block(at.form, heading)}\n"
            f"If not:{ignoring_block(at.form, [heading.text])}"
        )
        return [warning("loose-column", message, place)]
    return []


def _is_what_it_says(model: type[Row], match: Heading, header: Header, grid: Grid) -> bool:
    """A heading that might mean something else, such as Type or TL, must be borne out by its cells."""
    spec = columns_of(model)[match.field]
    uncertain = match.rank % LOOSE >= BY_WORDS or match.field in ("estimated", "rafts", "canoes")
    if match.part in _PART_OF and _PART_OF[match.part] not in header.fields:
        return False
    if match.part in ("fresh", "sea"):
        return could_hold(spec, grid[match.index])
    if match.rank < 0 or match.part or not uncertain:
        return True
    without = header._replace(matches=tuple(other for other in header.matches if other is not match))
    return could_hold(spec, grid[match.index]) or len(without.lacking(model)) > len(header.lacking(model))


def borne_out(model: type[Row], header: Header, grid: Grid) -> Header:
    """The header without the matches that their cells belie."""
    return header._replace(matches=tuple(m for m in header.matches if _is_what_it_says(model, m, header, grid)))


def choose_columns(
    model: type[Row], matches: Sequence[Heading], grid: Grid, habits: Habits, at: Place
) -> tuple[list[Heading], list[Finding]]:
    """One column for each field (and species). Further columns of comments are joined on later."""
    rivals: defaultdict[tuple[str | None, str], list[Heading]] = defaultdict(list)
    for match in matches:
        if match.part is None:
            rivals[match.species, match.field].append(match)
    chosen, findings = [], []
    for (_, name), group in rivals.items():
        best, found = _choose(group, grid, habits, at)
        chosen.append(best)
        if name != "comments":
            findings += found + _doubts(model, best, at)
    return chosen, findings


def missing_columns(model: type[Row], header: Header, at: Place) -> list[Finding]:
    found = quoted_list(filter(None, header.texts)) or "none"
    advice = {"count": _OF_A_DAYS_COUNT} if model.form == "weir" else {}
    return [
        error(
            "missing-column",
            f"The {model.form} form needs a column for {listing((columns_of(model)[n].heading for n in group), 'or')}. "
            f'Columns found: {found}. Rename one, or add {group[0]} = "its heading" under '
            f"[columns.{model.form}] in study.toml.{advice.get(group[0], '')}",
            at,
        )
        for group in header.lacking(model)
    ]
