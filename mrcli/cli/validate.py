"""`mrcli validate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from mrcli.cli.destinations import TableOutput
from mrcli.cli.inputs import Inputs, SeasonPath, reading
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.results.tables import Result
from mrcli.season.study import (
    CountingKeys,
    PassageKeys,
)


def validate(
    season: SeasonPath = None,
    *,
    marked_copy: Annotated[
        Path | None, option("Write the rows as typed, with each problem cell coloured and explained.", "FILE.xlsx")
    ] = None,
    inputs: Annotated[Inputs, reading(CountingKeys, PassageKeys)],
    output: TableOutput,
) -> Result:
    """List every problem in a season, or in one form, with its place and remedy.

    Examples:
      mrcli validate sample_data/karluk_1996
      mrcli validate sample_data/karluk_1996/tagging.csv --strict
      mrcli validate sample_data/lost_river_2004 --marked-copy problems.xlsx
    """
    from mrcli.analyses import validate as analysis

    if marked_copy and marked_copy.suffix.lower() != ".xlsx":
        raise UsageError(f"--marked-copy names a workbook, such as problems.xlsx; not {marked_copy}.")
    loaded = inputs.load(season, output)
    loaded = replace(loaded, findings=[*output.findings, *loaded.findings])
    result = analysis.validate(loaded)
    if marked_copy:
        from mrcli.output.marked_copy import marked_workbook

        output.files[marked_copy] = marked_workbook(analysis.marked_copy(loaded, result))
        result.actions.append(f"Marked copy written to {marked_copy}. Make each fix in the crew's own file.")
    return result
