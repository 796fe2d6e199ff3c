"""Options that say where a season's forms are."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mrcli.cli.options.cells import CellOptions
from mrcli.cli.options.declaring import given, option
from mrcli.cli.options.destinations import Output
from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.season.season import Season


SeasonPath = Annotated[
    Path | None,
    typer.Argument(metavar="[SEASON]", help="A folder of forms, a workbook or one form.", show_default=False),
]
SeasonPaths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[SEASON]...", help="One or more folders or workbooks.", show_default=False),
]
MatrixPath = Annotated[Path | None, option("A recapture matrix in the SPAS layout, in place of a season.", "FILE")]


Years = Annotated[str | None, option("Run each of several seasons: all, or years such as 2015-2019.", "YEARS")]


def _pairs(usage: str, entries: list[str] | None) -> dict[str, list[str]]:
    """The values given for each name."""
    pairs: dict[str, list[str]] = {}
    for entry in entries or ():
        name, _, value = entry.partition("=")
        if not (name and value):
            raise UsageError(f"{usage}; not {entry!r}.")
        pairs.setdefault(name, []).append(value)
    return pairs


@dataclass
class Inputs(CellOptions):
    """What to read, and the loading of it."""

    tagging: Annotated[
        list[Path] | None, option("The tagging form. Repeat it, or use *, for several files.", "FILE")
    ] = None
    recoveries: Annotated[list[Path] | None, option("The tag recovery form.", "FILE")] = None
    weir: Annotated[list[Path] | None, option("The weir's daily counts.", "FILE")] = None
    asl: Annotated[list[Path] | None, option("The age-sex-length samples.", "FILE")] = None
    form: Annotated[list[str] | None, option("Any form by name; may be repeated.", "NAME=FILE")] = None
    study: Annotated[Path | None, option("A study file, in place of the season's study.toml.", "FILE")] = None
    species: Annotated[str | None, option("The species to analyse.", "NAME")] = None
    year: Annotated[int | None, option("The season to take, and the year of dates that have none.", "YEAR")] = None
    where: Annotated[list[str] | None, option("Keep only these rows; may be repeated.", "HEADING=VALUE")] = None
    second_event: Annotated[str | None, option("First day of the second event, where one sheet has both.", "DATE")] = (
        None
    )
    lenient: Annotated[bool, option("Read an unreadable cell as blank, and warn.", None, "--lenient")] = False

    def named_forms(self) -> dict[str, list[Path]]:
        direct = {"tagging": self.tagging, "recoveries": self.recoveries, "weir": self.weir, "asl": self.asl}
        forms = {name: list(paths) for name, paths in direct.items() if paths}
        for name, files in _pairs("--form takes NAME=FILE", self.form).items():
            forms.setdefault(name, []).extend(map(Path, files))
        return forms

    def load(self, path: Path | None, output: Output, *groups: Any, **settings: Any) -> "Season":
        """The season, with the settings in each group of options laid over its study file."""
        from mrcli.season.loader import load_season

        settings |= {"species": self.species, "year": self.year, "second_event": self.second_event}
        settings["where"] = _pairs("--where takes HEADING=VALUE", self.where) or None
        settings |= {key.name: getattr(self, key.name) for key in fields(CellOptions)}
        season = load_season(
            path, forms=self.named_forms(), study=self.study, lenient=self.lenient, **given(*groups, **settings)
        )
        output.inputs += season.inputs
        return season

    def load_years(
        self, paths: Path | list[Path] | None, years: str, output: Output, *groups: Any, **settings: Any
    ) -> "Season":
        """The files whose seasons `--years` runs."""
        if self.year is not None:
            raise UsageError(f"Give --year {self.year} or --years {years}, not both.")
        if isinstance(paths, list) and len(paths) > 1:
            raise UsageError("--years takes its seasons from one folder or file. Several folders need no --years.")
        path = next(iter(paths), None) if isinstance(paths, list) else paths
        return self.load(path, output, *groups, **settings)

    def load_each(self, paths: list[Path] | None, output: Output, *groups: Any, **settings: Any) -> list["Season"]:
        if paths and len(paths) > 1 and self.named_forms():
            raise UsageError("With several seasons, each one's forms must be in its own folder or workbook.")
        if paths and len(paths) > 1 and any(path.suffix.lower() == ".csv" for path in paths):
            raise UsageError("Each argument is a whole season. Name the folder that holds the forms.")
        sources: list[Path | None] = [*paths] if paths else [None]
        return [self.load(path, output, *groups, **settings) for path in sources]

    def refuse_with(self, other: str, seasons: object) -> None:
        if seasons or self.named_forms() or self.study or self.where or self.second_event:
            raise UsageError(f"Give a season or {other}, not both.")
