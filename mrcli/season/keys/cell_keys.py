"""Keys that say how the cells of a form are written."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE
from mrcli.season.keys.values import (
    Positive,
    increasing,
    key,
)


class CellKeys:
    date_order: Literal["month-first", "day-first"] | None = key(
        None, "How to read 6/5/2026; by default, decided for each column.", '"month-first"'
    )
    length_range: Annotated[tuple[Positive, Positive], AfterValidator(increasing)] = key(
        DEFAULT_LENGTH_RANGE, "Shortest and longest plausible length, mm.", "[100, 1600]"
    )
    length_type: Literal["FL", "MEF", "TL", "SL", "POH", "POF"] | None = key(
        None, "The length type to use when the forms mix them.", '"FL"'
    )
    length_unit: Literal["mm", "cm", "in"] | None = key(
        None, "The unit of a length column whose heading does not say; by default, mm.", '"mm"'
    )
    age_format: Literal["european", "years"] | None = key(
        None, "Whether 12 is age 1.2 or 12 years; by default, decided for each column.", '"european"'
    )
    direction: Literal["up", "down", "net"] | None = key(
        None, "Which count is meant where a weir counts a species both ways.", '"up"'
    )
    net_counts: bool = key(False, "Weir counts are fish up less fish down, and may be negative.", "false")
