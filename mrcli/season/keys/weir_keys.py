"""Keys for running a weir."""

import os
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from mrcli.season.keys.values import Ordered, Positive, as_range, key
from mrcli.stats.schedules import Schedule


def _schedule(text: str) -> str:
    return str(Schedule.parse(text))


def _file_names(value: object) -> object:
    """One name or several. A comma may be part of a name, so it separates nothing."""
    names = value if isinstance(value, list | tuple) else [value]
    return [os.fspath(name) if isinstance(name, os.PathLike) else name for name in names]


class WeirKeys:
    escapement_goal: Annotated[Ordered[Positive], Field(max_length=2), BeforeValidator(as_range)] = key(
        (), "Lower and upper escapement goal.", "[13000, 28000]"
    )
    sampling: Annotated[str, AfterValidator(_schedule)] | None = key(
        None, 'Weir sampling scheme: "1 in 37", "10 of every 40" or "50 a week".', '"1 in 37"'
    )
    timed_expansion: int = key(15, "Minutes that each minute of Timed Count stands for.", "15", ge=1, le=1440)
    missed: Literal["ignore", "estimate"] = key(
        "ignore", 'Fish that passed the weir unseen: "ignore" or "estimate".', '"estimate"'
    )
    history: Annotated[tuple[str, ...], BeforeValidator(_file_names)] = key(
        (), "Files of other years' daily weir counts, from this file's folder.", '"other_records/history.csv"'
    )
