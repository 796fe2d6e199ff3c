"""`mrcli init`."""

from pathlib import Path
from typing import Annotated

import typer

from mrcli.analyses.init import example_season, new_season, new_workbook
from mrcli.cli.destinations import Output
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.output.writing import put_right, write_new
from mrcli.results.tables import Result


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="The new season's folder, or FILE.xlsx.", show_default=False)
    ],
    *,
    form: Annotated[
        list[str] | None,
        option("A form to add, or all. A folder gets tagging, recoveries, weir and asl; a workbook, all.", "NAME"),
    ] = None,
    example: Annotated[str | None, option("Copy a synthetic sample season, such as karluk_1996.", "NAME")] = None,
    output: Output,
) -> Result:
    """Start a season: blank forms and a study.toml, or one workbook. Nothing is overwritten.

    Examples:
      mrcli init karluk_2026
      mrcli init karluk_2026.xlsx
      mrcli init bycatch_2026 --form deliveries --form tickets
      mrcli init practice --example karluk_1996
    """

    workbook = folder.suffix.lower() == ".xlsx" and not folder.is_dir()
    if example is not None and (form or workbook):
        raise UsageError("--example copies a whole sample season to a folder. Give it no --form and no FILE.xlsx.")
    put_right([folder.parent if workbook else folder])
    if workbook:
        from mrcli.output.blank_workbook import blank_workbook

        sheets, steps, result = new_workbook(folder, form or ())
        files = {folder: blank_workbook(sheets, steps)}
    elif example is not None:
        files, result = example_season(folder, example)
    else:
        files, result = new_season(folder, form or ())
    write_new(files)
    return result
