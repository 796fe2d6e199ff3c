"""The kinds of value that a setting may hold."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from mrcli.findings import UsageError
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import date_order, lacks_year, parse_date
from mrcli.forms.cells.species import species_name
from mrcli.forms.cells.tags import parse_color
from mrcli.reading.source import Source
from mrcli.results.phrases import listing, quoted

# --- The kinds of value that a key may hold, and how a key is declared.

T = TypeVar("T")


def _as_list(value: object) -> object:
    """Let a list be written as one value, or as an option is: "1,1,2,2"."""
    if isinstance(value, str):
        return [part.strip() for part in re.sub(r"([a-zA-Z]{3}\.? \d\d?),(?= ?\d{4}(,|$))", r"\1 ", value).split(",")]
    return value if isinstance(value, list | tuple) else [value]


def as_range(value: object) -> object:
    """Let a goal be written as "13,000-28,000" or "13,000" as well as "13000,28000"."""
    if isinstance(value, str) and re.fullmatch(r"[\d,]+ ?(-|to) ?[\d,]+|\d{1,3},0\d\d", value):
        return [part.replace(",", "").strip() for part in re.split(r"-|to", value)]
    return value


class TypedDate(dt.date):
    """A date given as text, which `in_season` reads again once the season's year is known."""

    text: str


def is_yearless(date: dt.date) -> bool:
    return isinstance(date, TypedDate) and lacks_year(date.text)


def _as_date(value: object) -> dt.date:
    if isinstance(value, dt.date):
        return value.date() if isinstance(value, dt.datetime) else value
    return _typed_date(value, day_first=False)


def _typed_date(value: object, day_first: bool) -> TypedDate:
    """In the other order, if it is no date in this one."""
    for order in (day_first, not day_first):
        try:
            date = parse_date(text := tidy(str(value)), Conventions(day_first=order, year=2000))
        except CellError:
            continue
        typed = TypedDate(date.year, date.month, date.day)
        typed.text = text
        return typed
    raise ValueError(f"{quoted(value)} is not a date, such as 2019-06-05, 6/5 or 5-Jun")


def increasing(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if any(isinstance(value, TypedDate) for value in values):
        return values  # their order depends on the season
    if list(values) != sorted(set(values)):
        raise ValueError("should be in increasing order, with no repeats")
    return values


def word_or_dates(words: tuple[str, ...], numbers: bool = False) -> BeforeValidator:
    def read(value: object) -> object:
        if value in words:
            return value
        if numbers and str(value).isdecimal() and len(str(value)) < 3 and int(str(value)) > 0:
            return int(str(value))
        try:
            return increasing(tuple(map(_as_date, _as_list(value))))  # type: ignore[call-overload]
        except ValueError:
            parts = ["a number of equal parts"] if numbers else []
            choices = [*words, *parts, "end dates in order, such as 6/5,6/10"]
            raise ValueError(f"should be {listing(choices, 'or')}") from None

    return BeforeValidator(read)


Many = Annotated[tuple[T, ...], BeforeValidator(_as_list)]
Ordered = Annotated[tuple[T, ...], BeforeValidator(_as_list), AfterValidator(increasing)]
Date = Annotated[dt.date, BeforeValidator(_as_date)]
Fraction = Annotated[float, Field(ge=0.0001, le=0.9999)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Group = Annotated[int, Field(ge=1)]
Color = Annotated[str, AfterValidator(lambda text: parse_color(tidy(text), Conventions()))]
SpeciesName = Annotated[str, AfterValidator(species_name)]


class Offer(NamedTuple):
    """How a key is offered as an option. `value` names its value in the help, and is None for a switch.

    `alias` is a short flag, for a command that has no other key of that alias.
    """

    value: str | None
    alias: str | None = None
    repeats: bool = False


def key(default: Any, about: str, example: str, option: str | Offer | None = None, **limits: Any) -> Any:
    """Declare a setting: its default, its description, an example in TOML, and what `--help` calls its value.

    The option, its help, the manual and the study file that `init` writes all come from this.
    """
    info: Any = Field(default, description=about, examples=[example], **limits)
    if option:
        info.metadata.append(Offer(option) if isinstance(option, str) else option)
    return info


SWITCH = Offer(None)


class Settings(BaseModel):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", coerce_numbers_to_str=True)


# --- Dates in the study and its options, read as the season's own are: in its order, and in its year if they have none.

SomeSettings = TypeVar("SomeSettings", bound=BaseModel)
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
    return _typed_date(date.text, day_first=(order or date_order(cells)) == "day-first")


def has_typed_dates(value: object) -> bool:
    if isinstance(value, BaseModel):
        return any(has_typed_dates(own) for name, own in vars(value).items() if name not in _READ_WITH_THE_FORMS)
    return isinstance(value, TypedDate) or (isinstance(value, tuple) and any(isinstance(v, TypedDate) for v in value))


def in_season(settings: SomeSettings, day_first: bool, middle: dt.date | None) -> SomeSettings:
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
