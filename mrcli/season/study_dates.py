"""Dates in the study and its options, read as the season's own are: in its order, and in its year if they have none."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from mrcli.findings import UsageError
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import date_order, parse_date
from mrcli.prose import quoted
from mrcli.reading.source import Source
from mrcli.season.keys.values import TypedDate, typed_date

Settings = TypeVar("Settings", bound=BaseModel)
_READ_WITH_THE_FORMS = ("second_event", "source")


def _read(name: str, typed: TypedDate, day_first: bool, middle: dt.date | None) -> dt.date:
    """Of the years that it could be in, the one that puts it nearest to the season."""
    dates, problems = [], []
    for year in (middle.year, middle.year - 1, middle.year + 1) if middle else (None,):
        try:
            dates.append(parse_date(typed.text, Conventions(day_first=day_first, year=year)))
        except CellError as problem:
            problems.append(problem)
    if not dates:
        raise UsageError(f"--{name.replace('_', '-')} {quoted(typed.text)} {problems[0]}.")
    return min(dates, key=lambda date: abs(date - (middle or date)))


def in_order_of(date: dt.date | None, sources: Sequence[Source], order: str | None) -> dt.date | None:
    """A date that chooses rows, read day first if the dates on their sheets are. `order` is the study's."""
    if not isinstance(date, TypedDate):
        return date
    cells = {tidy(cell) for s in sources for column in s.columns_of("date") for cell in s.cells(column).values()}
    return typed_date(date.text, day_first=(order or date_order(cells)) == "day-first")


def has_typed_dates(value: object) -> bool:
    if isinstance(value, BaseModel):
        return any(has_typed_dates(own) for name, own in vars(value).items() if name not in _READ_WITH_THE_FORMS)
    return isinstance(value, TypedDate) or (isinstance(value, tuple) and any(isinstance(v, TypedDate) for v in value))


def in_season(settings: Settings, day_first: bool, middle: dt.date | None) -> Settings:
    """`middle` is a day amid the season."""
    update: dict[str, Any] = {}
    for name, value in vars(settings).items():
        if name in _READ_WITH_THE_FORMS or not has_typed_dates(value):
            continue
        if isinstance(value, BaseModel):
            update[name] = in_season(value, day_first, middle)
        elif isinstance(value, tuple):
            dates = [_read(name, own, day_first, middle) if isinstance(own, TypedDate) else own for own in value]
            if dates != sorted(set(dates)):
                raise UsageError(f"--{name.replace('_', '-')} should be in increasing order, with no repeats.")
            update[name] = tuple(dates)
        else:
            update[name] = _read(name, value, day_first, middle)
    return settings.model_copy(update=update)
