"""Workbooks for the crew, as data: a form to fill in, and a sheet as it was typed. `output` writes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Entry:
    """What a column accepts. Unless it is `firm`, Excel asks about anything else and lets it through."""

    kind: Literal["text", "date", "moment", "time", "whole", "decimal"] = "text"
    choices: Sequence[str] = ()
    limits: tuple[float, float] | None = None
    unit: str = ""
    firm: bool = True


@dataclass(frozen=True)
class BlankColumn:
    heading: str
    about: str
    entry: Entry


@dataclass(frozen=True)
class BlankSheet:
    name: str
    about: str
    columns: Sequence[BlankColumn]
