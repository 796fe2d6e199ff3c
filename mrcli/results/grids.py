"""Workbooks for the crew, as data: a form to fill in, and a sheet as it was typed. `output` writes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from mrcli.findings import Finding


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


@dataclass(frozen=True)
class Spot:
    """A place on a typed sheet, counted from 0. With no `column` it is the whole row, and with no `row` the sheet."""

    label: str
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class TypedSheet:
    """`heading_rows` is how many rows lie above the first record."""

    label: str
    name: str
    rows: Sequence[Sequence[str]]
    heading_rows: int


@dataclass(frozen=True)
class MarkedCopy:
    """`spots` has the findings that are about one of the `sheets`."""

    title: str
    sheets: Sequence[TypedSheet]
    findings: Sequence[Finding]
    spots: Mapping[Finding, Spot]
