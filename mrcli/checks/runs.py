"""What the runs form says of each stock, with its ages in fish, and what is doubtful in that."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from mrcli.checks.repeats import repeats
from mrcli.findings import VALUE, Choice, Finding, Place, error, note, waivable, warning
from mrcli.findings.choices import correction, exclusion, ignoring
from mrcli.forms import vocabulary
from mrcli.forms.base import Form
from mrcli.forms.cells import CellType
from mrcli.forms.cells.ages import Age
from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.forms.cells.numbers import parse_amount, uses_decimal_comma
from mrcli.forms.runs import RunYear, ages_headed
from mrcli.results.phrases import number, quoted, quoted_list
from mrcli.season.archive import year_ranges
from mrcli.season.season import Check, Season

ROUNDING = 0.021
"""How far the ages of a row may be from their sum, as whole percents are."""
_FIGURE = CellType(lambda text, column: parse_amount(text.removesuffix("%").strip(), column), "number", "number")

Unit = Literal["proportions", "percents", "fish of the run", "fish of the escapement", "fish sampled", "fish"]


@dataclass
class Entry:
    """A row, with the figures under its ages. A blank is absent from `ages`, and `harvest` is None if not known."""

    row: RunYear
    year: int
    ages: dict[Age, float]
    harvest: float | None = None

    @property
    def sum(self) -> float:
        return math.fsum(self.ages.values())

    @property
    def run(self) -> float | None:
        if self.row.escapement is None or self.harvest is None:
            return self.row.total
        return self.row.escapement + self.harvest


@dataclass
class Stock:
    """The rows of one species and stock. `headings` are those of the ages, and `fisheries` those added as harvest."""

    form: Form[RunYear]
    species: str | None
    site: str | None
    headings: dict[str, Age] = field(default_factory=dict)
    fisheries: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    unit: Unit = "fish"
    findings: list[Finding] = field(default_factory=list)

    @property
    def by_brood(self) -> bool:
        return any(entry.row.brood_year for entry in self.entries)

    @property
    def has_harvest(self) -> bool:
        return bool(self.fisheries) or any(e.row.harvest is not None or e.row.total is not None for e in self.entries)

    def at(self, row: RunYear | None, heading: str | None = None) -> Place:
        return replace(self.form.at(row), column=heading)

    def setting_cells(self, key: str, label: str, cells: Sequence[tuple[RunYear, str, str]], reason: str) -> Choice:
        """A choice that gives cells under ages, each by its row and heading, new values."""
        changes = [
            correction(key, label, self.at(row), heading, self.form.unread_cell(row, heading), value, reason).change
            for row, heading, value in cells
        ]
        return Choice(key, label, {"correct": [entry for change in changes for entry in change["correct"]]})


# --- The columns that are no field: ages, and the harvests of several fisheries.


def _age_headings(season: Season, form: Form[RunYear]) -> tuple[dict[str, Age], list[Finding]]:
    try:
        headings = ages_headed(form.unread)
    except ValueError as problem:
        message = f"The headings of the ages cannot be read: {problem}. Head each like Age 4, or each like Age 1.2."
        return {}, [error("runs-columns", message, form.at())]
    findings = []
    for part in season.archive.parts.get(RunYear.form, ()) if season.archive else ():
        own = [text for text in part.source.header.texts if text in headings and text in part.form.unread]
        for age in dict.fromkeys(headings[text] for text in own):
            if len(same := [text for text in own if headings[text] == age]) > 1:
                message = f"{quoted_list(same)} are each the column of age {age}. Keep one."
                choices = [
                    replace(ignoring(RunYear.form, [text], f"Leave {quoted(text)} unread"), key=f"ignore-{index}")
                    for index, text in enumerate(same if len(set(same)) > 1 else (), 1)
                ]
                findings.append(error("runs-columns", message, replace(part.source.place, column=same[0]), choices))
    return headings, findings


def _fisheries(form: Form[RunYear]) -> list[str]:
    """Columns such as Sport Harvest. A percent sign or a slash makes one a rate."""
    spaced = {heading: heading.replace("_", " ").replace(".", " ") for heading in form.unread}
    return [
        heading
        for heading, words in spaced.items()
        if vocabulary.mentions("harvest_heading", words)
        and not (vocabulary.mentions("figure_heading", words) or "%" in words or "/" in words)
    ]


def _figures(season: Season, stock: Stock, rows: Sequence[RunYear], headings: Sequence[str]) -> list[dict[str, float]]:
    """Each row's numbers under these headings, which share one decimal mark in each file."""
    form, sheets = stock.form, season.archive.sheets if season.archive else {}
    marks = {}
    for file in {row.file for row in rows}:
        texts = [form.unread_cell(row, h).rstrip("% ") for row in rows if row.file == file for h in headings]
        semicolons = file in sheets and sheets[file].delimiter == ";"
        marks[file] = Conventions(decimal_comma=uses_decimal_comma(texts, semicolons))
    figures: list[dict[str, float]] = [{} for _ in rows]
    for row, own in zip(rows, figures, strict=True):
        for heading in headings:
            text = form.unread_cell(row, heading)
            try:
                if isinstance(value := _FIGURE.read(text, marks[row.file]), float):
                    own[heading] = value
            except CellError as problem:
                place, why = replace(stock.at(row, heading), value=text), "Could not be read"
                choices = [
                    correction("value", "Give the figure", place, heading, text, VALUE, why, "a number"),
                    correction("blank", "Read it as blank", place, heading, text, "", why),
                ]
                message = f"{quoted(text)} {problem}."
                stock.findings.append(Finding(waivable(season.lenient), problem.code, message, place, choices))
    return figures


