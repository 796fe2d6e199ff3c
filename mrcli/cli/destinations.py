"""Options that say where a result goes, and in what format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from mrcli.cli.options import option
from mrcli.findings import Finding, UsageError
from mrcli.season.season import Season
from mrcli.season.study import Acceptance

_OUTPUT = "Output"


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


@dataclass
class Output:
    """`inputs` collects the files that the command reads, so that none is written over.

    `findings` are about the command line itself, and join those of the result.
    """

    format: Annotated[
        Format, option("table (the default), json, or one table as tidy csv.", "FORMAT", panel=_OUTPUT)
    ] = Format.TABLE
    strict: Annotated[
        bool, option("Exit with status 1 on any warning, and write no files.", None, "--strict", panel=_OUTPUT)
    ] = False
    table: Annotated[str | None, option("Show this table in full, or all of them with 'all'.", "NAME")] = None
    verbose: Annotated[
        bool, option("List every note, and every repeat of a finding.", None, "--verbose", panel=_OUTPUT)
    ] = False
    inputs: list[Path] = field(default_factory=list, init=False)
    findings: list[Finding] = field(default_factory=list, init=False)
    seasons: list[Season] = field(default_factory=list, init=False)
    as_typed: Callable[[str], str | None] = field(default_factory=lambda: lambda name: None, init=False)
    """The same season and options as another command's line, if that command takes them."""

    @property
    def accepted(self) -> list[Acceptance]:
        return [entry for season in self.seasons for entry in season.recorded.accept]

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
class FileOutput(Output):
    """A command adds to `files` and `stale` what it would write and remove, and all of it is done at once."""

    overwrite: Annotated[
        bool, option("Replace files that were edited, or that mrcli did not write.", None, "--overwrite", panel=_OUTPUT)
    ] = False
    files: dict[Path, bytes] = field(default_factory=dict, init=False)
    stale: list[Path] = field(default_factory=list, init=False)


@dataclass
class TableOutput(FileOutput):
    """For a command whose tables can be written."""

    out: Annotated[Path | None, option("Write report-ready CSVs in this folder, or one FILE.xlsx.", "PATH")] = None


@dataclass
class FigureOutput(TableOutput):
    """For a command that also has figures."""

    plot: Annotated[Path | None, option("Draw the figures in this folder, as PNG and SVG.", "DIR")] = None
