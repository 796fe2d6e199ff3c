"""Options that say where a season's forms are."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from mrcli.cli.destinations import Output
from mrcli.cli.options import Keys, option
from mrcli.findings import UsageError
from mrcli.season.loader import Request
from mrcli.season.season import Season
from mrcli.season.setting_values import Settings
from mrcli.season.study import CellKeys, SourceKeys, Study

SeasonPath = Annotated[
    Path | None,
    typer.Argument(metavar="SEASON", help="A folder of forms, a workbook or one form.", show_default=False),
]
SeasonPaths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="SEASON", help="One or more folders or workbooks.", show_default=False),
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


def reading(*keys: Keys) -> tuple[Keys, ...]:
    """The settings that a command takes as options: these, and the ones that say how to read a season."""
    return ("species", "year", SourceKeys, CellKeys, *keys)


def everything() -> tuple[Keys, ...]:
    """For a command that takes whatever the analyses take."""
    return reading(*(own for own in reversed(Study.__bases__) if own is not Settings))


def _form_option(about: str, metavar: str = "FILE") -> Any:
    return option(about, metavar, panel=str(SourceKeys.__doc__))


@dataclass
class Inputs:
    """What to read, and the loading of it. `settings` are the keys of study.toml that were given as options."""

    tagging: Annotated[list[Path] | None, _form_option("The tagging form. Repeat it, or use *, for several files.")] = (
        None
    )
    recoveries: Annotated[list[Path] | None, _form_option("The tag recovery form.")] = None
    weir: Annotated[list[Path] | None, _form_option("The weir's daily counts.")] = None
    asl: Annotated[list[Path] | None, _form_option("The age-sex-length samples.")] = None
    form: Annotated[list[str] | None, _form_option("Any form by name; may be repeated.", "NAME=FILE")] = None
    study: Annotated[Path | None, _form_option("A study file, in place of the season's study.toml.")] = None
    where: Annotated[list[str] | None, _form_option("Keep only these rows; may be repeated.", "HEADING=VALUE")] = None
    lenient: Annotated[
        bool, option("Read an unreadable cell as blank, and warn.", None, "--lenient", panel=str(CellKeys.__doc__))
    ] = False
    settings: dict[str, Any] = field(default_factory=dict, init=False)

    def named_forms(self) -> dict[str, list[Path]]:
        direct = {"tagging": self.tagging, "recoveries": self.recoveries, "weir": self.weir, "asl": self.asl}
        forms = {name: list(paths) for name, paths in direct.items() if paths}
        for name, files in _pairs("--form takes NAME=FILE", self.form).items():
            forms.setdefault(name, []).extend(map(Path, files))
        return forms

    def request(self, path: Path | None) -> Request:
        where = {"where": _pairs("--where takes HEADING=VALUE", self.where)} if self.where else {}
        return Request(path, self.named_forms(), self.study, self.lenient, self.settings | where)

    def load(self, path: Path | None, output: Output) -> Season:
        """The season, with the options laid over its study file."""
        season = self.request(path).load()
        output.inputs += season.inputs
        output.seasons.append(season)
        return season

    def load_years(self, paths: Path | list[Path] | None, years: str, output: Output) -> Season:
        """The files whose seasons `--years` runs."""
        if "year" in self.settings:
            raise UsageError(f"Give --year {self.settings['year']} or --years {years}, not both.")
        if isinstance(paths, list) and len(paths) > 1:
            raise UsageError("--years takes its seasons from one folder or file. Several folders need no --years.")
        path = next(iter(paths), None) if isinstance(paths, list) else paths
        return self.load(path, output)

    def load_each(self, paths: list[Path] | None, output: Output) -> list[Season]:
        if paths and len(paths) > 1 and self.named_forms():
            raise UsageError("With several seasons, each one's forms must be in its own folder or workbook.")
        if paths and len(paths) > 1 and any(path.suffix.lower() == ".csv" for path in paths):
            raise UsageError("Each argument is a whole season. Name the folder that holds the forms.")
        sources: list[Path | None] = [*paths] if paths else [None]
        return [self.load(path, output) for path in sources]

    def refuse_with(self, other: str, seasons: object) -> None:
        if seasons or self.named_forms() or self.study or self.where or "second_event" in self.settings:
            raise UsageError(f"Give a season or {other}, not both.")