# --- Years, harvests and totals.


def _year_findings(stock: Stock, rows: Sequence[RunYear]) -> Iterator[Finding]:
    form = stock.form
    if any(row.year for row in rows) and any(row.brood_year for row in rows):
        headings = {"run": form.headings["brood_year"], "brood": form.headings["year"]}
        choices = [
            replace(ignoring(RunYear.form, [other], f"A row's ages are of one {kind}"), key=kind)
            for kind, other in headings.items()
        ]
        message = f"With both {quoted_list(headings.values())}, the ages could be of a run or of a brood. Keep one."
        yield error("runs-columns", message, form.at(), choices)
        return
    for row in rows:
        if not (row.year or row.brood_year) and not any(key == row.key for key, _ in form.unreadable):
            leave = exclusion(form.at(row), "Not a year's row")
            yield error("missing-value", "This row has figures, but no year. Enter it.", form.at(row), [leave])
    for first, again in repeats(rows, lambda row: row.year or row.brood_year):
        choices = [
            replace(exclusion(form.at(row), "Listed twice", f"Leave out {form.cite(row)}"), key=key)
            for key, row in (("first", first), ("second", again))
        ]
        message = (
            f"{again.year or again.brood_year} is also on {form.cite(first)}. A year has one row for each stock; "
            "if these are two stocks, name them in a Stock column."
        )
        yield error("repeated-year", message, form.at(again), choices, cause=str(again.year or again.brood_year))


def _set_harvests(stock: Stock, parts: Sequence[Mapping[str, float]]) -> None:
    """From Harvest, or else the Total less the escapement, or else the sum of the fisheries' own columns."""
    form, given = stock.form, any(entry.row.harvest is not None for entry in stock.entries)
    for entry, own in zip(stock.entries, parts, strict=True):
        row = entry.row
        if row.harvest is not None:
            entry.harvest = row.harvest
        elif row.total is not None and row.escapement is not None:
            entry.harvest = max(row.total - row.escapement, 0.0)
        elif own and not given:
            entry.harvest = sum(own.values())
            stock.fisheries = list(dict.fromkeys([*stock.fisheries, *own]))
        if row.total is not None and (run := entry.run) is not None and abs(run - row.total) > ROUNDING * run:
            what = "Escapement and harvest make" if row.harvest is not None else "The escapement alone is"
            message = f"{what} {number(run)}, but the total is {number(row.total)}. The run is taken as {number(run)}."
            stock.findings.append(warning("run-total-differs", message, form.at(row, "total")))
    beyond = [(e, own) for e, own in zip(stock.entries, parts, strict=True) if e.row.harvest is not None]
    beyond = [(e, own) for e, own in beyond if sum(own.values()) > (1 + ROUNDING) * (e.harvest or 0)]
    if beyond:
        entry, own = beyond[0]
        message = (
            f"Only this column is read as harvest, but there are more fish under {quoted_list(own)}. If they are "
            "further harvest, every run is too low: make this column the sum."
        )
        choices = [ignoring(RunYear.form, list(own), "They are no further harvest")]
        stock.findings.append(warning("run-total-differs", message, form.at(entry.row, "harvest"), choices))
    for entry in stock.entries if not stock.has_harvest else ():
        entry.harvest = 0.0


# --- What the figures under the ages are, and whether each row's add up.


def _near(value: float, wanted: float | None) -> bool:
    return wanted is not None and abs(value - wanted) <= ROUNDING * wanted


def _wanted(entry: Entry, unit: Unit) -> float | None:
    """What a row's ages should sum to."""
    sums = {"proportions": 1.0, "percents": 100.0, "fish of the run": entry.run, "fish": entry.row.total}
    return (sums | {"fish of the escapement": entry.row.escapement}).get(unit)


def _unit(stock: Stock) -> Unit | None:
    """The one that most rows bear out. None if the figures are too many to be fish of each year's run."""
    aged = [entry for entry in stock.entries if entry.sum]
    texts = [*stock.headings, *(stock.form.unread_cell(e.row, h) for e in aged for h in stock.headings)]
    if not aged or statistics.median(entry.sum for entry in aged) < 2:
        return "proportions"
    if any("%" in text for text in texts):
        return "percents"
    units: list[Unit] = ["percents"] if stock.by_brood else ["fish of the run", "fish of the escapement", "percents"]
    for unit in units:
        if 2 * sum(_near(entry.sum, _wanted(entry, unit)) for entry in aged) > len(aged):
            return unit
    if stock.by_brood:
        return "fish"
    whole = all(figure.is_integer() for entry in aged for figure in entry.ages.values())
    about_100 = [70 <= entry.sum <= 130 for entry in aged]
    if all(about_100) or (not whole and 2 * sum(about_100) > len(aged)):
        return "percents"  # with a column missing, since samples differ more in size
    shares = [entry.sum / entry.run for entry in aged if entry.run]
    return "fish sampled" if whole and max(shares, default=0) <= 1 and statistics.median(shares or [0]) < 0.5 else None


