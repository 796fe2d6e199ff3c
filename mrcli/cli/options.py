"""The groups of options that several commands share. Nothing heavy is imported here, so help is quick."""

import re
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.season.season import Season


def option(about: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=about, metavar=metavar, show_default=False)


def _fish(text: object) -> int:
    try:
        return int(re.sub(r",(?=\d{3}\b)", "", str(text)))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a whole number of fish.") from None


def fish_option(about: str, metavar: str) -> Any:
    """A number of fish, which may be typed as 2,613."""
    return typer.Option(help=about, metavar=metavar, show_default=False, parser=_fish)


SeasonPath = Annotated[
    Path | None,
    typer.Argument(metavar="[SEASON]", help="A folder of forms, a workbook or one form.", show_default=False),
]
SeasonPaths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[SEASON]...", help="One or more folders or workbooks.", show_default=False),
]
MatrixPath = Annotated[Path | None, option("A recapture matrix in the SPAS layout, in place of a season.", "FILE")]


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


@dataclass
class Output:
    """`inputs` collects the files that the command reads, so that none is written over."""

    format: Annotated[Format, option("table (the default), json, or one table as tidy csv.", "FORMAT")] = Format.TABLE
    strict: Annotated[bool, option("Exit with status 1 on any warning, and write no files.", None, "--strict")] = False
    table: Annotated[str | None, option("Show this table in full, or all of them with 'all'.", "NAME")] = None
    inputs: list[Path] = field(default_factory=list, init=False)

    @property
    def places(self) -> tuple[Path | None, Path | None]:
        """Where to write tables, and where to draw figures."""
        return getattr(self, "out", None), getattr(self, "plot", None)

    def check(self) -> None:
        """Refuse a place that cannot take the output, before any work is done."""
        out, plot = self.places
        folders = [plot, out if out and out.suffix.lower() != ".xlsx" else None]
        for folder in filter(None, folders):
            if folder.is_file() or folder.suffix.lower() in (".csv", ".xls", ".docx", ".json", ".png", ".svg", ".pdf"):
                raise UsageError(f"{folder} should be a folder. Only a workbook (--out FILE.xlsx) is named as a file.")


@dataclass
class TableOutput(Output):
    out: Annotated[Path | None, option("Write report-ready CSVs in this folder, or one FILE.xlsx.", "PATH")] = None


@dataclass
class FigureOutput(TableOutput):
    plot: Annotated[Path | None, option("Draw the figures in this folder, as PNG and SVG.", "DIR")] = None


@dataclass
class Inputs:
    tagging: Annotated[Path | None, option("The tagging form.", "FILE")] = None
    recoveries: Annotated[Path | None, option("The tag recovery form.", "FILE")] = None
    weir: Annotated[Path | None, option("The weir's daily counts.", "FILE")] = None
    asl: Annotated[Path | None, option("The age-sex-length samples.", "FILE")] = None
    form: Annotated[list[str] | None, option("Any form by name; may be repeated.", "NAME=FILE")] = None
    study: Annotated[Path | None, option("A study file, in place of the season's study.toml.", "FILE")] = None
    species: Annotated[str | None, option("The species to analyse.", "NAME")] = None
    year: Annotated[int | None, option("The year of dates written without one.", "YEAR")] = None
    date_order: Annotated[str | None, option("month-first or day-first.", "ORDER")] = None
    lenient: Annotated[bool, option("Read an unreadable cell as blank, and warn.", None, "--lenient")] = False

    def named_forms(self) -> dict[str, Path]:
        direct = {"tagging": self.tagging, "recoveries": self.recoveries, "weir": self.weir, "asl": self.asl}
        forms = {name: path for name, path in direct.items() if path}
        for entry in self.form or ():
            name, _, file = entry.partition("=")
            if not file or name in forms:
                raise UsageError(f"--form takes NAME=FILE, once for each form; not {entry!r}.")
            forms[name] = Path(file)
        return forms

    def load(self, path: Path | None, output: Output, *groups: Any, **settings: Any) -> "Season":
        """The season, with the settings in each group of options laid over its study file."""
        from mrcli.season.loader import load_season

        settings |= {"species": self.species, "year": self.year, "date_order": self.date_order}
        season = load_season(
            path, forms=self.named_forms(), study=self.study, lenient=self.lenient, **given(*groups, **settings)
        )
        output.inputs += season.inputs
        return season

    def load_each(self, paths: list[Path] | None, output: Output, *groups: Any, **settings: Any) -> list["Season"]:
        if paths and len(paths) > 1 and self.named_forms():
            raise UsageError("With several seasons, each one's forms must be in its own folder or workbook.")
        if paths and len(paths) > 1 and any(path.suffix.lower() == ".csv" for path in paths):
            raise UsageError("Each argument is a whole season. Name the folder that holds the forms.")
        sources: list[Path | None] = [*paths] if paths else [None]
        return [self.load(path, output, *groups, **settings) for path in sources]

    def refuse_with(self, other: str, seasons: object) -> None:
        if seasons or self.named_forms() or self.study:
            raise UsageError(f"Give a season or {other}, not both.")


