"""The `[[exclude]]` and `[[correct]]` entries of study.toml."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator


class Entry(BaseModel):
    """With `was`, the cell under `column` must still hold that, which guards against a sorted sheet."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", coerce_numbers_to_str=True)

    form: str
    reason: str = Field(min_length=1)
    file: str | None = None
    sheet: str | None = None
    tag: str | None = None
    row: int | None = None
    column: str | None = None
    was: str | None = None

    @field_validator("was", "value", mode="before", check_fields=False)
    @classmethod
    def _as_typed(cls, value: object) -> str | None:
        return None if value is None else str(value)

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.tag is None and self.row is None:
            raise ValueError("needs a tag or a row")
        if self.was is not None and self.column is None:
            raise ValueError("says what a cell was, but not its column")
        return self

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    @property
    def target(self) -> str:
        """As in "tag 95 in row 47"."""
        named = (("tag", self.tag), ("row", self.row))
        return " in ".join(f"{kind} {value}" for kind, value in named if value is not None)


class Exclusion(Entry):
    """An `[[exclude]]` entry: one row, or every row with one tag, leaves every analysis."""


class Correction(Entry):
    """A `[[correct]]` entry: one cell is read as `value`."""

    column: str
    value: str