def _not_of_the_run(stock: Stock) -> Finding:
    heading = stock.form.headings["year"]
    message = (
        "The ages are not proportions, percents or a sample, and do not sum to each year's escapement and harvest. "
        f"If they are the returns from each brood, head {quoted(heading)} as Brood Year. If they are fish of that "
        "year's run, give the rest of the run under Harvest."
    )
    choice = Choice("brood", "It is a brood table", {"columns": {RunYear.form: {"brood_year": heading}}})
    return error("runs-columns", message, stock.at(None, heading), [choice])


def _sum_findings(stock: Stock, lenient: bool) -> Iterator[Finding]:
    rounded: list[int] = []
    for entry in (entry for entry in stock.entries if entry.sum):
        wanted, row = _wanted(entry, stock.unit), entry.row
        if stock.by_brood and stock.unit != "fish" and row.total is None:
            message = f"The ages are {stock.unit}, so a brood table needs each brood's whole return under Total."
            yield error("missing-value", message, stock.form.at(row), [exclusion(stock.form.at(row), "No return")])
        if wanted is None or _near(entry.sum, wanted):
            rounded += [entry.year] if wanted and stock.unit != "fish" and abs(entry.sum / wanted - 1) > 1e-4 else []
            continue
        shown = 3 if stock.unit == "proportions" else 1 if stock.unit == "percents" else 0
        said = f"The ages of {entry.year} sum to {number(entry.sum, shown)}, and not to {number(wanted)}"
        if stock.unit == "fish":
            yield warning("run-total-differs", f"{said}. The ages are used.", stock.form.at(row, "total"))
            continue
        filled = {h: entry.ages[age] for h, age in stock.headings.items() if stock.form.unread_cell(row, h)}
        scaled = [(row, heading, f"{figure * wanted / entry.sum:.4f}") for heading, figure in filled.items()]
        if any("," in stock.form.unread_cell(row, heading) for heading in filled) and shown:
            scaled = [(row, heading, value.replace(".", ",")) for row, heading, value in scaled]
        blanks = [(row, heading, "") for heading in filled]
        choices = [
            stock.setting_cells("scale", f"Scale them to sum to {number(wanted)}", scaled, said),
            stock.setting_cells("unaged", f"Leave the fish of {entry.year} unaged", blanks, said),
        ]
        message = f"{said}. " + ("They were scaled to it." if lenient else "Look for a mistyped or missing figure.")
        yield Finding(waivable(lenient), "ages-do-not-sum", message, stock.form.at(row), choices, str(entry.year))
    if rounded:
        message = f"The ages of {year_ranges(rounded)} are within rounding of their sum, and were scaled to it."
        yield note("ages-do-not-sum", message, stock.form.at())


def _read(season: Season, stock: Stock, rows: Sequence[RunYear]) -> Stock:
    stock.findings += _year_findings(stock, rows)
    rows = [row for row in rows if row.year or row.brood_year]
    for row, figures in zip(rows, _figures(season, stock, rows, list(stock.headings)), strict=True):
        ages = {stock.headings[heading]: figure for heading, figure in figures.items()}
        stock.entries.append(Entry(row, row.year or row.brood_year or 0, ages))
    if any(found.level == "error" for found in stock.findings):
        return stock
    if not stock.by_brood:
        fisheries = [heading for heading in _fisheries(stock.form) if heading not in stock.headings]
        _set_harvests(stock, _figures(season, stock, rows, fisheries))
    if (unit := _unit(stock)) is None:
        stock.findings = [_not_of_the_run(stock)]
        return stock
    stock.unit = unit
    stock.findings += _sum_findings(stock, season.lenient)
    if others := [h for h in stock.form.unread if h not in stock.headings and h not in stock.fisheries]:
        message = f"Not used, as neither an age nor a part of the harvest: {quoted_list(others)}."
        stock.findings.append(note("runs-columns", message, stock.form.at()))
    return stock


def stocks_of(season: Season) -> list[Stock]:
    """Those of the species being analysed, or of every species if none is."""
    form = season.form(RunYear)
    groups: defaultdict[tuple[str | None, str | None], list[RunYear]] = defaultdict(list)
    for row in season.ours(form.rows) if season.species else form.rows:
        groups[season.species_of(row.species), row.site].append(row)
    headings, findings = _age_headings(season, form)
    return [_read(season, Stock(form, *key, headings, findings=list(findings)), rows) for key, rows in groups.items()]


def check_runs(season: Season) -> list[Finding]:
    return list(dict.fromkeys(found for stock in season.derive(stocks_of) for found in stock.findings))


CHECKS: list[Check] = [((RunYear.form,), check_runs)]
