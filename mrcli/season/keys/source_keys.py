"""Keys that say which rows of which files make up the forms."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mrcli.season.keys.values import Date, Group, Settings, increasing, key


def _as_texts(value: object) -> object:
    """One value or a list of them, as a cell would hold each. A comma is part of the text."""
    return [str(own) for own in (value if isinstance(value, list | tuple) else [value])]


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class SourceEntry(Settings):
    """A `[[source]]` entry."""

    form: str
    file: str = Field(min_length=1)
    sheet: str | None = None
    where: dict[str, Texts] = Field(default_factory=dict)
    leave_out: dict[str, Texts] = Field(default_factory=dict, alias="except")
    first: Date | None = Field(None, alias="from")
    last: Date | None = Field(None, alias="to")
    columns: dict[str, str] = Field(default_factory=dict)
    values: dict[str, Annotated[str, BeforeValidator(str)]] = Field(default_factory=dict, alias="set")
    ignore: Texts = ()
    events: Annotated[tuple[Group, ...], AfterValidator(increasing)] = ()

    @model_validator(mode="after")
    def _names_two_events(self) -> "SourceEntry":
        if len(self.events) not in (0, 2):
            raise ValueError("should give events as two numbers, such as [1, 2]")
        return self


class SourceKeys:
    second_event: Date | None = key(None, "First day of the second event, where one sheet holds both.", "2026-07-01")
    where: dict[str, Texts] = key(
        {}, "Keep only these rows, on every form that has the heading.", '{ Gear = ["seine", "trap"] }'
    )
    source: tuple[SourceEntry, ...] = ()
