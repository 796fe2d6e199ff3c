"""The form of a stock's history: a row for each year, and a column for each age."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from mrcli.forms import cells, vocabulary
from mrcli.forms.base import Row, column
from mrcli.forms.cells.ages import Age
from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.forms.cells.dates import season_year
from mrcli.forms.cells.numbers import parse_count

YEARS = range(1850, 2101)
OLDEST = 20


def parse_year(text: str, conventions: Conventions) -> int:
    """2020-21 is one season, named for its end. 2010-2019 heads an average, and is no year."""
    year = season_year(text) or 0
    with suppress(CellError):
        year = year or parse_count(re.sub(r"^(\d)\.(?=\d{3}$)", r"\1", text), conventions)  # as Excel may show it
    if year not in YEARS or (re.match(r"\d{4} ?[-/]", text) and year != int(text[:4]) + 1):
        raise CellError("bad-number", "is not a year")
    return year


Year = Annotated[int, cells.CellType(parse_year, "integer", "year", "number")]


@dataclass(slots=True)
class RunYear(Row):
    """A year's run. Add a column for each age, headed like Age 4 or Age 1.2, with proportions, percents or fish.

    With Brood Year in place of Year it is a brood table, and the ages hold the fish that came back from that brood.
    """

    form = "runs"
    identity = ("year", "brood_year", "species", "site")
    needs = (("year", "brood_year"), ("escapement",))
    timeless = True
    reads_unread = True

    year: Year | None = column("Year", "The year of the run.")
    brood_year: Year | None = column("Brood Year", "In place of Year, for a finished brood table.")
    escapement: cells.Amount | None = column("Escapement", "Fish that were left to spawn.")
    harvest: cells.Amount | None = column("Harvest", "Fish of the stock taken in every fishery.")
    total: cells.Amount | None = column("Total", "The whole run, or the brood's whole return. It may be left out.")
    species: cells.Species | None = column("Species", "Needed with several species.", "context")
    site: cells.Label | None = column("Stock", "Needed with several stocks.", "context")


def age_code(heading: str) -> str | None:
    """The figures of a heading that names an age and nothing more: "1.2" for "Age 1.2 (%)" or "p_1_2"."""
    text = heading.lower()
    if not (match := re.search(r"(?:(?<![a-z])[xr]\.\d|\d{1,2}(?:[._,]\d(?:s\d?)*)?)(?![\d.])", text, re.ASCII)):
        return None
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    if all(vocabulary.says("age_heading", word) for word in re.findall(r"[^\W_]+", rest)):
        return re.sub("[_,]", ".", match[0])
    return None


def ages_headed(headings: Iterable[str]) -> dict[str, Age]:
    """The age that each heading names, if any. Raises ValueError, with the reason, where they cannot be told.

    Two digits are a European age without its point, except where they carry on from a 9.
    """
    codes = {heading: code for heading in headings if (code := age_code(heading))}
    whole = {int(code) for code in codes.values() if code.isdigit() and code[0] != "0"}
    in_years = {age for age in whole if age <= OLDEST and whole.issuperset(range(9, age))}
    ages = {}
    for heading, code in codes.items():
        if code.isdigit() and code[0] != "0" and int(code) in in_years:
            ages[heading] = Age.of_years(int(code))
        elif match := re.fullmatch(r"([0-4xr])\.?(\d(?:s\d?)*)", code):
            ages[heading] = Age(match[1], match[2]).age_class
        else:
            raise ValueError(f"{code} is neither a total age nor a European one")
    zones = [(int(age.fresh), age.marine) for age in ages.values() if not age.in_years and age.fresh.isdigit()]
    if zones and all(fresh > sea for fresh, sea in zones) and max(zones)[0] > 3:
        raise ValueError("they look like Gilbert-Rich ages, whose first figure is the total age")
    if len({age.in_years for age in ages.values()}) > 1:
        raise ValueError("some are total ages and some are European ones, so fish could count twice")
    return ages
