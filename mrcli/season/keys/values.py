"""The kinds of value that a key may hold, and how a key is declared."""

import datetime as dt
import re
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.forms.cells.species import species_name
from mrcli.forms.cells.tags import parse_color
from mrcli.prose import listing, quoted

T = TypeVar("T")


def _as_list(value: object) -> object:
    """Let a list be written as one value, or as an option is: "1,1,2,2"."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return value if isinstance(value, list | tuple) else [value]


def as_range(value: object) -> object:
    """Let a goal be written as "13,000-28,000" or "13,000" as well as "13000,28000"."""
    if isinstance(value, str) and re.fullmatch(r"[\d,]+ ?(-|to) ?[\d,]+|\d{1,3},0\d\d", value):
        return [part.replace(",", "").strip() for part in re.split(r"-|to", value)]
    return value


def _as_date(value: object) -> object:
    try:
        return parse_date(tidy(str(value)), Conventions())
    except CellError:
        raise ValueError(f"{quoted(value)} is not a date with its year, such as 2019-06-05") from None


def increasing(values: tuple[Any, ...]) -> tuple[Any, ...]:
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
            choices = [
                *words,
                *["a number of equal parts"] * numbers,
                "end dates in order, such as 2019-06-05,2019-06-10",
            ]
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


def key(default: Any, about: str, example: str, **limits: Any) -> Any:
    """A setting, with the description and TOML example that `init` and the manual show."""
    return Field(default, description=about, examples=[example], **limits)


class Settings(BaseModel):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", coerce_numbers_to_str=True)
