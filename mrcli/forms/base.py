"""What every form has: a row model whose fields know their headings, and a form as it was read."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from mrcli.forms.cells import CellType

Role = Literal["substance", "flag", "context"]


class _Spelling(NamedTuple):
    others: tuple[str, ...]
    role: Role


class FormColumn(NamedTuple):
    """One column of a form.

    `role` tells real rows from prefilled ones: substance is only ever written about a real record, a flag
    may be prefilled or real, and context (a site, the sampler) says nothing about there being a record.
    """

    field: str
    heading: str
    spellings: tuple[str, ...]
    description: str
    cell: CellType
    role: Role
    required: bool


def column(heading: str, others: str, about: str, role: Role = "substance", *, required: bool = False) -> Any:
    """Declare a field by its template heading and its other spellings, separated by `|`, best first."""
    info: Any = Field(... if required else None, validation_alias=heading, title=heading, description=about)
    info.metadata.append(_Spelling(tuple(filter(None, others.split("|"))), role))
    return info


class Row(BaseModel):
    """One row of a form. `row` is its number in the spreadsheet `file`.

    A form may stack several files, so `key` tells its rows apart, in the order in which they were read.
    """

    model_config = ConfigDict(defer_build=True, populate_by_name=True, extra="ignore")

    form: ClassVar[str]
    needs: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Beyond the required fields, the form must have one column from each of these groups."""
    per_fish: ClassVar[bool] = False
    per_species: ClassVar[tuple[str, ...]] = ()
    """Fields that may have a column for each species."""
    advisory: ClassVar[tuple[str, ...]] = ()
    """Fields that enter no result, so a cell that cannot be read is blank, and no finding."""

    row: SkipJsonSchema[int] = 0
    key: SkipJsonSchema[int] = 0
    file: SkipJsonSchema[str | None] = None

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """A row stores only the columns that its sheet has, and finds the others blank on its class."""
        for name in cls.model_fields.keys() - Row.model_fields.keys():
            setattr(cls, name, None)

    @classmethod
    def assemble(cls, columns: Mapping[str, Sequence[object]]) -> list[Self]:
        """Rows from columns of values that their cell types have validated. Any other field is blank.

        Each distinct cell of a column is validated once; `model_construct` would cost more than that.
        """
        given, store = set(columns), object.__setattr__
        rows = []
        for values in map(dict, map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True))):
            row = object.__new__(cls)
            store(row, "__dict__", values)
            store(row, "__pydantic_fields_set__", given)
            store(row, "__pydantic_extra__", None)
            store(row, "__pydantic_private__", None)
            rows.append(row)
        return rows


@cache
def columns_of(model: type[Row]) -> dict[str, FormColumn]:
    """The model's columns by field name, in template order."""
    found = {}
    for name, info in model.model_fields.items():
        marks = [*info.metadata, *(mark for arg in get_args(info.annotation) for mark in get_args(arg))]
        for spelling in (mark for mark in marks if isinstance(mark, _Spelling)):
            cell = next(mark for mark in marks if isinstance(mark, CellType))
            heading, about = info.title or name, info.description or ""
            found[name] = FormColumn(
                name, heading, (heading, *spelling.others), about, cell, spelling.role, info.is_required()
            )
    return found


R = TypeVar("R", bound=Row)
