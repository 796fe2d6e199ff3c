"""What study.toml and the forms together tell the reader about how each form is written."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from mrcli.forms.base import columns_of
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date, season_year, written_year
from mrcli.patterns import regex
from mrcli.reading.cell_values import is_zero
from mrcli.reading.columns import Habits
from mrcli.reading.source import Source, Sources
from mrcli.reading.years_across import LEAP_YEAR
from mrcli.season.study import Study

_YEAR = regex(r"(?<![^\W_])(?:19[5-9]|20\d)\d(?!\d)")
_WINTER = regex(r"(?<!\d)((?:19|20)\d\d)-(?:19|20)?\d\d(?![-_.]?\d)")


def one_year(texts: Sequence[str]) -> int | None:
    named = set(_YEAR.findall(" ".join(texts)))
    return int(named.pop()) if len(named) == 1 else None


def winter_named_by(source: Source) -> int | None:
    """The year in which a sheet named for a winter, such as 2020-21, ends."""
    for name in (source.sheet.tab or "", source.sheet.path.stem):
        if _YEAR.search(name):
            match = _WINTER.search(name)
            end = season_year(match[0]) if match else None
            return end if match and end == int(match[1]) + 1 else None
    return None


def year_of_dates(source: Source) -> int | None:
    """For dates with no year. A winter's sheet that has not reached New Year is still in the year before."""
    if source.year is None or source.year != winter_named_by(source):
        return source.year
    months = set()
    for cell in {cell for column in source.columns_of("date") for cell in source.cells(column).values()}:
        with suppress(CellError):
            months.add(parse_date(tidy(cell), Conventions(year=LEAP_YEAR)).month)
    return source.year - 1 if months and min(months) > 6 else source.year


def titles_of(source: Source) -> list[str]:
    return [source.sheet.label, *(cell for row in source.sheet.rows[: max(source.header.end - 1, 0)] for cell in row)]


def year_finder(sources: Sources, study: Study, path: Path | None) -> Callable[[], int | None]:
    """For dates with no year: the study's, else that of the forms' full dates, else one in a name or a title."""

    @cache
    def year() -> int | None:
        if study.year:
            return study.year
        every = [source for own in sources.values() for source in own]
        years: Counter[int | None] = Counter()
        for source in every:
            dated = [m.index for m in source.header.matches if columns_of(source.model)[m.field].cell.kind == "date"]
            cells = {cell for column in dated for cell in source.cells(column).values()}
            years.update(written_year(tidy(cell)) for cell in sorted(cells))
        del years[None]
        if years:
            several_seasons = sum(days > 2 for days in years.values()) > 2
            return None if several_seasons else years.most_common(1)[0][0]
        folders = [path.resolve().name] if path else [source.sheet.path.resolve().parent.name for source in every]
        titles = [text for source in every for text in titles_of(source)]
        return next(filter(None, map(one_year, ([study.name or ""], folders, titles))), None)

    return year


def zero_finder(sources: Sources) -> Callable[[], bool]:
    """Whether a tag of 0 is repeated on any form. A crew that writes 0 for no tag does so on all of them."""

    def zeros_in(source: Source) -> int:
        return sum(is_zero(tidy(cell)) for column in source.columns_of("tag") for cell in source.cells(column).values())

    return cache(lambda: any(sum(map(zeros_in, own)) > 1 for own in sources.values()))


def habits_of(study: Study, year: Callable[[], int | None], lenient: bool) -> Habits:
    """`year` is asked only when a date lacks one."""
    return Habits(
        year,
        study.date_order,
        study.length_range,
        lenient,
        species=study.species,
        length_type=study.length_type,
        length_unit=study.length_unit,
        age_format=study.age_format,
        direction=study.direction,
        net_counts=study.net_counts,
    )
