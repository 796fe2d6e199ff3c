"""Keys that say how the cells of a form are written."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE
from mrcli.season.keys.values import (
    Positive,
    Settings,
    increasing,
    key,
)


class CellKeys(Settings):
    date_order: Literal["month-first", "day-first"] | None = key(
        None, "How to read 6/5/2026; by default, decided for each column.", '"month-first"'
    )
    length_range: Annotated[tuple[Positive, Positive], AfterValidator(increasing)] = key(
        DEFAULT_LENGTH_RANGE, "Shortest and longest plausible length, mm.", "[100, 1600]"
    )
    length_type: Literal["FL", "MEF", "TL", "SL", "POH"] | None = key(
        None, "The length type to use when the forms mix them.", '"FL"'
    )