def given(*groups: Any, **settings: Any) -> dict[str, Any]:
    """The options that were given, under their study.toml keys."""
    for group in groups:
        settings |= asdict(group)
    return {key: value for key, value in settings.items() if value is not None}


TagColor = Annotated[str | None, option("This season's tag colour.", "COLOR")]


@dataclass
class Counting:
    tag_color: TagColor = None
    min_length: Annotated[float | None, option("Limit the population to fish of this length or more.", "MM")] = None


@dataclass
class Testing:
    alpha: Annotated[float | None, option("Significance level of the tests (0.05).", "P")] = None
    marking_strata: Annotated[str | None, option("area, batch, date, week, month, or end dates.", "HOW")] = None
    recovery_strata: Annotated[
        str | None, option("site, date, week, month, a number of equal parts (3), or end dates.", "HOW")
    ] = None
    pool_rows: Annotated[str | None, option("A group for each marking stratum, such as 1,1,2,2.", "GROUPS")] = None
    pool_columns: Annotated[str | None, option("A group for each recovery stratum.", "GROUPS")] = None
    seed: Annotated[int | None, option("Seed of the bootstrap and Monte Carlo tests (1).", "N")] = None


Confidence = Annotated[float | None, option("Confidence level of the intervals (0.95).", "P")]


@dataclass
class Modelling:
    model: Annotated[str | None, option("auto (the default), pooled, stratified or darroch.", "NAME")] = None
    by: Annotated[str | None, option("Stratify by sex or length.", "WHAT")] = None
    length_breaks: Annotated[str | None, option("First length of each upper stratum, such as 600,700.", "MM")] = None
    interval: Annotated[str | None, option("Abundance interval: exact, normal or bootstrap.", "KIND")] = None
    replicates: Annotated[int | None, option("Bootstrap replicates (100000).", "N")] = None
    confidence: Confidence = None


@dataclass
class Composing:
    events: Annotated[str | None, option("Samples for spawners: first, second or both.", "WHICH")] = None
    strata: Annotated[int | None, option("Time strata as this many equal parts of the run (4).", "N")] = None
    strata_ends: Annotated[
        str | None, option("Last day of each time stratum, such as 2023-06-19,2023-06-22.", "DATES")
    ] = None
    period_days: Annotated[int | None, option("Time strata as fixed periods of this many days.", "DAYS")] = None
    period_start: Annotated[str | None, option("First day of the fixed periods.", "DATE")] = None
    periods: Annotated[int | None, option("How many fixed periods.", "N")] = None
    estimator: Annotated[str | None, option("auto (by G-test), pooled or stratified.", "NAME")] = None
    fpc: Annotated[bool | None, option("Finite population correction for counts (on).", None, "--fpc/--no-fpc")] = None
    within_sex: Annotated[
        bool | None, option("Estimate ages within each sex (off).", None, "--within-sex/--no-within-sex")
    ] = None
    length_classes: Annotated[str | None, option("First length of each upper class (every 50 mm).", "MM")] = None
    objective: Annotated[float | None, option("Precision objective; 0.07 is 7 percentage points.", "D")] = None
    objective_confidence: Annotated[float | None, option("Confidence of that objective.", "P")] = None
