"""`mrcli init`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import Output

if TYPE_CHECKING:
    from mrcli.results import Result

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The new season's folder.", show_default=False)],
    *,
    form: Annotated[
        list[str] | None, option("A form to add, or all; by default tagging, recoveries, weir and asl.", "NAME")
    ] = None,
    output: Output,
) -> "Result":
    """Start a season: blank forms and a commented study.toml. Nothing is overwritten.

    Examples:
      mrcli init karluk_2026
      mrcli init bycatch_2026 --form deliveries --form tickets
    """
    from mrcli.analyses.init import new_season
    from mrcli.output.writing import put_right, write_new

    put_right([folder])
    files, result = new_season(folder, form or ())
    write_new(files)
    return result
