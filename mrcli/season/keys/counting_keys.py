"""Keys that decide which fish are in M, C and R."""

from contextlib import suppress
from typing import Annotated, Literal

from pydantic import AfterValidator

from mrcli.forms.cells.codes import parse_clip
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.prose import quoted
from mrcli.season.keys.values import Color, Date, Many, Ordered, Positive, Settings, key


def _clip_as_written(text: str) -> str:
    code = "N" if text.strip().lower() == "none" else tidy(text)
    with suppress(CellError):
        if parse_clip(code, Conventions()):
            return code
    raise ValueError(f"{quoted(text)} is not a fin clip, such as AD, RP or LV, or none")


class Radio(Settings):
    """The `[radio]` table."""

    leave: tuple[str, ...] | None = key(
        None, "Fates that leave the experiment; [] if none do.", '["never relocated", "left the river"]'
    )
    release_periods: Ordered[Date] = key(
        (), "Last day of each release period but the final one.", "[2026-09-07, 2026-09-18]"
    )
    detection_groups: dict[str, tuple[str, ...]] = key(
        {}, "Sites that share a detection rate; any other site has its own.", '{ video = ["North", "South"] }'
    )
    stocks: dict[str, tuple[str, ...]] = key(
        {}, "The final locations or sites that make up each stock.", '{ lower = ["North", "South"] }'
    )
    tagging_km: float | None = key(None, "River km of the tagging site, for the first reach.", "67", ge=0)


class CountingKeys:
    tag_color: Many[Color] = key((), "This season's tag colour, or a list of them.", '"yellow"')
    min_length: Positive | None = key(None, "Limit the population to fish of this length or more.", "600")
    clip: Many[Annotated[str, AfterValidator(_clip_as_written)]] = key(
        (), "This season's fin clip, a list of them, or none; by default, what the tagging form records.", '"RP"'
    )
    marks_checked: Literal["all", "samples"] | None = key(
        None, "The fish that were checked for marks: all that were counted, or only the samples.", '"all"'
    )
    as_of: Date | None = key(None, "Use the weir counts, recoveries and samples up to this day.", "2026-06-10")
