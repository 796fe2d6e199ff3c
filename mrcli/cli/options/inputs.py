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


@dataclass
class Inputs(CellOptions):
    tagging: Annotated[Path | None, option("The tagging form.", "FILE")] = None
    recoveries: Annotated[Path | None, option("The tag recovery form.", "FILE")] = None
    weir: Annotated[Path | None, option("The weir's daily counts.", "FILE")] = None
    asl: Annotated[Path | None, option("The age-sex-length samples.", "FILE")] = None
    form: Annotated[list[str] | None, option("Any form by name; may be repeated.", "NAME=FILE")] = None
    study: Annotated[Path | None, option("A study file, in place of the season's study.toml.", "FILE")] = None
    species: Annotated[str | None, option("The species to analyse.", "NAME")] = None
    year: Annotated[int | None, option("The year of dates written without one.", "YEAR")] = None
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

        settings |= {"species": self.species, "year": self.year}
        settings |= {key.name: getattr(self, key.name) for key in fields(CellOptions)}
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
